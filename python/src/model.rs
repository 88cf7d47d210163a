//! Models.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;
use zth::{ModelSource, Reader};

use crate::calls::{InputError, to_python};

#[pyclass(frozen)]
pub struct Source {
    pub source: ModelSource,
    /// It knows the files that the model came from, so that no result replaces them.
    pub reader: Reader,
}

#[pymethods]
impl Source {
    /// Reads the file at `path`, or else `text` as if it were there.
    #[new]
    fn new(py: Python, path: PathBuf, text: Option<String>, changes: Vec<String>) -> PyResult<Self> {
        let reader = Reader::default();
        let source = py.detach(|| match &text {
            Some(text) => reader.model_source_from_text(text, &path, &changes),
            None => reader.model_source(&path, &changes),
        });
        Ok(Self { source: source.map_err(to_python)?, reader })
    }

    /// Its text, its names and its warnings, as JSON.
    fn describe(&self) -> String {
        let model = self.source.model();
        json!({
            "path": self.source.file(),
            "text": self.source.text(),
            "name": model.name(),
            "sources": model.sources(),
            "sensors": model.sensors(),
            "diagnostics": ([self.reader.warnings(), model.diagnostics().to_vec()].concat()),
        })
        .to_string()
    }

    /// The report of its grid.
    fn report(&self, py: Python) -> PyResult<String> {
        let mesh = py.detach(|| zth::mesh::mesh(self.source.model(), &Default::default())).map_err(to_python)?;
        Ok(zth::mesh::mesh_report(&mesh, &mesh.diagnostics))
    }
}

fn from_json(json: &str) -> PyResult<toml::Value> {
    serde_json::from_str(json).map_err(|error| {
        InputError::new_err(format!("a model holds only finite numbers, text, lists and dicts, and no None: {error}"))
    })
}

/// A value in JSON, as a model file writes it.
#[pyfunction]
pub fn toml_value(json: &str) -> PyResult<String> {
    Ok(from_json(json)?.to_string())
}

/// An object in JSON, as the text of a model file.
#[pyfunction]
pub fn toml_file(json: &str) -> PyResult<String> {
    toml::to_string(&from_json(json)?).map_err(|error| InputError::new_err(error.to_string()))
}
