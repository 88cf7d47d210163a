//! Model files of power modules, and the rectilinear voxel grids made from them.
//!
//! Data goes one way: `file` reads TOML and CAD files into a `model`, and `grid` divides a model into cells.
//! `shape` holds the geometry and `cooling` the coolants that they build on. Units end in `file`: all else
//! is in SI, with temperatures in kelvin.

mod cooling;
mod error;
mod file;
mod grid;
mod interpolation;
mod model;
mod shape;

pub use error::ModelError;
pub use file::ModelSource;
pub use model::Model;

/// What the other `zth` crates build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use zth_units::{ZERO_CELSIUS, suggest};

    pub use crate::cooling::{Convection, Correlation};
    pub use crate::file::{
        Amperes, Entry, Hertz, Joules, Ohms, Seconds, Source, Temperature, Volts, bare_unit, built_in, change,
        in_bare_unit, schema, unused_changes,
    };
    pub use crate::grid::{CellMaterial, Circuit, Contact, CutCell, Focus, Grid, GridLines, Resolution, Site};
    pub use crate::interpolation::interpolate;
    pub use crate::model::{
        Body, Boundary, CaseLayer, Current, Formula, Group, GroupImage, Law, Material, Prism, Probe, Scaling, Sink,
        StackLayer, Symmetry, Wire, WrittenBoundary,
    };
    pub use crate::shape::{Block, Region};
}
