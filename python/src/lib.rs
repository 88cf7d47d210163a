//! The native part of the Python package. It only passes calls on to the library: `python/zth` gives them their form.

mod calls;
mod model;
mod networks;
mod outcome;
mod solves;

use pyo3::prelude::*;

/// Runs the `zth` command with these words, and gives its exit status.
#[pyfunction]
fn run_command(py: Python, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| zth::cli::run(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        calls::{InputError, SolveError},
        model::{Source, toml_file, toml_value},
        networks::{Thermal, fit},
        outcome::Outcome,
        run_command,
        solves::{calibrate, extract, linearity, reduce, sensitivity, simulate},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
