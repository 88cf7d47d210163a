//! The derivatives of a reduced model, from the solutions that it has already.
//!
//! K and M are symmetric, so those solutions are their own adjoints. Each changed model is only assembled on the same
//! nodes, and the change of its matrices is projected on the same basis. No further system is solved.

use std::sync::Arc;

use nalgebra::{DMatrix, DMatrixView, DVector};
use zth_mesher::internal::{Grid, Scaling};
use zth_solver::internal::{Change, Nodes, Operator, Scheme, ShiftedSystem, stations};
use zth_solver::{Device, SolveError};

use super::modal_model::{KeptModels, ModalModel, instant_rises};
use super::modes::CoolantFeedback;
use super::shifts::BasisNeeds;
use super::small_model::{ParametricModel, SmallModel};
use crate::pass::Pass;
use crate::run::{Run, SchemeGrids};
use crate::time_span::TimeSpan;

/// The change in the logarithm of a value that a scaling stands for. Half of it is the relative error of a derivative,
/// and f32 leaves about 1e-7 over it.
pub(crate) const SMALL_STEP: f64 = 1e-3;
/// So many changes are gathered for one product of matrices.
const CHANGES_AT_ONCE: usize = 256;

/// Σ w·x·xᵀ over many vectors x with their weights w.
struct OuterProducts {
    sum: DMatrix<f64>,
    /// The vectors that are not in the sum yet, and the same times their weights.
    vectors: Vec<f32>,
    weighted: Vec<f32>,
}

impl OuterProducts {
    fn new(size: usize) -> Self {
        Self { sum: DMatrix::zeros(size, size), vectors: Vec::new(), weighted: Vec::new() }
    }

    fn add(&mut self, weight: f64, vector: impl Iterator<Item = f32> + Clone) {
        self.vectors.extend(vector.clone());
        self.weighted.extend(vector.map(|value| weight as f32 * value));
        if self.vectors.len() == CHANGES_AT_ONCE * self.sum.nrows() {
            self.flush();
        }
    }

    fn flush(&mut self) -> &DMatrix<f64> {
        let size = self.sum.nrows();
        let count = self.vectors.len() / size;
        let transposed = DMatrixView::from_slice_with_strides(&self.vectors, count, size, size, 1);
        self.sum += (DMatrixView::from_slice(&self.weighted, size, count) * transposed).cast::<f64>();
        self.vectors.clear();
        self.weighted.clear();
        &self.sum
    }
}

/// Projects the systems of changed models on the modes of one scheme.
struct Projector {
    system: ShiftedSystem,
    grid: Arc<Grid>,
    operator: Operator,
    /// For one node after another, its value in each mode.
    shapes: Vec<f32>,
    tau: DVector<f64>,
    /// So many of the sensors are wanted.
    sensor_count: usize,
    /// A whole field, of which only the sensors' nodes are ever set.
    field: Vec<f32>,
}

impl Projector {
    fn new(modal: ModalModel, sensor_count: usize) -> Self {
        let system = modal.reduced.system;
        let mut shapes = modal.reduced.basis.expand_by_node(&modal.modes.shapes);
        // The products of such values would be subnormal, which is slow.
        shapes.iter_mut().filter(|value| value.abs() < 1e-10).for_each(|value| *value = 0.0);
        Self {
            grid: Arc::clone(&system.system.nodes.grid),
            operator: system.operator(),
            field: vec![0.0; system.system.nodes.unknowns()],
            tau: modal.modes.tau,
            shapes,
            sensor_count,
            system,
        }
    }

    fn at(&self, node: usize) -> &[f32] {
        &self.shapes[node * self.tau.len()..][..self.tau.len()]
    }

    /// The changes of K and M from the operator that the modes belong to.
    fn changes_in(&self, system: &ShiftedSystem) -> [DMatrix<f64>; 2] {
        let [mut conductance, mut capacity] = [(); 2].map(|()| OuterProducts::new(self.tau.len()));
        system.for_each_change(&self.operator, |change| match change {
            Change::Link([one, other], change) => {
                conductance.add(change, self.at(one).iter().zip(self.at(other)).map(|(one, other)| one - other));
            }
            Change::Ground(node, change) => conductance.add(change, self.at(node).iter().copied()),
            // Microjoules keep the products within f32.
            Change::Capacity(node, change) => capacity.add(1e6 * change, self.at(node).iter().copied()),
        });
        [conductance.flush().clone(), capacity.flush() * 1e-6]
    }

