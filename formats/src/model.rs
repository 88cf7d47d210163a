//! Reads model files with their parts, and changes values in them.

use std::cell::RefCell;
use std::path::Path;

use zth_mesher::internal::{change, unused_changes};
use zth_mesher::{Model, ModelSource};
use zth_units::Diagnostic;

use crate::error::{Error, Result};
use crate::reader::{Reader, beside, whole};

fn with_changes(text: String, path: &Path, changes: &[String]) -> Result<String> {
    changes.iter().try_fold(text, |text, assignment| {
        change(&text, assignment).map_err(|message| Error::in_file(path, format!("{assignment}: {message}")))
    })
}

impl Reader {
    /// A model file with its CAD parts.
    ///
    /// Each of `changes` replaces one value, and is written like `layers.ceramic.thickness=0.63`.
    /// The model's warnings are in [`Model::diagnostics`], and in every result that is solved from it.
    pub fn model(&self, path: impl AsRef<Path>, changes: &[String]) -> Result<Model> {
        Ok(self.model_source(path, changes)?.model().clone())
    }

    /// The same, with its text, for the studies that vary its values.
    pub fn model_source(&self, path: impl AsRef<Path>, changes: &[String]) -> Result<ModelSource> {
        let path = path.as_ref();
        let mut source = self.source_and_its_bytes(path, &self.changed_text(path, changes)?, |_| ())?;
        source.add_diagnostics(self.unused_changes(path, changes, Some(source.model()))?.into_iter().flatten());
        Ok(source)
    }

    /// The model in a text after some changes, as if that were the file `path`. The files that it names are read from there.
    pub fn model_source_from_text(
        &self,
        text: &str,
        path: impl AsRef<Path>,
        changes: &[String],
    ) -> Result<ModelSource> {
        let path = path.as_ref();
        let mut source = self.source_and_its_bytes(path, &with_changes(text.to_owned(), path, changes)?, |_| ())?;
        let unused = unused_changes(text, changes, Some(source.model()));
        source.add_diagnostics(unused.into_iter().flatten().map(|warning| warning.at(path.display())));
        Ok(source)
    }

    /// Reads a model, and calls `inspect` with its changed text and then with the bytes of each part.
    #[doc(hidden)]
    pub fn model_and_its_bytes(
        &self,
        path: &Path,
        changes: &[String],
        mut inspect: impl FnMut(&[u8]),
    ) -> Result<Model> {
        let text = self.changed_text(path, changes)?;
        inspect(text.as_bytes());
        Ok(self.source_and_its_bytes(path, &text, inspect)?.model().clone())
    }

    /// The model in a text, as if that were in the file `path`. It calls `inspect` with the bytes of each part.
    fn source_and_its_bytes(&self, path: &Path, text: &str, inspect: impl FnMut(&[u8])) -> Result<ModelSource> {
        let inspect = RefCell::new(inspect);
        let read_part = |name: &str| {
            let part = beside(path, name);
            let file = self
                .open(&part)
                .map_err(|error| format!("cannot be read: {error}; give its path from the model file's folder"))?;
            whole(&part, file).inspect(|bytes| inspect.borrow_mut()(bytes)).map_err(|error| error.to_string())
        };
        let read_ladder = |name: &str| {
            let ladder = self.sink_ladder(&beside(path, name))?;
            inspect.borrow_mut()(format!("{ladder:?}").as_bytes());
            Ok(ladder)
        };
        Ok(ModelSource::parse_with_sinks(text, &path.display().to_string(), read_part, &read_ladder)?)
    }

    /// The resistances and the capacities of the one self-impedance in a network file.
    fn sink_ladder(&self, path: &Path) -> std::result::Result<[Vec<f64>; 2], String> {
        let network = self.network(path).map_err(|error| error.to_string())?;
        let [impedance] = network.impedances() else {
            return Err("it has several impedances, and a heat sink has one; give a file with that one".to_owned());
        };
        let ladder = impedance.cauer.clone().map_or_else(|| impedance.foster.to_cauer(), Ok);
        ladder.map(|ladder| [ladder.r().to_vec(), ladder.c().to_vec()]).map_err(|error| error.to_string())
    }

    /// The text of a TOML file after changes of the form KEY=VALUE.
    #[doc(hidden)]
    pub fn changed_text(&self, path: &Path, changes: &[String]) -> Result<String> {
        with_changes(self.text(path)?, path, changes)
    }

    /// For each change to a file, a warning if it has no effect. `model` is the outcome, if the file is a model.
    #[doc(hidden)]
    pub fn unused_changes(
        &self,
        path: &Path,
        changes: &[String],
        model: Option<&Model>,
    ) -> Result<Vec<Option<Diagnostic>>> {
        // The text serves only to compare changes with each other, and a pipe cannot be read again.
        let text = if changes.len() > 1 && path.is_file() { self.text(path)? } else { String::new() };
        let placed = |warning: Option<Diagnostic>| warning.map(|warning| warning.at(path.display()));
        Ok(unused_changes(&text, changes, model).into_iter().map(placed).collect())
    }
}
