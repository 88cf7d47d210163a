//! The derivative of every impedance by some values of a model: the options, the steps and the result.

use std::sync::Arc;

use zth_mesher::ModelSource;
use zth_mesher::internal::{Grid, Scaling, suggest};
use zth_solver::SolveError;
use zth_units::{Diagnostic, percent};

use super::dependence::{Dependence, Wanted};
use super::spread::{Band, bands, moves_at_ends};
use crate::accuracy::Accuracy;
use crate::job::Job;
use crate::run::Run;
use crate::time_limit::Estimated;
use crate::time_span::{row_at_or_before, row_time};
use crate::warnings;

/// The change in a value's logarithm whose effect on the parametric model gives the derivative.
const TINY_STEP: f64 = 1e-4;
/// With more sensors than this, mutual impedances are left out. Their cost grows with the cube of that number.
const MOST_SENSORS_FOR_MUTUAL: usize = 32;

/// Which derivatives to find.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SensitivityOptions {
    /// The keys of the values, such as `layers.ceramic.thickness`. By default they are those of all properties of the
    /// materials, the layers and the cooling.
    pub of: Vec<String>,
    /// The keys of uncertain values, each with the share by which it may be off: 0.1 is ±10 %.
    pub spread: Vec<(String, f64)>,
    /// Whether to leave out the mutual impedances and the probes, which is quicker.
    pub no_mutual: bool,
    /// Whether to solve the model again for each value, 10 % to either side. That is slow and noisy, but it follows
    /// properties that depend on temperature.
    pub differences: bool,
}

/// One impedance with its derivatives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slopes {
    /// Where the temperature is read.
    pub sensor: String,
    /// What is heated.
    pub source: String,
    /// The impedance at each time, K/W.
    pub zth: Vec<f64>,
    /// For each key, ∂Zth/∂ln(value) at each time, K/W. A value that is 1 % higher adds a hundredth of it.
    pub by_key: Vec<Vec<f64>>,
    /// The band from [`SensitivityOptions::spread`], if that has any key.
    pub band: Option<Band>,
}

/// How each impedance of a module depends on its values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The times of the rows: ten to a decade, from [`Run::from`] until all curves are steady, s.
    pub times: Vec<f64>,
    /// The keys of the values.
    pub keys: Vec<String>,
    /// The value at each key, in the unit that a bare number has there. A law has its value at the ambient.
    pub values: Vec<f64>,
    /// The keys of the properties that were left out, since each would take two further solves.
    pub left_out: Vec<String>,
    /// The spreads that the bands come from.
    pub spread: Vec<(String, f64)>,
    /// The impedances, sensor by sensor.
    pub impedances: Vec<Slopes>,
    /// The grids of the impedances themselves, and their error.
    pub accuracy: Accuracy,
    /// What the user should know before trusting the result.
    pub diagnostics: Vec<Diagnostic>,
}

impl Estimated for Sensitivity {
    fn estimated_error(&self) -> f64 {
        self.accuracy.estimated_error
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(warning);
    }
}

/// The value at a key that a user has named, which must be above zero.
pub(crate) fn value_to_vary(source: &ModelSource, key: &str) -> Result<f64, SolveError> {
    let problem = match source.number(key)? {
        Some(value) if value > 0.0 => return Ok(value),
        Some(value) => format!(
            "it is {value}, and only a value above 0 can be varied by a factor; change it with the option `set`"
        ),
        None => {
            let known = source.property_keys();
            format!(
                "the file has no such value; {}, or give it one with the option `set`",
                suggest(key, known.iter().map(String::as_str))
            )
        }
    };
    Err(source.model().error(format!("{key}: {problem}")).into())
}

/// Refuses two keys that lead to one value, or of which one is worked out from the other.
pub(crate) fn check_independent(source: &ModelSource, keys: &[&str]) -> Result<(), SolveError> {
    for (index, key) in keys.iter().enumerate() {
        let Ok(changed) = source.scaled([(*key, 0.999)]) else { continue };
        for (_, other) in keys.iter().enumerate().filter(|(other, _)| *other != index) {
            if changed.number(other)? != source.number(other)? {
                return Err(SolveError::Request(format!("`{key}` also changes `{other}`; name only one of them")));
            }
        }
    }
    Ok(())
}

