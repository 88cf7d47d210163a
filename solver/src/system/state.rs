//! The operations on a system of which steady and transient solves are made.

use zth_mesher::internal::{Boundary, Group, Law};
use zth_shaders::port::Exchange;
use zth_shaders::weighted_sum::{NOWHERE, RHS, V_CYCLE_RESULT, WeightedSum};

use super::joule::JouleSource;
use super::lumped::Lumped;
use super::matrix::Matrix;
use super::programs::{Buffers, Programs};
use super::purpose::Purpose;
use super::slot;
use super::watch::Watch;
use crate::backend::{Backend, Pending, Place};
use crate::error::SolveError;
use crate::multigrid::{LinearSolver, SolveTarget};
use crate::operator::{Chains, HOTTEST_KELVIN, Nodes, Ports, Sensor, tabulate_with_films};

/// The state at the nodes that readings need. The other nodes stay zero.
pub(super) struct Watched {
    pub watch: Watch,
    pub field: Vec<f32>,
    pub remainder: Vec<f32>,
}

/// The largest magnitude in a vector, on its way from the back end.
pub(crate) struct PendingLargest {
    of_rows: Pending,
    of_lumped: f64,
}

impl PendingLargest {
    pub fn largest(&self, backend: &mut dyn Backend) -> Result<f64, SolveError> {
        Ok(self.of_rows.largest(backend)?.max(self.of_lumped))
    }
}

/// A grid under one scheme on a back end. Its *state*, the rise of every node, stays there until it is fetched.
pub struct System {
    pub nodes: Nodes,
    pub ports: Ports,
    /// The sensors of the groups, and then those of the probes.
    pub sensors: Vec<Sensor>,
    pub backend: Box<dyn Backend>,
    pub linear: LinearSolver,
    /// The state when it was last fetched, with the lumped nodes, K.
    pub field: Vec<f32>,
    /// What must be added to `field`, K. It is empty unless the system is for a small signal.
    pub remainder: Vec<f32>,
    /// What gave the outflow of each port at the last reading.
    pub exchange: Vec<Exchange>,
    /// The power that each group was asked for, W.
    pub demands: Vec<f64>,
    /// The power that each group has, W. It differs from that if it follows the temperature.
    pub powers: Vec<f64>,
    /// Whether the groups with a law of power keep the powers that they have.
    pub(crate) holds_power_laws: bool,
    /// The iterations of the first linear solve for the last steady state.
    pub first_iterations: usize,
    /// The time whose temperatures the boundaries have, s.
    pub(super) time: f64,
    pub(crate) lumped: Lumped,
    /// One for each of the grid's circuits.
    pub(super) currents: Vec<JouleSource>,
    pub(super) purpose: Purpose,
    /// The operator as it was last fetched. It is empty until then.
    pub(super) matrix: Matrix,
    /// That of the next solve.
    pub(super) target: SolveTarget,
    pub(super) buffers: Buffers,
    pub(super) programs: Programs,
    /// It is made at the first reading.
    pub(super) watched: Option<Watched>,
    pub(super) is_assembled: bool,
    /// Whether a reading has asked for the exchange since the operator was first assembled.
    pub(super) has_read_exchange: bool,
}

impl System {
    /// A system at the ambient temperature, with no power. Its model must have no currents: those need [`Self::on`].
    pub fn new(nodes: Nodes, backend: Box<dyn Backend>, purpose: Purpose) -> Result<Self, SolveError> {
        Self::with_currents(nodes, backend, purpose, Vec::new())
    }

    pub(super) fn with_currents(
        nodes: Nodes,
        mut backend: Box<dyn Backend>,
        purpose: Purpose,
        currents: Vec<JouleSource>,
    ) -> Result<Self, SolveError> {
        let losses: Vec<_> = currents.iter().map(|current| current.losses.clone()).collect();
        let ports = Ports::new(&nodes, &losses);
        let buffers = Buffers::new(&mut *backend, &nodes, &ports, purpose)?;
        let linear = LinearSolver::new(&mut *backend, &nodes, purpose.lanes())?;
        let programs = Programs::record(&mut *backend, &nodes, &ports, purpose, buffers, &linear);
        Ok(Self {
            sensors: Sensor::all(&nodes, &ports, &losses),
            currents,
            purpose,
            field: vec![0.0; nodes.unknowns()],
            lumped: Lumped::new(Chains::new(&nodes.grid, &ports.anchors_of_wires)),
            matrix: Matrix::default(),
            target: SolveTarget { shift: 0.0, absolute: 0.0, relative: 0.0 },
            remainder: vec![0.0; if purpose == Purpose::SmallSignal { nodes.size() } else { 0 }],
            exchange: vec![Exchange::default(); ports.list.len()],
            demands: vec![0.0; nodes.grid.model.groups.len()],
            holds_power_laws: false,
            powers: vec![0.0; nodes.grid.model.groups.len()],
            nodes,
            ports,
            backend,
            linear,
            buffers,
            programs,
            watched: None,
            first_iterations: 0,
            time: 0.0,
            is_assembled: false,
            has_read_exchange: false,
        })
    }

