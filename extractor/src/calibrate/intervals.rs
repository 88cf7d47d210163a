//! How closely the curves fix each value, and which values they cannot tell apart.

use nalgebra::DMatrix;
use serde::Serialize;
use zth_mesher::internal::bare_unit;

use super::problem::Problem;
use super::search::{Optimum, PRIOR_DEVIATION, weights};

/// A value is tied to others if the logarithm's interval reaches further than this, and would be so many times as
/// narrow if the others were known.
const LEAST_TIED_WIDTH: f64 = 0.1;
const LEAST_TIED_RATIO: f64 = 5.0;
/// Of the others, those are named whose correlation with it is at least this share of the strongest.
const SHARE_OF_STRONGEST: f64 = 0.9;
/// A value that is tied to none is not fixed if its interval reaches further than this.
const WIDEST_FIXED: f64 = 0.4;

/// A value as the curves give it. Its numbers are in the unit that a bare number has at its key.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CalibratedValue {
    /// Its key in the model file.
    pub key: String,
    /// The number of its measurement from 1, if each has a value of its own.
    #[serde(rename = "curve", skip_serializing_if = "Option::is_none")]
    pub measurement: Option<usize>,
    /// The best value. That of a law is the one at the ambient.
    pub value: f64,
    /// The lower end of its 95 % interval, which covers the noise, the misfit and the grid's error.
    pub lower: f64,
    /// The upper end. Neither lies beyond the bounds, which are the interval of a value that is tied to others.
    pub upper: f64,
    /// The value that the search started from.
    pub start: f64,
    /// The least and the greatest value that was allowed.
    pub bounds: [f64; 2],
    /// The unit, if the key has one.
    pub unit: Option<&'static str>,
    /// Whether it has ended on one of its bounds.
    pub is_at_bound: bool,
    /// Whether the curves fix it. They do not if it is tied to other values, or hardly moves them.
    pub is_determined: bool,
}

impl CalibratedValue {
    /// Its key, and the number of its curve if it has one.
    pub fn label(&self) -> String {
        self.measurement.map_or_else(|| self.key.clone(), |number| format!("{} (curve {number})", self.key))
    }
}

/// The value of Student's t that 95 % lie within, by the first terms of Fisher's series.
fn student_95(degrees_of_freedom: f64) -> f64 {
    1.96 + 2.372 / degrees_of_freedom + 2.823 / degrees_of_freedom.powi(2) + 2.556 / degrees_of_freedom.powi(3)
}

/// The covariance of the logarithms. The fit weighs each mean alone, though neighbours share their smooth errors, so this
/// is the sandwich A⁻¹·B·A⁻¹.
fn covariance(optimum: &Optimum) -> DMatrix<f64> {
    let count = optimum.logarithms.len();
    let prior = DMatrix::identity(count, count) / PRIOR_DEVIATION.powi(2);
    let weighted = DMatrix::from_diagonal(&weights(&optimum.scatters).map(|weight| weight * weight)) * &optimum.slopes;
    let mut filling = prior.clone();
    let mut first = 0;
    for scatter in &optimum.scatters {
        let own = weighted.rows(first, scatter.noise.len());
        filling += own.tr_mul(&(&scatter.covariance * own));
        first += scatter.noise.len();
    }
    let unknown = DMatrix::identity(count, count) * PRIOR_DEVIATION.powi(2);
    (weighted.tr_mul(&optimum.slopes) + prior).try_inverse().map_or(unknown, |bread| &bread * filling * &bread)
}

/// Each value with its interval, and the sets of those that cannot be told apart, by their indices.
pub(super) fn values_and_ties(problem: &Problem, optimum: &Optimum) -> (Vec<CalibratedValue>, Vec<Vec<usize>>) {
    let covariance = covariance(optimum);
    let count = problem.unknowns.len();
    let factor = student_95((problem.stretch_count() - count) as f64);
    let width = |index: usize| factor * covariance[(index, index)].sqrt();
    let precision = covariance.clone().try_inverse().unwrap_or_else(|| DMatrix::zeros(count, count));
    let is_tied = |&index: &usize| {
        width(index) > LEAST_TIED_WIDTH
            && (covariance[(index, index)] * precision[(index, index)]).sqrt() > LEAST_TIED_RATIO
    };

    let mut ties: Vec<Vec<usize>> = Vec::new();
    for index in (0..count).filter(is_tied) {
        let strength = |other: usize| covariance[(index, other)].abs() / covariance[(other, other)].sqrt();
        let strongest = (0..count).filter(|&other| other != index).map(strength).fold(0.0, f64::max);
        let mut tie: Vec<usize> =
            (0..count).filter(|&other| strength(other) >= SHARE_OF_STRONGEST * strongest).collect();
        let shared: Vec<Vec<usize>> =
            ties.extract_if(.., |known| known.iter().any(|member| tie.contains(member))).collect();
        tie.extend(shared.into_iter().flatten());
        tie.sort_unstable();
        tie.dedup();
        ties.push(tie);
    }

    let value = |index: usize| {
        let (unknown, best) = (&problem.unknowns[index], optimum.logarithms[index]);
        let [low, high] = unknown.bounds;
        // The file gets no more digits, and a bound stays the number that was given.
        let rounded = |logarithm: f64| format!("{:.6e}", logarithm.exp()).parse().unwrap_or(f64::NAN);
        // Values that make up for each other lie along a curve, which the slopes at one point do not follow.
        let has_tie = ties.iter().flatten().any(|&tied| tied == index);
        let width = if has_tie { f64::INFINITY } else { width(index) };
        CalibratedValue {
            key: unknown.key.clone(),
            measurement: unknown.mounting.map(|mounting| mounting + 1),
            value: rounded(best),
            lower: rounded((best - width).max(low)),
            upper: rounded((best + width).min(high)),
            start: rounded(unknown.start),
            bounds: unknown.bounds.map(rounded),
            unit: bare_unit(&unknown.key),
            is_at_bound: best <= low || best >= high,
            is_determined: width <= WIDEST_FIXED,
        }
    };
    ((0..count).map(value).collect(), ties)
}
