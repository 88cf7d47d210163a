//! Tables of powers and temperatures over time: running a model under one, and identifying a model from some.

mod identify;
mod model;
mod predict;
mod prediction;
mod pulses;
mod state;
mod tables;

pub use identify::{IdentifyOptions, identify, write_identified_model};
pub use model::ThermalModel;
pub use predict::predict_pulses;
pub use predict::{PredictOptions, PredictionRun, predict};
pub use prediction::{Prediction, SensorSummary};
pub use pulses::Pulses;
