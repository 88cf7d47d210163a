//! Chooses a basis among candidates.
//!
//! Each round adds, for each drive, the candidate that the basis so far gives worst. At the end the step responses are
//! compared with full ones, at films that were no candidates.

use zth_solver::SolveError;

use super::candidates::{Candidates, unseen_films};
use super::faces::OpenModel;
use super::projection::{Projected, SnapshotBasis};
use super::snapshots::{Sample, Snapshot};
use crate::response::Response;
use crate::run::Run;
use crate::time_span::TimeSpan;

/// The error of the step responses that a choice may add, as a share of the tolerance.
pub(super) const SHARE_OF_TOLERANCE: f64 = 0.1;
/// The first goal for the candidates' errors, over that error. It falls by the factor until that is met.
const FIRST_GOAL: f64 = 0.3;
const GOAL_FACTOR: f64 = 0.4;
const MOST_GOALS: usize = 6;

pub(super) struct Choice {
    pub samples: Vec<Sample>,
    /// The system on the whole basis.
    pub projected: Projected,
    /// The largest relative error of a step response at the unseen films.
    pub error: f64,
}

/// The candidate of each drive that has the largest error, if that is over `goal`.
fn worst_candidates<'a>(errors: impl Iterator<Item = (&'a Snapshot, f64)>, goal: f64) -> Vec<&'a Snapshot> {
    let mut worst: Vec<(&Snapshot, f64)> = Vec::new();
    for (snapshot, error) in errors.filter(|&(_, error)| error > goal) {
        match worst.iter_mut().find(|(known, _)| known.sample.drive == snapshot.sample.drive) {
            Some(known) if error > known.1 => *known = (snapshot, error),
            Some(_) => {}
            None => worst.push((snapshot, error)),
        }
    }
    worst.into_iter().map(|(snapshot, _)| snapshot).collect()
}

/// Adds candidates to `basis` until it gives `in_full`: the response to each group at each of the unseen films.
pub(super) fn choose(
    mut basis: impl SnapshotBasis,
    candidates: &[Candidates],
    in_full: &[Vec<Response>],
    open: &OpenModel,
    run: &Run,
) -> Result<Choice, SolveError> {
    let allowed = SHARE_OF_TOLERANCE * run.tolerance;
    let (mut goal, mut goals) = (FIRST_GOAL * allowed, 1);
    let mut samples: Vec<Sample> = Vec::new();
    loop {
        run.check_time()?;
        let projected = basis.projected();
        let errors = run.each(candidates, |candidates| Ok(candidates.errors(&projected, open)))?;
        let all = candidates.iter().flat_map(|candidates| &candidates.snapshots).zip(errors.into_iter().flatten());
        let worst = worst_candidates(all.filter(|(snapshot, _)| !samples.contains(&snapshot.sample)), goal);
        if worst.is_empty() {
            let mut error = 0.0_f64;
            for (films, in_full) in unseen_films(open).iter().zip(in_full) {
                for (group, (full, reduced)) in in_full.iter().zip(projected.responses(open, films)).enumerate() {
                    error = error.max(full.relative_difference(&reduced, group, TimeSpan::from(run.from)));
                }
            }
            if error <= allowed || goals == MOST_GOALS {
                return Ok(Choice { samples, projected, error });
            }
            (goal, goals) = (GOAL_FACTOR * goal, goals + 1);
        }
        for snapshot in worst {
            samples.push(snapshot.sample.clone());
            basis.add(snapshot.clone());
        }
    }
}
