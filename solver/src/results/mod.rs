//! The fields of a finished run, and checks on it that share no code with the kernels.

mod energy;
mod field;
mod heat_budget;
mod law_checks;
mod resample;
mod shares;

pub use field::Field;
pub use heat_budget::HeatBudget;
pub use law_checks::power_law_warning;
pub use resample::resample;
