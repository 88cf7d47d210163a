//! Each group's step response, from the modes of a reduced model.

use nalgebra::{DMatrix, DVector};
use zth_solver::SolveError;
use zth_solver::internal::Nodes;

use super::extra_heat::{ExtraHeat, Masses, largest_specific_heat_change, sample_time};
use super::modal_model::{KeptModels, ModalModel};
use super::modes::ModalState;
use super::reduced_model::MakeSolver;
use super::shifts::BasisNeeds;
use crate::pass::Pass;
use crate::response::{Curve, Response, ResponseMatrix, SETTLED, worse_error};
use crate::run::Run;
use crate::time_span::{MOST_ROWS, TimeSpan, row_time};

/// The most times that the extra heat is worked out anew.
const MOST_EXTRA_HEAT_ROUNDS: usize = 25;

/// How to reduce a model on one grid.
pub(crate) struct Reduction<'a> {
    pub pass: Pass,
    pub span: TimeSpan,
    /// The field at which the properties are taken, if that is not the ambient.
    pub frozen_field: Option<Vec<f32>>,
    /// Whether specific heats go on from there with the temperature, as each group heats at its power.
    pub follow_specific_heats: bool,
    /// The times at which to keep the field, s.
    pub field_times: &'a [f64],
    /// Whether to count the iterations of a steady solve to 1e-6.
    pub count_iterations: bool,
    /// Another linear solver than the multigrid.
    pub make_solver: Option<MakeSolver>,
    /// Where to leave the reduced model, for the sake of its derivatives.
    pub keep: Option<&'a KeptModels>,
}

impl Reduction<'_> {
    /// With constant properties, and no field but the steady one.
    pub fn new(pass: Pass, span: TimeSpan) -> Self {
        Self {
            pass,
            span,
            frozen_field: None,
            follow_specific_heats: false,
            field_times: &[],
            count_iterations: true,
            make_solver: None,
            keep: None,
        }
    }
}

/// The response to a step of one watt in each group.
pub(crate) fn step_responses(nodes: Nodes, run: &Run, reduction: Reduction) -> Result<ResponseMatrix, SolveError> {
    let Reduction { pass, span, frozen_field, follow_specific_heats, field_times, count_iterations, make_solver, keep } =
        reduction;
    // The coarsest grid serves only for comparison.
    let keep = keep.filter(|_| pass.index > 0);
    let group_count = nodes.grid.model.groups.len();
    let needs = BasisNeeds {
        tolerance: run.tolerance,
        pass,
        span,
        fields: !field_times.is_empty(),
        distant_sensors: !nodes.grid.model.probes.is_empty(),
        vectors_on_host: follow_specific_heats || make_solver.is_some() || !field_times.is_empty() || keep.is_some(),
        heats_probes: false,
    };
    let count_iterations = count_iterations && pass.index > 0;
    let modal = ModalModel::new(nodes, run, needs, frozen_field.as_deref(), count_iterations, make_solver)?;
    let masses =
        follow_specific_heats.then(|| Masses::new(&modal.reduced.system.system.nodes, frozen_field.as_deref()));
    let mut matrix = ResponseMatrix::empty(&modal.reduced.system.system.nodes.grid.model, span);
    matrix.iterations = modal.iterations;
    for group in 0..group_count {
        let powers: Vec<f64> = (0..group_count).map(|other| f64::from(other == group)).collect();
        let mut start = modal.at_rest();
        start.switch_to(modal.load_of(&powers));
        let mut step = GroupStep { modal: &modal, group, powers, start, span };
        if let Some(masses) = &masses {
            step.add_extra_heat(masses, frozen_field.as_deref(), run, &mut matrix)?;
        }
        // The coarsest grid serves only for comparison, so it needs no fields.
        let kept_times = if pass.index > 0 && span.is_steady_at_end() {
            [field_times, &[f64::INFINITY]].concat()
        } else {
            Vec::new()
        };
        matrix.responses.push(step.response(&kept_times));
    }
    if let Some(kept) = keep {
        kept.put(modal);
    }
    Ok(ResponseMatrix { frozen_field, ..matrix })
}

/// A step of one watt in one group.
struct GroupStep<'a> {
    modal: &'a ModalModel,
    group: usize,
    /// The power of each group, W.
    powers: Vec<f64>,
    /// The state at time zero.
    start: ModalState<'a>,
    span: TimeSpan,
}

/// The reduced model at one time.
struct State {
    /// The mean of each sensor, K/W.
    means: DVector<f64>,
    /// The weight of each vector of the basis.
    weights: DVector<f64>,
}

