//! The linear system K + σM of a model whose properties are constant or frozen.

use zth_shaders::port::{self, Exchange};
use zth_shaders::{GROUND, LINK_X, LINK_Y, LINK_Z, PLANES};

use super::purpose::Purpose;
use super::state::System;
use crate::device::Device;
use crate::error::SolveError;
use crate::multigrid::SolveTarget;
use crate::operator::{Nodes, Sensor, Snapshot};

/// A system that is solved at many shifts σ, with a copy of K and M in main memory if that is asked for.
pub struct ShiftedSystem {
    pub system: System,
}

impl ShiftedSystem {
    /// Takes the properties at the rises in `field`, or else at the ambient. `most_lanes` is how many solves the caller
    /// can ask for at once.
    pub fn new(nodes: Nodes, device: &Device, field: Option<&[f32]>, most_lanes: usize) -> Result<Self, SolveError> {
        let mut shifted = Self::without_copy(nodes, device, field, most_lanes)?;
        shifted.fetch_copy()?;
        Ok(shifted)
    }

    /// The same without the copy of K and M. It knows the loads of the groups, but not those of the boundaries.
    pub fn without_copy(
        nodes: Nodes,
        device: &Device,
        field: Option<&[f32]>,
        most_lanes: usize,
    ) -> Result<Self, SolveError> {
        let lanes = if nodes.unknowns() > nodes.size() { 1 } else { device.lanes(&nodes.level).min(most_lanes.max(1)) };
        Self::of_system(System::on(nodes, device, Purpose::Shifted(lanes))?, field)
    }

    pub(crate) fn of_system(mut system: System, field: Option<&[f32]>) -> Result<Self, SolveError> {
        if let Some(field) = field {
            system.set_state(field);
        } else if system.nodes.grid.model.has_tabulated_correlations() {
            system.use_working_films();
        }
        system.drive(&vec![0.0; system.powers.len()], 0.0);
        system.assemble(true)?;
        let mut shifted = Self { system };
        if shifted.system.has_lumped_nodes() {
            shifted.fetch_copy()?;
        } else if shifted.system.sensors.iter().any(Sensor::is_cooled) {
            shifted.fetch_planes(0)?;
        }
        Ok(shifted)
    }

    /// Copies K and M into main memory.
    pub fn fetch_copy(&mut self) -> Result<(), SolveError> {
        self.fetch_planes(PLANES)
    }

    /// Copies the ports' exchange and the first so many planes into main memory.
    pub(super) fn fetch_planes(&mut self, planes: usize) -> Result<(), SolveError> {
        let system = &mut self.system;
        if system.matrix.planes.len() < PLANES * system.nodes.size() {
            system.fetch_matrix(planes)?;
        }
        // The solutions are changes from the state at rest, and the boundaries' temperatures do not change.
        system.exchange.iter_mut().for_each(|exchange| exchange.temperature = 0.0);
        Ok(())
    }

    /// How many systems one call of [`Self::solve`] takes.
    pub fn lanes(&self) -> usize {
        self.system.linear.lanes
    }

    /// The nodes that a drive acts on, each with the heat that one watt or one kelvin of the drive puts into it, W.
    pub fn load(&self, drive: usize) -> Vec<(usize, f64)> {
        let ports = self.system.ports.list.iter().zip(&self.system.exchange);
        let on_wires = self.system.ports.on_wires.iter().filter(|port| port.entry.drive as usize == drive);
        ports
            .filter(|(port, _)| port.entry.drive as usize == drive)
            .map(|(port, exchange)| {
                let heat = if port.entry.kind == port::POWER { port.entry.weight } else { exchange.conductance };
                (port.node, heat.into())
            })
            .chain(on_wires.map(|port| (port.node, port.entry.weight.into())))
            .collect()
    }

    /// The free nodes that a sensor reads, each with its weight. It needs the copy of M.
    pub fn weights_of_sensor(&self, sensor: usize) -> Vec<(usize, f64)> {
        self.system.sensors[sensor].weights().filter(|&(node, _)| self.capacities()[node] > 0.0).collect()
    }