    /// The product of each of these drives' loads (a row) with each mode, and each load's sum.
    fn loads(&self, system: &ShiftedSystem, drives: std::ops::Range<usize>) -> (DMatrix<f64>, Vec<f64>) {
        let mut products = DMatrix::zeros(self.tau.len(), drives.len());
        let mut sums = vec![0.0; drives.len()];
        for (index, drive) in drives.enumerate() {
            for (node, watts) in system.load(drive) {
                let mut column = products.column_mut(index);
                column.iter_mut().zip(self.at(node)).for_each(|(sum, &value)| *sum += watts * f64::from(value));
                sums[index] += watts;
            }
        }
        (products.transpose(), sums)
    }

    /// The mean of each sensor (a row) in each mode, and what one watt of each group (a column) adds at once.
    fn readings(&self, system: &ShiftedSystem, field: &mut [f32]) -> [DMatrix<f64>; 2] {
        let group_count = self.grid.model.groups.len();
        let mut means = DMatrix::zeros(self.sensor_count, self.tau.len());
        let mut instant = DMatrix::zeros(self.sensor_count, group_count);
        let no_power = vec![0.0; group_count];
        for (index, sensor) in system.system.sensors[..self.sensor_count].iter().enumerate() {
            let nodes: Vec<usize> = sensor.nodes().collect();
            for mode in 0..self.tau.len() {
                nodes.iter().for_each(|&node| field[node] = self.at(node)[mode]);
                means[(index, mode)] =
                    sensor.mean(&sensor.values(&system.system.nodes, &system.snapshot(field, &no_power)));
            }
            nodes.iter().for_each(|&node| field[node] = 0.0);
            for group in 0..group_count {
                let powers: Vec<f64> = (0..group_count).map(|other| f64::from(other == group)).collect();
                instant[(index, group)] = sensor.mean(&instant_rises(system, sensor, field, &powers));
            }
        }
        [means, instant]
    }

    /// `other`, or else its own system, on the modes. `unchanged` has the sensors' readings if they have not changed.
    fn project(&mut self, other: Option<&ShiftedSystem>, unchanged: Option<&SmallModel>) -> SmallModel {
        let mut field = std::mem::take(&mut self.field);
        let system = other.unwrap_or(&self.system);
        let grid = &system.system.nodes.grid;
        let [sensor_means, instant_rises] = unchanged.map_or_else(
            || self.readings(system, &mut field),
            |model| [model.sensor_means.clone(), model.instant_rises.clone()],
        );
        let all_stations = stations(grid, 0).start..stations(grid, grid.model.coolants.len()).start;
        let (station_loads, conductances) = self.loads(system, all_stations.clone());
        let reads_coolant = system.system.sensors[..self.sensor_count].iter().any(|sensor| sensor.is_cooled());
        let mut feedthrough = DMatrix::zeros(self.sensor_count, all_stations.len());
        for (drive, mut column) in all_stations.zip(feedthrough.column_iter_mut()).filter(|_| reads_coolant) {
            column.copy_from_slice(&system.feedthrough(drive)[..self.sensor_count]);
        }
        let [conductance, capacity] = self.changes_in(system);
        let model = SmallModel {
            conductance: conductance + DMatrix::identity(self.tau.len(), self.tau.len()),
            capacity: capacity + DMatrix::from_diagonal(&self.tau),
            group_loads: self.loads(system, 0..grid.model.groups.len()).0,
            coolant: CoolantFeedback::new(grid, station_loads, &conductances, feedthrough),
            sensor_means,
            instant_rises,
        };
        self.field = field;
        model
    }