impl GroupStep<'_> {
    /// Makes the step store the extra heat that it has at the group's power. `field_at_rest` is the field
    /// with no power, if that is not zero. Warnings, and the error that is left, go into `matrix`.
    fn add_extra_heat(
        &mut self,
        masses: &Masses,
        field_at_rest: Option<&[f32]>,
        run: &Run,
        matrix: &mut ResponseMatrix,
    ) -> Result<(), SolveError> {
        let basis = &self.modal.reduced.basis;
        let nodes = &self.modal.reduced.system.system.nodes;
        let model = &nodes.grid.model;
        let power = model.groups[self.group].power;
        let steady = self.start.clone().advance_to(self.span.latest()).basis_weights();
        let cold_field = field_at_rest.map_or_else(|| vec![0.0; nodes.unknowns()], <[f32]>::to_vec);
        let mut hot_field = basis.expand(steady.as_slice());
        hot_field.iter_mut().zip(&cold_field).for_each(|(rise, cold)| *rise = cold + power as f32 * *rise);
        matrix.range_warnings.extend(nodes.range_diagnostics([&cold_field, &hot_field], true));
        let coldest = model.ambient + f64::from(cold_field.iter().copied().fold(0.0, f32::min));
        let hottest = model.ambient + f64::from(hot_field.iter().copied().fold(0.0, f32::max));
        let capacity_change = largest_specific_heat_change(model, coldest, hottest);

        let group_mean = self.modal.reduced.sensor_means().row(self.group).transpose();
        let settled_rise = (1.0 - SETTLED) * group_mean.dot(&steady);
        // Zth goes with about the root of the capacities, so each round leaves half their change as its error.
        let mut error_left = capacity_change / 2.0;
        // Large changes make the rounds overshoot in turn.
        let damping = if capacity_change > 0.5 { 2.0 / (2.0 + capacity_change) } else { 1.0 };
        let mut rises_before = Vec::new();
        for _ in 0..MOST_EXTRA_HEAT_ROUNDS {
            let samples = self.samples_until(|weights| group_mean.dot(weights) < settled_rise);
            let rises: Vec<f64> = samples.iter().map(|weights| group_mean.dot(weights)).collect();
            if !rises_before.is_empty() {
                // The first two samples lie before the first row.
                let changes = rises.iter().zip(&rises_before).skip(2).map(|(now, before)| now / before - 1.0);
                error_left = changes.fold(0.0, worse_error) * (capacity_change / 2.0).min(1.0);
            }
            if error_left <= 0.1 * run.tolerance {
                matrix.other_error = matrix.other_error.max(error_left);
                return Ok(());
            }
            let on_basis = masses.project(basis, &DMatrix::from_columns(&samples), &rises, power);
            let mut on_modes = self.start.loads_on_modes(&on_basis);
            on_modes *= damping;
            if let Some(before) = self.start.extra_heat.as_ref().filter(|_| damping < 1.0) {
                for (sample, mut column) in on_modes.column_iter_mut().enumerate() {
                    column += before.at(sample_time(sample)) * (1.0 - damping);
                }
            }
            self.start.extra_heat = Some(ExtraHeat { samples: on_modes });
            rises_before = rises;
        }
        Err(SolveError::SpecificHeatsNotSettled { iterations: MOST_EXTRA_HEAT_ROUNDS })
    }

    /// The basis's weights at each sample of the extra heat, until the first that is no longer rising.
    /// There are at least the four that a cubic needs.
    fn samples_until(&self, is_rising: impl Fn(&DVector<f64>) -> bool) -> Vec<DVector<f64>> {
        let mut state = self.start.clone();
        let mut samples = Vec::new();
        while samples.len() < 4 || (samples.len() < MOST_ROWS / 2 && is_rising(&samples[samples.len() - 1])) {
            samples.push(state.advance_to(sample_time(samples.len())).basis_weights());
        }
        samples
    }

    /// The curves until all sensors are steady, and the fields at these times.
    fn response(&self, field_times: &[f64]) -> Response {
        let system = &self.modal.reduced.system.system;
        let instant_rises = self.modal.instant_rises(&self.powers);
        let instant_means = system.sensors.iter().zip(&instant_rises).map(|(sensor, rises)| sensor.mean(rises));
        let instant_means = DVector::from_iterator(system.sensors.len(), instant_means);
        let sensor_means = self.modal.reduced.sensor_means();
        let observe = |state: &ModalState| {
            let weights = state.basis_weights();
            State { means: &sensor_means * &weights + &instant_means + state.coolant_feedthrough(), weights }
        };

        // The steady state comes first, then the rows.
        let mut states = vec![observe(self.start.clone().advance_to(self.span.latest()))];
        let mut moving = self.start.clone();
        for row in 0..self.span.rows().end {
            states.push(observe(moving.advance_to(row_time(row))));
            let steady = &states[0].means;
            let is_settled =
                |(now, end): (&f64, &f64)| (now - end).abs() <= SETTLED * end.abs().max(1e-3 * steady[self.group]);
            if self.span.is_steady_at_end() && states[row + 1].means.iter().zip(steady).all(is_settled) {
                break;
            }
        }
        let curve = |values: Vec<f64>| Curve { steady: values[0], rows: values[1..].to_vec() };
        let of_sensor = |sensor: usize| curve(states.iter().map(|state| state.means[sensor]).collect());

        let heated = &system.sensors[self.group];
        let instant_rises = &instant_rises[self.group];
        let weights: Vec<_> = states.iter().map(|state| state.weights.column(0)).collect();
        let point_rises = self.modal.reduced.point_values(self.group) * DMatrix::from_columns(&weights);
        let maxima = point_rises.column_iter().map(|rises| {
            let totals: Vec<f64> = rises.iter().zip(instant_rises).map(|(rise, instant)| rise + instant).collect();
            heated.maximum(&system.nodes, &totals)
        });

        let mut moving = self.start.clone();
        let field_at = |&time: &f64| match &self.modal.reduced.steady_field {
            Some(field) => field.clone(),
            None => self.modal.reduced.basis.expand(moving.advance_to(time).basis_weights().as_slice()),
        };
        Response {
            means: (0..system.sensors.len()).map(of_sensor).collect(),
            maximum: curve(maxima.collect()),
            fields: field_times.iter().map(field_at).collect(),
        }
    }
}
