//! Fits Foster terms to a thermal impedance curve.

mod least_squares;
mod levenberg_marquardt;
mod options;
mod order;
mod search;
mod stretches;
mod vectors;

pub use levenberg_marquardt::{Stop, SumOfSquares, minimise};
pub use options::{Fit, Terms};
pub(crate) use search::Search;

pub use crate::rc::FitError;
