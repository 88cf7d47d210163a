//! Foster and Cauer networks, their conversions and their file format.

mod cauer;
mod convert;
mod elements;
mod file;
pub(crate) mod fit_error;
mod foster;
mod network;
mod pulses;
mod times;

pub use cauer::Cauer;
pub use convert::{Conversion, ConvertOptions, convert};
pub(crate) use elements::MOST_TERMS;
pub(crate) use file::FORMAT;
pub use file::check_format;
pub use fit_error::FitError;
pub use foster::Foster;
pub use network::{Impedance, JUNCTION, Network};
pub use pulses::{DUTY_CYCLES, PulseFamily};
pub use times::{times_until, times_until_steady};