    /// Replaces each right-hand side in `vectors` by its solution. Gives the most iterations that one of them took.
    pub fn solve(&mut self, targets: &[SolveTarget], vectors: &mut [Vec<f32>]) -> Result<usize, SolveError> {
        if let ([target], [vector], true) = (targets, &mut *vectors, self.system.has_lumped_nodes()) {
            let (iterations, solution) =
                self.system.solve_on_host(vector.iter().map(|&watts| watts.into()).collect(), *target)?;
            vector.iter_mut().zip(solution).for_each(|(rise, solved)| *rise = solved as f32);
            return Ok(iterations);
        }
        let System { backend, linear, .. } = &mut self.system;
        for (lane, rhs) in vectors.iter().enumerate() {
            backend.write(linear.vectors.rhs, lane * linear.lane_stride, rhs);
        }
        linear.set_targets(&mut **backend, targets);
        let iterations = linear.solve(&mut **backend)?;
        let (Some((last, earlier)), answer) = (vectors.split_last_mut(), linear.vectors.answer) else {
            return Ok(iterations);
        };
        let pending = backend.request(answer.at(0), earlier.len() * last.len());
        backend.read(answer, earlier.len() * last.len(), last)?;
        for (vector, solution) in earlier.iter_mut().zip(pending.get(&mut **backend)?.chunks(last.len())) {
            vector.copy_from_slice(solution);
        }
        Ok(iterations)
    }

    /// A state for the sensors to read, with the boundaries at the ambient.
    pub fn snapshot<'a>(&'a self, field: &'a [f32], powers: &'a [f64]) -> Snapshot<'a> {
        Snapshot { field, remainder: &[], property_field: &self.system.field, powers, exchange: &self.system.exchange }
    }

    /// Each sensor's mean for one kelvin of a drive, with every node at the ambient. It is not zero for a sensor on a
    /// face that the drive cools.
    pub fn feedthrough(&self, drive: usize) -> Vec<f64> {
        let System { ports, exchange, sensors, nodes, powers, .. } = &self.system;
        let mut driven: Vec<Exchange> = exchange.clone();
        for (port, exchange) in ports.list.iter().zip(&mut driven) {
            exchange.temperature = f32::from(port.entry.drive as usize == drive);
        }
        let at_ambient = vec![0.0; nodes.unknowns()];
        let state = Snapshot { exchange: &driven, ..self.snapshot(&at_ambient, powers) };
        sensors.iter().map(|sensor| sensor.mean(&sensor.values(nodes, &state))).collect()
    }

    pub(super) fn plane(&self, plane: usize) -> &[f32] {
        self.system.matrix.plane(plane)
    }

    /// The diagonal of M, J/K.
    pub fn capacities(&self) -> &[f32] {
        self.system.matrix.capacities()
    }

    /// Sets `outflows` to K times `field`, computed in f64: the heat that each node loses, W.
    pub fn conduct(&self, field: &[f32], outflows: &mut [f64]) {
        self.system.matrix.conduct(field, outflows);
    }

    /// K as a sparse matrix over the solid nodes that are not held, W/K, and the place of each of them in a vector.
    pub fn matrix(&self) -> (sprs::CsMat<f64>, Vec<usize>) {
        let level = &self.system.nodes.level;
        let [nx, ny, nz] = level.shape();
        let all_nodes = (0..nz).flat_map(|k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])));
        let free: Vec<[usize; 3]> = all_nodes.filter(|&indices| self.capacities()[level.node(indices)] > 0.0).collect();
        let places: Vec<usize> = free.iter().map(|&indices| level.node(indices)).collect();
        let mut row_by_place = vec![0; self.system.nodes.size()];
        for (row, &place) in places.iter().enumerate() {
            row_by_place[place] = row;
        }

        let mut triplets = sprs::TriMat::new((free.len(), free.len()));
        for (row, (&indices, &place)) in free.iter().zip(&places).enumerate() {
            triplets.add_triplet(row, row, self.plane(GROUND)[place].into());
            for axis in [LINK_X, LINK_Y, LINK_Z] {
                let link = f64::from(self.plane(axis)[place]);
                if link > 0.0 {
                    let mut next = indices;
                    next[axis] += 1;
                    let neighbour = row_by_place[level.node(next)];
                    triplets.add_triplet(row, row, link);
                    triplets.add_triplet(neighbour, neighbour, link);
                    triplets.add_triplet(row, neighbour, -link);
                    triplets.add_triplet(neighbour, row, -link);
                }
            }
        }
        (triplets.to_csc(), places)
    }
}
