//! Changes of a linear model that leave its plan as it is, so that its grids serve the changed model too.

use std::collections::BTreeMap;

use super::power_module::Model;
use super::symmetry::GroupImage;
use crate::shape::Block;

/// Factors are rounded to this, so that two ways to one change give equal scalings.
const FINEST_CHANGE: f64 = 1e-9;

/// A number of a model that a [`Scaling`] can change. Each holds the index of its item.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Property {
    /// `column` counts the conductivities along x, y and z, and then the heat capacity.
    OfMaterial {
        material: usize,
        column: usize,
    },
    Thickness(usize),
    ContactResistance(usize),
    Film(usize),
    SinkResistance {
        sink: usize,
        rung: usize,
    },
    SinkCapacity {
        sink: usize,
        rung: usize,
    },
    CapacityRate(usize),
}

/// The factor on each property that changes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scaling(pub(crate) BTreeMap<Property, f64>);

/// The value of every property of a model at its ambient.
fn properties(model: &Model) -> BTreeMap<Property, f64> {
    let mut values = BTreeMap::new();
    for (material, properties) in
        model.materials.iter().map(|material| material.properties_at(model.ambient)).enumerate()
    {
        values.extend((0..4).map(|column| (Property::OfMaterial { material, column }, properties[column])));
    }
    for (index, body) in model.bodies.iter().enumerate() {
        values.insert(Property::Thickness(index), Block::around(&body.footprint).size(2));
        values.insert(Property::ContactResistance(index), body.contact_resistance);
    }
    for (index, boundary) in model.boundaries.iter().enumerate() {
        values.extend(boundary.film.as_ref().map(|law| (Property::Film(index), law.at(model.ambient))));
    }
    for (sink, ladder) in model.sinks.iter().enumerate() {
        for (rung, (&resistance, &capacity)) in ladder.resistances.iter().zip(&ladder.capacities).enumerate() {
            values.insert(Property::SinkResistance { sink, rung }, resistance);
            values.insert(Property::SinkCapacity { sink, rung }, capacity);
        }
    }
    let rates = model.coolants.iter().map(|coolant| coolant.capacity_rate);
    values.extend(rates.enumerate().map(|(index, rate)| (Property::CapacityRate(index), rate)));
    values
}

impl Scaling {
    /// What turns the properties of one linear model into those of another. It does not compare their plans, and gives
    /// nothing if they have different items.
    pub fn between(model: &Model, changed: &Model) -> Option<Self> {
        let [before, after] = [model, changed].map(properties);
        if !before.keys().eq(after.keys()) {
            return None;
        }
        let factor = |before: f64, after: f64| 1.0 + FINEST_CHANGE * ((after / before - 1.0) / FINEST_CHANGE).round();
        let changes = before.into_iter().zip(after.into_values()).filter(|((_, before), after)| before != after);
        let factors = changes.map(|((property, before), after)| (property, factor(before, after)));
        Some(Self(factors.filter(|&(_, factor)| factor != 1.0).collect()))
    }

    /// The change of the h of some boundaries, given by their indices, each by its factor.
    pub fn of_films(factors: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self(factors.into_iter().map(|(boundary, factor)| (Property::Film(boundary), factor)).collect())
    }

    pub(crate) fn factor(&self, property: Property) -> f64 {
        self.0.get(&property).copied().unwrap_or(1.0)
    }

    /// The factors on the conductivities along x, y and z of a material, and that on its heat capacity.
    pub(crate) fn of_material(&self, material: usize) -> [f64; 4] {
        [0, 1, 2, 3].map(|column| self.factor(Property::OfMaterial { material, column }))
    }

    /// Whether it changes a film, a sink or a coolant.
    pub(crate) fn changes_cooling(&self) -> bool {
        use Property::{CapacityRate, Film, SinkCapacity, SinkResistance};
        self.0.keys().any(|key| matches!(key, Film(_) | SinkResistance { .. } | SinkCapacity { .. } | CapacityRate(_)))
    }

    /// The indices of the bodies whose thickness changes.
    pub(crate) fn stretched_bodies(&self) -> impl Iterator<Item = usize> {
        self.0.keys().filter_map(|property| if let Property::Thickness(body) = property { Some(*body) } else { None })
    }

    /// The change that does to an image's original what this one does to the image.
    #[must_use]
    pub fn mirrored(&self, image: &GroupImage) -> Self {
        let mirror = |property: Property| match property {
            Property::Thickness(body) => Property::Thickness(image.bodies[body]),
            Property::ContactResistance(body) => Property::ContactResistance(image.bodies[body]),
            Property::Film(boundary) => Property::Film(image.boundaries[boundary]),
            other => other,
        };
        Self(self.0.iter().map(|(&property, &factor)| (mirror(property), factor)).collect())
    }

    /// The changed model. A body keeps its shape, and only acts as if it were thicker or thinner.
    pub fn apply(&self, model: &Model) -> Model {
        let mut model = model.clone();
        for (index, material) in model.materials.iter_mut().enumerate() {
            *material = material.scaled(self.of_material(index));
        }
        for (&property, &factor) in &self.0 {
            match property {
                Property::OfMaterial { .. } => {}
                Property::Thickness(body) => model.bodies[body].stretch *= factor,
                Property::ContactResistance(body) => model.bodies[body].contact_resistance *= factor,
                Property::Film(boundary) => model.boundaries[boundary].scale_correlation(factor),
                Property::SinkResistance { sink, rung } => model.sinks[sink].resistances[rung] *= factor,
                Property::SinkCapacity { sink, rung } => model.sinks[sink].capacities[rung] *= factor,
                Property::CapacityRate(coolant) => model.coolants[coolant].capacity_rate *= factor,
            }
        }
        model
    }
}
