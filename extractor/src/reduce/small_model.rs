//! The matrices of a reduced model, and how they follow some values of the model that it came from.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::modes::{CoolantFeedback, ModalState, Modes};
use crate::response::Curve;
use crate::time_span::row_time;

/// The basis is one of modes already, so none of its directions is rounding.
const LEAST_ENERGY: f64 = 1e-15;

/// A system on a basis. Each matrix has a column for each vector of that, unless it says otherwise.
#[derive(Clone)]
pub(super) struct SmallModel {
    pub conductance: DMatrix<f64>,
    pub capacity: DMatrix<f64>,
    /// A row for each group.
    pub group_loads: DMatrix<f64>,
    /// A row for each sensor.
    pub sensor_means: DMatrix<f64>,
    /// What one watt of each group (a column) adds at once to each sensor (a row).
    pub instant_rises: DMatrix<f64>,
    pub coolant: CoolantFeedback,
}

impl SmallModel {
    fn matrices(&mut self) -> [&mut DMatrix<f64>; 8] {
        let CoolantFeedback { station_loads, station_temperatures, feedthrough } = &mut self.coolant;
        let (conductance, capacity) = (&mut self.conductance, &mut self.capacity);
        let (loads, means, instant) = (&mut self.group_loads, &mut self.sensor_means, &mut self.instant_rises);
        [conductance, capacity, loads, means, instant, station_loads, station_temperatures, feedthrough]
    }

    /// Its matrices less those of `base`, over `step`.
    pub fn slope_from(mut self, base: &Self, step: f64) -> Self {
        for (matrix, of_base) in self.matrices().into_iter().zip(base.clone().matrices()) {
            matrix.zip_apply(of_base, |value, of_base| *value = (*value - of_base) / step);
        }
        self
    }

    fn add(&mut self, factor: f64, other: &Self) {
        for (matrix, other) in self.matrices().into_iter().zip(other.clone().matrices()) {
            matrix.zip_apply(other, |value, other| *value += factor * other);
        }
    }
}

/// A reduced model with its derivative by the logarithm of each of some values.
pub(crate) struct ParametricModel {
    /// Its basis is its modes, so K is the identity and M is diagonal.
    pub(super) base: SmallModel,
    /// There is none for a value that this model does not feel.
    pub(super) slopes: Vec<Option<SmallModel>>,
    /// 1/s.
    pub(super) middle_shift: f64,
}

/// The matrix that starts from a diagonal one as `moved` does, and stays positive definite however far it goes.
///
/// With D the root of the diagonal, it is D·exp(D⁻¹·change·D⁻¹)·D. For layers in series that is exact: each conductance
/// then grows with the exponential of its own logarithm.
fn along_exponential(diagonal: &DMatrix<f64>, moved: &DMatrix<f64>) -> DMatrix<f64> {
    let roots = diagonal.diagonal().map(f64::sqrt);
    let scales = &roots * roots.transpose();
    (moved - diagonal).component_div(&scales).exp().component_mul(&scales)
}

impl ParametricModel {
    /// Whether any of these changes in the values' logarithms moves it.
    pub fn feels(&self, changes: &[f64]) -> bool {
        self.slopes.iter().zip(changes).any(|(slope, &change)| slope.is_some() && change != 0.0)
    }

    /// For each of `sources`, the response of each sensor, after these changes in the values' logarithms. The rows
    /// before `rows` are zero. With `settles`, a curve's steady value is the true one, and else its last.
    pub fn responses(&self, changes: &[f64], sources: &[usize], rows: Range<usize>, settles: bool) -> Vec<Vec<Curve>> {
        let mut model = self.base.clone();
        for (slope, &change) in self.slopes.iter().zip(changes).filter(|(_, change)| **change != 0.0) {
            slope.iter().for_each(|slope| model.add(change, slope));
        }
        let matrices = [
            along_exponential(&self.base.conductance, &model.conductance),
            along_exponential(&self.base.capacity, &model.capacity),
        ];
        let modes = Modes::new(matrices, LEAST_ENERGY, self.middle_shift);
        let coolant = CoolantFeedback {
            station_loads: &model.coolant.station_loads * &modes.shapes,
            station_temperatures: &model.coolant.station_temperatures * &modes.shapes,
            feedthrough: model.coolant.feedthrough,
        };
        let means = &model.sensor_means * &modes.shapes + &coolant.feedthrough * &coolant.station_temperatures;
        let of_source = |&source: &usize| {
            let load = modes.shapes.tr_mul(&model.group_loads.row(source).transpose());
            let mut state = ModalState::new(&modes, &coolant, load);
            let mut observe = |time: f64| -> DVector<f64> {
                &means * state.advance_to(time).amplitudes() + model.instant_rises.column(source)
            };
            let at_rows: Vec<DVector<f64>> = rows.clone().map(|row| observe(row_time(row))).collect();
            let at_end = observe(if settles { f64::INFINITY } else { 0.0 });
            let of_sensor = |sensor: usize| Curve {
                rows: std::iter::repeat_n(0.0, rows.start).chain(at_rows.iter().map(|rises| rises[sensor])).collect(),
                steady: at_end[sensor],
            };
            (0..means.nrows()).map(of_sensor).collect()
        };
        sources.iter().map(of_source).collect()
    }
}
