//! Where in a module the resistance of a steady field lies, and where its heat leaves.

use zth_mesher::internal::{Boundary, Site};

use super::field::Field;
use crate::operator::{Nodes, Scheme};

impl Field {
    /// For each body ∫k·|∇T|² in W·K, and then the same for its contact resistance.
    ///
    /// With one source, and every fluid at the ambient, that is the body's part of the source's Rth times the square of
    /// the power. What is left of Rth lies in the cooling. Cut cells make this rough.
    pub fn dissipations(&self) -> Vec<[f64; 2]> {
        let (grid, rises) = (&self.grid, &self.rises[Scheme::Vertex as usize]);
        let level = Nodes::new(grid, Scheme::Vertex).level;
        let mut sums = vec![[0.0; 2]; grid.model.bodies.len()];
        for (cell, substance) in grid.solid_cells() {
            let node = |corner: usize| level.node(std::array::from_fn(|axis| cell[axis] + (corner >> axis & 1)));
            let corners: [f64; 8] = std::array::from_fn(|corner| rises[node(corner)].into());
            let property_rise = self.frozen.as_ref().map_or(corners[0], |frozen| frozen[node(0)].into());
            let (substance, widths) = (&grid.substances[substance], grid.widths(cell));
            let volume = f64::from(grid.fill(cell)[0]) * widths.iter().product::<f64>();
            for (axis, law) in substance.material.conductivity.iter().enumerate() {
                let edges = (0..8).filter(|corner| corner >> axis & 1 == 0);
                let squares: f64 = edges.map(|corner| (corners[corner | 1 << axis] - corners[corner]).powi(2)).sum();
                let conductance = law.at(grid.model.ambient + property_rise) * volume / widths[axis].powi(2);
                sums[substance.body][usize::from(substance.contact)] += conductance * squares / 4.0;
            }
        }
        sums
    }

    /// The heat that each boundary gives to its fluid, W. It is not known for a held face, a sink or a coolant.
    pub fn film_flows(&self) -> Vec<Option<f64>> {
        let (grid, rises) = (&self.grid, &self.rises[Scheme::Vertex as usize]);
        let level = Nodes::new(grid, Scheme::Vertex).level;
        let flow = |(boundary, faces): (&Boundary, &Vec<Site>)| {
            let law = boundary.film.as_ref().filter(|_| boundary.sink.is_none() && boundary.coolant.is_none())?;
            let of_corner = |(corner, area): ([usize; 3], f64)| {
                let wall = grid.model.ambient + f64::from(rises[level.node(corner)]);
                let h = if self.frozen.is_some() { boundary.working_film } else { law.at(wall) };
                h * area * (wall - boundary.temperature_at(0.0))
            };
            Some(faces.iter().flat_map(|face| face.corners()).map(of_corner).sum())
        };
        grid.model.boundaries.iter().zip(&grid.boundaries).map(flow).collect()
    }
}