impl SensitivityOptions {
    /// The keys that the user named, and then by default those of the other properties.
    fn keys(&self, source: &ModelSource) -> Result<Vec<String>, SolveError> {
        for (key, share) in &self.spread {
            if !(*share > 0.0 && *share <= 0.9) {
                let problem =
                    format!("the option `spread` of `{key}` is {}; give over 0 and up to 90 %", percent(*share));
                return Err(SolveError::Request(problem));
            }
            value_to_vary(source, key)?;
            for factor in [1.0 - share, 1.0 + share] {
                source.scaled([(key.as_str(), factor)]).map_err(|fault| {
                    SolveError::Request(format!("the option `spread` of `{key}` is too wide for the model: {fault}"))
                })?;
            }
        }
        check_independent(source, &Vec::from_iter(self.spread.iter().map(|(key, _)| key.as_str())))?;
        let is_set = |key: &String| source.number(key).is_ok_and(|value| value.is_some_and(|value| value > 0.0));
        let first = if self.of.is_empty() {
            source.property_keys().into_iter().filter(is_set).collect()
        } else {
            self.of.clone()
        };
        let mut keys: Vec<String> = Vec::new();
        for key in first.iter().chain(self.spread.iter().map(|(key, _)| key)) {
            if !keys.contains(key) {
                keys.push(key.clone());
            }
        }
        Ok(keys)
    }

    fn names(&self, key: &String) -> bool {
        self.of.contains(key) || self.spread.iter().any(|(named, _)| named == key)
    }
}

/// Finds the derivative of each impedance of a model by the logarithm of each of some values.
///
/// A model whose properties depend on temperature is frozen at the ambient, unless [`SensitivityOptions::differences`]
/// is set.
///
/// # Errors
/// If a key leads to no number above zero, the model is at fault, the grid does not fit, or a solve fails.
pub fn sensitivity(source: &ModelSource, run: &Run, options: &SensitivityOptions) -> Result<Sensitivity, SolveError> {
    let keys = options.keys(source)?;
    let values = run.each(&keys, |key| value_to_vary(source, key))?;
    Job::Extractions(2).solve(source.model(), run, |run| {
        let (grid, scalings) = Dependence::scalings(source, &keys, !options.no_mutual, run)?;
        let is_kept = |index: &usize| scalings[*index].is_some() || options.differences || options.names(&keys[*index]);
        let (kept, left_out): (Vec<usize>, Vec<usize>) = (0..keys.len()).partition(is_kept);
        let keys_at = |indices: &[usize]| Vec::from_iter(indices.iter().map(|&index| keys[index].clone()));
        let scalings = Vec::from_iter(kept.iter().map(|&index| scalings[index].clone()));
        let mut result = derivatives(source, keys_at(&kept), (grid, scalings), options, run)?;
        result.values = kept.iter().map(|&index| values[index]).collect();
        result.left_out = keys_at(&left_out);
        Ok(result)
    })
}

