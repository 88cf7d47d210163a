//! Reads networks in any of the forms that users have, and writes them with their step responses.

mod read;
mod write;

pub(crate) use write::write_pulses;
pub use write::{curves, matrix, write_network};
pub use zth_network::internal::{JUNCTION, times_until};
