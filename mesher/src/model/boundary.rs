//! Cooled and held faces.

use super::law::{Formula, Law};
use crate::cooling::Correlation;
use crate::error::Place;
use crate::interpolation::interpolate;
use crate::shape::{Block, Face};

/// The rows of a correlation's law lie at distances from the fluid's temperature that grow by this factor, up to a
/// step of this share of that temperature. Lines between them follow a fourth root and a cube to about 3e-5.
const ROW_GROWTH: f64 = 1.03;
const LONGEST_ROW_STEP: f64 = 0.015;
/// For colder surroundings, such as space, the rows above them are spaced as for this temperature, K. They then still
/// reach past any wall's.
const LEAST_ROW_SCALE: f64 = 200.0;

/// A boundary as the file gives it, after its stacks are repeated. It becomes one [`Boundary`] for each of its bodies
/// and for each rule that gives it an h.
#[derive(Clone, Debug)]
pub struct WrittenBoundary {
    /// The name of its layer or part.
    pub layer: String,
    /// The name of its face.
    pub face: &'static str,
}

/// Where on its face a boundary acts, by the room that the face looks into.
#[derive(Clone, Debug, Default)]
pub(crate) enum Zone {
    #[default]
    Anywhere,
    /// In any of these boxes, such as fields of fins.
    Within(Vec<Block>),
    /// In none of them.
    Beside(Vec<Block>),
}

/// A face of one body that a fluid cools, that radiates, or that is held at a temperature.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// An index into the model's bodies.
    pub body: usize,
    /// An index into the model's written boundaries.
    pub written: usize,
    /// The heat transfer coefficient against the wall's temperature, W/(m²·K). A held face has none.
    pub film: Option<Law>,
    /// What `film` comes from, unless the file gives it.
    pub correlation: Option<Correlation>,
    /// The temperature of the fluid or the held face, as rows of seconds and kelvin.
    pub temperature: Vec<[f64; 2]>,
    /// An index into the model's coolants. `temperature` is then that of the coolant's inlet.
    pub coolant: Option<usize>,
    /// An index into the model's sinks. `temperature` is then that at the far end of the sink.
    pub sink: Option<usize>,
    pub(crate) face: Face,
    /// The rectangles of a top or bottom face to which it is confined. If there are none, it has the whole face.
    pub(crate) patches: Vec<Block>,
    pub(crate) zone: Zone,
    /// Whether it acts on the walls of sealed cavities, in place of the outside.
    pub(crate) in_cavities: bool,
    /// Its area as far as that can be told without a grid, m².
    pub(crate) rough_area: f64,
    /// The h that stands for `film` in a linear model, W/(m²·K). It is infinite for a held face.
    pub working_film: f64,
    pub(crate) place: Place,
}

impl Zone {
    fn holds(&self, point: [f64; 3]) -> bool {
        let is_in = |field: &Block| (0..3).all(|axis| (field.low[axis]..field.high[axis]).contains(&point[axis]));
        match self {
            Self::Anywhere => true,
            Self::Within(fields) => fields.iter().any(is_in),
            Self::Beside(fields) => !fields.iter().any(is_in),
        }
    }

    /// Whether it lies within its fields, and those fields.
    pub fn fields(&self) -> (bool, &[Block]) {
        match self {
            Self::Anywhere => (false, &[]),
            Self::Within(fields) => (true, fields),
            Self::Beside(fields) => (false, fields),
        }
    }
}

/// A correlation as a law of the wall's temperature, for a fluid at this one in K. The number of its rows is the same
/// for any fluid.
fn law_of(correlation: &Correlation, fluid: f64) -> Law {
    let next = |share: &f64| Some((share * ROW_GROWTH).min(share + LONGEST_ROW_STEP * share.max(1.0)));
    let shares: Vec<f64> = std::iter::successors(Some(3e-5), next).take_while(|&share| share < 12.0).collect();
    let colder = shares.iter().rev().filter(|&&share| share < 1.0).map(|share| (1.0 - share) * fluid);
    let warmer = shares.iter().map(|share| fluid + share * fluid.max(LEAST_ROW_SCALE));
    let walls = colder.chain([fluid]).chain(warmer);
    let rows: Vec<[f64; 2]> = walls.map(|wall| [wall, correlation.at(wall, fluid).film]).collect();
    Law { valid: [0.0, rows[rows.len() - 1][0]], formula: Formula::Table(rows) }
}

