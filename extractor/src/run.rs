//! The settings that every solve shares.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use zth_mesher::internal::Grid;
use zth_solver::internal::{Nodes, Scheme};
use zth_solver::{Device, SolveError};

use crate::progress::Status;
use crate::time_span::EARLIEST;

/// Up to this many cells both schemes are held in memory and solved at once.
pub(crate) const MOST_CELLS_SIDE_BY_SIDE: usize = 4_000_000;
/// The latest time from which the tolerance may be asked to hold, s.
const LATEST_FROM: f64 = 1e6;

/// The grid of the cell scheme and that of the vertex scheme. They have the same lines, and differ in mixed cells only.
pub(crate) type SchemeGrids = [Arc<Grid>; 2];

/// The device, tolerance and progress callback of a solve.
#[derive(Clone)]
#[non_exhaustive]
pub struct Run {
    /// The CPU or GPU that does the work.
    pub device: Device,
    /// The relative error allowed in every result, from [`Self::from`] on. It may be 0.0001 to 0.5.
    pub tolerance: f64,
    /// The earliest time after a change of power that the tolerance covers, s. Step responses start there. The default
    /// and the least is 1 µs, and a later time is quicker.
    pub from: f64,
    /// A limit on the wait, s. The solve then goes from loose tolerances to tight ones, and returns the last result that
    /// it finished, with that result's error and a warning. The first and roughest result is always finished.
    pub max_seconds: Option<f64>,
    /// Is called with a few words on what the solver is working on, its error so far, and the time that is left.
    pub progress: Arc<dyn Fn(&str) + Send + Sync>,
    /// Set this from another thread to end the solve with [`SolveError::Stopped`]. All clones of the run share it.
    pub stop: Arc<AtomicBool>,
    /// When to give up the present solve.
    pub(crate) deadline: Option<Instant>,
    pub(crate) status: Arc<Status>,
}

impl Run {
    /// A run on `device` at a tolerance of 0.01 from 1 µs on, which takes its time and reports no progress.
    pub fn on(device: Device) -> Self {
        Self {
            device,
            tolerance: 0.01,
            from: EARLIEST,
            max_seconds: None,
            progress: Arc::new(|_| ()),
            stop: Arc::default(),
            deadline: None,
            status: Arc::default(),
        }
    }

    /// Checks the settings before any long work. Every solve does so too.
    ///
    /// # Errors
    /// If the tolerance, the earliest time or the limit on the wait is out of range.
    pub fn check(&self) -> Result<(), SolveError> {
        first_grid_scale(self.tolerance)?;
        if !(EARLIEST..=LATEST_FROM).contains(&self.from) {
            let from = self.from;
            return Err(SolveError::Request(format!("the option `from` is {from} s; give a time from 1e-6 to 1e6 s")));
        }
        match self.max_seconds {
            Some(seconds) if !(seconds > 0.0 && seconds <= 1e9) => Err(SolveError::Request(format!(
                "the option `max_seconds` is {seconds}; give a time above 0, up to 1e9 s"
            ))),
            _ => Ok(()),
        }
    }

    /// The same run at another tolerance.
    pub(crate) fn at_tolerance(&self, tolerance: f64) -> Self {
        Self { tolerance: tolerance.clamp(1e-4, 0.5), ..self.clone() }
    }

    /// Ends a solve that has been stopped, or has passed its deadline. Every long loop calls it.
    pub(crate) fn check_time(&self) -> Result<(), SolveError> {
        if self.stop.load(Ordering::Relaxed) {
            Err(SolveError::Stopped)
        } else if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            Err(SolveError::OutOfTime)
        } else {
            Ok(())
        }
    }

    /// Reports what is being worked on, with the error so far and the time that is left.
    pub(crate) fn report(&self, stage: &str) {
        (self.progress)(&self.status.sentence(stage));
    }

    /// The error allowed in one time step. The error of a whole run goes with this to the power of 2/3.
    pub(crate) fn step_tolerance(&self) -> f64 {
        (2.5e-4 * (self.tolerance / 0.01).powf(1.5)).clamp(3e-6, 2e-3)
    }

    /// Solves under the cell scheme and under the vertex scheme, and gives the results in that order.
    pub(crate) fn solve_both_schemes<R: Send>(
        &self,
        grids: &SchemeGrids,
        solve: impl Fn(Nodes) -> Result<R, SolveError> + Sync,
    ) -> Result<[R; 2], SolveError> {
        let [cell, vertex] = Scheme::BOTH.map(|scheme| Nodes::new(&grids[scheme as usize], scheme));
        if grids[0].cell_count() > MOST_CELLS_SIDE_BY_SIDE {
            return Ok([solve(cell)?, solve(vertex)?]);
        }
        self.both(|| solve(cell), || solve(vertex)).map(<[R; 2]>::from)
    }

    /// Does two jobs side by side.
    pub(crate) fn both<A: Send, B: Send>(
        &self,
        one: impl FnOnce() -> Result<A, SolveError> + Send,
        other: impl FnOnce() -> Result<B, SolveError> + Send,
    ) -> Result<(A, B), SolveError> {
        let (one, other) = self.device.both(one, other);
        Ok((one?, other?))
    }

    /// Does a job for each item, side by side. Every job runs to its end, so that the error is that of the first item,
    /// whichever thread is quicker.
    pub(crate) fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        job: impl Fn(&T) -> Result<R, SolveError> + Sync,
    ) -> Result<Vec<R>, SolveError> {
        self.device.each(items, job).into_iter().collect()
    }
}

/// The scale of the first grid that may be accepted at this tolerance.
pub(crate) fn first_grid_scale(tolerance: f64) -> Result<f64, SolveError> {
    if !(1e-4..=0.5).contains(&tolerance) {
        return Err(SolveError::Request(format!(
            "a tolerance of {tolerance} is out of range; give a fraction from 0.0001 to 0.5, such as 0.01 for 1 %"
        )));
    }
    Ok((tolerance / 0.01).powf(0.45).min(2.2))
}
