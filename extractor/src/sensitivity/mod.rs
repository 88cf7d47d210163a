//! How each impedance depends on the values of a model.

mod analysis;
mod dependence;
mod spread;

pub use analysis::{Sensitivity, SensitivityOptions, Slopes, sensitivity};
pub(crate) use analysis::{check_independent, value_to_vary};
pub(crate) use dependence::{Curves, Dependence, Wanted};
pub use spread::Band;
