//! Checks what a calibration is given, and ties the measurements and the free values to the model.

use zth_mesher::{Model, ModelSource};
use zth_solver::SolveError;
use zth_units::{Diagnostic, digits, suggest};

use super::options::{CalibrateOptions, FreeValue, MeasuredResponse, Measurement};
use super::target::Target;
use crate::sensitivity::{check_independent, value_to_vary};
use crate::time_span::row_at_or_before;

/// With no bounds given, a value may change by this factor either way.
const DEFAULT_RANGE: f64 = 10.0;
/// A lower bound of zero stands for this share of the upper one, since values change by factors.
const SHARE_FOR_ZERO: f64 = 1e-4;
const MOST_UNKNOWNS: usize = 40;
const FEWEST_SAMPLES: usize = 5;

/// One number that the calibration looks for. All three of its own are logarithms.
pub(super) struct Unknown {
    pub key: String,
    /// The index of its mounting, if it is not the same in all.
    pub mounting: Option<usize>,
    pub start: f64,
    pub bounds: [f64; 2],
}

/// One measurement with its model.
pub(super) struct Mounting {
    pub label: String,
    /// It has a value at each free key.
    source: ModelSource,
    /// The index of each of its unknowns, with the value that `source` has for that.
    unknowns: Vec<(usize, f64)>,
    pub keys: Vec<String>,
    /// The groups that are heated.
    pub sources: Vec<usize>,
    pub targets: Vec<Target>,
}

pub(super) struct Problem {
    pub unknowns: Vec<Unknown>,
    pub mountings: Vec<Mounting>,
    /// The time of the first sample that counts, s.
    pub earliest: f64,
    pub diagnostics: Vec<Diagnostic>,
}

fn refuse<T>(message: String) -> Result<T, SolveError> {
    Err(SolveError::Request(message))
}

impl Mounting {
    /// Its model with these logarithms of all unknowns.
    pub fn at(&self, logarithms: &[f64]) -> Result<ModelSource, SolveError> {
        let factors = self
            .keys
            .iter()
            .zip(&self.unknowns)
            .map(|(key, &(index, value))| (key.as_str(), logarithms[index].exp() / value));
        Ok(self.source.scaled(factors.filter(|(_, factor)| (factor - 1.0).abs() > 1e-9))?)
    }

    /// Its own among the changes of all unknowns.
    pub fn own(&self, changes: &[f64]) -> Vec<f64> {
        self.unknowns.iter().map(|&(index, _)| changes[index]).collect()
    }
}

/// The bounds that the user gave, if they are sound.
fn checked_bounds(free: &FreeValue) -> Result<Option<[f64; 2]>, SolveError> {
    match free.bounds {
        Some([low, high]) if !(low >= 0.0 && low < high && high.is_finite()) => refuse(format!(
            "{}: the bounds {low} and {high} do not rise from 0 or more; give the lower one first",
            free.key
        )),
        bounds => Ok(bounds.map(|[low, high]| [if low == 0.0 { SHARE_FOR_ZERO * high } else { low }, high])),
    }
}

/// The model with a value above zero at a free key. One that the file lacks starts between its bounds.
fn with_start_value(source: ModelSource, free: &FreeValue) -> Result<ModelSource, SolveError> {
    match checked_bounds(free)? {
        Some([low, high]) if source.number(&free.key)?.is_none_or(|value| value == 0.0) => {
            Ok(source.changed(&[format!("{}={:e}", free.key, (low * high).sqrt().max(high / DEFAULT_RANGE))])?)
        }
        _ => Ok(source),
    }
}

/// The sensor and the source of each response that counts.
fn places<'a>(
    measurement: &'a Measurement,
    model: &Model,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<([usize; 2], &'a MeasuredResponse)>, SolveError> {
    let group = model.group_called(measurement.group.as_deref())?;
    let (sensors, label) = (model.sensors(), &measurement.label);
    let index_in = |names: &[String], name: &String| names.iter().position(|known| known == name);
    let named = |response: &MeasuredResponse| {
        let [sensor, source] = response.names.as_ref()?;
        Some([index_in(&sensors, sensor)?, index_in(&model.sources(), source)?])
    };
    if let [only] = &measurement.responses[..]
        && only.names.as_ref().is_none_or(|[sensor, source]| sensor == source)
        && (measurement.group.is_some() || named(only).is_none())
    {
        if measurement.group.is_none() && model.groups.len() > 1 {
            let problem =
                format!("it names none of the model's groups, so it is taken for that of `{}`", sensors[group]);
            diagnostics.push(
                Diagnostic::new("group-assumed", problem, "name the heated group in the option `group`").at(label),
            );
        }
        return Ok(vec![([group; 2], only)]);
    }
    let mut found = Vec::new();
    for response in &measurement.responses {
        let Some(place) = named(response) else {
            let names = response.names.clone().unwrap_or_default();
            let unknown = names.iter().find(|name| !sensors.contains(name)).unwrap_or(&names[1]);
            let remedy = suggest(unknown, sensors.iter().map(String::as_str));
            return refuse(format!(
                "{label}: the model has no impedance {}; {remedy}, or choose one curve with the option `column`",
                names.join("/")
            ));
        };
        found.extend((measurement.group.is_none() || place[1] == group).then_some((place, response)));
    }
    if found.is_empty() {
        return refuse(format!("{label}: it has no response to `{}`; correct the option `group`", sensors[group]));
    }
    Ok(found)
}

