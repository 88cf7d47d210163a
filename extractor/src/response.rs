//! Step responses, with a value at each row of the time axis.

use std::ops::Range;

use zth_mesher::Model;
use zth_units::Diagnostic;

use crate::error_estimate::{Kind, Sample, Sampled};
use crate::time_span::TimeSpan;

/// A curve is steady when only this share of it is still to come.
pub(crate) const SETTLED: f64 = 1e-4;

/// The larger of `worst` and the magnitude of `error`. An error that is not a number counts as infinite.
pub(crate) fn worse_error(worst: f64, error: f64) -> f64 {
    if error.is_nan() { f64::INFINITY } else { worst.max(error.abs()) }
}

/// One curve. After its last row it has its steady value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub rows: Vec<f64>,
    pub steady: f64,
}

impl Curve {
    pub fn at(&self, row: usize) -> f64 {
        self.rows.get(row).copied().unwrap_or(self.steady)
    }

    pub fn in_rows(&self, rows: Range<usize>) -> Vec<f64> {
        rows.map(|row| self.at(row)).collect()
    }

    /// Lowers each row to the least of those after it, and raises it to zero. After a step of power no temperature falls,
    /// so this takes out only the ripple that a reduced model has before the heat arrives.
    pub fn remove_ripple(&mut self) {
        let mut later = self.steady.max(0.0);
        self.steady = later;
        for value in self.rows.iter_mut().rev() {
            later = value.clamp(0.0, later);
            *value = later;
        }
    }

    /// The sum of curves, each given with its weight.
    pub fn weighted_sum<'a>(terms: impl Iterator<Item = (f64, &'a Self)> + Clone) -> Self {
        let row_count = terms.clone().map(|(_, curve)| curve.rows.len()).max().unwrap_or(0);
        let sum_at = |row| terms.clone().map(|(weight, curve)| weight * curve.at(row)).sum();
        Self { rows: (0..row_count).map(sum_at).collect(), steady: sum_at(usize::MAX) }
    }
}

/// What one step of power does: in K/W for a single source, and in K for several at once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Response {
    /// The mean of each sensor.
    pub means: Vec<Curve>,
    /// The hottest point of the heated group.
    pub maximum: Curve,
    /// The rise of every node, at each time that was asked for and then in the steady state.
    pub fields: Vec<Vec<f32>>,
}

impl Response {
    /// The sum of responses, each given with its weight. It has no fields.
    pub fn weighted_sum<'a>(terms: impl Iterator<Item = (f64, &'a Self)> + Clone) -> Self {
        let sensor_count = terms.clone().next().map_or(0, |(_, response)| response.means.len());
        let of_sensor = |sensor: usize| {
            Curve::weighted_sum(terms.clone().map(|(weight, response)| (weight, &response.means[sensor])))
        };
        Self {
            means: (0..sensor_count).map(of_sensor).collect(),
            maximum: Curve::weighted_sum(terms.map(|(weight, response)| (weight, &response.maximum))),
            fields: Vec::new(),
        }
    }

    /// A sensor's curve, or the hottest point's for `None`.
    pub fn curve(&self, sensor: Option<usize>) -> &Curve {
        sensor.map_or(&self.maximum, |sensor| &self.means[sensor])
    }

    /// The arguments of [`Self::curve`] that give all curves.
    pub fn sensors_and_hottest_point(&self) -> impl Iterator<Item = Option<usize>> + use<> {
        (0..self.means.len()).map(Some).chain([None])
    }

    /// The number of rows until the last sensor is steady.
    pub fn row_count(&self) -> usize {
        self.means.iter().map(|curve| curve.rows.len()).max().unwrap_or(0)
    }

    /// The largest relative difference from `other`. That of `source` itself counts over its value at
    /// each time, and those of the other sensors over the steady value of `source`.
    pub fn relative_difference(&self, other: &Self, source: usize, span: TimeSpan) -> f64 {
        let mut worst = 0.0_f64;
        for (sensor, (curve, other_curve)) in self.means.iter().zip(&other.means).enumerate() {
            for row in span.first_row..=curve.rows.len().max(other_curve.rows.len()).max(span.first_row) {
                let scale = if sensor == source { curve.at(row) } else { self.means[source].steady };
                worst = worse_error(worst, (curve.at(row) - other_curve.at(row)) / scale);
            }
        }
        worst
    }
}

