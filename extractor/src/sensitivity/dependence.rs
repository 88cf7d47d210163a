//! Step responses as functions of some values of a model file, near those that it has.
//!
//! A property goes into a parametric reduced model. Any other value, such as a size, takes two further solves.

use std::sync::Arc;

use zth_mesher::internal::{Grid, Scaling};
use zth_mesher::{Model, ModelSource};
use zth_solver::SolveError;

use crate::accuracy::Accuracy;
use crate::extract::{ExtractOptions, responses_of};
use crate::reduce::SMALL_STEP;
use crate::response::Curve;
use crate::run::Run;
use crate::source_powers::at_constant_powers;
use crate::sources::{ParametricResponses, whole_grid};

/// The changes in a value's logarithm that are tried for a difference of two solves, until the model allows one.
const WIDE_STEPS: [f64; 3] = [0.1, 0.03, 0.01];

/// For each source, a curve for each sensor.
pub(crate) type Curves = Vec<Vec<Curve>>;

/// Which responses are wanted, and how.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    /// The indices of the heated groups.
    pub sources: &'a [usize],
    /// Whether the other sensors must follow the values too.
    pub with_mutual: bool,
    /// Whether the curves are those of the model as it is. If not, its properties are frozen at the ambient.
    pub is_nonlinear: bool,
    /// Whether every value takes two further solves.
    pub by_differences: bool,
}

pub(crate) struct Dependence {
    /// The responses at the values that the file has.
    pub responses: Curves,
    pub accuracy: Accuracy,
    /// A grid of the whole model, which has its warnings.
    pub grid: Arc<Grid>,
    /// For each value, its derivative by differences if it is not in the parametric model.
    by_differences: Vec<Option<Curves>>,
    parametric: ParametricResponses,
}

/// `one` and `other`, curve by curve, with these weights.
pub(super) fn combined([(of_one, one), (of_other, other)]: [(f64, &Curves); 2]) -> Curves {
    let sum = |(one, other)| Curve::weighted_sum([(of_one, one), (of_other, other)].into_iter());
    one.iter().zip(other).map(|(one, other)| one.iter().zip(other).map(sum).collect()).collect()
}

/// The model with constant powers and properties, whose boundaries are at the ambient. Probes that nobody reads would
/// only refine its grids.
fn linear(model: &Model, with_probes: bool, run: &Run) -> Result<Model, SolveError> {
    let mut linear = at_constant_powers(model, run)?.frozen_at_ambient().with_boundaries_at_ambient();
    linear.probes.retain(|_| with_probes);
    Ok(linear)
}

impl Wanted<'_> {
    /// The responses of a model by a solve of its own.
    pub fn solve(&self, model: &Model, run: &Run) -> Result<(Curves, Accuracy), SolveError> {
        if !self.is_nonlinear || model.has_constant_properties() {
            let solved = ParametricResponses::new(
                &*whole_grid(&linear(model, self.with_mutual, run)?, run)?,
                self.sources,
                &[],
                false,
                run,
            )?;
            return Ok((solved.responses, solved.accuracy));
        }
        let solved = responses_of(&at_constant_powers(model, run)?, run, &ExtractOptions::default())?;
        Ok((self.sources.iter().map(|&source| solved.responses[source].means.clone()).collect(), solved.accuracy))
    }

    /// The derivative by the logarithm of the value at a key, from a solve on either side. `at_value` serves for a side
    /// that the model does not allow.
    fn difference(&self, source: &ModelSource, key: &str, at_value: &Curves, run: &Run) -> Result<Curves, SolveError> {
        let mut fault = None;
        for step in WIDE_STEPS {
            let solve = |change: f64| Ok(self.solve(source.scaled([(key, change.exp())])?.model(), run)?.0);
            let [lower, higher]: [Result<Curves, SolveError>; 2] = [solve(-step), solve(step)];
            match (lower, higher) {
                (Err(error), _) | (_, Err(error)) if !error.is_bad_input() => return Err(error),
                (Ok(lower), Ok(higher)) => return Ok(combined([(0.5 / step, &higher), (-0.5 / step, &lower)])),
                (Ok(lower), Err(_)) => return Ok(combined([(1.0 / step, at_value), (-1.0 / step, &lower)])),
                (Err(_), Ok(higher)) => return Ok(combined([(1.0 / step, &higher), (-1.0 / step, at_value)])),
                (Err(error), Err(_)) => fault = Some(error),
            }
        }
        let cause = fault.map(|fault| fault.to_string()).unwrap_or_default();
        Err(SolveError::Request(format!("`{key}` cannot be varied by even 1 %: {cause}")))
    }
}

impl Dependence {
    /// The grid for checks of the frozen model, and for each key what a small step of it does, if it is a property.
    pub fn scalings(
        source: &ModelSource,
        keys: &[String],
        with_probes: bool,
        run: &Run,
    ) -> Result<(Arc<Grid>, Vec<Option<Scaling>>), SolveError> {
        source.model().group_called(None)?;
        let grid = whole_grid(&linear(source.model(), with_probes, run)?, run)?;
        let scalings = run.each(keys, |key| {
            let scaling =
                source.scaled([(key.as_str(), SMALL_STEP.exp())]).ok().and_then(|changed| source.scaling_to(&changed));
            Ok(scaling.filter(|scaling| grid.can_follow(scaling)))
        })?;
        Ok((grid, scalings))
    }

    /// `grid` and `scalings` are what [`Self::scalings`] gives for the same keys.
    pub fn new(
        source: &ModelSource,
        keys: &[String],
        (grid, mut scalings): (Arc<Grid>, Vec<Option<Scaling>>),
        wanted: Wanted,
        run: &Run,
    ) -> Result<Self, SolveError> {
        if wanted.by_differences {
            scalings.fill(None);
        }
        let with_mutual = wanted.with_mutual && scalings.iter().any(Option::is_some);
        let all: Vec<Scaling> = scalings.iter().map(|scaling| scaling.clone().unwrap_or_default()).collect();
        let parametric = ParametricResponses::new(&grid, wanted.sources, &all, with_mutual, run)?;
        let (responses, accuracy) = if wanted.is_nonlinear && !source.model().has_constant_properties() {
            wanted.solve(source.model(), run)?
        } else {
            (parametric.responses.clone(), parametric.accuracy.clone())
        };
        let difference = |(key, scaling): (&String, &Option<Scaling>)| {
            scaling.is_none().then(|| wanted.difference(source, key, &responses, run)).transpose()
        };
        let by_differences = keys.iter().zip(&scalings).map(difference).collect::<Result<_, _>>()?;
        Ok(Self { responses, accuracy, grid, by_differences, parametric })
    }

    /// Whether the value of this index took two further solves.
    pub fn is_by_differences(&self, value: usize) -> bool {
        self.by_differences[value].is_some()
    }

    /// How far these changes in the values' logarithms move the responses, K/W.
    pub fn differences(&self, changes: &[f64]) -> Curves {
        let slopes =
            self.by_differences.iter().zip(changes).filter_map(|(slope, &change)| Some((change, slope.as_ref()?)));
        slopes.fold(self.parametric.differences(changes), |sum, slope| combined([(1.0, &sum), slope]))
    }

    /// The responses after these changes.
    pub fn responses_after(&self, changes: &[f64]) -> Curves {
        combined([(1.0, &self.responses), (1.0, &self.differences(changes))])
    }

    /// [`Self::differences`] for a change in one value alone.
    pub fn difference(&self, value: usize, change: f64) -> Curves {
        self.differences(&Vec::from_iter(
            (0..self.by_differences.len()).map(|other| if other == value { change } else { 0.0 }),
        ))
    }
}
