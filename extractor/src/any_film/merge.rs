//! Makes one small system of those of the two schemes.
//!
//! Side by side, each with half the weight, they are one passive system whose responses are the mean of theirs. That has
//! twice the states, so it is reduced once more, on solutions that cost next to nothing.

use nalgebra::{DMatrix, DVector};
use zth_solver::SolveError;

use super::candidates::{fast_samples, slow_candidates, unseen_films};
use super::faces::OpenModel;
use super::greedy::{Choice, choose};
use super::projection::{Projected, SnapshotBasis};
use super::snapshots::{Sample, Snapshot};
use crate::run::Run;

/// The candidates in a decade of the fast shifts.
const FAST_SHIFTS_A_DECADE: f64 = 5.0;

fn side_by_side([one, other]: [Projected; 2]) -> Projected {
    let on_diagonal = |one: &DMatrix<f64>, other: &DMatrix<f64>| {
        let size = one.nrows() + other.nrows();
        let mut both = DMatrix::zeros(size, size);
        both.view_mut((0, 0), one.shape()).copy_from(one);
        both.view_mut(one.shape(), other.shape()).copy_from(other);
        both / 2.0
    };
    let columns = Vec::from_iter(one.outputs.column_iter().chain(other.outputs.column_iter()));
    Projected {
        conductance: on_diagonal(&one.conductance, &other.conductance),
        capacity: on_diagonal(&one.capacity, &other.capacity),
        films: one.films.iter().zip(&other.films).map(|(one, other)| on_diagonal(one, other)).collect(),
        outputs: DMatrix::from_columns(&columns) / 2.0,
        one_kelvin: Vec::from_iter(one.one_kelvin.iter().chain(&other.one_kelvin).copied()).into(),
    }
}

/// Some states of a small system.
struct States<'a> {
    system: &'a Projected,
    /// The first is the one that is one kelvin warm throughout.
    states: Vec<DVector<f64>>,
}

impl SnapshotBasis for States<'_> {
    fn add(&mut self, snapshot: Snapshot) {
        self.states.push(DVector::from_vec(snapshot.field).cast());
    }

    fn projected(&self) -> Projected {
        self.system.on(
            &DMatrix::from_columns(&self.states),
            DVector::from_fn(self.states.len(), |index, _| f64::from(index == 0)),
        )
    }
}

pub(super) fn merge(schemes: [&Projected; 2], open: &OpenModel, run: &Run) -> Result<Choice, SolveError> {
    let both = side_by_side(schemes.map(|scheme| scheme.in_modes(open)));
    let heat_capacities = &both.capacity * &both.one_kelvin;
    let solve = |samples: &[Sample]| {
        let conductance = both.conductance_at(open, &samples[0].films);
        let mut snapshots = Vec::new();
        for same_shift in samples.chunk_by(|one, next| one.shift == next.shift) {
            let states = both.solve(&conductance, same_shift.iter());
            snapshots.extend(same_shift.iter().zip(states.column_iter()).map(|(sample, state)| Snapshot {
                sample: sample.clone(),
                field: state.iter().map(|&value| value as f32).collect(),
                readings: Vec::from((&both.outputs * state).data),
                heat: heat_capacities.dot(&state),
            }));
        }
        Ok(snapshots)
    };
    let (mut candidates, highest_slow_shift) = slow_candidates(open, &solve, run)?;
    // The first candidates have the films of the fast samples.
    candidates[0].snapshots.extend(solve(&fast_samples(open, highest_slow_shift, FAST_SHIFTS_A_DECADE, run))?);
    let in_full = run.each(&unseen_films(open), |films| Ok(both.responses(open, films)))?;
    choose(States { system: &both, states: vec![both.one_kelvin.clone()] }, &candidates, &in_full, open, run)
}
