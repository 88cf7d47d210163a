//! The substances that a grid's cells may hold.

use super::cells::{CellMaterial, Grid};
use super::lines::GridLines;
use super::site::Cell;
use crate::model::{Law, Material};

/// The indices among the grid's substances of one material of one body.
#[derive(Clone, Copy)]
pub(crate) struct Substances {
    bulk: u16,
    /// The z index of the body's contact slab, if it has one. The slab's substance follows the bulk's.
    pub slab_level: Option<usize>,
}

impl Substances {
    /// Adds a material of a body to the grid's substances, and after it that of its contact slab.
    pub fn add(grid: &mut Grid, grid_lines: &GridLines, body: usize, material_index: usize) -> Self {
        let material = grid.model.materials[material_index].stretched(grid.model.bodies[body].stretch);
        let bulk = grid.substances.len() as u16;
        grid.substances.push(CellMaterial { body, contact: false, material_index, material: material.clone() });
        let slab_level = grid_lines.contact_level(&grid.model.bodies[body]);
        if let Some(level) = slab_level {
            // The slab has the resistance of the contact, and that of the material which it replaces.
            let depth = grid.lines[2][level + 1] - grid.lines[2][level];
            let of_material = depth / material.conductivity[2].at(grid.model.ambient);
            let conductivity = [0.0, 0.0, depth / (grid.model.bodies[body].contact_resistance + of_material)];
            let material = Material { conductivity: conductivity.map(Law::constant), ..material.clone() };
            grid.substances.push(CellMaterial { body, contact: true, material_index, material });
        }
        Self { bulk, slab_level }
    }

    pub fn in_cell(&self, cell: Cell) -> u16 {
        self.bulk + u16::from(self.slab_level == Some(cell[2]))
    }
}

/// A substance at the ambient temperature.
pub(crate) struct Properties {
    /// Along x, y and z, W/(m·K).
    pub conductivity: [f64; 3],
    /// J/(m³·K).
    pub heat_capacity: f64,
}

impl Properties {
    pub fn of_each_substance(grid: &Grid) -> Vec<Self> {
        let kelvin = grid.model.ambient;
        let of_substance = |CellMaterial { material, .. }: &CellMaterial| Self {
            conductivity: material.conductivity.each_ref().map(|law| law.at(kelvin)),
            heat_capacity: material.density * material.specific_heat.at(kelvin),
        };
        grid.substances.iter().map(of_substance).collect()
    }
}
