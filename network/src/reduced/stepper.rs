//! Steps a reduced model through time, while its powers, films and fluids change in steps. Each step is exact.

use nalgebra::DVector;

use super::file::ReducedParts;
use super::model::ReducedModel;
use super::modes::{ReducedModes, matrix};
use crate::error::NetworkError;
use crate::predict::{Exponential, Exponentials, Peak};

/// The state of a reduced model, which starts at the reference temperature. All temperatures are in °C.
pub struct ReducedStepper<'a> {
    parts: &'a ReducedParts,
    /// The h of each boundary, W/(m²·K).
    films: Vec<f64>,
    modes: ReducedModes,
    /// Of each mode. They give the rises over the reference.
    amplitudes: DVector<f64>,
    reference: Option<f64>,
    /// For each boundary, the load on the states from a fluid that is one kelvin over the reference, at an h of 1.
    fluid_loads: Vec<DVector<f64>>,
    /// The load on each mode from the present fluids.
    of_fluids: DVector<f64>,
}

impl<'a> ReducedStepper<'a> {
    /// `first_films` has each boundary's h in W/(m²·K), unless the model's own holds.
    pub fn new(model: &'a ReducedModel, first_films: &[Option<f64>]) -> Result<Self, NetworkError> {
        let parts = model.parts();
        let films = films_with(parts, first_films)?;
        let one_kelvin = DVector::from_column_slice(&parts.one_kelvin);
        Ok(Self {
            modes: ReducedModes::new(parts, &films)?,
            amplitudes: DVector::zeros(parts.order),
            of_fluids: DVector::zeros(parts.order),
            fluid_loads: parts.boundaries.iter().map(|boundary| matrix(&boundary.matrix) * &one_kelvin).collect(),
            reference: None,
            parts,
            films,
        })
    }

    /// Takes the cooling that holds from now on. A boundary with no h has the model's own, and one with no fluid
    /// temperature has the reference, as all the model's other boundaries do.
    pub fn set_cooling(
        &mut self,
        reference: f64,
        films: &[Option<f64>],
        fluids: &[Option<f64>],
    ) -> Result<(), NetworkError> {
        let films = films_with(self.parts, films)?;
        if films != self.films {
            let state = &self.modes.shapes * &self.amplitudes;
            self.modes = ReducedModes::new(self.parts, &films)?;
            self.amplitudes = self.modes.shapes.tr_mul(&state);
            self.films = films;
        }
        // The module does not jump with the reference, so its rise over that does.
        if let Some(before) = self.reference.replace(reference).filter(|&before| before != reference) {
            self.amplitudes -=
                self.modes.shapes.tr_mul(&DVector::from_column_slice(&self.parts.one_kelvin)) * (reference - before);
        }
        self.of_fluids.fill(0.0);
        for ((fluid, h), load) in fluids.iter().zip(&self.films).zip(&self.fluid_loads) {
            fluid.iter().for_each(|fluid| self.of_fluids += self.modes.shapes.tr_mul(load) * (h * (fluid - reference)));
        }
        Ok(())
    }

    /// Holds `powers` in W for `seconds` from the time `start`, and raises each sensor's entry of `peaks` to the highest
    /// temperature that it reaches after `start`.
    pub fn advance(&mut self, powers: &[f64], start: f64, seconds: f64, peaks: &mut [Peak]) {
        let ReducedModes { rates, inputs, outputs, .. } = &self.modes;
        let steady = (inputs * DVector::from_column_slice(powers) + &self.of_fluids).component_div(rates);
        let at_start = &self.amplitudes - &steady;
        // What has died away is dropped, or it would turn into the slow subnormal numbers.
        let at_end = at_start.zip_map(rates, |left, rate| {
            if rate * seconds > 200.0 || left.abs() < 1e-100 { 0.0 } else { left * (-rate * seconds).exp() }
        });
        self.amplitudes = &steady + &at_end;
        let mut sum = Exponentials { seconds, ..Exponentials::default() };
        for (weights, peak) in outputs.row_iter().zip(peaks) {
            let term = |mode: usize| Exponential {
                at_start: weights[mode] * at_start[mode],
                at_end: weights[mode] * at_end[mode],
                tau: rates[mode].recip(),
            };
            sum.steady = self.reference.unwrap_or(0.0) + weights.tr_dot(&steady);
            sum.terms.clear();
            sum.terms.extend((0..rates.len()).map(term));
            peak.update(start + seconds, sum.steady + weights.tr_dot(&at_end));
            if let Some((time, celsius)) = sum.maximum_above(peak.celsius) {
                peak.update(start + time, celsius);
            }
        }
    }

    /// The present temperature of each sensor.
    pub fn temperatures(&self) -> impl Iterator<Item = f64> {
        self.modes.outputs.row_iter().map(|weights| self.reference.unwrap_or(0.0) + weights.tr_dot(&self.amplitudes))
    }
}

/// The h of each boundary: the given one, or else the model's own.
fn films_with(parts: &ReducedParts, given: &[Option<f64>]) -> Result<Vec<f64>, NetworkError> {
    let given = given.iter().copied().chain(std::iter::repeat(None));
    parts
        .boundaries
        .iter()
        .zip(given)
        .map(|(boundary, h)| h.map_or_else(|| boundary.given_h(), |h| boundary.check(h)))
        .collect()
}
