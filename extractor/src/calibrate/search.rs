//! Finds the best values near those at which the model was solved, on its parametric reduced models.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use zth_mesher::internal::Grid;
use zth_network::internal::{Stop, SumOfSquares, minimise};
use zth_solver::SolveError;

use super::noise::Scatter;
use super::problem::{Mounting, Problem, Unknown};
use super::target::Target;
use crate::response::Curve;
use crate::run::Run;
use crate::sensitivity::{Curves, Dependence, Wanted};

/// The change in a logarithm from which a slope is taken.
const SLOPE_STEP: f64 = 1e-4;
/// A value that the curves say nothing of stays near its start, as if its logarithm were known to this.
pub(super) const PRIOR_DEVIATION: f64 = 5.0;
const STOP: Stop = Stop { least_gain: 1e-5, steps_per_parameter: 10 };

/// Every mounting's model, solved at one set of values.
pub(super) struct Anchor<'a> {
    problem: &'a Problem,
    pub logarithms: Vec<f64>,
    pub dependences: Vec<Dependence>,
}

/// The best values near an anchor.
pub(super) struct Optimum {
    pub logarithms: Vec<f64>,
    /// By how much they lower χ².
    pub gain: f64,
    /// The slope of each stretch's mean (a row) by each logarithm, K/W.
    pub slopes: DMatrix<f64>,
    /// One for each target.
    pub scatters: Vec<Scatter>,
}

impl Mounting {
    /// The responses that its curves need.
    pub fn wanted(&self) -> Wanted<'_> {
        let with_mutual = self.targets.iter().any(|target| !target.is_self);
        Wanted { sources: &self.sources, with_mutual, is_nonlinear: true, by_differences: false }
    }

    /// The model's curve for a target, and the Rth of its source.
    pub fn curve_for<'a>(&self, target: &Target, curves: &'a Curves) -> (&'a Curve, f64) {
        let of_source = &curves[target.source];
        (&of_source[target.sensor], of_source[self.sources[target.source]].steady)
    }
}

impl<'a> Anchor<'a> {
    pub fn new(problem: &'a Problem, logarithms: Vec<f64>, run: &Run) -> Result<Self, SolveError> {
        let dependences = run.each(&problem.mountings, |mounting| {
            let source = mounting.at(&logarithms)?;
            let wanted = mounting.wanted();
            let scalings = Dependence::scalings(&source, &mounting.keys, wanted.with_mutual, run)?;
            Dependence::new(&source, &mounting.keys, scalings, wanted, run)
        })?;
        Ok(Self { problem, logarithms, dependences })
    }

    pub fn grids(&self) -> impl Iterator<Item = &Arc<Grid>> {
        self.dependences.iter().map(|dependence| &dependence.grid)
    }

    /// Each mounting's responses at other values.
    fn curves_at(&self, logarithms: &[f64]) -> impl Iterator<Item = (&Mounting, Curves)> {
        let changes: Vec<f64> = logarithms.iter().zip(&self.logarithms).map(|(now, anchor)| now - anchor).collect();
        let mountings = self.problem.mountings.iter().zip(&self.dependences);
        mountings.map(move |(mounting, dependence)| (mounting, dependence.responses_after(&mounting.own(&changes))))
    }

    /// The model's mean less the measured one, over each stretch of each target, K/W.
    fn misses_at(&self, logarithms: &[f64]) -> DVector<f64> {
        let mut misses = Vec::new();
        for (mounting, curves) in self.curves_at(logarithms) {
            for target in &mounting.targets {
                let means = target.means(mounting.curve_for(target, &curves).0);
                misses.extend(means.zip(&target.stretches).map(|(mean, stretch)| mean - stretch.measured));
            }
        }
        misses.into()
    }

    fn slopes_at(&self, logarithms: &[f64], misses: &DVector<f64>) -> DMatrix<f64> {
        let slope = |index: usize| {
            let mut moved = logarithms.to_vec();
            moved[index] += SLOPE_STEP;
            (self.misses_at(&moved) - misses) / SLOPE_STEP
        };
        DMatrix::from_columns(&Vec::from_iter((0..logarithms.len()).map(slope)))
    }