fn derivatives(
    source: &ModelSource,
    keys: Vec<String>,
    (grid, scalings): (Arc<Grid>, Vec<Option<Scaling>>),
    options: &SensitivityOptions,
    run: &Run,
) -> Result<Sensitivity, SolveError> {
    let model = source.model();
    let [sources, sensors] = [model.sources(), model.sensors()];
    let has_too_many_sensors = sensors.len() > MOST_SENSORS_FOR_MUTUAL && !options.no_mutual && !options.differences;
    let with_mutual = !(options.no_mutual || has_too_many_sensors);
    let mut diagnostics = warnings::of_model_and_grid(&grid);
    let is_idle =
        |(key, scaling): &(&String, &Option<Scaling>)| options.names(key) && **scaling == Some(Scaling::default());
    diagnostics.extend(keys.iter().zip(&scalings).filter(is_idle).map(|(key, _)| {
        Diagnostic::new("unused-input", "it has no effect on any impedance", "name a value that the model uses").at(key)
    }));
    let all_sources = Vec::from_iter(0..sources.len());
    let wanted = Wanted {
        sources: &all_sources,
        with_mutual,
        is_nonlinear: options.differences,
        by_differences: options.differences,
    };
    let dependence = Dependence::new(source, &keys, (grid, scalings), wanted, run)?;

    run.report("derivatives");
    let row_count = dependence.responses.iter().flatten().map(|curve| curve.rows.len()).max().unwrap_or(0);
    let first_row = row_at_or_before(run.from);
    let rows = first_row..row_count.max(first_row) + 1;
    let pairs = (0..sensors.len()).flat_map(|sensor| all_sources.iter().map(move |&source| [sensor, source]));
    let pairs: Vec<[usize; 2]> = pairs.filter(|[sensor, source]| with_mutual || sensor == source).collect();
    let differences = run.each(&Vec::from_iter(0..keys.len()), |&value| Ok(dependence.difference(value, TINY_STEP)))?;
    let place_of = |key: &String| keys.iter().position(|known| known == key).unwrap_or(0);
    let moves = run.each(&options.spread, |(key, share)| {
        moves_at_ends(source, &dependence, (place_of(key), key), *share, wanted, run)
    })?;
    let mut bands = (!moves.is_empty()).then(|| bands(&dependence, &moves, &pairs, rows.clone())).into_iter().flatten();
    // The last row is the steady state itself.
    let slope_rows = || rows.clone().map(|row| if row + 1 == rows.end { usize::MAX } else { row });
    let impedance = |&[sensor, source]: &[usize; 2]| Slopes {
        sensor: sensors[sensor].clone(),
        source: sources[source].clone(),
        zth: dependence.responses[source][sensor].in_rows(rows.clone()),
        by_key: (differences.iter())
            .map(|curves| slope_rows().map(|row| curves[source][sensor].at(row) / TINY_STEP).collect())
            .collect(),
        band: bands.next(),
    };
    let impedances = pairs.iter().map(impedance).collect();

    diagnostics.extend((!model.has_constant_properties() && !options.differences).then(frozen_warning));
    diagnostics.extend(has_too_many_sensors.then(mutual_warning));
    let by_differences = (0..keys.len()).filter(|&value| dependence.is_by_differences(value));
    diagnostics
        .extend(differences_warning(by_differences.map(|value| keys[value].as_str()).collect(), &dependence.accuracy));
    Ok(Sensitivity {
        times: rows.map(row_time).collect(),
        values: Vec::new(),
        left_out: Vec::new(),
        spread: options.spread.clone(),
        accuracy: dependence.accuracy,
        keys,
        impedances,
        diagnostics,
    })
}

fn frozen_warning() -> Diagnostic {
    Diagnostic::new(
        "sensitivity-frozen",
        "the model's properties depend on temperature, and the impedances and their derivatives hold them as they are at the ambient, and radiation and still air at their working point",
        "set `ambient` near the temperature of use, or add the option `differences`",
    )
}

fn mutual_warning() -> Diagnostic {
    Diagnostic::new(
        "mutual-left-out",
        format!(
            "the model has over {MOST_SENSORS_FOR_MUTUAL} groups and probes, so only its self-impedances have derivatives"
        ),
        "add the option `no_mutual` to accept that, or the option `differences` for a few values",
    )
}

fn differences_warning(keys: Vec<&str>, accuracy: &Accuracy) -> Option<Diagnostic> {
    (!keys.is_empty()).then(|| {
        let problem = format!(
            "the derivatives by {} are differences of two solves on other grids, so they may be off by {:.0} % of Zth",
            keys.join(", "),
            (300.0 * accuracy.estimated_error).ceil()
        );
        Diagnostic::new("derivative-by-differences", problem, "lower the option `tolerance` for closer ones")
    })
}
