//! The modes of a reduced model, and how they move after a step of power.

use nalgebra::{DMatrix, DVector};
use zth_mesher::internal::Grid;
use zth_solver::internal::{coolant_temperatures, stations};

use super::extra_heat::ExtraHeat;

/// Under a load that changes, each step ends at this many times its start. That makes two steps for each row.
const STEP_GROWTH: f64 = 1.125;

pub(crate) struct Modes {
    /// The time constants, s.
    pub tau: DVector<f64>,
    /// A column for each mode φ, in terms of the basis, scaled so that φᵀKφ = 1.
    pub shapes: DMatrix<f64>,
}

impl Modes {
    /// Solves M·φ = τ·K·φ, given K and M projected on the basis. Directions with under `least_energy` of the largest
    /// energy are dropped.
    ///
    /// The time constants span ten decades. Working on K + σM, with σ in the middle of the shifts, leaves
    /// the fast and the slow end each enough digits.
    pub fn new([conductance, capacity]: [DMatrix<f64>; 2], least_energy: f64, middle_shift: f64) -> Self {
        // First the basis is made orthonormal under K + σM.
        let shifted = conductance + middle_shift * &capacity;
        let scale = DMatrix::from_diagonal(&shifted.diagonal().map(|energy| energy.max(1e-300).sqrt().recip()));
        let directions = (&scale * shifted * &scale).symmetric_eigen();
        let least_energy = least_energy * directions.eigenvalues.max();
        let columns: Vec<DVector<f64>> = (directions.eigenvalues.iter().zip(directions.eigenvectors.column_iter()))
            .filter(|(energy, _)| **energy > least_energy)
            .map(|(energy, direction)| direction / energy.sqrt())
            .collect();
        let orthonormal = scale * DMatrix::from_columns(&columns);

        // Each eigenvalue of M is then φᵀMφ = τ/(1 + σ·τ), and φᵀKφ = 1 − σ·φᵀMφ.
        let modes = (orthonormal.transpose() * capacity * &orthonormal).symmetric_eigen();
        let modal_conductances = modes.eigenvalues.map(|capacity| (1.0 - middle_shift * capacity).max(1e-14));
        let mut shapes = orthonormal * modes.eigenvectors;
        for (mut shape, conductance) in shapes.column_iter_mut().zip(&modal_conductances) {
            shape /= conductance.sqrt();
        }
        let tau =
            modes.eigenvalues.zip_map(&modal_conductances, |capacity, conductance| (capacity / conductance).max(1e-30));
        Self { tau, shapes }
    }
}

/// How coolants give the modes' heat back to them further downstream.
///
/// A coolant's path is cut into stations, each at one temperature. Heat goes only downstream, which is
/// why such a model is not reciprocal. With no coolant there are no stations, and this does nothing.
#[derive(Clone)]
pub(super) struct CoolantFeedback {
    /// The load on each mode (a column) for one kelvin of each station (a row).
    pub station_loads: DMatrix<f64>,
    /// The temperature of each station (a row) for an amplitude of one in each mode (a column).
    pub station_temperatures: DMatrix<f64>,
    /// What one kelvin of each station (a column) adds at once to each sensor (a row).
    pub feedthrough: DMatrix<f64>,
}

/// The temperature of each station (a row) for each field (a column), from the product of the station's load with it.
pub(super) fn station_temperatures(grid: &Grid, station_loads: &DMatrix<f64>, conductances: &[f64]) -> DMatrix<f64> {
    let inlets = vec![0.0; grid.model.coolants.len()];
    let mut temperatures = station_loads.clone();
    for mut field in temperatures.column_iter_mut() {
        // The solver numbers the groups and the boundaries before the stations.
        let mut walls = vec![[0.0; 2]; stations(grid, 0).start];
        walls.extend(conductances.iter().zip(field.iter()).map(|(&conductance, &load)| [conductance, load]));
        field.copy_from_slice(&coolant_temperatures(grid, &inlets, &walls));
    }
    temperatures
}

impl CoolantFeedback {
    /// `conductances` are those between each station and its walls, W/K.
    pub fn new(grid: &Grid, station_loads: DMatrix<f64>, conductances: &[f64], feedthrough: DMatrix<f64>) -> Self {
        // A window round a chip may hold no cooled wall.
        if conductances.iter().all(|&conductance| conductance == 0.0) {
            let none = station_loads.rows(0, 0).into_owned();
            return Self {
                station_loads: none.clone(),
                station_temperatures: none,
                feedthrough: feedthrough.columns(0, 0).into(),
            };
        }
        let station_temperatures = station_temperatures(grid, &station_loads, conductances);
        Self { station_loads, station_temperatures, feedthrough }
    }
}

