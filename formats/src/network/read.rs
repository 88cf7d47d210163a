//! Tells the format of a network file by its content.

use std::path::Path;

use zth_network::{IdentifiedModel, Network, ReducedModel};

use crate::file_kind::FileKind;
use crate::{Error, Reader, Result};

impl Reader {
    /// A network from a `network.json`, a table of terms, a transistordatabase or PLECS file, or a
    /// SPICE library. The content tells which it is. A `reduced.json` gives its network at [`Reader::h`].
    pub fn network(&self, path: impl AsRef<Path>) -> Result<Network> {
        let path = path.as_ref();
        self.network_from_text(path, &self.text_unless_workbook(path)?)
    }

    /// The model in a `reduced.json`, with the h of [`Reader::h`] in the place of its own.
    pub fn reduced_model(&self, path: impl AsRef<Path>) -> Result<ReducedModel> {
        self.reduced_from_text(path.as_ref(), &self.text(path.as_ref())?)
    }

    pub(crate) fn reduced_from_text(&self, path: &Path, text: &str) -> Result<ReducedModel> {
        let fault = |error| Error::in_file(path, error);
        let mut model = ReducedModel::from_json(text).map_err(fault)?;
        self.mark_used("h");
        for (index, (name, h)) in self.h.iter().enumerate() {
            if self.h[..index].iter().any(|(earlier, _)| earlier == name) {
                return Err(Error::Request(format!("the option `h` has `{name}` twice; remove one")));
            }
            model.set_h(name, *h).map_err(fault)?;
        }
        Ok(model)
    }

    /// Notes at which h a reduced model is taken.
    pub(crate) fn note_films(&self, path: &Path, model: &ReducedModel) {
        for (name, h) in model.boundaries().iter().filter_map(|boundary| Some((&boundary.name, boundary.h?))) {
            self.note(format!("{}: `{name}` has an h of {} W/(m²·K).", path.display(), h as f32));
        }
    }

    /// The network in a file whose text has been read.
    pub(crate) fn network_from_text(&self, path: &Path, text: &str) -> Result<Network> {
        if IdentifiedModel::is_in(text) {
            return Err(Error::in_file(path, "an identified model has no RC form; only `zth predict` runs it"));
        }
        if ReducedModel::is_in(text) {
            let model = self.reduced_from_text(path, text)?;
            self.note_films(path, &model);
            return model.network().map_err(|error| Error::in_file(path, error));
        }
        if let Some(of_device) = crate::device::network(self, path, text) {
            return of_device;
        }
        if FileKind::of(text) == FileKind::Json {
            return Network::from_json(text).map_err(|error| Error::in_file(path, error));
        }
        crate::tables::terms::read(self, path)
    }
}
