//! Zth matrices, transients and linearity checks of power modules, each at a known accuracy.
//!
//! Every result is the mean of two finite-volume schemes, on a grid that is refined until the
//! mean differs little enough from that on a coarser one.

mod accuracy;
mod ageing;
mod any_film;
mod benchmark;
mod calibrate;
mod correlations;
mod error_estimate;
mod extract;
mod field;
mod field_sum;
mod grids;
mod job;
mod ladder;
mod linearity;
mod load;
mod mesh;
mod nonlinearity;
mod pass;
mod path;
mod progress;
mod reduce;
mod refine;
mod response;
mod run;
mod sensitivity;
mod simulate;
mod source_powers;
mod sources;
mod step_responses;
mod time_limit;
mod time_span;
mod transient;
mod warnings;

/// What the other `zth` crates and the benchmarks build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::ageing::*;
    pub use crate::benchmark::SteadySolver;
    pub use crate::extract::extract_with_solver;
    pub use crate::job::Job;
    pub use crate::path::{Rung, ladder};
    pub use crate::reduce::OutsideSolver;
}

pub use accuracy::Accuracy;
pub use any_film::{FilmRange, ReduceOptions, Reduction, ReductionCheck, reduce};
pub use benchmark::{Benchmark, BenchmarkOptions, GridTiming, benchmark};
pub use calibrate::{
    CalibrateOptions, CalibratedCurve, CalibratedValue, Calibration, FreeValue, MeasuredResponse, Measurement,
    calibrate,
};
pub use correlations::UsedCorrelation;
pub use extract::{Case, ExtractOptions, Extraction, Freeze, GroupLayers, LayerCurve, Method, Rth, extract};
pub use field::{FieldCell, TemperatureField};
pub use ladder::{GroupLadder, LadderOptions, Ladders, ladders};
pub use linearity::{Comparison, Linearity, LinearityOptions, linearity};
pub use load::Load;
pub use mesh::{Matrices, Mesh, MeshContact, MeshLayer, MeshOptions, SparseMatrix, matrices, mesh};
pub use path::Rung;
pub use run::Run;
pub use sensitivity::{Band, Sensitivity, SensitivityOptions, Slopes, sensitivity};
pub use simulate::{
    CurrentPath, Energy, HeatFlow, InterfaceFlow, SimulateOptions, Simulation, WireTemperature, simulate,
};