    fn scatters_at(&self, logarithms: &[f64]) -> Vec<Scatter> {
        let mut scatters = Vec::new();
        for ((mounting, curves), dependence) in self.curves_at(logarithms).zip(&self.dependences) {
            for target in &mounting.targets {
                let (curve, rth) = mounting.curve_for(target, &curves);
                let fitted = (logarithms.len() * target.stretches.len()) as f64 / self.problem.stretch_count() as f64;
                scatters.push(Scatter::new(target, curve, rth, dependence.accuracy.estimated_error, fitted));
            }
        }
        scatters
    }

    /// The best values whose logarithms lie within `reach` of the anchor's.
    pub fn optimum(&self, reach: f64) -> Optimum {
        let region = |(unknown, &anchor): (&Unknown, &f64)| {
            [unknown.bounds[0].max(anchor - reach), unknown.bounds[1].min(anchor + reach)]
        };
        let region: Vec<[f64; 2]> = self.problem.unknowns.iter().zip(&self.logarithms).map(region).collect();
        let mut logarithms = self.logarithms.clone();
        let mut scatters = self.scatters_at(&logarithms);
        let mut gain = 0.0;
        // The weights follow from the misses, so they are found twice.
        for _ in 0..2 {
            let search = Search { anchor: self, weights: weights(&scatters), region: &region };
            let best = minimise(Trial::new(&search, logarithms), STOP);
            gain = Trial::new(&search, self.logarithms.clone()).cost() - best.cost();
            logarithms = search.clamped(&best.parameters);
            scatters = self.scatters_at(&logarithms);
        }
        Optimum { slopes: self.slopes_at(&logarithms, &self.misses_at(&logarithms)), logarithms, gain, scatters }
    }
}

/// One over the standard deviation of each stretch's mean.
pub(super) fn weights(scatters: &[Scatter]) -> DVector<f64> {
    let variances = scatters.iter().flat_map(|scatter| Vec::from(scatter.covariance.diagonal().data));
    Vec::from_iter(variances.map(|variance| variance.sqrt().recip())).into()
}

struct Search<'a> {
    anchor: &'a Anchor<'a>,
    weights: DVector<f64>,
    /// The least and the greatest logarithm of each unknown.
    region: &'a [[f64; 2]],
}

impl Search<'_> {
    fn clamped(&self, parameters: &[f64]) -> Vec<f64> {
        parameters.iter().zip(self.region).map(|(parameter, &[low, high])| parameter.clamp(low, high)).collect()
    }
}

/// The weighted misses at one set of values, followed by each value's pull towards its start.
struct Trial<'a> {
    search: &'a Search<'a>,
    parameters: Vec<f64>,
    misses: DVector<f64>,
    residuals: Vec<f64>,
}

impl<'a> Trial<'a> {
    fn new(search: &'a Search<'a>, parameters: Vec<f64>) -> Self {
        let parameters = search.clamped(&parameters);
        let misses = search.anchor.misses_at(&parameters);
        let pulls = parameters
            .iter()
            .zip(&search.anchor.problem.unknowns)
            .map(|(now, unknown)| (now - unknown.start) / PRIOR_DEVIATION);
        let residuals = misses.component_mul(&search.weights).iter().copied().chain(pulls).collect();
        Self { search, parameters, misses, residuals }
    }
}

impl SumOfSquares for Trial<'_> {
    fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    fn jacobian(&self) -> Vec<Vec<f64>> {
        let slopes = self.search.anchor.slopes_at(&self.parameters, &self.misses);
        let column = |index: usize| {
            let pulls = (0..self.parameters.len()).map(|other| f64::from(other == index) / PRIOR_DEVIATION);
            let column: Vec<f64> =
                slopes.column(index).component_mul(&self.search.weights).iter().copied().chain(pulls).collect();
            // A value that pushes against the edge of its region stays there, and the others move without it.
            let uphill: f64 = column.iter().zip(&self.residuals).map(|(slope, residual)| slope * residual).sum();
            let is_held = self.parameters[index] == self.search.region[index][usize::from(uphill < 0.0)];
            if is_held { vec![0.0; column.len()] } else { column }
        };
        (0..self.parameters.len()).map(column).collect()
    }

    fn at(&self, parameters: Vec<f64>) -> Self {
        Self::new(self.search, parameters)
    }
}
