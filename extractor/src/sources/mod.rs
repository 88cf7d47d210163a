//! Step responses from grids that each serve one source over one span of time.
//!
//! One grid for all groups must be fine at every chip, and for every time. Here each group gets its own, in which the
//! other chips are coarse. The early times get a small window round the group, and the late ones a grid without thin
//! cells. So the cost grows in proportion to the groups, and each grid is refined only as far as it needs.

mod adapt;
mod correction;
mod linear;
mod matrix;
mod nonlinear;
mod parametric;
mod reciprocity;
mod source_response;

pub(crate) use matrix::{responses_by_source, whole_grid};
pub(crate) use parametric::ParametricResponses;
