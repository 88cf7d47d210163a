//! Networks in the languages of other programs.

mod files;
mod fmu;
mod header;
mod mat;
mod names;
mod plecs;
mod spice;
mod state_space;
mod terms;

pub use files::{Export, ExportFormat, ExportOptions, ExportedFile, export, export_file, export_reduced};
pub use plecs::DeviceClass;
