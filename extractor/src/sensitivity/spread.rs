//! The band that uncertain values put round the impedances.

use std::ops::Range;

use zth_mesher::ModelSource;
use zth_solver::SolveError;

use super::dependence::{Curves, Dependence, Wanted, combined};
use crate::run::Run;

/// Up to this share, the parametric model gives the ends of a property's spread. It takes an h to follow a flow by one
/// power, which does not hold much further.
const WIDEST_UNSOLVED: f64 = 0.2;

/// How far an impedance may lie from its curve, given the spreads of some values.
///
/// Each value is moved to either end of its spread alone. The values count as independent, so the moves of the
/// impedance upwards are added as the root of their squares, and so are those downwards.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Band {
    /// The lower edge at each time, K/W.
    pub lower: Vec<f64>,
    /// The upper edge.
    pub upper: Vec<f64>,
}

/// How far the responses move at either end of a spread, K/W. The value is given by its index and its key.
pub(super) fn moves_at_ends(
    source: &ModelSource,
    dependence: &Dependence,
    (value, key): (usize, &str),
    share: f64,
    wanted: Wanted,
    run: &Run,
) -> Result<[Curves; 2], SolveError> {
    let at_end = |change: f64| -> Result<Curves, SolveError> {
        if share <= WIDEST_UNSOLVED && !dependence.is_by_differences(value) {
            return Ok(dependence.difference(value, change.ln_1p()));
        }
        let (solved, _) = wanted.solve(source.scaled([(key, 1.0 + change)])?.model(), run)?;
        Ok(combined([(1.0, &solved), (-1.0, &dependence.responses)]))
    };
    Ok([at_end(-share)?, at_end(share)?])
}

/// The band of each sensor and source, from the moves of each uncertain value.
pub(super) fn bands(
    dependence: &Dependence,
    moves: &[[Curves; 2]],
    pairs: &[[usize; 2]],
    rows: Range<usize>,
) -> Vec<Band> {
    let band = |&[sensor, source]: &[usize; 2]| {
        let edge = |sign: f64| {
            let at_row = |row: usize| {
                let furthest =
                    |ends: &[Curves; 2]| ends.iter().map(|end| sign * end[source][sensor].at(row)).fold(0.0, f64::max);
                let width = moves.iter().map(furthest).fold(0.0, f64::hypot);
                (dependence.responses[source][sensor].at(row) + sign * width).max(0.0)
            };
            rows.clone().map(at_row).collect()
        };
        Band { lower: edge(-1.0), upper: edge(1.0) }
    };
    pairs.iter().map(band).collect()
}
