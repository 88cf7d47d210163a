//! Finds out on a coarse grid, where every candidate can be solved, which solutions the fine grids need.

use std::cmp::Ordering;

use zth_solver::SolveError;
use zth_solver::internal::{Nodes, Scheme};

use super::candidates::{fast_samples, slow_candidates, unseen_films};
use super::faces::OpenModel;
use super::greedy::choose;
use super::projection::{Projector, SnapshotBasis};
use super::snapshots::{self, Sample, nodes_at};
use crate::grids::Grids;
use crate::pass::Pass;
use crate::reduce::{self, Reduction, step_responses};
use crate::run::Run;
use crate::time_span::TimeSpan;

/// The scale of the pilot grid, which is finer where stairs would lose thin parts.
const SCALES: [f64; 2] = [2.6, 1.3];
/// The fast shifts in a decade at a tolerance of 0.01, and how many more each tenth of that takes.
const FAST_SHIFTS_A_DECADE: [f64; 2] = [1.5, 0.55];

/// The solutions that a reduced model needs.
pub(super) struct Plan {
    /// Those with the same films follow each other.
    pub samples: Vec<Sample>,
    /// The largest relative error of a step response on the pilot grid, at films that were no candidates.
    pub error: f64,
}

pub(super) fn plan(open: &OpenModel, run: &Run) -> Result<Plan, SolveError> {
    run.report("choosing the solutions on a coarse grid");
    let span = TimeSpan::from(run.from);
    let drive_count = open.model.groups.len() + open.faces.len();
    let bytes_per_node = reduce::bytes_per_node(drive_count * (2 + 4 * open.faces.len()));
    let grids = Grids::of_model(&open.model, span.earliest(), bytes_per_node, run);
    let [_, grid] = grids.at(SCALES[usize::from(open.model.has_voxels())])?;
    let nodes = Nodes::new(&grid, Scheme::Vertex);
    let solve = |samples: &[Sample]| snapshots::solve(&nodes, open, samples, run);
    let (candidates, highest_slow_shift) = slow_candidates(open, &solve, run)?;
    let in_full = run.each(&unseen_films(open), |films| {
        let reduction = Reduction {
            count_iterations: false,
            ..Reduction::new(Pass { index: 0, step_tolerance_factor: 1.0 }, span)
        };
        Ok(step_responses(nodes_at(&nodes, open, films), run, reduction)?.responses)
    })?;

    // A coarse grid has few fast modes, and would ask for too few fast shifts. So those are evenly spaced.
    let in_a_decade = FAST_SHIFTS_A_DECADE[0] + FAST_SHIFTS_A_DECADE[1] * (0.01 / run.tolerance).log10().max(0.0);
    let mut samples = fast_samples(open, highest_slow_shift, in_a_decade, run);
    let mut projector = Projector::new(&nodes, open, run)?;
    solve(&samples)?.into_iter().for_each(|snapshot| projector.add(snapshot));
    // The walls of the cell scheme need the steady states at both ends of the ranges, which the pilot cannot tell.
    for steady in candidates[1..=2].iter().flat_map(|at_end| &at_end.snapshots[..open.model.groups.len()]) {
        samples.push(steady.sample.clone());
        projector.add(steady.clone());
    }
    let choice = choose(projector, &candidates, &in_full, open, run)?;
    samples.extend(choice.samples);
    samples.sort_by(|one, other| one.films.partial_cmp(&other.films).unwrap_or(Ordering::Equal));
    Ok(Plan { samples, error: choice.error })
}
