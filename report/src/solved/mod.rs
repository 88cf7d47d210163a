//! The reports, tables and sentences of everything that solves a model.

mod answer;
mod benchmark;
mod calibration;
mod contacts;
mod cooled_faces;
mod correlations;
mod drawings;
mod extraction;
mod frame;
mod ladders;
mod linearity;
mod mesh;
mod module_view;
mod pictures;
mod reduction;
mod sensitivity;
mod simulation;
mod view;
mod wires;

pub use benchmark::{benchmark_table, benchmark_text};
pub use calibration::{calibration_report, calibration_text};
pub use extraction::{extraction_report, extraction_text};
pub use ladders::{ladders_report, ladders_text};
pub use linearity::{linearity_report, linearity_text};
pub use mesh::{live_page, mesh_report, mesh_text};
pub use reduction::{reduction_report, reduction_text};
pub use sensitivity::{sensitivity_report, sensitivity_text};
pub use simulation::{simulation_report, simulation_text};
