//! From a model to its Zth matrix and networks.

mod conditions;
mod extraction;
mod fields;
mod fits;
mod hot_spots;
mod layers;
mod margins;
mod options;
mod responses;

pub use extraction::{Extraction, Rth, extract, extract_with_solver};
pub(crate) use fits::{fit_network, network_of, rows_of};
pub(crate) use layers::LayerProbes;
pub use layers::{Case, GroupLayers, LayerCurve};
pub use options::{ExtractOptions, Freeze, Method};
pub(crate) use responses::{bytes_per_node, on_one_grid, reduced_responses, responses_of};
