//! Reduced models that hold for any h in a range, by multi-point moment matching.
//!
//! K is K₀ + Σ h·Kₕ, with a term for each named boundary. Solutions at some shifts and some h span a basis, on which each
//! term is projected once. A coarse pilot grid shows which solutions are needed, and the fine grids solve only those.
//! The systems of the two schemes are then merged into one.

mod build;
mod candidates;
mod faces;
mod greedy;
mod merge;
mod pilot;
mod projection;
mod snapshots;

pub use build::{ReduceOptions, Reduction, ReductionCheck, reduce};
pub use faces::FilmRange;
