//! Builds the basis of a reduced model, by solving at each shift.

use nalgebra::DMatrix;
use zth_solver::SolveError;
use zth_solver::internal::{ShiftedSystem, SolveTarget, StoredSolutions};

use super::basis::Basis;
use super::modes::station_temperatures;
use super::shifts::{BasisNeeds, target};
use crate::run::Run;

/// Each round gains more than the one before, and two or three are usual.
const MOST_COOLANT_ROUNDS: usize = 12;

/// A linear solver that a benchmark puts in the multigrid's place. Given σ and b, it replaces b by the
/// solution of (K + σM)·x = b.
pub type OutsideSolver = Box<dyn FnMut(f64, &mut [f32]) + Send>;

/// Prepares an [`OutsideSolver`] for one grid under one scheme.
pub(crate) type MakeSolver = fn(&ShiftedSystem) -> OutsideSolver;

/// The memory that one scheme takes: the solver's, and the basis's for each load.
pub(crate) fn bytes_per_node(loads: usize) -> usize {
    175 + 36 * loads
}

/// A basis, with what the loads and the sensors make of each of its vectors.
pub(super) struct ReducedModel {
    pub system: ShiftedSystem,
    outside_solver: Option<OutsideSolver>,
    /// It is empty if the vectors are `stored` on the device.
    pub basis: Basis,
    stored: Option<StoredSolutions>,
    /// The steady solution, if that is the only whole vector which the host has.
    pub steady_field: Option<Vec<f32>>,
    /// The nodes that each load heats, with their watts. The groups come first, then the coolants' stations.
    pub loads: Vec<Vec<(usize, f64)>>,
    /// For one vector after another, its product with each load.
    load_products: Vec<f64>,
    /// For each vector, the group that it was solved for.
    owners: Vec<usize>,
    /// For one vector after another, the mean of each sensor.
    sensor_means: Vec<f64>,
    /// For each group, and in it for one vector after another, the value at each of the group's points.
    point_values: Vec<Vec<f64>>,
}

/// One solve that adds a vector to the basis.
#[derive(Clone, Copy)]
struct Solve {
    /// The group whose load is the right-hand side. An index beyond the groups is that of a probe, which is heated too.
    group: usize,
    target: SolveTarget,
    /// Whether the heat that the coolants give back counts as a load too.
    with_coolants: bool,
}

/// What a list of solves found on the way.
struct Solved {
    /// The most iterations that one solve took.
    iterations: usize,
    /// The most heat that the module holds for each watt of a group, J/W. It is about the slowest time
    /// constant that matters.
    slowest_time: f64,
    /// The solves that had anything left to solve for.
    added: Vec<Solve>,
}

/// How a basis was built.
pub(super) struct Built {
    /// The most iterations that a steady solve took.
    pub iterations: usize,
    /// The geometric middle of the shifts, 1/s.
    pub middle_shift: f64,
}

impl ReducedModel {
    /// A model with no vectors yet. `drives` are the solver's numbers for the groups and then the coolants' stations.
    pub fn new(
        system: ShiftedSystem,
        stored: Option<StoredSolutions>,
        drives: impl Iterator<Item = usize>,
        make_solver: Option<MakeSolver>,
    ) -> Self {
        Self {
            outside_solver: make_solver.map(|make| make(&system)),
            basis: Basis::default(),
            stored,
            steady_field: None,
            loads: drives.map(|drive| system.load(drive)).collect(),
            load_products: Vec::new(),
            owners: Vec::new(),
            sensor_means: Vec::new(),
            point_values: vec![Vec::new(); system.system.nodes.grid.model.groups.len()],
            system,
        }
    }

    pub fn group_count(&self) -> usize {
        self.point_values.len()
    }

