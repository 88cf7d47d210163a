//! Heat conduction on a voxel grid, by multigrid on the CPU or on wgpu.
//!
//! The grid's nodes obey M·dT/dt + K·T = b, where K holds the conductances, M the heat capacities and b the heat that
//! comes in. Temperatures are *rises* over the model's ambient, in K. From the bottom up:
//!
//! - `operator` turns a grid into nodes, ports, tables of properties and sensors.
//! - `multigrid` solves (K + σM)x = b by conjugate gradients, with a V-cycle as the preconditioner.
//! - `system` keeps the operator and the temperatures on a back end.
//! - `stepping` finds steady states and takes time steps.
//! - `results` gives fields, and checks a finished run.
//!
//! These exist once, and speak to a `backend` in recorded lists of kernels. Only the kernels exist twice: as WGSL in
//! `zth-shaders`, which `gpu` runs, and as their twins in `cpu`. Without the feature `gpu`, wgpu is not built.

mod adapter;
mod backend;
mod choice;
mod counts;
mod cpu;
mod device;
mod error;
#[cfg_attr(not(feature = "gpu"), path = "gpu/absent.rs")]
mod gpu;
mod memory;
mod multigrid;
mod operator;
mod results;
mod side_by_side;
mod stepping;
mod system;
#[cfg(all(test, feature = "gpu"))]
mod twin_tests;

pub use adapter::Adapter;
pub use counts::GpuCounts;
pub use device::{Device, adapters};
pub use error::SolveError;

/// What the other `zth` crates build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::backend::{Backend, Buffer, Dispatch, Pending, Place, Program};
    pub use crate::cpu::vectorised;
    pub use crate::error::Fault;
    pub use crate::multigrid::SolveTarget;
    pub use crate::operator::{Nodes, Scheme, Sensor, coolant_temperatures, stations};
    pub use crate::results::{Field, HeatBudget, power_law_warning, resample};
    pub use crate::stepping::{Step, Stepper};
    pub use crate::system::{
        Change, CurrentField, FilmFace, Operator, Purpose, Reading, ShiftedSystem, StoredSolutions, System,
        gap_in_cut_cells, resistances_at_ambient,
    };
    pub use zth_shaders::Kernel;
}
