//! The band that uncertain values put round the impedances.

use std::ops::Range;

use super::dependence::{Curves, Dependence};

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

/// The band of each sensor and source. `spreads` has the index of each uncertain value, with the share that it may be off.
pub(super) fn bands(
    dependence: &Dependence,
    spreads: &[(usize, f64)],
    pairs: &[[usize; 2]],
    rows: Range<usize>,
) -> Vec<Band> {
    let at_both_ends =
        |&(value, share): &(usize, f64)| [-share, share].map(|share| dependence.difference(value, share.ln_1p()));
    let moves: Vec<_> = spreads.iter().map(at_both_ends).collect();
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
