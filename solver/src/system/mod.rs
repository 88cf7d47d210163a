//! A grid under one scheme on a back end: its operator, its temperatures and its sensors.

mod changes;
mod circuit;
mod cut_errors;
mod film_faces;
mod host_solve;
mod joints;
mod joule;
mod lumped;
mod matrix;
mod observation;
mod programs;
mod purpose;
mod reading;
mod shifted;
mod slab_errors;
pub(crate) mod slot;
mod sources;
mod state;
mod stored_solutions;
mod watch;

pub use changes::{Change, Operator};
pub use circuit::resistances_at_ambient;
pub use cut_errors::gap_in_cut_cells;
pub use film_faces::FilmFace;
pub use joule::CurrentField;
pub(crate) use observation::PendingReading;
pub use purpose::Purpose;
pub use reading::Reading;
pub use shifted::ShiftedSystem;
pub(crate) use state::PendingLargest;
pub use state::System;
pub use stored_solutions::StoredSolutions;
