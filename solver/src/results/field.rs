//! The temperature and the heat flux in each cell, from the fields of both schemes.

use std::sync::Arc;

use zth_mesher::internal::Grid;

use crate::operator::{Nodes, Scheme, whole_cell};
use crate::system::CurrentField;

/// The temperatures of a module at one time.
#[derive(Clone, Debug)]
pub struct Field {
    pub grid: Arc<Grid>,
    /// The time in seconds, which is infinite for a steady state.
    pub time: f64,
    /// The rises over the ambient under the cell scheme and under the vertex scheme, K.
    pub rises: [Vec<f32>; 2],
    /// If the conductivities were frozen, the rises at which they were taken, under the vertex scheme, K.
    pub frozen: Option<Arc<Vec<f32>>>,
    /// The potential and the current density, if the model was simulated with currents.
    pub currents: Option<CurrentField>,
}

/// The trilinear value at these shares of a cell's widths. A corner's index has a bit for each axis, the lowest for x.
pub(super) fn between_corners(at_corners: &[f64; 8], [x, y, z]: [f64; 3]) -> f64 {
    let between = |low: f64, high: f64, share: f64| low + share * (high - low);
    let along_x = |first: usize| between(at_corners[first], at_corners[first + 1], x);
    between(between(along_x(0), along_x(2), y), between(along_x(4), along_x(6), y), z)
}

impl Field {
    fn vertex_rises(&self) -> &[f32] {
        &self.rises[Scheme::Vertex as usize]
    }

    /// A function from a solid cell to its temperature in K, the mean of both schemes.
    pub fn temperature(&self) -> impl Fn([usize; 3]) -> f64 {
        let [cells, vertices] = Scheme::BOTH.map(|scheme| Nodes::new(&self.grid, scheme));
        move |cell| {
            let by_cells = cells.cell_mean(&self.rises[Scheme::Cell as usize], cell);
            let by_vertices = vertices.cell_mean(self.vertex_rises(), cell);
            self.grid.model.ambient + (by_cells + by_vertices) / 2.0
        }
    }

    /// A function from a solid cell and a point in it, in m, to the temperature there in K. It is meant for pictures:
    /// the cell keeps its mean temperature, and the vertex scheme gives the slopes.
    pub fn interpolated(&self) -> impl FnMut([usize; 3], [f64; 3]) -> f64 {
        let vertices = Nodes::new(&self.grid, Scheme::Vertex);
        let cell_temperature = self.temperature();
        // Rows of pixels that follow each other mostly cross the same cells, so the last cell's corners are kept for each x.
        let mut kept = vec![([usize::MAX; 3], [0.0; 8]); self.grid.shape()[0]];
        move |cell, point| {
            let (last_cell, at_corners) = &mut kept[cell[0]];
            if last_cell[1] != cell[1] || last_cell[2] != cell[2] {
                *last_cell = cell;
                let offset = cell_temperature(cell) - vertices.cell_mean(self.vertex_rises(), cell);
                for (kelvin, (corner, _)) in at_corners.iter_mut().zip(whole_cell(cell).corners()) {
                    *kelvin = offset + f64::from(self.vertex_rises()[vertices.level.node(corner)]);
                }
            }
            let share = |axis: usize| {
                let (start, end) = (self.grid.lines[axis][cell[axis]], self.grid.lines[axis][cell[axis] + 1]);
                ((point[axis] - start) / (end - start)).clamp(0.0, 1.0)
            };
            between_corners(at_corners, [share(0), share(1), share(2)])
        }
    }

    /// A function from a solid cell to its heat flux in W/m², by the vertex scheme's gradients.
    pub fn flux(&self) -> impl Fn([usize; 3]) -> [f64; 3] {
        let vertices = Nodes::new(&self.grid, Scheme::Vertex);
        let property_rises = self.frozen.as_deref().map_or(self.vertex_rises(), Vec::as_slice);
        move |cell| {
            let Some(substance) = self.grid.substance(cell) else { return [0.0; 3] };
            let kelvin = self.grid.model.ambient + vertices.cell_mean(property_rises, cell);
            std::array::from_fn(|axis| {
                let [lower_face, upper_face] = vertices.face_means(self.vertex_rises(), cell, axis);
                let conductivity = substance.material.conductivity[axis].at(kelvin);
                conductivity * (lower_face - upper_face) / self.grid.widths(cell)[axis]
            })
        }
    }
}