/// The response to each group in turn, under one scheme.
#[derive(Default)]
pub(crate) struct ResponseMatrix {
    pub responses: Vec<Response>,
    /// The rows that the grid answers for. Earlier ones are too inexact to use. If the span ends before the steady state,
    /// a curve's `steady` is its last value.
    pub span: TimeSpan,
    /// The number of sensors that are groups, heated or not. The others are probes.
    pub group_sensors: usize,
    /// The indices of the sources that are currents.
    pub currents: Vec<usize>,
    /// The Rth of a single source whose span ends before the steady state, K/W.
    pub rth_beyond_span: Option<f64>,
    /// The field at which the properties were taken, if that is not the ambient.
    pub frozen_field: Option<Vec<f32>>,
    /// The field with no power, if it is not zero and the responses' fields do not include it.
    pub field_at_rest: Option<Vec<f32>>,
    /// A relative error that the change between two grids would not show.
    pub other_error: f64,
    /// The laws that were used outside their range.
    pub range_warnings: Vec<Diagnostic>,
    /// The iterations of the first steady solve.
    pub iterations: usize,
}

impl ResponseMatrix {
    /// A matrix for this model, with no responses yet.
    pub fn empty(model: &Model, span: TimeSpan) -> Self {
        let currents = model.currents().map(|(sensor, ..)| sensor).collect();
        Self { span, currents, group_sensors: model.group_sensor_count(), ..Self::default() }
    }

    /// The mean of the two schemes' responses to each group.
    pub fn mean(schemes: &[Self; 2]) -> Vec<Response> {
        let of_source =
            |source: usize| Response::weighted_sum(schemes.iter().map(|matrix| (0.5, &matrix.responses[source])));
        (0..schemes[0].responses.len()).map(of_source).collect()
    }

    /// Shows `visit` every number that the error bar covers. The heated group's mean and its hottest point count over their value at each time. The other
    /// sensors count over the heated group's Rth. A current's own curves count over their steady values, since its first
    /// heat lies at sharp corners that no grid resolves.
    pub fn visit_samples(fine: [&Self; 2], coarse: [&Self; 2], visit: &mut dyn FnMut(Sample)) {
        let group_count = fine[0].responses.len();
        let Self { span, group_sensors, rth_beyond_span, .. } = *fine[0];
        for source in 0..group_count {
            let is_current = fine[0].currents.contains(&source);
            let fine = fine.each_ref().map(|matrix| &matrix.responses[source]);
            let coarse = coarse.each_ref().map(|matrix| &matrix.responses[source]);
            let rth = rth_beyond_span.unwrap_or((fine[0].means[source].steady + fine[1].means[source].steady) / 2.0);
            let row_count = fine.iter().chain(&coarse).map(|response| response.row_count()).max().unwrap_or(0);
            for sensor in fine[0].sensors_and_hottest_point() {
                let kind = sensor.map_or(Kind::HottestPoint, |sensor| Kind::of_sensor(sensor, group_sensors));
                for row in span.first_row..=row_count.max(span.first_row) {
                    let value = |response: &Response| response.curve(sensor).at(row);
                    let [cell, vertex] = fine.map(value);
                    let scale = match sensor {
                        Some(sensor) if sensor != source => rth,
                        _ if is_current => fine[0].curve(sensor).steady,
                        _ => (cell + vertex) / 2.0,
                    };
                    visit(Sample { fine: [cell, vertex], coarse: coarse.map(value), scale, kind });
                }
            }
        }
    }
}

impl Sampled for ResponseMatrix {
    fn samples(fine: &[Self; 2], coarse: &[Self; 2], visit: &mut dyn FnMut(Sample)) {
        Self::visit_samples(fine.each_ref(), coarse.each_ref(), visit);
    }

    fn drop_fields(&mut self) {
        self.responses.iter_mut().for_each(|response| response.fields = Vec::new());
    }

    fn is_steady_state(&self) -> bool {
        false
    }

    fn other_error(&self) -> f64 {
        self.other_error
    }
}
