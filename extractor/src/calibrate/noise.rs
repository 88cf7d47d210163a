//! How a measured curve scatters round a model's: by noise, by the grid's error, and by what the model lacks.
//!
//! The noise of each sample is independent. The other two are smooth, so they do not average out over many samples.

use nalgebra::{DMatrix, DVector};

use super::target::Target;
use crate::response::Curve;

/// The standard deviation of a curve's true error, as a share of its estimated error, which is an upper limit.
const GRID_SHARE: f64 = 0.2;
/// A smooth error is the same over about so many decades of time.
const SMOOTH_DECADES: f64 = 1.0;
/// A misfit counts over Zth plus this share of Rth, so that the tiny early values do not decide all.
const LEAST_SHARE_OF_RTH: f64 = 0.1;
/// The model is taken to lack something only if that makes the curve this much more likely, in ln.
const LEAST_GAIN: f64 = 3.0;

pub(super) struct Scatter {
    /// Of the means over the stretches, (K/W)².
    pub covariance: DMatrix<f64>,
    /// The standard deviation of the noise in each mean, K/W.
    pub noise: Vec<f64>,
    /// What the misfit of each mean counts over, K/W.
    pub scales: Vec<f64>,
}

/// The variance of each sample. It has a constant part and one that grows with Zth², in the likeliest proportion.
fn noise_variances(deviations: &[f64], zth: &[f64], rth: f64) -> Vec<f64> {
    let fitted = |floor: f64| {
        let shapes: Vec<f64> = zth.iter().map(|zth| zth * zth + floor * floor).collect();
        let scale =
            deviations.iter().zip(&shapes).map(|(miss, shape)| miss * miss / shape).sum::<f64>() / shapes.len() as f64;
        let variances: Vec<f64> = shapes.into_iter().map(|shape| scale.max(1e-30) * shape).collect();
        (variances.iter().map(|variance| variance.ln()).sum::<f64>(), variances)
    };
    let floors = (-7..=2).map(|step| rth * 10f64.powf(0.5 * f64::from(step)));
    floors
        .map(fitted)
        .min_by(|one, other| one.0.total_cmp(&other.0))
        .map(|(_, variances)| variances)
        .unwrap_or_default()
}

/// How far each value lies off the line between its neighbours, scaled to the deviation of white noise.
fn roughness(values: &[f64]) -> Vec<f64> {
    let at = |index: usize| {
        let middle = index.clamp(1, values.len() - 2);
        (2.0 * values[middle] - values[middle - 1] - values[middle + 1]) / 6f64.sqrt()
    };
    (0..values.len()).map(at).collect()
}

/// −ln of the density of `misses` under this covariance, but for a constant.
fn surprise(covariance: DMatrix<f64>, misses: &DVector<f64>) -> f64 {
    covariance
        .cholesky()
        .map_or(f64::INFINITY, |factor| (factor.ln_determinant() + misses.dot(&factor.solve(misses))) / 2.0)
}

impl Scatter {
    /// `rth` is that of the curve's source in K/W, `grid_error` the model's estimated relative error, and `fitted` the
    /// number of values that have been fitted to this curve.
    pub fn new(target: &Target, curve: &Curve, rth: f64, grid_error: f64, fitted: f64) -> Self {
        let (at_samples, means) = (target.at_samples(curve), Vec::from_iter(target.means(curve)));
        let count = means.len();
        let residuals: Vec<f64> =
            target.zth.iter().zip(&at_samples).map(|(measured, model)| measured - model).collect();
        let misses = DVector::from_fn(count, |index, _| target.stretches[index].measured - means[index]);
        let scales: Vec<f64> = means.iter().map(|mean| mean.abs() + LEAST_SHARE_OF_RTH * rth).collect();

        let smooth = |sizes: &[f64]| {
            let apart =
                |one: usize, other: usize| (target.stretches[one].decade - target.stretches[other].decade).abs();
            DMatrix::from_fn(count, count, |one, other| {
                sizes[one] * sizes[other] * (-apart(one, other) / SMOOTH_DECADES).exp()
            })
        };
        let of_misfit = smooth(&scales);
        let known = (smooth(if target.is_self { &means } else { &scales }) * (GRID_SHARE * grid_error).powi(2))
            .add_scalar(target.offset_uncertainty.powi(2));
        let noise_of_means = |deviations: &[f64], factor: f64| {
            let variances = noise_variances(deviations, &at_samples, rth);
            DVector::from_fn(count, |index, _| {
                let own = &variances[target.stretches[index].samples.clone()];
                factor * own.iter().sum::<f64>() / (own.len() as f64).powi(2)
            })
        };

        let mut noise = noise_of_means(&roughness(&residuals), 1.0);
        let with_misfit = |share: f64| &known + DMatrix::from_diagonal(&noise) + &of_misfit * share.powi(2);
        let shares = (-12..=0).map(|step| 10f64.powf(f64::from(step) / 3.0));
        let judged = shares.map(|share| (surprise(with_misfit(share), &misses) + LEAST_GAIN, share));
        let no_misfit = (surprise(with_misfit(0.0), &misses), 0.0);
        let (_, misfit) = judged.fold(no_misfit, |best, next| if next.0 < best.0 { next } else { best });
        if misfit == 0.0 {
            // The residuals are noise themselves then, and tell its size better than their roughness does.
            let samples = residuals.len() as f64;
            noise = noise_of_means(&residuals, samples / (samples - fitted).max(1.0));
        }
        Self {
            covariance: known + DMatrix::from_diagonal(&noise) + of_misfit * misfit.powi(2),
            noise: noise.iter().map(|variance| variance.sqrt()).collect(),
            scales,
        }
    }
}