/// A warning if a nonlinear model is heated at another power than the measurement was.
fn power_warning(model: &Model, source: usize, response: &MeasuredResponse) -> Option<Diagnostic> {
    let group = &model.groups[source];
    let power =
        response.power.filter(|power| !model.has_constant_properties() && (group.power / power - 1.0).abs() > 0.05)?;
    let problem = format!(
        "it was measured at {} W, and the model, whose properties depend on temperature, is heated at {} W",
        digits(power, 3),
        digits(group.power, 3)
    );
    Some(Diagnostic::new("power-differs", problem, format!("give `{}` that power with the option `set`", group.name)))
}

/// The samples from a time in s on.
fn samples_from(response: &MeasuredResponse, from: f64, label: &str) -> Result<Vec<(f64, f64)>, SolveError> {
    let is_sound = response.times.len() == response.zth.len()
        && response.times.is_sorted_by(|one, next| one < next)
        && response.times.iter().chain(&response.zth).all(|value| value.abs() < 1e10)
        && response.offset_uncertainty.is_finite();
    let samples = response.times.iter().copied().zip(response.zth.iter().copied());
    let samples: Vec<(f64, f64)> = samples.filter(|&(time, _)| time >= (1.0 - 1e-9) * from).collect();
    if !is_sound {
        return refuse(format!("{label}: give rising times, and a finite Zth for each"));
    } else if samples.len() < FEWEST_SAMPLES {
        return refuse(format!(
            "{label}: it has under {FEWEST_SAMPLES} samples from {from} s on; lower the option `from`"
        ));
    }
    Ok(samples)
}

impl Problem {
    /// Samples before `from`, in s, do not count.
    pub fn new(
        source: &ModelSource,
        measurements: &[Measurement],
        options: &CalibrateOptions,
        from: f64,
    ) -> Result<Self, SolveError> {
        let free = &options.free;
        if free.is_empty() || measurements.is_empty() {
            return refuse("give a curve, and a value to adjust in the option `free`".to_owned());
        } else if let Some(twice) = (1..free.len())
            .find(|&index| free[..index].iter().any(|other| other.key.eq_ignore_ascii_case(&free[index].key)))
        {
            return refuse(format!("`{}` is free twice; remove one", free[twice].key));
        }
        let all_times =
            measurements.iter().flat_map(|measurement| &measurement.responses).flat_map(|response| &response.times);
        let earliest = all_times
            .filter(|&&time| time >= (1.0 - 1e-9) * from)
            .fold(1e6, |least: f64, &time| least.min(time))
            .max(from);
        let mut problem = Self {
            unknowns: Vec::new(),
            mountings: Vec::new(),
            earliest,
            diagnostics: source.model().diagnostics().to_vec(),
        };
        for measurement in measurements {
            let own_source = free.iter().try_fold(source.changed(&measurement.changes)?, with_start_value)?;
            let unknowns = free.iter().map(|free| problem.add_unknown(&own_source, free)).collect::<Result<_, _>>()?;
            check_independent(&own_source, &Vec::from_iter(free.iter().map(|free| free.key.as_str())))?;
            let places = places(measurement, own_source.model(), &mut problem.diagnostics)?;
            let mut sources: Vec<usize> = places.iter().map(|([_, source], _)| *source).collect();
            sources.sort_unstable();
            sources.dedup();
            let mut targets = Vec::new();
            for ([sensor, source], response) in places {
                let warning = power_warning(own_source.model(), source, response);
                problem.diagnostics.extend(warning.map(|warning| warning.at(&measurement.label)));
                let place = [sensor, sources.partition_point(|&other| other < source)];
                let samples = samples_from(response, from, &measurement.label)?;
                targets.push(Target::new(
                    place,
                    sensor == source,
                    samples,
                    response.offset_uncertainty,
                    row_at_or_before(earliest),
                ));
            }
            let keys = free.iter().map(|free| free.key.clone()).collect();
            problem.mountings.push(Mounting {
                label: measurement.label.clone(),
                source: own_source,
                unknowns,
                keys,
                sources,
                targets,
            });
        }
        let count = problem.unknowns.len();
        if count > MOST_UNKNOWNS.min(problem.stretch_count() - 1) {
            return refuse(format!(
                "{count} free values are too many: the limit is {MOST_UNKNOWNS}, and fewer than the samples; free fewer"
            ));
        }
        Ok(problem)
    }

    /// The index of the unknown that a free value is in the next mounting, with the value that its model has.
    fn add_unknown(&mut self, source: &ModelSource, free: &FreeValue) -> Result<(usize, f64), SolveError> {
        let value = value_to_vary(source, &free.key)?;
        let mounting = free.differs_by_measurement.then_some(self.mountings.len());
        if let Some(index) =
            self.unknowns.iter().position(|unknown| unknown.key == free.key && unknown.mounting == mounting)
        {
            let in_first = self.mountings[0].unknowns.iter().find(|(known, _)| *known == index);
            if in_first.is_some_and(|&(_, first_value)| first_value != value) {
                return refuse(format!(
                    "`{}` is set for one curve, and free for all together; put it in the option `free_each`",
                    free.key
                ));
            }
            return Ok((index, value));
        }
        let [low, high] = checked_bounds(free)?.unwrap_or([value / DEFAULT_RANGE, value * DEFAULT_RANGE]);
        let start = value.clamp(low, high).ln();
        self.unknowns.push(Unknown { key: free.key.clone(), mounting, start, bounds: [low.ln(), high.ln()] });
        Ok((self.unknowns.len() - 1, value))
    }

    /// Whether no conductance depends on temperature, so that the derivatives of the frozen model are about right.
    pub fn has_constant_conductances(&self) -> bool {
        self.mountings.iter().all(|mounting| mounting.source.model().has_constant_conductances())
    }

    /// The number of stretches in all curves.
    pub fn stretch_count(&self) -> usize {
        self.mountings.iter().flat_map(|mounting| &mounting.targets).map(|target| target.stretches.len()).sum()
    }
}
