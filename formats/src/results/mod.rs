//! The result files of everything that solves a model: their tables, networks and summaries.

mod benchmark;
mod calibration;
mod correlations;
mod extraction;
mod ladders;
mod linearity;
mod mesh;
mod power_table;
mod record;
mod reduction;
mod sensitivity;
mod simulation;

pub use benchmark::write_benchmark;
pub use calibration::{calibration_summary, write_calibration};
pub use extraction::{extraction_summary, write_extraction};
pub use ladders::ladders_summary;
pub use linearity::{linearity_summary, other_limits};
pub use mesh::mesh_summary;
pub use record::{RunRecord, gpu_summary};
pub use reduction::reduction_summary;
pub use sensitivity::{sensitivity_summary, write_sensitivity};
pub use simulation::{celsius_columns, simulation_summary, write_simulation};
