//! What all calls share: Python's kinds of error, and long work that Ctrl-C can stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::create_exception;
use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use zth::Error;

/// How often Python's signals are looked at during long work.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

create_exception!(
    zth,
    InputError,
    PyValueError,
    "A model, a file or an argument is at fault. The message names the place and the remedy."
);
create_exception!(zth, SolveError, PyRuntimeError, "The input is sound, but the work could not be finished.");

pub fn to_python(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    match &error {
        Error::File { path, message, .. } if message.starts_with("cannot be read") && !path.exists() => {
            PyFileNotFoundError::new_err(error.to_string())
        }
        Error::Unwritable { .. } => PyOSError::new_err(error.to_string()),
        _ if error.is_bad_input() => InputError::new_err(error.to_string()),
        _ => SolveError::new_err(error.to_string()),
    }
}

/// The one of some choices that a word names.
pub fn choice<T: Copy>(argument: &str, word: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word.replace('_', "-")));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(name, _)| *name)).join(", ");
        InputError::new_err(format!("`{argument}` cannot be `{word}`; give one of {names}"))
    })
}

/// Does `work` on another thread, while Python's other threads go on. A signal sets `stop`, and is raised once the
/// work has ended.
pub fn stoppable<T: Send>(py: Python, stop: &AtomicBool, work: impl FnOnce() -> zth::Result<T> + Send) -> PyResult<T> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move || sender.send(work()).is_ok());
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(outcome) => return outcome.map_err(to_python),
                    Err(RecvTimeoutError::Disconnected) => return Err(SolveError::new_err("the work broke off")),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
                    }
                }
            }
        })
    })
}