    /// Sets the groups' powers in W, and the boundaries to their temperatures at a time.
    pub fn drive(&mut self, powers: &[f64], seconds: f64) {
        let model = &self.nodes.grid.model;
        let rises = model.boundaries.iter().map(|boundary| boundary.temperature_at(seconds) - model.ambient);
        let drives: Vec<f32> = powers.iter().copied().chain(rises).map(|drive| drive as f32).collect();
        self.backend.write(self.buffers.drives, 0, &drives);
        self.powers.copy_from_slice(powers);
        self.demands.copy_from_slice(powers);
        let changes_films = |boundary: &Boundary| {
            boundary.has_tabulated_correlation()
                && boundary.temperature_at(seconds) != boundary.temperature_at(self.time)
        };
        if model.boundaries.iter().any(changes_films) {
            self.set_films(|_, boundary| boundary.film_at(seconds));
        }
        self.time = seconds;
    }

    /// Gives each boundary the law that `film_of` has for it by its index, or else its own. The rows must be as many.
    pub(crate) fn set_films(&mut self, film_of: impl Fn(usize, &Boundary) -> Option<Law>) {
        self.set_laws(&tabulate_with_films(&self.nodes.grid, film_of));
    }

    /// Makes the h of radiation and of still air constant, as it is at the model's working point.
    pub(crate) fn use_working_films(&mut self) {
        self.set_films(|_, boundary| {
            let film = boundary.film.as_ref().filter(|_| boundary.has_tabulated_correlation())?;
            Some(film.mapped(|_| boundary.working_film))
        });
    }

    /// Replaces the table of laws by one with the same layout.
    pub(crate) fn set_laws(&mut self, table: &[f32]) {
        self.backend.write(self.buffers.laws, 0, table);
    }

    /// Sets the rise of every node, K.
    pub fn set_state(&mut self, field: &[f32]) {
        let (of_grid, of_lumped) = field.split_at(self.nodes.size());
        self.backend.write(self.buffers.work, self.start_of(slot::STATE), of_grid);
        self.lumped.vector_mut(slot::STATE).iter_mut().zip(of_lumped).for_each(|(rise, &given)| *rise = given.into());
        self.field.copy_from_slice(field);
    }

    /// Sets what must be added to the state, K. It must be empty unless the system is for a small signal.
    pub fn set_remainder(&mut self, remainder: &[f32]) {
        self.remainder.copy_from_slice(remainder);
        if self.has_remainder() {
            self.backend.write(self.buffers.work, self.start_of(slot::REMAINDER), remainder);
        }
    }

    pub(crate) fn has_remainder(&self) -> bool {
        !self.remainder.is_empty()
    }

    pub(crate) fn has_lumped_nodes(&self) -> bool {
        !self.lumped.to_grid.is_empty()
    }

    /// Where a vector starts in the work buffer.
    fn start_of(&self, slot: u32) -> usize {
        slot as usize * self.nodes.size()
    }

    pub(crate) fn place_of(&self, slot: u32) -> Place {
        self.buffers.work.at(self.start_of(slot))
    }

    /// Gives the nodes on held faces their temperature in the state.
    pub(crate) fn set_held_nodes(&mut self) {
        self.backend.run(self.programs.hold);
    }

    /// Brings the operator up to date with the state and the drives. The coarse levels only precondition, so they may
    /// lag behind; they are renewed the first time, and if `renew_coarse_levels` is set.
    pub fn assemble(&mut self, renew_coarse_levels: bool) -> Result<(), SolveError> {
        self.set_held_nodes();
        self.drive_by_lumped_nodes();
        self.update_powers()?;
        let model = &self.nodes.grid.model;
        if !self.is_assembled || !model.materials.iter().all(|material| material.is_constant()) {
            self.renew_properties();
        }
        let model = &self.nodes.grid.model;
        self.backend.run(self.programs.films);
        if !self.is_assembled || (renew_coarse_levels && !model.has_constant_properties()) {
            self.linear.coarsen(&mut *self.backend);
        }
        self.is_assembled = true;
        if !model.coolants.is_empty() {
            self.update_coolants()?;
        }
        if self.has_lumped_nodes() { self.update_lumped_inflows() } else { Ok(()) }
    }

    fn renew_properties(&mut self) {
        self.backend.run(self.programs.properties_and_links);
        self.lumped.renew_wires(&self.nodes.grid, self.purpose.takes_steps());
    }

    /// Builds the whole operator with the properties of the state, in which the held nodes are left as they are.
    pub(super) fn assemble_at_state(&mut self) {
        self.assemble_finest_level();
        self.linear.coarsen(&mut *self.backend);
    }

    /// The same without the coarse levels.
    pub(super) fn assemble_finest_level(&mut self) {
        self.renew_properties();
        self.backend.run(self.programs.films);
    }

    /// Whether one linear solve is not enough, because the operator or a coolant follows the state.
    pub(crate) fn needs_iteration(&self) -> bool {
        !self.nodes.grid.model.is_linear() || !self.nodes.grid.model.coolants.is_empty()
    }