impl Boundary {
    /// A whole face of a body that is held at a temperature in K.
    pub(crate) fn held(body: usize, written: usize, face: Face, kelvin: f64, place: Place) -> Self {
        Self {
            body,
            written,
            film: None,
            correlation: None,
            temperature: vec![[0.0, kelvin]],
            coolant: None,
            sink: None,
            face,
            patches: Vec::new(),
            zone: Zone::Anywhere,
            in_cavities: false,
            rough_area: 0.0,
            working_film: f64::INFINITY,
            place,
        }
    }

    /// The temperature of the fluid or the held face, K.
    pub fn temperature_at(&self, seconds: f64) -> f64 {
        interpolate(&self.temperature, seconds)
    }

    /// Its place in the file, for messages.
    pub fn place(&self) -> String {
        self.place.to_string()
    }

    /// The correlation, if h follows the temperatures of both the wall and the fluid.
    fn rule_of_wall(&self) -> Option<&Correlation> {
        self.correlation.as_ref().filter(|correlation| correlation.follows_wall())
    }

    /// Whether `film` is a table of radiation or of natural convection.
    pub fn has_tabulated_correlation(&self) -> bool {
        self.rule_of_wall().is_some()
    }

    /// `film`, if the file gives it as a law of the wall's temperature.
    pub fn given_law(&self) -> Option<&Law> {
        self.film.as_ref().filter(|law| !law.is_constant() && self.correlation.is_none())
    }

    /// `film` as it is at a later time, if that changes it.
    pub fn film_at(&self, seconds: f64) -> Option<Law> {
        let rule = self.rule_of_wall().filter(|_| self.temperature.len() > 1)?;
        Some(law_of(rule, self.temperature_at(seconds)))
    }

    /// Gives the fluid or the held face other rows of seconds and kelvin.
    pub fn set_temperature(&mut self, rows: Vec<[f64; 2]>) {
        self.temperature = rows;
        if let Some(rule) = self.rule_of_wall() {
            self.film = Some(law_of(rule, self.temperature_at(0.0)));
        }
    }

    /// Multiplies the h that its correlation gives by a factor.
    pub fn scale_correlation(&mut self, factor: f64) {
        self.correlation.iter_mut().for_each(|correlation| correlation.factor *= factor);
        self.film = self.film.as_ref().map(|film| film.mapped(|h| factor * h));
        self.working_film *= factor;
    }

    /// Gives it a constant h in W/(m²·K), in the place of whatever cooled or held it.
    pub fn set_film(&mut self, h: f64) {
        (self.film, self.correlation, self.working_film) = (Some(Law::constant(h)), None, h);
    }

    /// Gives it a constant h: that of the working point if it is tabulated, and else that at `ambient` in K.
    pub(crate) fn freeze(&mut self, ambient: f64) {
        let is_tabulated = self.has_tabulated_correlation();
        self.film =
            self.film.as_ref().map(|law| Law::constant(if is_tabulated { self.working_film } else { law.at(ambient) }));
        self.correlation = self.correlation.take().filter(|correlation| !correlation.follows_wall());
    }

    /// Whether it acts on a face that looks at this point, which lies just outside the solid.
    pub(crate) fn acts_at(&self, point: [f64; 3]) -> bool {
        let holds = |patch: &Block| (0..2).all(|axis| (patch.low[axis]..patch.high[axis]).contains(&point[axis]));
        (self.patches.is_empty() || self.patches.iter().any(holds)) && self.zone.holds(point)
    }

    /// Whether another boundary of the file acts on some of the same face.
    pub fn overlaps(&self, other: &Self) -> bool {
        let meets_other = |patch: &Block| other.patches.iter().any(|other| patch.overlaps_in_plan(other));
        self.written != other.written
            && (self.body, self.face, self.in_cavities) == (other.body, other.face, other.in_cavities)
            && (self.patches.is_empty() || other.patches.is_empty() || self.patches.iter().any(meets_other))
    }

    /// 1/h in a linear model, m²·K/W. It is 0 for a held face.
    pub(crate) fn film_resistance(&self) -> f64 {
        self.working_film.recip()
    }

    /// Whether the heat flow is proportional to the difference in temperature.
    pub fn is_linear(&self) -> bool {
        self.film.as_ref().is_none_or(Law::is_constant)
    }
}
