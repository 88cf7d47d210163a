//! Adjusts values of a model until it gives measured curves.

mod calibration;
mod intervals;
mod noise;
mod options;
mod problem;
mod search;
mod target;
mod verdict;

pub use calibration::{CalibratedCurve, Calibration, calibrate};
pub use intervals::CalibratedValue;
pub use options::{CalibrateOptions, FreeValue, MeasuredResponse, Measurement};
