//! Divides a model into the cells of a rectilinear grid.
//!
//! [`GridLines::new`] chooses the lines, and [`GridLines::fill`] puts the model into the cells between them.
//! A [`Focus`] does both for a grid that serves one source. A cell is given by its three indices along x, y and z.

mod axis_rules;
mod boundaries;
mod bridges;
mod build;
mod cavities;
mod cells;
mod circuits;
mod contact_rims;
mod contacts;
mod cut;
mod cut_cell;
mod exposure;
mod fill;
mod focus;
mod focused_lines;
mod gaps;
mod grading;
mod lines;
mod loose;
mod mixed_cells;
mod outline_details;
mod portion;
mod scaled;
mod sensors;
mod site;
mod sizing;
mod slivers;
mod substances;
mod uncooled;
mod voxels;
mod window;
mod wire_feet;

pub use axis_rules::Resolution;
pub use cells::{CellMaterial, Circuit, Grid};
pub use contacts::Contact;
pub use cut_cell::CutCell;
pub use focus::Focus;
pub use lines::GridLines;
pub use site::Site;
