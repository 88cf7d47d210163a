//! Step responses without time steps, for models whose conductances are constant or frozen.
//!
//! The module obeys M·dT/dt + K·T = b, with the capacities M, the conductances K and a group's load b.
//! Solutions of (K + σM)·x = b, at shifts σ that are spread over the time range, span a small model.
//! Its modes give every response in closed form, reciprocal and passive.

mod basis;
mod derivatives;
mod extra_heat;
mod history;
mod modal_model;
mod modes;
mod reduced_model;
mod responses;
mod shifts;
mod small_model;

pub(crate) use basis::Basis;
pub(crate) use derivatives::{SMALL_STEP, differentiate, with_every_sensor_heated};
pub(crate) use extra_heat::can_be_reduced;
pub(crate) use history::{can_reduce_transient, reduced_history};
pub(crate) use modal_model::KeptModels;
pub(crate) use modes::Modes;
pub use reduced_model::OutsideSolver;
pub(crate) use reduced_model::{MakeSolver, bytes_per_node};
pub(crate) use responses::{Reduction, step_responses};
pub(crate) use small_model::ParametricModel;
