//! The scenario file, key for key. `docs/scenarios.md` says what each key means.

use serde::Deserialize;
use zth_mesher::internal::{Amperes, Entry, Hertz, Seconds, Temperature, Volts};
use zth_units::ZERO_CELSIUS;

use super::devices::PartFile;
use super::vehicle_file::{MotorFile, VehicleFile};
use crate::error::Result;

/// The newest format that this release reads.
pub const FORMAT: i64 = 1;

/// A temperature of the file in °C.
pub fn celsius(temperature: Temperature) -> f64 {
    temperature.0 - ZERO_CELSIUS
}

/// Refuses `entry` with this message, unless the condition holds.
pub fn require(condition: bool, entry: &Entry, message: &str) -> Result {
    if condition { Ok(()) } else { Err(entry.error(message).into()) }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScenarioFile {
    #[serde(rename = "format")]
    _format: i64,
    pub name: Option<String>,
    pub duration: Option<Seconds>,
    pub every: Option<Seconds>,
    pub measure_from: Option<Seconds>,
    #[serde(default, with = "ResolutionName")]
    pub resolution: zth_inverter::Resolution,
    pub switch: PartFile,
    pub diode: Option<PartFile>,
    #[serde(default)]
    pub thermal: ThermalFile,
    pub operation: OperationFile,
    pub vehicle: Option<VehicleFile>,
    pub motor: Option<MotorFile>,
    pub derating: Option<DeratingFile>,
    pub lifetime: Option<LifetimeFile>,
}

#[derive(Deserialize)]
#[serde(remote = "zth_inverter::Resolution", rename_all = "snake_case")]
enum ResolutionName {
    Switched,
    Averaged,
    Fundamental,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ThermalFile {
    pub network: Option<String>,
    pub model: Option<String>,
    #[serde(default)]
    pub set: Vec<String>,
    /// For a reduced model, the h of each of its boundaries in W/(m²·K).
    #[serde(default)]
    pub h: std::collections::BTreeMap<String, f64>,
    pub switches: Option<Vec<String>>,
    pub diodes: Option<Vec<String>>,
    pub feedback: Option<bool>,
    pub mutual: Option<bool>,
    pub loss_temperature: Option<Temperature>,
    pub runaway: Option<Temperature>,
}

#[derive(Deserialize)]
#[serde(remote = "zth_inverter::Modulation", rename_all = "snake_case")]
enum ModulationName {
    Sine,
    SpaceVector,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OperationFile {
    #[serde(default, with = "ModulationName")]
    pub pwm: zth_inverter::Modulation,
    pub profile: Option<String>,
    pub current: Option<Amperes>,
    pub frequency: Option<Hertz>,
    pub dc_voltage: Option<Volts>,
    pub carrier: Option<Hertz>,
    pub modulation: Option<f64>,
    pub power_factor: Option<f64>,
    pub coolant: Option<Temperature>,
    pub angle: Option<f64>,
    pub dead_time: Option<Seconds>,
}

#[derive(Deserialize)]
#[serde(remote = "zth_inverter::Strategy", rename_all = "snake_case")]
enum StrategyName {
    None,
    Instantaneous,
    Adaptive,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeratingFile {
    #[serde(default, with = "StrategyName")]
    pub strategy: zth_inverter::Strategy,
    pub max_current: Amperes,
    pub min_current: Option<Amperes>,
    pub start: Option<Temperature>,
    pub limit: Option<Temperature>,
    pub shutdown: Option<Temperature>,
    pub i2t: Option<CableFile>,
    pub prediction: Option<PredictionFile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CableFile {
    pub continuous: Amperes,
    pub time: Seconds,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PredictionFile {
    pub horizons: Option<Vec<Seconds>>,
    pub every: Option<Seconds>,
    pub apply: Option<Seconds>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LifetimeFile {
    pub a: f64,
    pub exponent: f64,
    pub activation_energy: f64,
}
