//! A model together with what it was read from, so that its values can be changed.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use toml_edit::{DocumentMut, Item};
use zth_units::Diagnostic;

use super::changes::change;
use super::numbers::{differ_in_properties_only, number_at, property_keys, scaled_text};
use super::sinks::ReadLadder;
use crate::error::ModelError;
use crate::model::{Model, Scaling};

/// The files that a model names, by those names.
#[derive(Debug, Default)]
struct NamedFiles {
    parts: BTreeMap<String, Vec<u8>>,
    ladders: BTreeMap<String, [Vec<f64>; 2]>,
}

/// A model with the text of its file and the content of the files that it names. The studies that vary a model's values
/// take this.
#[derive(Clone, Debug)]
pub struct ModelSource {
    text: String,
    file: String,
    named_files: Arc<NamedFiles>,
    model: Model,
}

impl ModelSource {
    /// Reads the text of a model file that names no other file. `file` is the name by which errors refer to it.
    ///
    /// # Errors
    /// The first fault in the text, with its line and remedy.
    pub fn parse(text: &str, file: &str) -> Result<Self, ModelError> {
        let unopened = || "cannot be opened from here; use `Reader::model_source`".to_owned();
        Self::parse_with_sinks(text, file, |_| Err(unopened()), &|_| Err(unopened()))
    }

    /// As [`Model::parse_with_sinks`].
    #[doc(hidden)]
    pub fn parse_with_sinks(
        text: &str,
        file: &str,
        files: impl Fn(&str) -> Result<Vec<u8>, String>,
        ladders: ReadLadder,
    ) -> Result<Self, ModelError> {
        let named = RefCell::new(NamedFiles::default());
        let keep_part = |name: &str| {
            files(name).inspect(|bytes| drop(named.borrow_mut().parts.insert(name.to_owned(), bytes.clone())))
        };
        let keep_ladder = |name: &str| {
            ladders(name).inspect(|ladder| drop(named.borrow_mut().ladders.insert(name.to_owned(), ladder.clone())))
        };
        let model = Model::parse_with_sinks(text, file, keep_part, &keep_ladder)?;
        let text = text.trim_start_matches('\u{feff}').to_owned();
        Ok(Self { text, file: file.to_owned(), named_files: Arc::new(named.into_inner()), model })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The name by which errors refer to its file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The text of its file, with all changes so far.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same after changes that are written like `layers.ceramic.thickness=0.63`.
    ///
    /// # Errors
    /// If a key leads nowhere, the changed model is at fault, or it names a file that this one does not.
    pub fn changed(&self, changes: &[String]) -> Result<Self, ModelError> {
        let apply = |text: String, next: &String| change(&text, next).map_err(|fault| self.error_at(next, &fault));
        self.with_text(changes.iter().try_fold(self.text.clone(), apply)?)
    }

    fn error_at(&self, key: &str, fault: &str) -> ModelError {
        self.model.error(format!("{key}: {fault}"))
    }

    fn with_text(&self, text: String) -> Result<Self, ModelError> {
        let unread = || "was not read with the model; name it in the model file".to_owned();
        let NamedFiles { parts, ladders } = &*self.named_files;
        let read_part = |name: &str| parts.get(name).cloned().ok_or_else(unread);
        let model = Model::parse_with_sinks(&text, &self.file, read_part, &|name| {
            ladders.get(name).cloned().ok_or_else(unread)
        })?;
        Ok(Self { text, file: self.file.clone(), named_files: Arc::clone(&self.named_files), model })
    }

    #[doc(hidden)]
    pub fn add_diagnostics(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.model.add_diagnostics(diagnostics);
    }

    /// The number at a key in its bare unit, if the file has one. A law gives its value at the ambient.
    #[doc(hidden)]
    pub fn number(&self, key: &str) -> Result<Option<f64>, ModelError> {
        number_at(&self.text, key, self.model.ambient).map_err(|fault| self.error_at(key, &fault))
    }

    /// The same model with the number or the law at each key multiplied by its factor.
    #[doc(hidden)]
    pub fn scaled<'a>(&self, factors: impl IntoIterator<Item = (&'a str, f64)>) -> Result<Self, ModelError> {
        let apply =
            |text: String, (key, factor)| scaled_text(&text, key, factor).map_err(|fault| self.error_at(key, &fault));
        self.with_text(factors.into_iter().try_fold(self.text.clone(), apply)?)
    }

    /// What turns this model into `changed` when both are frozen at the ambient, if they differ in properties alone.
    #[doc(hidden)]
    pub fn scaling_to(&self, changed: &Self) -> Option<Scaling> {
        differ_in_properties_only([&self.text, &changed.text])
            .then(|| Scaling::between(&self.model.frozen_at_ambient(), &changed.model.frozen_at_ambient()))?
    }

    /// The keys of the properties of all materials in use, and of all layers, boundaries and coolants.
    #[doc(hidden)]
    pub fn property_keys(&self) -> Vec<String> {
        let of_material =
            |name: String| ["conductivity", "specific_heat", "density"].map(|key| format!("materials.{name}.{key}"));
        let of_materials = self.model.materials.iter().flat_map(|material| of_material(material.name.clone()));
        of_materials.chain(property_keys(&self.text)).collect()
    }

    /// The text with each file that it names under the name that `rename` gives.
    #[doc(hidden)]
    pub fn text_with_files_renamed(&self, rename: impl Fn(&str) -> String) -> String {
        let Ok(mut document) = self.text.parse::<DocumentMut>() else { return self.text.clone() };
        rename_files(document.as_item_mut(), &rename);
        document.to_string()
    }
}

fn rename_files(item: &mut Item, rename: &impl Fn(&str) -> String) {
    let count = item.as_array().map(|items| items.len()).or(item.as_array_of_tables().map(|tables| tables.len()));
    (0..count.unwrap_or(0)).for_each(|index| rename_files(&mut item[index], rename));
    for (key, inner) in item.as_table_like_mut().into_iter().flat_map(|table| table.iter_mut()) {
        match inner.as_value_mut().filter(|value| value.is_str() && ["file", "network"].contains(&key.get())) {
            Some(value) => {
                let decor = value.decor().clone();
                *value = rename(value.as_str().unwrap_or_default()).into();
                *value.decor_mut() = decor;
            }
            // A part's `materials` are names of objects and of materials.
            None if key.get() == "materials" => {}
            None => rename_files(inner, rename),
        }
    }
}
