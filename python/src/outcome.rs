//! A result of any kind: its numbers as JSON, and its report and files when they are asked for.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::{Value, json};
use zth::{Diagnostic, OutputFolder, Reader, Result};

use crate::calls::to_python;

pub trait Reported: Send + Sync {
    /// Its curves and whatever else its summary lacks.
    fn values(&self) -> Value;

    /// The content of `summary.json`, with `diagnostics` among it.
    fn summary(&self) -> Value;

    fn report(&self) -> String;

    /// Writes all its files but the report.
    fn write(&self, output: &mut OutputFolder) -> Result;
}

#[pyclass(frozen)]
pub struct Outcome {
    result: Box<dyn Reported>,
    reader: Reader,
}

impl Outcome {
    /// `reader` has read the inputs of the result.
    pub fn new(result: impl Reported + 'static, reader: &Reader) -> Self {
        Self { result: Box::new(result), reader: reader.clone() }
    }
}

/// A summary with these warnings in the place of its own.
pub fn with_warnings(mut summary: Value, warnings: &[Diagnostic]) -> Value {
    summary["warnings"] = json!(Diagnostic::sentences(warnings));
    summary["diagnostics"] = json!(warnings);
    summary
}

#[pymethods]
impl Outcome {
    fn json(&self) -> String {
        let mut values = self.result.values();
        values["summary"] = self.result.summary();
        values.to_string()
    }

    fn report(&self, py: Python) -> String {
        py.detach(|| self.result.report())
    }

    /// Gives the names of the files.
    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Vec<String>> {
        let write = || {
            let mut output = OutputFolder::create(folder, &self.reader)?;
            self.result.write(&mut output)?;
            output.text("report.html", &self.result.report())?;
            output.finish()
        };
        py.detach(write).map_err(to_python)
    }
}