    /// Fills the basis. With `count_iterations`, the first solve goes on to 1e-6, as a measure of the multigrid's health.
    pub fn build(&mut self, needs: BasisNeeds, count_iterations: bool, run: &Run) -> Result<Built, SolveError> {
        let groups = 0..self.group_count();
        let of_each_group = |targets: &[SolveTarget], with_coolants: bool| -> Vec<Solve> {
            let of_target =
                |&target: &SolveTarget| groups.clone().map(move |group| Solve { group, target, with_coolants });
            targets.iter().flat_map(of_target).collect()
        };
        let steady_targets = Vec::from_iter(needs.span.is_steady_at_end().then(|| target(0.0, needs.slow_residual())));
        let mut steady_solves = of_each_group(&steady_targets, false);
        if let Some(first) = steady_solves.first_mut().filter(|_| count_iterations) {
            first.target = target(0.0, 1e-6);
        }
        let steady = self.add_solutions(&steady_solves, run)?;
        let lowest_shift = needs.lowest_shift(steady.slowest_time);
        let targets = needs.targets(lowest_shift);
        let words_of_basis = (1 + targets.len()) * self.system.system.nodes.size();
        if !(needs.allows_f32(lowest_shift) && run.device.holds_on_gpu(words_of_basis)) {
            self.move_to_host()?;
        }
        self.add_solutions(&of_each_group(&targets, false), run)?;
        if needs.heats_probes {
            let probes = groups.end..self.system.system.sensors.len();
            let of_target =
                |&target: &SolveTarget| probes.clone().map(move |group| Solve { group, target, with_coolants: false });
            self.add_solutions(&Vec::from_iter(steady_targets.iter().chain(&targets).flat_map(of_target)), run)?;
        }

        // A coolant changes only as fast as the cold plate does, so it needs few shifts. Each round adds what the
        // basis misses of the coolant's heat, until that is little.
        if self.loads[groups.end..].iter().any(|station| !station.is_empty()) {
            let slow_shifts = [1.0, 5.0, 25.0].map(|factor| factor * lowest_shift);
            let shifts = steady_targets.iter().map(|steady| steady.shift).chain(slow_shifts);
            let targets: Vec<SolveTarget> = shifts.map(|shift| target(shift, 4.0 * needs.slow_residual())).collect();
            let mut solves = of_each_group(&targets, true);
            for _ in 0..MOST_COOLANT_ROUNDS {
                solves = self.add_solutions(&solves, run)?.added;
            }
        }
        // The coarsest grid serves only for comparison, so it needs no field.
        if let Some(stored) = self.stored.as_ref().filter(|_| needs.span.is_steady_at_end() && needs.pass.index > 0) {
            self.steady_field = Some(stored.fetch_first(&mut self.system)?);
        }
        let iterations = if count_iterations { steady.iterations } else { 0 };
        Ok(Built { iterations, middle_shift: (lowest_shift * needs.highest_shift()).sqrt() })
    }

    /// Whether the vectors are kept and projected on the device.
    pub fn is_on_device(&self) -> bool {
        self.stored.is_some()
    }

    /// Keeps the basis on the host from now on. It may have the steady solution so far, and no other.
    fn move_to_host(&mut self) -> Result<(), SolveError> {
        let Some(stored) = self.stored.take() else { return Ok(()) };
        self.system.fetch_copy()?;
        let mut steady = stored.fetch_first(&mut self.system)?;
        if !steady.is_empty() {
            // The basis drops what is negligible of a vector, so all that was noted of it is noted anew.
            self.owners.clear();
            [&mut self.load_products, &mut self.sensor_means, &mut self.point_values[0]]
                .into_iter()
                .for_each(Vec::clear);
            self.basis.push(&self.system, &mut steady);
            self.note_vector(0, &steady);
        }
        Ok(())
    }

    /// Adds the coolants' heat to `rhs`, which is a group's load, and takes off what the group's vectors so far balance.
    fn add_coolants_to_load(&self, solve: &Solve, rhs: &mut [f32]) {
        let own: Vec<usize> = (0..self.basis.len()).filter(|&vector| self.owners[vector] == solve.group).collect();
        let [conductance, capacity] =
            self.basis.projected().map(|matrix| matrix.select_rows(&own).select_columns(&own));
        let loads = self.load_products().select_columns(&own);
        let stations = self.group_count()..self.loads.len();
        let station_loads: DMatrix<f64> = loads.rows_range(stations.clone()).into();
        let temperatures =
            station_temperatures(&self.system.system.nodes.grid, &station_loads, &self.station_conductances());
        let mut matrix = conductance + solve.target.shift * capacity - station_loads.tr_mul(&temperatures);
        // The vectors are nearly dependent, and this keeps their weights in bounds.
        matrix.set_diagonal(&(matrix.diagonal() * (1.0 + 1e-11)));
        let Some(own_weights) = matrix.lu().solve(&loads.row(solve.group).transpose()) else { return };
        for (station, temperature) in stations.zip((temperatures * &own_weights).iter()) {
            self.loads[station].iter().for_each(|&(node, watts)| rhs[node] += (temperature * watts) as f32);
        }
        let mut weights = vec![0.0; self.basis.len()];
        own.iter().zip(&own_weights).for_each(|(&vector, &weight)| weights[vector] = weight);
        let guess = self.basis.expand(&weights);
        let mut outflows = vec![0.0; guess.len()];
        self.system.conduct(&guess, &mut outflows);
        let stored = guess
            .iter()
            .zip(self.system.capacities())
            .map(|(rise, capacity)| solve.target.shift * f64::from(rise * capacity));
        for ((rhs, outflow), stored) in rhs.iter_mut().zip(outflows).zip(stored) {
            *rhs = (f64::from(*rhs) - outflow - stored) as f32;
        }
    }