    /// The small model of a changed one. `refilled` is its grid, if this one's cannot just be scaled.
    fn project_changed(
        &mut self,
        scaling: &Scaling,
        refilled: Option<&Grid>,
        base: &SmallModel,
    ) -> Result<SmallModel, SolveError> {
        let nodes = &self.system.system.nodes;
        let mut grid = refilled.map_or_else(|| self.grid.scaled(scaling), Grid::clone);
        let has_other_sides = grid.stretch_cooled_sides();
        let is_on_vertices = nodes.scheme == Scheme::Vertex;
        let has_other_ports = has_other_sides || refilled.is_some() || (!is_on_vertices && grid.has_covered_heat());
        if has_other_ports || nodes.unknowns() > nodes.size() || grid.model.has_circuits() {
            let system = ShiftedSystem::new(Nodes::new(&Arc::new(grid), nodes.scheme), &Device::cpu(), None, 1)?;
            return Ok(self.project(Some(&system), None));
        }
        let reads_as_before = is_on_vertices || !grid.changes_beside_sensors(scaling, self.sensor_count);
        self.system.take_laws_of(Arc::new(grid))?;
        Ok(self.project(None, reads_as_before.then_some(base)))
    }
}

/// Fills the lines of a grid with a changed model.
pub(crate) type Refill<'a> = &'a (dyn Fn(&Scaling) -> Result<SchemeGrids, SolveError> + Sync);

/// Each scheme's model for its first so many sensors, with a derivative for each scaling of [`SMALL_STEP`].
pub(crate) fn differentiate(
    kept: KeptModels,
    sensor_count: usize,
    scalings: &[Scaling],
    refill: Refill,
    run: &Run,
) -> Result<[ParametricModel; 2], SolveError> {
    let start = |modal: ModalModel| {
        let middle_shift = modal.middle_shift;
        let mut projector = Projector::new(modal, sensor_count);
        let base = projector.project(None, None);
        Ok((projector, ParametricModel { base, slopes: Vec::new(), middle_shift }))
    };
    let [of_cells, of_vertices] = kept.take();
    let (mut cell, mut vertex) = run.both(|| start(of_cells), || start(of_vertices))?;
    let grid = Arc::clone(&cell.0.grid);
    let is_felt = grid.feels_each(scalings);
    // A filled grid is large, so few are kept at a time.
    let batch_size = if grid.has_cuts() { 2 } else { scalings.len().max(1) };
    for batch in Vec::from_iter(scalings.iter().zip(is_felt)).chunks(batch_size) {
        run.check_time()?;
        let refilled =
            run.each(batch, |&(scaling, is_felt)| (is_felt && grid.has_cuts()).then(|| refill(scaling)).transpose())?;
        let add_slopes = |(projector, model): &mut (Projector, ParametricModel), scheme: Scheme| {
            for (&(scaling, is_felt), refilled) in batch.iter().zip(&refilled) {
                let refilled = refilled.as_ref().map(|grids| &*grids[scheme as usize]);
                let changed = is_felt.then(|| projector.project_changed(scaling, refilled, &model.base)).transpose()?;
                model.slopes.push(changed.map(|changed| changed.slope_from(&model.base, SMALL_STEP)));
            }
            Ok(())
        };
        run.both(|| add_slopes(&mut cell, Scheme::Cell), || add_slopes(&mut vertex, Scheme::Vertex))?;
    }
    Ok([cell.1, vertex.1])
}

/// Reduced models in which every sensor is heated, as the derivatives of mutual impedances need.
pub(crate) fn with_every_sensor_heated(
    grids: &SchemeGrids,
    span: TimeSpan,
    run: &Run,
) -> Result<KeptModels, SolveError> {
    let needs = BasisNeeds {
        tolerance: run.tolerance,
        pass: Pass { index: 1, step_tolerance_factor: 1.0 },
        span,
        fields: false,
        distant_sensors: true,
        vectors_on_host: true,
        heats_probes: true,
    };
    let kept = KeptModels::default();
    run.solve_both_schemes(grids, |nodes| {
        ModalModel::new(nodes, run, needs, None, false, None).map(|model| kept.put(model))
    })?;
    Ok(kept)
}
