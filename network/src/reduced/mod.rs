//! Reduced models, which hold for any h of their cooled faces.

mod file;
mod model;
mod modes;
mod stepper;

pub use file::{ReducedBoundary, ReducedParts};
pub use model::ReducedModel;
pub use modes::ReducedModes;
pub use stepper::ReducedStepper;