    /// The conductance between each of the coolants' stations and its walls, W/K.
    pub fn station_conductances(&self) -> Vec<f64> {
        // A station's load is the heat that one kelvin of coolant gives.
        self.loads[self.group_count()..].iter().map(|load| load.iter().map(|(_, watts)| watts).sum()).collect()
    }

    /// Adds the solution of each solve to the basis. It solves as many at once as the device allows.
    fn add_solutions(&mut self, solves: &[Solve], run: &Run) -> Result<Solved, SolveError> {
        let mut solved = Solved { iterations: 0, slowest_time: 0.0, added: Vec::new() };
        if let Some(mut stored) = self.stored.take() {
            for batch in solves.chunks(StoredSolutions::MOST_AT_ONCE) {
                run.check_time()?;
                let (iterations, vectors) =
                    stored.add(&mut self.system, &Vec::from_iter(batch.iter().map(|solve| solve.target)))?;
                vectors.for_each(|vector| self.note_vector(0, &vector));
                solved.iterations = solved.iterations.max(iterations);
                solved.slowest_time = stored.stored_heat(0);
            }
            self.stored = Some(stored);
            return Ok(solved);
        }
        let batch_size = self.system.lanes().min(solves.len());
        let mut vectors = vec![vec![0.0; self.system.system.nodes.unknowns()]; batch_size];
        for batch in solves.chunks(batch_size.max(1)) {
            run.check_time()?;
            let vectors = &mut vectors[..batch.len()];
            for (vector, solve) in vectors.iter_mut().zip(batch) {
                vector.fill(0.0);
                let of_probe = (solve.group >= self.group_count()).then(|| self.system.weights_of_sensor(solve.group));
                let load = of_probe.as_ref().unwrap_or_else(|| &self.loads[solve.group]);
                load.iter().for_each(|&(node, watts)| vector[node] += watts as f32);
                if solve.with_coolants {
                    self.add_coolants_to_load(solve, vector);
                }
            }
            let targets: Vec<SolveTarget> = batch.iter().map(|solve| solve.target).collect();
            match &mut self.outside_solver {
                None => solved.iterations = solved.iterations.max(self.system.solve(&targets, vectors)?),
                Some(solve) => {
                    vectors.iter_mut().zip(&targets).for_each(|(vector, target)| solve(target.shift, vector))
                }
            }
            for (vector, solve) in vectors.iter_mut().zip(batch) {
                if vector.iter().all(|&rise| rise == 0.0) {
                    continue;
                }
                let is_steady_state_of_group = solve.target.shift == 0.0 && self.basis.len() < self.group_count();
                if is_steady_state_of_group {
                    let capacities = self.system.capacities();
                    let heat = vector.iter().zip(capacities).map(|(rise, capacity)| f64::from(rise * capacity));
                    solved.slowest_time = solved.slowest_time.max(heat.sum());
                }
                self.basis.push(&self.system, vector);
                self.note_vector(solve.group, vector);
                solved.added.push(*solve);
            }
        }
        Ok(solved)
    }

    /// Notes what the loads and the sensors make of a new vector, which was solved for this group.
    fn note_vector(&mut self, group: usize, vector: &[f32]) {
        self.owners.push(group);
        for load in &self.loads {
            self.load_products.push(load.iter().map(|&(node, watts)| watts * f64::from(vector[node])).sum());
        }
        let system = &self.system.system;
        let no_power = vec![0.0; self.point_values.len()];
        for (index, sensor) in system.sensors.iter().enumerate() {
            let values = sensor.values(&system.nodes, &self.system.snapshot(vector, &no_power));
            self.sensor_means.push(sensor.mean(&values));
            if let Some(of_group) = self.point_values.get_mut(index) {
                of_group.extend(values);
            }
        }
    }

    fn with_column_per_vector(&self, values: &[f64]) -> DMatrix<f64> {
        DMatrix::from_column_slice(values.len() / self.owners.len(), self.owners.len(), values)
    }

    /// VᵀKV and VᵀMV, where the columns of V are the vectors.
    pub fn projected(&self) -> [DMatrix<f64>; 2] {
        let Some(stored) = &self.stored else { return self.basis.projected() };
        [0, 1].map(|which| DMatrix::from_fn(self.owners.len(), self.owners.len(), |x, y| stored.products(x, y)[which]))
    }

    /// The product of each load (a row) with each vector (a column).
    pub fn load_products(&self) -> DMatrix<f64> {
        self.with_column_per_vector(&self.load_products)
    }

    /// The mean of each sensor (a row) in each vector (a column).
    pub fn sensor_means(&self) -> DMatrix<f64> {
        self.with_column_per_vector(&self.sensor_means)
    }

    /// The value at each of a group's points (a row) in each vector (a column).
    pub fn point_values(&self, group: usize) -> DMatrix<f64> {
        self.with_column_per_vector(&self.point_values[group])
    }
}
