//! A linear model under any load, from the modes of a reduced model.

use nalgebra::DVector;
use zth_mesher::Model;
use zth_solver::SolveError;
use zth_solver::internal::{Nodes, Reading};

use super::modal_model::ModalModel;
use super::modes::ModalState;
use super::shifts::BasisNeeds;
use crate::load::{Load, SAME_TIME};
use crate::pass::Pass;
use crate::run::Run;
use crate::time_span::TimeSpan;
use crate::transient::{History, Transient};

/// A row of the reduced model costs about as much as this share of the time steps after one change of power.
const ROW_COST_IN_CHANGES: f64 = 1e-3;

/// Whether [`reduced_history`] can run this transient of a linear model, and is quicker than time steps.
pub(crate) fn can_reduce_transient(model: &Model, transient: &Transient) -> bool {
    let until = transient.times[transient.times.len() - 1];
    let changes = transient.load.changes(model, transient.periodic).take_while(|change| change.time < until).count();
    let is_at_ambient = |rows: &[[f64; 2]]| rows.iter().all(|&[_, kelvin]| kelvin == model.ambient);
    model.boundaries.iter().all(|boundary| is_at_ambient(&boundary.temperature))
        && (model.coolants.is_empty() || !transient.periodic)
        && ROW_COST_IN_CHANGES * transient.times.len() as f64 <= 5.0 + changes as f64
}

/// The modes on their way through a load.
struct LoadedState<'a> {
    modal: &'a ModalModel,
    state: ModalState<'a>,
    powers: Vec<f64>,
    /// When the powers last changed, s.
    changed_at: f64,
}

impl LoadedState<'_> {
    /// Goes on through the load to each of `times` in turn, and shows `visit` the state just before any change there.
    fn follow(
        &mut self,
        transient: &Transient,
        model: &Model,
        times: &[f64],
        mut visit: impl FnMut(&Self) -> Result<(), SolveError>,
    ) -> Result<(), SolveError> {
        let mut changes = transient.load.changes(model, transient.periodic).peekable();
        self.changed_at = 0.0;
        self.state.switch_to(self.modal.load_of(&self.powers));
        for &time in times {
            while let Some(change) = changes.next_if(|change| change.time < time * (1.0 - SAME_TIME)) {
                self.state.advance_to(change.time - self.changed_at);
                self.state.switch_to(self.modal.load_of(&change.powers));
                self.powers = change.powers;
                self.changed_at = change.time;
            }
            self.state.advance_to(time - self.changed_at);
            visit(self)?;
        }
        Ok(())
    }
}

/// The rows and the fields of a transient. Its peaks are those of the rows, and it has no balance of energy.
pub(crate) fn reduced_history(
    nodes: Nodes,
    run: &Run,
    pass: Pass,
    transient: &Transient,
) -> Result<History, SolveError> {
    let model = &*nodes.grid.model.clone();
    let until = transient.times[transient.times.len() - 1];
    let mut span = TimeSpan::from(transient.earliest);
    if !transient.periodic {
        span = span.until(until);
    }
    let needs = BasisNeeds {
        heats_probes: false,
        tolerance: run.tolerance,
        pass,
        span,
        fields: true,
        vectors_on_host: true,
        distant_sensors: !model.probes.is_empty(),
    };
    let modal = ModalModel::new(nodes, run, needs, None, false, None)?;
    let powers = vec![0.0; model.groups.len()];
    let mut start = LoadedState { modal: &modal, state: modal.at_rest(), powers, changed_at: 0.0 };
    if let (Load::Pulses { on, off, .. }, true) = (transient.load, transient.periodic) {
        start.follow(transient, model, &[on + off], |_| Ok(()))?;
        start.state.repeat_for_ever(on + off);
    }
    let restart = || LoadedState { state: start.state.clone(), powers: start.powers.clone(), ..start };

    let mut history = History::default();
    let sensor_means = modal.reduced.sensor_means();
    let point_values: Vec<_> = (0..model.groups.len()).map(|group| modal.reduced.point_values(group)).collect();
    let system = &modal.reduced.system.system;
    let mut instant = (Vec::new(), Vec::new());
    let mut largest_change = 0.0_f64;
    restart().follow(transient, model, transient.times, |now| {
        run.check_time()?;
        if instant.0 != now.powers || instant.1.is_empty() {
            instant = (now.powers.clone(), modal.instant_rises(&now.powers));
        }
        let weights: DVector<f64> = now.state.basis_weights();
        let means = &sensor_means * &weights + now.state.coolant_feedthrough();
        let mut reading = Reading::default();
        for (index, (sensor, instant_rises)) in system.sensors.iter().zip(&instant.1).enumerate() {
            reading.means.push(means[index] + sensor.mean(instant_rises));
            if let Some(point_values) = point_values.get(index) {
                let rises = point_values * &weights + DVector::from_column_slice(instant_rises);
                reading.maxima.push(sensor.maximum(&system.nodes, rises.as_slice()));
            }
        }
        largest_change = reading.maxima.iter().fold(largest_change, |largest, rise| largest.max(rise.abs()));
        history.largest_changes.push(largest_change);
        history.note_peak(&reading);
        history.rows.push(reading);
        Ok(())
    })?;
    // The coarsest grid serves only for comparison, so it needs no fields.
    if pass.index > 0 {
        restart().follow(transient, model, transient.field_times, |now| {
            history.fields.push(modal.reduced.basis.expand(now.state.basis_weights().as_slice()));
            Ok(())
        })?;
    }
    Ok(history)
}
