//! The thermal properties of a solid.

use super::law::Law;

/// What a body is made of.
#[derive(Clone, Debug)]
pub struct Material {
    pub name: String,
    /// Along x, y and z, W/(m·K).
    pub conductivity: [Law; 3],
    /// kg/m³.
    pub density: f64,
    /// J/(kg·K).
    pub specific_heat: Law,
    /// Ω·m. An insulator has none.
    pub resistivity: Option<Law>,
    /// Where the values come from.
    pub source: String,
}

impl Material {
    /// Whether no property depends on temperature.
    pub fn is_constant(&self) -> bool {
        self.conductivity.iter().all(Law::is_constant) && self.specific_heat.is_constant()
    }

    /// The conductivities along x, y and z in W/(m·K), and then the heat capacity in J/(m³·K).
    pub fn properties_at(&self, kelvin: f64) -> [f64; 4] {
        let [kx, ky, kz] = self.conductivity.each_ref().map(|law| law.at(kelvin));
        [kx, ky, kz, self.density * self.specific_heat.at(kelvin)]
    }

    /// The thermal diffusivity along an axis, m²/s.
    pub fn diffusivity(&self, axis: usize, kelvin: f64) -> f64 {
        self.conductivity[axis].at(kelvin) / (self.density * self.specific_heat.at(kelvin))
    }

    /// The material whose thermal conductivity is `factor` times this one's electrical conductivity.
    pub(crate) fn as_conductor(&self, factor: f64) -> Self {
        let conductivity = self.resistivity.as_ref().map_or(Law::constant(1.0), |law| law.divided_into(factor));
        Self { conductivity: [(); 3].map(|()| conductivity.clone()), specific_heat: Law::constant(1.0), ..self.clone() }
    }

    /// The same material with factors on what [`Self::properties_at`] gives.
    pub(crate) fn scaled(&self, [x, y, z, of_capacity]: [f64; 4]) -> Self {
        let mut scaled = Self { density: of_capacity * self.density, ..self.clone() };
        for (law, factor) in scaled.conductivity.iter_mut().zip([x, y, z]).filter(|(_, factor)| *factor != 1.0) {
            *law = law.mapped(|conductivity| factor * conductivity);
        }
        scaled
    }

    /// The material that makes a layer act as if it were so many times as thick.
    pub(crate) fn stretched(&self, stretch: f64) -> Self {
        self.scaled([stretch, stretch, stretch.recip(), stretch])
    }

    /// The same material with the properties that it has at one temperature.
    pub fn frozen(&self, kelvin: f64) -> Self {
        Self {
            conductivity: self.conductivity.each_ref().map(|law| Law::constant(law.at(kelvin))),
            specific_heat: Law::constant(self.specific_heat.at(kelvin)),
            ..self.clone()
        }
    }
}
