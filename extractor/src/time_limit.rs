//! Keeps a solve within [`Run::max_seconds`], by going from loose tolerances to tight ones.

use std::sync::Arc;
use std::time::{Duration, Instant};

use zth_solver::SolveError;
use zth_units::{Diagnostic, percent};

use crate::run::Run;

/// The first result is found at this tolerance, unless a looser one is asked for.
const FIRST_TOLERANCE: f64 = 0.1;
/// Each further result aims at no less than this share of the error before, so that little time is lost if it is cut off.
const LEAST_SHARE_OF_ERROR: f64 = 0.4;
/// A result that cannot bring the error under this share of the last is not worth starting.
const MOST_SHARE_OF_ERROR: f64 = 0.85;

/// A result that knows its error, and can carry a warning.
pub(crate) trait Estimated {
    fn estimated_error(&self) -> f64;

    fn warn(&mut self, warning: Diagnostic);
}

/// Calls `solve` with the run, or with ever tighter ones if the wait is limited.
pub(crate) fn within_time<R: Estimated>(
    run: &Run,
    solve: impl Fn(&Run) -> Result<R, SolveError>,
) -> Result<R, SolveError> {
    let mut attempt = Run { max_seconds: None, status: Arc::default(), ..run.clone() };
    let Some(max_seconds) = run.max_seconds else { return solve(&attempt) };
    let mut started = Instant::now();
    let deadline = started + Duration::from_secs_f64(max_seconds);
    attempt.tolerance = run.tolerance.max(FIRST_TOLERANCE);
    let mut best = solve(&attempt)?;
    attempt.deadline = Some(deadline);
    let mut obstacle = None;
    while best.estimated_error() > run.tolerance {
        let time_left = deadline.saturating_duration_since(Instant::now());
        let Some(tolerance) =
            next_tolerance(best.estimated_error(), time_left.div_duration_f64(started.elapsed()), run)
        else {
            break;
        };
        attempt.tolerance = tolerance;
        started = Instant::now();
        match solve(&attempt) {
            Err(SolveError::OutOfTime) => break,
            Err(failure @ (SolveError::Device(_) | SolveError::Stopped)) => return Err(failure),
            Err(failure) => {
                obstacle = Some(failure);
                break;
            }
            Ok(result) => best = result,
        }
    }
    if best.estimated_error() > run.tolerance {
        let [reached, wanted] = [best.estimated_error(), run.tolerance].map(percent);
        let (problem, remedy) = match obstacle {
            None => (
                format!("{max_seconds:.1} s were enough for"),
                "raise the option `max_seconds`, or take the result with its error".to_owned(),
            ),
            Some(failure) => {
                ("the closest result that could be had has".to_owned(), format!("a closer one failed, since {failure}"))
            }
        };
        let problem = format!("{problem} an estimated error of {reached}, and {wanted} was asked for");
        best.warn(Diagnostic::new("time-limit-reached", problem, remedy));
    }
    Ok(best)
}

/// The tolerance to try after a result with this `error`, when there is time for so many solves like the last.
fn next_tolerance(error: f64, solves_left: f64, run: &Run) -> Option<f64> {
    // The work grows about as the error to the power of −1.5. A fifth of the time is kept in hand.
    let affordable = error * (0.8 * solves_left).powf(-1.0 / 1.5);
    if affordable <= run.tolerance {
        return Some(run.tolerance);
    }
    (affordable <= MOST_SHARE_OF_ERROR * error).then(|| affordable.max(LEAST_SHARE_OF_ERROR * error))
}
