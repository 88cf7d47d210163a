//! Gives a finished grid the properties of a changed model.

use std::sync::Arc;

use super::cells::{CellMaterial, EMPTY, Grid};
use super::site::{Cell, Site};
use crate::model::{ProbeTarget, Property, Scaling};
use crate::shape::Block;

/// A layer can be stretched if what touches its sides can carry under this share of the heat that it carries.
const WEAK_NEIGHBOUR: f64 = 0.03;

fn changes(scaling: &Scaling, substance: &CellMaterial) -> bool {
    scaling.of_material(substance.material_index) != [1.0; 4]
        || scaling.factor(Property::Thickness(substance.body)) != 1.0
        || scaling.factor(Property::ContactResistance(substance.body)) != 1.0
}

impl Grid {
    /// Whether [`Scaling::apply`] gives the model that a change of the file would. It does not if a layer that is to be
    /// thicker is a filler, carries a current, has a conductor against its sides, or moves past a probe that is fixed in space.
    pub fn can_follow(&self, scaling: &Scaling) -> bool {
        let model = &self.model;
        let conductivity = |body: usize| model.materials[model.bodies[body].material].conductivity[0].at(model.ambient);
        let lie_side_by_side = |bodies: [usize; 2]| {
            let [one, other] = bodies.map(|body| Block::around(&model.bodies[body].footprint));
            one.high[2].min(other.high[2]) - one.low[2].max(other.low[2]) > 1e-3 * one.size(2).min(other.size(2))
        };
        let has_strong_neighbour = |body: usize| {
            // Less heat gets round the rim of a layer, the thinner and the wider that is.
            let rim_share = |block: &Block| (4.0 * block.size(2) / block.shorter_side()).min(1.0);
            let rim_share = model.bodies[body].footprint.iter().map(rim_share).fold(0.0, f64::max);
            let is_strong = |other: usize| rim_share * conductivity(other) > WEAK_NEIGHBOUR * conductivity(body);
            (0..model.bodies.len()).any(|other| {
                other != body && is_strong(other) && lie_side_by_side([body, other]) && self.blocks_meet([body, other])
            })
        };
        let moves_past_probe = |body: usize| {
            let [low, high] = Block::around(&model.bodies[body].footprint).heights();
            model.probes.iter().any(|probe| match probe.target {
                ProbeTarget::Point { point: [_, _, z], body: None } => low < z.max(0.0) && high > z.min(0.0),
                _ => false,
            })
        };
        scaling.stretched_bodies().all(|body| {
            !(model.bodies[body].is_filler
                || model.has_circuits()
                || has_strong_neighbour(body)
                || moves_past_probe(body))
        })
    }

    /// Whether any boxes of two bodies overlap or touch.
    fn blocks_meet(&self, bodies: [usize; 2]) -> bool {
        let [one, other] = bodies.map(|body| &self.model.bodies[body].footprint);
        one.iter().any(|block| other.iter().any(|other| block.distance_to(other) < 1e-7))
    }

    /// The same cells with the properties of the changed model. That is exact unless outlines cut cells, whose own
    /// factors stay as they are. Such a grid must be filled anew from the changed model.
    pub fn scaled(&self, scaling: &Scaling) -> Self {
        let mut grid = Self { model: Arc::new(scaling.apply(&self.model)), ..self.clone() };
        for substance in &mut grid.substances {
            let stretch = scaling.factor(Property::Thickness(substance.body));
            let [x, y, z, of_capacity] = scaling.of_material(substance.material_index);
            substance.material = if substance.contact {
                let of_resistance = scaling.factor(Property::ContactResistance(substance.body));
                substance.material.scaled([1.0, 1.0, of_resistance.recip(), stretch * of_capacity])
            } else {
                substance.material.scaled([x, y, z, of_capacity]).stretched(stretch)
            };
        }
        grid
    }

    /// Gives the cooled sides of each stretched body the area that they would have. Tells whether there are any.
    pub fn stretch_cooled_sides(&mut self) -> bool {
        let mut has_any = false;
        for (boundary, faces) in self.model.boundaries.iter().zip(&mut self.boundaries) {
            let stretch = self.model.bodies[boundary.body].stretch;
            for face in faces.iter_mut().filter(|face| stretch != 1.0 && face.at[2] == 0) {
                *face = Site { weight: stretch * face.weight, ..*face };
                has_any = true;
            }
        }
        has_any
    }

    /// For each scaling, whether it changes anything that this grid holds. A window round a chip holds little.
    pub fn feels_each(&self, scalings: &[Scaling]) -> Vec<bool> {
        let mut is_present = vec![self.has_cuts() || self.model.has_circuits(); self.substances.len()];
        self.cells
            .iter()
            .filter(|&&content| content != EMPTY)
            .for_each(|&content| is_present[usize::from(content)] = true);
        let feels = |scaling: &Scaling| {
            let is_changed = |(substance, &is_present)| is_present && changes(scaling, substance);
            self.substances.iter().zip(&is_present).any(is_changed)
                || (scaling.changes_cooling() && self.boundaries.iter().any(|faces| !faces.is_empty()))
                || self.model.has_circuits()
        };
        scalings.iter().map(feels).collect()
    }

    /// Whether a scaling changes the cooling, or the cells of the first so many sensors or their neighbours.
    pub fn changes_beside_sensors(&self, scaling: &Scaling, sensor_count: usize) -> bool {
        let is_changed: Vec<bool> = self.substances.iter().map(|substance| changes(scaling, substance)).collect();
        let holds_change = |cell: Cell| self.content(cell).is_some_and(|content| is_changed[content]);
        let is_beside_change = |site: &Site| {
            holds_change(site.cell)
                || site.ends().any(|(axis, side)| self.neighbour(site.cell, axis, side).is_some_and(holds_change))
        };
        scaling.changes_cooling() || self.sensors[..sensor_count].iter().flatten().any(is_beside_change)
    }

    /// Whether a body lies on a heated face. The heat then goes both ways, by shares that follow the properties.
    pub fn has_covered_heat(&self) -> bool {
        let mut heated = self.sensors[..self.model.groups.len()].iter().flatten();
        heated.any(|site| site.at[2] == 1 && self.neighbour(site.cell, 2, 1).is_some())
    }
}
