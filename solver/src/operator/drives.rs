//! The numbering of drives.
//!
//! A *drive* is a number that acts on the module from outside. First comes each group's power in W, then each
//! boundary's temperature, and then the temperature at each *station* of each coolant, which is one of the equal
//! pieces of its path. Last come those of the lumped nodes. The temperatures are rises over the ambient, in K.

use std::ops::Range;

use zth_mesher::internal::Grid;

use super::chains::lumped_count;

/// The drive of a boundary's temperature.
pub(crate) fn boundary_drive(grid: &Grid, boundary: usize) -> usize {
    grid.model.groups.len() + boundary
}

/// The drives of a coolant's stations, from its inlet on.
pub fn stations(grid: &Grid, coolant: usize) -> Range<usize> {
    let first = grid.model.groups.len() + grid.boundaries.len() + coolant * grid.stations;
    first..first + grid.stations
}

/// The drive of a lumped node's temperature.
pub(crate) fn lumped_drive(grid: &Grid, node: usize) -> usize {
    stations(grid, grid.model.coolants.len()).start + node
}

pub(crate) fn drive_count(grid: &Grid) -> usize {
    lumped_drive(grid, lumped_count(grid))
}
