//! How each impedance depends on the values of a model.

mod analysis;
mod dependence;
mod spread;

pub(crate) use analysis::value_to_vary;
pub use analysis::{Sensitivity, SensitivityOptions, Slopes, sensitivity};
pub(crate) use dependence::{Curves, Dependence, Wanted};
pub use spread::Band;
