//! A reduced model, and the network that it is at one h.

use zth_units::suggest;

use super::file::{ReducedBoundary, ReducedParts};
use super::modes::ReducedModes;
use crate::error::{NetworkError, require};
use crate::rc::{Foster, Impedance, Network, check_format};

/// A term is left out of a network if it has under this share of its source's impedance at all times.
const NEGLIGIBLE: f64 = 1e-6;

/// A small, passive linear system that stands for a module at any h of some of its faces, and any temperature of their
/// fluids.
#[derive(Clone, Debug, PartialEq)]
pub struct ReducedModel(ReducedParts);

impl ReducedBoundary {
    /// Refuses an h for which the model was not made.
    pub(super) fn check(&self, h: f64) -> Result<f64, NetworkError> {
        let (name, [low, high]) = (&self.name, self.range);
        // A table's value may have come by way of another unit.
        require!(
            (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(&h),
            "an h of {h} W/(m²·K) on `{name}` lies outside the model's range of {low} to {high}; keep within that, or \
             reduce the model for a wider one"
        );
        Ok(h.clamp(low, high))
    }

    /// Its h, which must have been given.
    pub(super) fn given_h(&self) -> Result<f64, NetworkError> {
        let (name, [low, high]) = (&self.name, self.range);
        self.h.ok_or_else(|| {
            NetworkError(format!("`{name}` has no h yet; give one from {low} to {high} in the option `h`"))
        })
    }
}

impl ReducedModel {
    #[doc(hidden)]
    pub fn new(parts: ReducedParts) -> Result<Self, NetworkError> {
        parts.check().map(|()| Self(parts))
    }

    #[doc(hidden)]
    pub fn parts(&self) -> &ReducedParts {
        &self.0
    }

    /// Whether the text is that of such a model, and not of a network.
    #[doc(hidden)]
    pub fn is_in(text: &str) -> bool {
        ReducedParts::is_in(text)
    }

    /// Reads the text of a `reduced.json`.
    ///
    /// # Errors
    /// If it is of another format, its parts do not fit together, or it is not passive.
    pub fn from_json(text: &str) -> Result<Self, NetworkError> {
        let text = text.trim_start_matches('\u{feff}');
        check_format(text)?;
        let damaged =
            |fault: &dyn std::fmt::Display| NetworkError(format!("{fault}; give the file as `zth reduce` wrote it"));
        Self::new(serde_json::from_str(text).map_err(|error| damaged(&error))?).map_err(|error| damaged(&error))
    }

    /// The text of a `reduced.json`, with all digits.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The number of its states.
    pub fn order(&self) -> usize {
        self.0.order
    }

    /// The largest relative error of its responses, by the estimate of the run that made it.
    pub fn estimated_error(&self) -> f64 {
        self.0.estimated_error
    }

    /// The names of the heat sources.
    pub fn sources(&self) -> &[String] {
        &self.0.sources
    }

    /// The names of the places whose temperature it gives.
    pub fn sensors(&self) -> &[String] {
        &self.0.sensors
    }

    /// The faces whose h can change.
    pub fn boundaries(&self) -> &[ReducedBoundary] {
        &self.0.boundaries
    }

    /// Gives a boundary the h that is taken where no other is given, W/(m²·K).
    ///
    /// # Errors
    /// If no boundary has that name, or `h` lies outside its range.
    pub fn set_h(&mut self, name: &str, h: f64) -> Result<(), NetworkError> {
        let names = || self.0.boundaries.iter().map(|boundary| boundary.name.as_str());
        let index = names().position(|known| known == name);
        let index =
            index.ok_or_else(|| NetworkError(format!("it has no boundary `{name}`; {}", suggest(name, names()))))?;
        self.0.boundaries[index].h = Some(self.0.boundaries[index].check(h)?);
        Ok(())
    }

    /// The h of each boundary, W/(m²·K).
    #[doc(hidden)]
    pub fn films(&self) -> Result<Vec<f64>, NetworkError> {
        self.0.boundaries.iter().map(ReducedBoundary::given_h).collect()
    }

    /// The network that it is at the present h of its boundaries, with all fluids at one temperature.
    ///
    /// # Errors
    /// If a boundary has no h.
    pub fn network(&self) -> Result<Network, NetworkError> {
        let modes = ReducedModes::new(&self.0, &self.films()?)?;
        let terms = |sensor: usize, source: usize| {
            let of_mode = |(mode, rate): (usize, &f64)| {
                (modes.outputs[(sensor, mode)] * modes.inputs[(mode, source)] / rate, rate.recip())
            };
            Foster::sorted(modes.rates.iter().enumerate().map(of_mode))
        };
        let mut impedances = Vec::new();
        for (sensor, sensor_name) in self.0.sensors.iter().enumerate() {
            for (source, source_name) in self.0.sources.iter().enumerate() {
                let all = terms(sensor, source);
                let own = self
                    .0
                    .sensors
                    .iter()
                    .position(|name| name == source_name)
                    .map_or(all.clone(), |own| terms(own, source));
                let scale =
                    |tau: f64| if sensor_name == source_name { own.at(tau.max(self.0.earliest)) } else { own.rth() };
                let kept = Foster::sorted(all.terms().filter(|&(r, tau)| r.abs() > NEGLIGIBLE * scale(tau).abs()));
                let foster =
                    if kept.r.is_empty() { Foster::new(vec![0.0], vec![1.0]) } else { Foster::new(kept.r, kept.tau) };
                impedances.push(Impedance::new(sensor_name, source_name, foster?));
            }
        }
        Network::new(self.0.sources.clone(), self.0.sensors.clone(), impedances)
    }
}
