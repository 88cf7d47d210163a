//! A measured curve as the means over stretches of its time, and a model's curve as the same means.

use std::ops::Range;

use crate::response::Curve;
use crate::time_span::row_at_or_before;

/// The stretches of a decade over which dense samples are averaged.
const STRETCHES_A_DECADE: f64 = 12.0;
/// The rows of a model's curve from which a time's value is interpolated.
const ROWS_OF_CUBIC: usize = 4;

/// Samples that count as one.
pub(super) struct Stretch {
    pub samples: Range<usize>,
    /// The logarithm to base 10 of its middle time in s.
    pub decade: f64,
    /// The mean of its samples, K/W.
    pub measured: f64,
    /// The rows of a model's curve with the weights that give the same mean.
    weights: Vec<(usize, f64)>,
}

/// A measured curve that a model's curve is to meet.
pub(super) struct Target {
    /// The index of its sensor in the model, and that of its source among those that are solved.
    pub sensor: usize,
    pub source: usize,
    pub is_self: bool,
    pub times: Vec<f64>,
    pub zth: Vec<f64>,
    /// K/W.
    pub offset_uncertainty: f64,
    pub stretches: Vec<Stretch>,
    /// The model has no earlier row.
    first_row: usize,
}

/// The rows and weights of the cubic in ln t that gives a curve's value at a time in s.
fn cubic_weights(time: f64, first_row: usize) -> impl Iterator<Item = (usize, f64)> {
    let start = row_at_or_before(time).saturating_sub(1).max(first_row);
    let position = 10.0 * time.log10() + 60.0 - start as f64;
    (0..ROWS_OF_CUBIC).map(move |own| {
        let others = (0..ROWS_OF_CUBIC).filter(|&other| other != own);
        (start + own, others.map(|other| (position - other as f64) / (own as f64 - other as f64)).product())
    })
}

impl Target {
    /// `samples` are times in s, which rise from the row `first_row` on, each with its Zth.
    pub fn new(
        [sensor, source]: [usize; 2],
        is_self: bool,
        samples: Vec<(f64, f64)>,
        offset_uncertainty: f64,
        first_row: usize,
    ) -> Self {
        let (times, zth): (Vec<f64>, Vec<f64>) = samples.into_iter().unzip();
        let mut stretches: Vec<Stretch> = Vec::new();
        // A record that spans few decades gets narrower stretches.
        let width = 10f64.powf(((times[times.len() - 1] / times[0]).log10() / 40.0).min(1.0 / STRETCHES_A_DECADE));
        let mut first = 0;
        while first < times.len() {
            let samples = first..times.partition_point(|&time| time < width * times[first]).max(first + 1);
            let count = samples.len() as f64;
            let mut weights: Vec<(usize, f64)> = Vec::new();
            for (row, weight) in times[samples.clone()].iter().flat_map(|&time| cubic_weights(time, first_row)) {
                match weights.iter_mut().find(|(known, _)| *known == row) {
                    Some((_, sum)) => *sum += weight / count,
                    None => weights.push((row, weight / count)),
                }
            }
            let decade = (times[first] * times[samples.end - 1]).log10() / 2.0;
            first = samples.end;
            stretches.push(Stretch {
                measured: zth[samples.clone()].iter().sum::<f64>() / count,
                samples,
                decade,
                weights,
            });
        }
        Self { sensor, source, is_self, times, zth, offset_uncertainty, stretches, first_row }
    }

    /// The mean of a model's curve over each stretch, K/W.
    pub fn means(&self, curve: &Curve) -> impl Iterator<Item = f64> {
        self.stretches.iter().map(|stretch| stretch.weights.iter().map(|&(row, weight)| weight * curve.at(row)).sum())
    }

    /// A model's curve at the time of each sample, K/W.
    pub fn at_samples(&self, curve: &Curve) -> Vec<f64> {
        let at = |&time: &f64| cubic_weights(time, self.first_row).map(|(row, weight)| weight * curve.at(row)).sum();
        self.times.iter().map(at).collect()
    }
}