/// The amplitudes x of the modes at some time after a step.
///
/// They obey τ·ẋ + x = load + station_loadsᵀ·θ, where θ = station_temperatures·x.
#[derive(Clone)]
pub(super) struct ModalState<'a> {
    modes: &'a Modes,
    feedback: &'a CoolantFeedback,
    load: DVector<f64>,
    /// What warm materials store beyond their capacity at rest. Its rate is taken off the load.
    pub extra_heat: Option<ExtraHeat>,
    amplitudes: DVector<f64>,
    /// The time since the step, s.
    time: f64,
}

impl<'a> ModalState<'a> {
    /// The state at the moment when `load` is switched on.
    pub fn new(modes: &'a Modes, feedback: &'a CoolantFeedback, load: DVector<f64>) -> Self {
        Self { modes, feedback, amplitudes: DVector::zeros(load.len()), load, extra_heat: None, time: 0.0 }
    }

    /// Puts another load in the place of the present one. Times count from this moment on.
    pub fn switch_to(&mut self, load: DVector<f64>) {
        self.load = load;
        self.time = 0.0;
    }

    /// Turns the state after the first period of a load, s, into that after very many. There must be no coolant.
    pub fn repeat_for_ever(&mut self, period: f64) {
        self.amplitudes.zip_apply(&self.modes.tau, |amplitude, tau| *amplitude /= -(-period / tau).exp_m1());
    }

    /// Turns loads on the vectors of the basis into loads on the modes.
    pub fn loads_on_modes(&self, on_basis: &DMatrix<f64>) -> DMatrix<f64> {
        self.modes.shapes.tr_mul(on_basis)
    }

    /// Moves on to a later time in s, or to the steady state if that is infinite.
    pub fn advance_to(&mut self, time: f64) -> &Self {
        // A step is exact while θ is linear in time, so without a coolant or extra heat one is enough.
        let has_constant_load = self.feedback.station_loads.nrows() == 0 && self.extra_heat.is_none();
        while self.time < time {
            let takes_one_step = has_constant_load || time.is_infinite();
            self.step_to(if takes_one_step { time } else { (STEP_GROWTH * self.time).max(1e-7).min(time) });
        }
        self
    }

    fn step_to(&mut self, end: f64) {
        let CoolantFeedback { station_loads, station_temperatures, .. } = self.feedback;
        let length = end - self.time;
        let lengths_over_tau = self.modes.tau.map(|tau| length / tau);
        // The share of its way to a constant load that each mode covers in this step.
        let covered = lengths_over_tau.map(|ratio| -(-ratio).exp_m1());
        // The part of that share which follows θ at the end of the step, and not at its start.
        let weights_of_end =
            covered.zip_map(
                &lengths_over_tau,
                |covered, ratio| if ratio < 1e-5 { ratio / 2.0 } else { 1.0 - covered / ratio },
            );

        let coolant_load = station_loads.tr_mul(&(station_temperatures * &self.amplitudes));
        let mut load = self.load.clone();
        if let Some(extra_heat) = self.extra_heat.as_ref().filter(|_| end.is_finite()) {
            load -= (extra_heat.at(end) - extra_heat.at(self.time)) / length;
        }
        self.amplitudes += covered.component_mul(&(load + &coolant_load - &self.amplitudes))
            - weights_of_end.component_mul(&coolant_load);

        // θ at the end depends on the amplitudes at the end, so it takes a small linear solve.
        let station_count = station_loads.nrows();
        if station_count > 0 {
            let amplitudes_per_kelvin = DMatrix::from_fn(weights_of_end.len(), station_count, |mode, station| {
                weights_of_end[mode] * station_loads[(station, mode)]
            });
            let closed_loop =
                DMatrix::identity(station_count, station_count) - station_temperatures * &amplitudes_per_kelvin;
            let temperatures = closed_loop.lu().solve(&(station_temperatures * &self.amplitudes));
            self.amplitudes +=
                amplitudes_per_kelvin * temperatures.unwrap_or_else(|| DVector::repeat(station_count, f64::NAN));
        }
        self.time = end;
    }

    pub fn amplitudes(&self) -> &DVector<f64> {
        &self.amplitudes
    }

    /// The state as a weight for each vector of the basis.
    pub fn basis_weights(&self) -> DVector<f64> {
        &self.modes.shapes * &self.amplitudes
    }

    /// What the coolants add to each sensor beyond the basis's vectors.
    pub fn coolant_feedthrough(&self) -> DVector<f64> {
        &self.feedback.feedthrough * (&self.feedback.station_temperatures * &self.amplitudes)
    }
}
