//! How the operator of a shifted system changes with the properties of its model.

use std::sync::Arc;

use zth_mesher::internal::Grid;
use zth_shaders::{Colour, GROUND, LINK_X, LINK_Y, LINK_Z, PLANES};

use super::matrix::Matrix;
use super::shifted::ShiftedSystem;
use super::state::System;
use crate::error::SolveError;
use crate::operator::tabulate_laws;

/// K and M of a system as they were at some time.
pub struct Operator(Matrix);

/// A change in one conductance or one capacity.
#[derive(Clone, Copy)]
pub enum Change {
    /// Between two places of a vector, W/K.
    Link([usize; 2], f64),
    /// From a place to the fluids, W/K.
    Ground(usize, f64),
    /// J/K.
    Capacity(usize, f64),
}

/// Visits each index at which two lists differ, with the difference.
fn for_each_difference(now: &[f32], before: &[f32], mut visit: impl FnMut(usize, f64)) {
    // Most runs are equal, and comparing their bits is quick.
    const RUN: usize = 32;
    for (run, (now, before)) in now.chunks(RUN).zip(before.chunks(RUN)).enumerate() {
        if bytemuck::cast_slice::<f32, u32>(now) != bytemuck::cast_slice::<f32, u32>(before) {
            let changed = now.iter().zip(before).enumerate().filter(|(_, (now, before))| now != before);
            changed.for_each(|(index, (&now, &before))| visit(run * RUN + index, f64::from(now) - f64::from(before)));
        }
    }
}

impl ShiftedSystem {
    /// A copy of its K and M.
    pub fn operator(&self) -> Operator {
        Operator(self.system.matrix.clone())
    }

    /// Assembles K and M for a grid that differs from its own in the laws alone. It must have no lumped nodes,
    /// and can no longer solve after that.
    pub fn take_laws_of(&mut self, grid: Arc<Grid>) -> Result<(), SolveError> {
        self.system.set_laws(&tabulate_laws(&grid));
        self.system.nodes.grid = grid;
        self.system.assemble_finest_level();
        let System { backend, linear, matrix, .. } = &mut self.system;
        backend.read(linear.vectors.coefficients, 0, &mut matrix.planes)?;
        self.system.fetch_exchange()?;
        self.fetch_planes(PLANES)
    }

    /// Visits each difference between its K and M and those of a system on the same nodes.
    pub fn for_each_change(&self, Operator(before): &Operator, mut visit: impl FnMut(Change)) {
        let now = &self.system.matrix;
        let level = &now.level;
        for row in Colour::BOTH.into_iter().flat_map(|colour| (0..level.ny as usize).map(move |j| level.row(colour, j)))
        {
            for (plane, next) in [(LINK_X, row.east), (LINK_Y, row.north), (LINK_Z, row.centre + level.width as usize)]
            {
                let [now, before] =
                    [now, before].map(|matrix| &matrix.plane(plane)[row.centre..][..level.row_length()]);
                for_each_difference(now, before, |node, change| {
                    visit(Change::Link([row.centre + node, next + node], change))
                });
            }
        }
        for_each_difference(now.plane(GROUND), before.plane(GROUND), |node, change| {
            visit(Change::Ground(node, change))
        });
        for_each_difference(now.capacities(), before.capacities(), |node, change| {
            visit(Change::Capacity(node, change))
        });
        let [links, links_before] = [now, before].map(|matrix| matrix.joints.iter().chain(&matrix.lumped_links));
        for (link, before) in links.zip(links_before).filter(|(link, before)| link.conductance != before.conductance) {
            visit(Change::Link(link.ends, link.conductance - before.conductance));
        }
        for (&(node, conductance), &(_, before)) in now.anchors.iter().zip(&before.anchors) {
            visit(Change::Ground(node, conductance - before));
        }
    }
}
