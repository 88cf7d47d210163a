//! The solutions that span a reduced model for any h.

use std::sync::Arc;

use zth_solver::SolveError;
use zth_solver::internal::{Nodes, ShiftedSystem, SolveTarget};

use super::faces::OpenModel;
use crate::run::Run;

/// The share of its load that a solve may leave unbalanced, over the tolerance.
const RESIDUAL: f64 = 0.02;

/// What drives a solution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drive {
    /// One watt in the group of this index.
    Group(usize),
    /// One kelvin in the fluid of the named boundary of this index.
    Fluid(usize),
    /// Nothing: the module and its fluids are one kelvin warmer throughout.
    OneKelvin,
}

/// One solution to find.
#[derive(Clone, PartialEq)]
pub(super) struct Sample {
    /// The h of each named boundary, W/(m²·K).
    pub films: Vec<f64>,
    /// 1/s.
    pub shift: f64,
    pub drive: Drive,
}

#[derive(Clone)]
pub(super) struct Snapshot {
    pub sample: Sample,
    /// The rise of each node.
    pub field: Vec<f32>,
    /// The mean of each sensor, with what the drive adds to it at once.
    pub readings: Vec<f64>,
    /// The heat that the module holds, J.
    pub heat: f64,
}

impl Drive {
    /// The indices of the model's boundaries whose fluid it warms.
    pub fn warm_boundaries(self, open: &OpenModel) -> Vec<usize> {
        match self {
            Self::Group(_) => Vec::new(),
            Self::Fluid(face) => open.faces[face].boundaries.clone(),
            Self::OneKelvin => open.faces.iter().flat_map(|face| face.boundaries.clone()).collect(),
        }
    }
}

/// The nodes of the same grid with other films.
pub(super) fn nodes_at(nodes: &Nodes, open: &OpenModel, films: &[f64]) -> Nodes {
    Nodes::new(&Arc::new(nodes.grid.scaled(&open.scaling(films))), nodes.scheme)
}

fn load_of(system: &ShiftedSystem, open: &OpenModel, drive: Drive) -> Vec<f32> {
    let mut drives: Vec<usize> =
        drive.warm_boundaries(open).into_iter().map(|boundary| system.drive_of_boundary(boundary)).collect();
    drives.extend(if let Drive::Group(group) = drive { Some(group) } else { None });
    let mut load = vec![0.0; system.system.nodes.unknowns()];
    drives.into_iter().flat_map(|drive| system.load(drive)).for_each(|(node, watts)| load[node] += watts as f32);
    load
}

fn snapshot_of(system: &ShiftedSystem, open: &OpenModel, sample: &Sample, field: Vec<f32>) -> Snapshot {
    let powers =
        Vec::from_iter((0..open.model.groups.len()).map(|group| f64::from(sample.drive == Drive::Group(group))));
    let state = system.snapshot(&field, &powers);
    let mut readings = Vec::from_iter(
        system.system.sensors.iter().map(|sensor| sensor.mean(&sensor.values(&system.system.nodes, &state))),
    );
    for boundary in sample.drive.warm_boundaries(open) {
        let added = system.feedthrough(system.drive_of_boundary(boundary));
        readings.iter_mut().zip(added).for_each(|(reading, added)| *reading += added);
    }
    let heat =
        field.iter().zip(system.capacities()).map(|(&rise, &capacity)| f64::from(rise) * f64::from(capacity)).sum();
    Snapshot { sample: sample.clone(), field, readings, heat }
}

/// Solves samples that all have the same films, on `nodes` with the greatest ones.
pub(super) fn solve(
    nodes: &Nodes,
    open: &OpenModel,
    samples: &[Sample],
    run: &Run,
) -> Result<Vec<Snapshot>, SolveError> {
    let mut system = ShiftedSystem::new(nodes_at(nodes, open, &samples[0].films), &run.device, None, samples.len())?;
    let mut snapshots = Vec::new();
    for batch in samples.chunks(system.lanes()) {
        run.check_time()?;
        let mut fields: Vec<Vec<f32>> = batch.iter().map(|sample| load_of(&system, open, sample.drive)).collect();
        let target = |sample: &Sample| SolveTarget {
            shift: sample.shift,
            absolute: 0.0,
            relative: (RESIDUAL * run.tolerance).max(1e-5),
        };
        system.solve(&Vec::from_iter(batch.iter().map(target)), &mut fields)?;
        snapshots.extend(batch.iter().zip(fields).map(|(sample, field)| snapshot_of(&system, open, sample, field)));
    }
    Ok(snapshots)
}

/// The state that is one kelvin warmer throughout. `system` has these films.
pub(super) fn one_kelvin(system: &ShiftedSystem, open: &OpenModel, films: Vec<f64>) -> Snapshot {
    let nodes = &system.system.nodes;
    // A lumped node may have no capacity, and a node of the grid that has none is empty or held.
    let is_free = |node: usize| node >= nodes.size() || system.capacities()[node] > 0.0;
    let field = (0..nodes.unknowns()).map(|node| f32::from(is_free(node))).collect();
    snapshot_of(system, open, &Sample { films, shift: 0.0, drive: Drive::OneKelvin }, field)
}
