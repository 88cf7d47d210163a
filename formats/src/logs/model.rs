//! The kinds of model that give temperatures from powers.

use std::path::{Path, PathBuf};

use zth_extractor::internal::AgeingTable;
use zth_network::{IdentifiedModel, Network, ReducedBoundary, ReducedModel};
use zth_units::ZERO_CELSIUS;

use crate::{Error, Reader, Result};

/// What [`predict`](fn@super::predict) runs: a network, a reduced or an identified model, or an ageing table.
///
/// [`Reader::thermal_model`] reads one. A [`Network`], a [`ReducedModel`] or an [`IdentifiedModel`] becomes one by `.into()`.
#[derive(Clone, Debug)]
pub struct ThermalModel {
    pub(super) kind: ModelKind,
    /// The file that it was read from.
    pub(super) path: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(super) enum ModelKind {
    Reduced(ReducedModel),
    Network(Network),
    Identified(IdentifiedModel),
    Ageing(Box<AgeingTable>),
}

impl From<Network> for ThermalModel {
    fn from(network: Network) -> Self {
        Self { kind: ModelKind::Network(network), path: None }
    }
}

impl From<ReducedModel> for ThermalModel {
    fn from(model: ReducedModel) -> Self {
        Self { kind: ModelKind::Reduced(model), path: None }
    }
}

impl From<IdentifiedModel> for ThermalModel {
    fn from(model: IdentifiedModel) -> Self {
        Self { kind: ModelKind::Identified(model), path: None }
    }
}

impl ThermalModel {
    /// The names of the places whose temperature it gives.
    pub fn sensors(&self) -> &[String] {
        match &self.kind {
            ModelKind::Network(network) => network.sensors(),
            ModelKind::Reduced(model) => model.sensors(),
            ModelKind::Identified(model) => model.sensors(),
            ModelKind::Ageing(table) => std::slice::from_ref(&table.group),
        }
    }

    /// The names of its inputs in W.
    pub fn powers(&self) -> &[String] {
        match &self.kind {
            ModelKind::Network(network) => network.sources(),
            ModelKind::Reduced(model) => model.sources(),
            ModelKind::Identified(model) => model.powers(),
            ModelKind::Ageing(table) => std::slice::from_ref(&table.group),
        }
    }

    /// The names of its inputs in A. Only an identified model has any.
    pub fn currents(&self) -> &[String] {
        match &self.kind {
            ModelKind::Identified(model) => model.currents(),
            ModelKind::Network(_) | ModelKind::Reduced(_) | ModelKind::Ageing(_) => &[],
        }
    }

    /// The boundaries whose h and fluid can change in time. Only a reduced model has any.
    pub(super) fn boundaries(&self) -> &[ReducedBoundary] {
        if let ModelKind::Reduced(model) = &self.kind { model.boundaries() } else { &[] }
    }

    /// The time between its steps in s, if that is fixed.
    pub(super) fn fixed_step(&self) -> Option<f64> {
        match &self.kind {
            ModelKind::Identified(model) => Some(model.step()),
            ModelKind::Network(_) | ModelKind::Reduced(_) | ModelKind::Ageing(_) => None,
        }
    }

    /// A fault in the model, with its file if it has one.
    pub(super) fn error(&self, message: &str) -> Error {
        match &self.path {
            Some(path) => Error::in_file(path, message),
            None => Error::Request(message.to_owned()),
        }
    }
}

impl Reader {
    /// A `reduced.json`, an `identified.json`, an `ageing.json`, or any file that [`Reader::network`] reads.
    pub fn thermal_model(&self, path: impl AsRef<Path>) -> Result<ThermalModel> {
        let path = path.as_ref();
        let text = self.text_unless_workbook(path)?;
        let kind = if IdentifiedModel::is_in(&text) {
            ModelKind::Identified(IdentifiedModel::from_json(&text).map_err(|error| Error::in_file(path, error))?)
        } else if ReducedModel::is_in(&text) {
            ModelKind::Reduced(self.reduced_from_text(path, &text)?)
        } else if AgeingTable::is_in(&text) {
            ModelKind::Ageing(Box::new(AgeingTable::from_json(&text).map_err(|error| Error::in_file(path, error))?))
        } else {
            ModelKind::Network(self.network_from_text(path, &text)?)
        };
        Ok(ThermalModel { kind, path: Some(path.to_owned()) })
    }
}

/// Refuses a constant reference temperature that is impossible, or that comes beside a column of them.
pub(super) fn check_ambient(ambient_celsius: Option<f64>, reference_column: Option<&str>) -> Result {
    let Some(celsius) = ambient_celsius else { return Ok(()) };
    if reference_column.is_some() {
        return Err(Error::Request("give the option `ambient` or the option `reference`, but not both".to_owned()));
    }
    if !(-ZERO_CELSIUS..=2000.0).contains(&celsius) {
        return Err(Error::Request(format!("the option `ambient` of {celsius} °C is out of range; check the unit")));
    }
    Ok(())
}
