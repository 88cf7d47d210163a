//! Foster and Cauer thermal networks: their fits, conversions, chains and files, and linear models from logs.
//!
//! Everything is SI. This crate knows nothing of grids or GPUs.
#![warn(missing_docs)]

mod chain;
mod conditions;
mod error;
mod fit;
mod identify;
#[doc(hidden)]
mod measure;
mod predict;
mod rc;
mod reduced;

/// What the other `zth` crates build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::conditions::HottestMoment;
    pub use crate::fit::{Stop, SumOfSquares, minimise};
    pub use crate::identify::{IdentifiedStepper, IdentifyRequest, Record, identify_from_records};
    pub use crate::measure::*;
    pub use crate::predict::{Peak, PeakPredictor};
    pub use crate::rc::{JUNCTION, check_format, times_until, times_until_steady};
    pub use crate::reduced::{ReducedModes, ReducedParts, ReducedStepper};
}

pub use chain::{Chain, ChainOptions, ChainPart, FosterSumError, chain};
pub use conditions::Conditions;
pub use error::NetworkError;
pub use fit::{Fit, FitError, Terms};
pub use identify::{Candidate, Identification, IdentifiedModel, Penalty, Regression};
pub use predict::Predictor;
pub use rc::{Cauer, Conversion, ConvertOptions, DUTY_CYCLES, Foster, Impedance, Network, PulseFamily, convert};
pub use reduced::{ReducedBoundary, ReducedModel};
