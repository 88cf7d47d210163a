//! A grid's reduced model with its modes.

use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::{DMatrix, DVector};
use zth_solver::SolveError;
use zth_solver::internal::{Nodes, Sensor, ShiftedSystem, StoredSolutions, stations};

use super::modes::{CoolantFeedback, ModalState, Modes};
use super::reduced_model::{MakeSolver, ReducedModel};
use super::shifts::BasisNeeds;
use crate::run::Run;

/// No group is solved at more shifts than this at once.
const MOST_SHIFTS_AT_ONCE: usize = 16;
/// Directions of the basis with less than this share of the energy are rounding, and are dropped. The host projects
/// in f64, and the device in f32.
const LEAST_ENERGY_ON_HOST: f64 = 1e-12;
const LEAST_ENERGY_ON_DEVICE: f64 = 3e-8;

pub(super) struct ModalModel {
    pub reduced: ReducedModel,
    /// The iterations of a steady solve to 1e-6, if they were counted.
    pub iterations: usize,
    pub modes: Modes,
    /// The geometric middle of the shifts, 1/s.
    pub middle_shift: f64,
    feedback: CoolantFeedback,
    /// The load on each mode (a column) for one watt in each group (a row).
    group_loads: DMatrix<f64>,
}

/// The reduced model of each scheme on the last grid that was solved.
#[derive(Default)]
pub(crate) struct KeptModels(Mutex<[Option<ModalModel>; 2]>);

impl KeptModels {
    pub(super) fn put(&self, model: ModalModel) {
        let scheme = model.reduced.system.system.nodes.scheme;
        self.0.lock().unwrap_or_else(PoisonError::into_inner)[scheme as usize] = Some(model);
    }

    /// That of the cell scheme, and that of the vertex scheme.
    pub(super) fn take(self) -> [ModalModel; 2] {
        let models = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        models.map(|model| model.expect("a grid that was accepted has been solved under both schemes"))
    }
}

impl ModalModel {
    /// Takes the properties at the rises in `frozen_field`, or else at the ambient.
    pub fn new(
        nodes: Nodes,
        run: &Run,
        needs: BasisNeeds,
        frozen_field: Option<&[f32]>,
        count_iterations: bool,
        make_solver: Option<MakeSolver>,
    ) -> Result<Self, SolveError> {
        let grid = Arc::clone(&nodes.grid);
        let group_count = grid.model.groups.len();
        let all_stations = stations(&grid, 0).start..stations(&grid, grid.model.coolants.len()).start;
        // One group's solutions stay on a GPU, unless a coolant's heat or lumped nodes are worked out on the host.
        let stays_on_device = run.device.holds_on_gpu(StoredSolutions::MOST_AT_ONCE * nodes.size())
            && group_count == 1
            && all_stations.is_empty()
            && nodes.unknowns() == nodes.size()
            && !needs.vectors_on_host;
        let make_system = if stays_on_device { ShiftedSystem::without_copy } else { ShiftedSystem::new };
        let mut system = make_system(nodes, &run.device, frozen_field, MOST_SHIFTS_AT_ONCE * group_count)?;
        let stored = stays_on_device.then(|| StoredSolutions::new(&mut system)).transpose()?;
        let mut reduced = ReducedModel::new(system, stored, (0..group_count).chain(all_stations.clone()), make_solver);
        let built = reduced.build(needs, count_iterations, run)?;

        let least_energy = if reduced.is_on_device() { LEAST_ENERGY_ON_DEVICE } else { LEAST_ENERGY_ON_HOST };
        let modes = Modes::new(reduced.projected(), least_energy, built.middle_shift);
        let modal_loads = reduced.load_products() * &modes.shapes;
        let station_count = all_stations.len();
        let feedthrough: Vec<f64> = all_stations.flat_map(|drive| reduced.system.feedthrough(drive)).collect();
        let feedback = CoolantFeedback::new(
            &grid,
            modal_loads.rows(group_count, station_count).into(),
            &reduced.station_conductances(),
            DMatrix::from_vec(grid.sensors.len(), station_count, feedthrough),
        );
        let group_loads = modal_loads.rows(0, group_count).into();
        Ok(Self {
            reduced,
            iterations: built.iterations,
            middle_shift: built.middle_shift,
            modes,
            feedback,
            group_loads,
        })
    }

    /// The state with no rise and no power.
    pub fn at_rest(&self) -> ModalState<'_> {
        ModalState::new(&self.modes, &self.feedback, DVector::zeros(self.group_loads.ncols()))
    }

    /// The load on each mode from these powers of the groups, W.
    pub fn load_of(&self, powers: &[f64]) -> DVector<f64> {
        self.group_loads.tr_mul(&DVector::from_column_slice(powers))
    }

    /// What these powers add at once to each point of each sensor.
    pub fn instant_rises(&self, powers: &[f64]) -> Vec<Vec<f64>> {
        let system = &self.reduced.system;
        let cold_field = vec![0.0; system.system.nodes.unknowns()];
        system.system.sensors.iter().map(|sensor| instant_rises(system, sensor, &cold_field, powers)).collect()
    }
}

/// What these powers add at once to each point of a sensor. In the cell scheme, a heated face is warmer than the centre
/// of its cell from the first instant. `cold_field` is all zeros.
pub(super) fn instant_rises(system: &ShiftedSystem, sensor: &Sensor, cold_field: &[f32], powers: &[f64]) -> Vec<f64> {
    sensor.values(&system.system.nodes, &system.snapshot(cold_field, powers))
}