    /// Puts the heat that each node gains into the right-hand side, with the terms of a time step if `in_time_step`.
    pub fn balance(&mut self, in_time_step: bool) {
        self.backend.run(if in_time_step { self.programs.time_step_balance } else { self.programs.steady_balance });
        self.lumped.balance(in_time_step.then_some(self.target.shift));
    }

    /// Sets the shift of the time step's balance and of the next solve, and where that solve may end.
    pub(crate) fn set_target(&mut self, target: SolveTarget) {
        self.linear.set_targets(&mut *self.backend, &[target]);
        self.target = target;
    }

    /// Solves for the right-hand side, and gives the number of iterations. The result is the vector `ANSWER`.
    pub(crate) fn solve(&mut self) -> Result<usize, SolveError> {
        if self.has_lumped_nodes() { self.solve_with_lumped_nodes() } else { self.linear.solve(&mut *self.backend) }
    }

    /// Runs one V-cycle at a shift in 1/s, from the right-hand side to the vector `V_CYCLE_RESULT`.
    pub(crate) fn v_cycle(&mut self, shift: f64) {
        self.linear.v_cycle(&mut *self.backend, shift);
        let mut values = self.lumped.vector(RHS).to_vec();
        self.lumped.chains.solve(&self.lumped.to_grid, shift, &mut values);
        self.lumped.vector_mut(V_CYCLE_RESULT).copy_from_slice(&values);
    }

    /// The same, and it gives the largest magnitude in each of these sums, which may have the answer among their terms.
    pub(crate) fn solve_and_measure<const N: usize>(
        &mut self,
        sums: [&[(f64, u32)]; N],
    ) -> Result<(usize, [f64; N]), SolveError> {
        if self.has_lumped_nodes() {
            let iterations = self.solve()?;
            let mut largest = [0.0; N];
            for (largest, terms) in largest.iter_mut().zip(sums) {
                self.combine(NOWHERE, terms);
                *largest = self.largest_in_last_sum()?;
            }
            return Ok((iterations, largest));
        }
        let (partials, rows) = (self.linear.vectors.partials.at(0), self.nodes.level.row_count());
        let mut combine = self.programs.combine.clone();
        let dispatches = sums.map(|terms| {
            combine.params.sum = WeightedSum::new(NOWHERE, terms);
            combine.clone()
        });
        let (iterations, pending) = self.linear.solve_and_ask(&mut *self.backend, |backend| {
            dispatches.each_ref().map(|dispatch| {
                backend.launch(dispatch);
                backend.request(partials, rows)
            })
        })?;
        let mut largest = [0.0; N];
        for (largest, pending) in largest.iter_mut().zip(pending) {
            *largest = pending.largest(&mut *self.backend)?;
        }
        Ok((iterations, largest))
    }

    /// Sets the vector `destination` to a sum of weights times vectors, added in their order. A vector is named by its
    /// [`slot`], or by a constant of `zth_shaders::weighted_sum`.
    pub(crate) fn combine(&mut self, destination: u32, terms: &[(f64, u32)]) {
        self.programs.combine.params.sum = WeightedSum::new(destination, terms);
        self.backend.launch(&self.programs.combine);
        self.lumped.combine(destination, terms);
    }

    /// Sets one vector to another. This counts as a sum for [`Self::largest_in_last_sum`].
    pub(crate) fn assign(&mut self, destination: u32, source: u32) {
        self.combine(destination, &[(1.0, source)]);
    }

    /// Sets a vector to zero.
    pub(crate) fn clear(&mut self, destination: u32) {
        self.combine(destination, &[]);
    }

    /// Asks for the largest magnitude in the result of the last [`Self::combine`].
    pub(crate) fn request_largest(&mut self) -> PendingLargest {
        let of_rows = self.backend.request(self.linear.vectors.partials.at(0), self.nodes.level.row_count());
        PendingLargest { of_rows, of_lumped: self.lumped.largest_in_last_sum }
    }

    /// The largest magnitude in the result of the last [`Self::combine`].
    pub(crate) fn largest_in_last_sum(&mut self) -> Result<f64, SolveError> {
        self.request_largest().largest(&mut *self.backend)
    }

    /// The largest magnitude in a vector.
    pub(crate) fn largest_in(&mut self, vector: u32) -> Result<f64, SolveError> {
        self.assign(NOWHERE, vector);
        self.largest_in_last_sum()
    }

    /// Refuses a state whose largest rise is so high that no law means anything.
    pub(crate) fn check_runaway(&self, rise: f64) -> Result<(), SolveError> {
        let model = &self.nodes.grid.model;
        // Where only laws of power feed the temperature back, a steady state is judged by their slopes.
        let is_followed =
            |group: &Group| group.follows_temperature() && !(self.holds_power_laws && group.power_law.is_some());
        let has_limit = !model.has_constant_conductances() || model.groups.iter().any(is_followed);
        if rise.is_finite() && (!has_limit || model.ambient + rise < HOTTEST_KELVIN) {
            return Ok(());
        }
        Err(SolveError::ThermalRunaway { limit_celsius: Law::HOTTEST_CELSIUS.into() })
    }
}
