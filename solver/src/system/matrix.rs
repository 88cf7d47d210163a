//! A copy of K and M in main memory, with the lumped nodes, which is applied in f64.

use zth_shaders::{CAPACITY, Colour, GROUND, LINK_X, LINK_Y, LINK_Z, Level, Row};

use crate::cpu::vectorised;

/// f32 or f64.
pub trait Value: Copy + Default + PartialEq + Into<f64> {}

impl Value for f32 {}
impl Value for f64 {}

/// A conductance between two places of a vector on the host, of which the second is a lumped node.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub ends: [usize; 2],
    /// W/K.
    pub conductance: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Matrix {
    pub level: Level,
    /// The first so many planes of the finest level. That of the capacities goes on with those of the lumped nodes, and
    /// that to ground lacks the links to them.
    pub planes: Vec<f32>,
    /// From the grid to the lumped nodes.
    pub joints: Vec<Link>,
    /// Between lumped nodes.
    pub lumped_links: Vec<Link>,
    /// The places of the lumped nodes that have a conductance to ground, with that in W/K.
    pub anchors: Vec<(usize, f64)>,
}

/// Whether every value is 0. It has no early exit, so that it vectorises.
#[inline(always)]
fn is_zero<T: Value>(values: &[T]) -> bool {
    values.iter().fold(true, |all, &value| all & (value == T::default()))
}

impl Matrix {
    pub fn plane(&self, plane: usize) -> &[f32] {
        let size = self.level.size as usize;
        &self.planes[plane * size..][..size]
    }

    /// The diagonal of M, J/K.
    pub fn capacities(&self) -> &[f32] {
        &self.planes[CAPACITY * self.level.size as usize..]
    }

    /// Sets `outflows` to K times `field`: the heat that each node loses, W. The places between the rows stay as they are.
    pub fn conduct<T: Value>(&self, field: &[T], outflows: &mut [f64]) {
        let level = &self.level;
        for colour in Colour::BOTH {
            for row in (0..level.ny as usize).map(|j| level.row(colour, j)) {
                vectorised(
                    #[inline(always)]
                    || self.conduct_row(&row, field, &mut outflows[row.centre..][..level.row_length()]),
                );
            }
        }
        outflows[level.size as usize..].fill(0.0);
        for &Link { ends: [one, other], conductance } in self.joints.iter().chain(&self.lumped_links) {
            let flow = conductance * (field[one].into() - field[other].into());
            outflows[one] += flow;
            outflows[other] -= flow;
        }
        self.anchors.iter().for_each(|&(node, conductance)| outflows[node] += conductance * field[node].into());
    }

    #[inline(always)]
    fn conduct_row<T: Value>(&self, row: &Row, field: &[T], outflows: &mut [f64]) {
        let length = outflows.len();
        let rises = &field[row.centre..][..length];
        for ((outflow, &rise), &ground) in outflows.iter_mut().zip(rises).zip(&self.plane(GROUND)[row.centre..]) {
            *outflow = f64::from(ground) * rise.into();
        }
        // A cold row between cold neighbours has no flow, and at early times most rows are cold. The western neighbours
        // start one word before the eastern ones.
        if [row.centre, row.east, row.south, row.north].iter().all(|&start| is_zero(&field[start - 1..][..=length])) {
            return;
        }
        let below = row.centre - self.level.width as usize;
        let above = row.centre + self.level.width as usize;
        for (plane, link_start, neighbour_start) in [
            (LINK_X, row.west, row.west),
            (LINK_X, row.centre, row.east),
            (LINK_Y, row.south, row.south),
            (LINK_Y, row.centre, row.north),
            (LINK_Z, below, below),
            (LINK_Z, row.centre, above),
        ] {
            let links = &self.plane(plane)[link_start..][..length];
            let neighbours = &field[neighbour_start..][..length];
            for node in 0..length {
                outflows[node] += f64::from(links[node]) * (rises[node].into() - neighbours[node].into());
            }
        }
    }
}
