//! The temperatures of a network under powers that change in steps.

mod maximum;
mod peaks;
mod predictor;

pub(crate) use maximum::{Exponential, Exponentials};
pub use peaks::{Peak, PeakPredictor};
pub use predictor::Predictor;
