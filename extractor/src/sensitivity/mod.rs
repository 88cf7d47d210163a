//! How each impedance depends on the values of a model.

mod analysis;
mod dependence;
mod spread;

pub use analysis::{Sensitivity, SensitivityOptions, Slopes, sensitivity};
pub(crate) use dependence::{Dependence, Wanted};
pub use spread::Band;
