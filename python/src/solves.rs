//! The calls that solve a model.

use std::time::Instant;

use pyo3::prelude::*;
use serde_json::{Value, json};
use zth::calibrate::{CalibrateOptions, Calibration, FreeValue, MeasuredResponse, Measurement};
use zth::reduce::{FilmRange, ReduceOptions, Reduction};
use zth::results::RunRecord;
use zth::sensitivity::{Sensitivity, SensitivityOptions};
use zth::units::ZERO_CELSIUS;
use zth::{
    Device, ExtractOptions, Extraction, Freeze, Linearity, LinearityOptions, Load, Method, OutputFolder, Result, Run,
    SimulateOptions, Simulation, results,
};

use crate::calls::{choice, stoppable, to_python};
use crate::model::Source;
use crate::networks::Reading;
use crate::outcome::{Outcome, Reported};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    tolerance: f64,
    earliest: f64,
    max_seconds: Option<f64>,
    backend: String,
}

/// A result with the record of its run.
struct Solved<T>(T, RunRecord);

fn solve<T: Send + 'static>(
    py: Python,
    source: &Source,
    settings: Settings,
    work: impl FnOnce(&Run) -> Result<T> + Send,
) -> PyResult<Outcome>
where
    Solved<T>: Reported,
{
    type Open = fn() -> Result<Device, zth::SolveError>;
    let devices: [(&str, Open); 3] =
        [("auto", || Ok(Device::auto())), ("cpu", || Ok(Device::cpu())), ("gpu", Device::gpu)];
    let mut run = Run::on(choice("backend", &settings.backend, &devices)?().map_err(to_python)?);
    (run.tolerance, run.from, run.max_seconds) = (settings.tolerance, settings.earliest, settings.max_seconds);
    let started = Instant::now();
    let result = stoppable(py, &run.stop, || work(&run))?;
    let record = RunRecord::new(source.source.model(), &run, started.elapsed().as_secs_f64());
    Ok(Outcome::new(Solved(result, record), &source.reader))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Extracting {
    method: String,
    freeze: Option<String>,
    order: Option<usize>,
    mutual_order: Option<usize>,
    layers: bool,
    case: Option<String>,
    hot_spots: bool,
    field_times: Vec<f64>,
}

#[pyfunction]
pub fn extract(py: Python, source: &Source, settings: Settings, given: Extracting) -> PyResult<Outcome> {
    let mut options = ExtractOptions::default();
    options.method = choice(
        "method",
        &given.method,
        &[("auto", Method::Auto), ("reduced", Method::Reduced), ("stepping", Method::Stepping)],
    )?;
    let places = [("ambient", Freeze::Ambient), ("operating-point", Freeze::OperatingPoint)];
    options.freeze = given.freeze.map(|word| choice("freeze", &word, &places)).transpose()?;
    (options.order, options.mutual_order, options.layers) = (given.order, given.mutual_order, given.layers);
    (options.case, options.hot_spots, options.field_times) = (given.case, given.hot_spots, given.field_times);
    solve(py, source, settings, |run| Ok(zth::extract(source.source.model(), run, &options)?))
}

impl Reported for Solved<Extraction> {
    fn values(&self) -> Value {
        let Extraction { times, zth, zth_max, network, layers, .. } = &self.0;
        let of_group = |layers: &zth::GroupLayers| {
            layers.curves.iter().map(|curve| json!([layers.group, curve.name, curve.zth])).collect::<Vec<_>>()
        };
        json!({
            "times": times,
            "sources": network.sources(),
            "sensors": network.sensors(),
            "zth": zth,
            "zth_max": zth_max,
            "layers": layers.iter().flat_map(of_group).collect::<Value>(),
            "pulses": self.0.pulses().into_iter().map(|family| json!([family.source, family.peaks])).collect::<Value>(),
            "network": network.to_json(),
        })
    }

    fn summary(&self) -> Value {
        results::extraction_summary(&self.0, &self.1)
    }

    fn report(&self) -> String {
        results::extraction_report(&self.0, &self.1, &self.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        results::write_extraction(output, &self.0)?;
        // Without any field times, each group has only its steady field.
        if self.0.fields[0].len() > 1 {
            zth::fields::write_extraction_fields(output, &self.0)?;
        }
        output.json("summary.json", &self.summary())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Simulating {
    until: Option<f64>,
    every: Option<f64>,
    power: Option<std::path::PathBuf>,
    pulse: Option<[f64; 2]>,
    offsets: Vec<(String, f64)>,
    periodic: bool,
    field_times: Vec<f64>,
}

#[pyfunction]
pub fn simulate(py: Python, source: &Source, settings: Settings, given: Simulating) -> PyResult<Outcome> {
    let model = source.source.model();
    let mut options = SimulateOptions::default();
    (options.until, options.every, options.periodic, options.field_times) =
        (given.until, given.every, given.periodic, given.field_times);
    solve(py, source, settings, |run| {
        let reader = zth::Reader::default();
        options.load = match (given.power, given.pulse) {
            (Some(path), _) => reader.load(path, model)?,
            (None, Some([on, off])) => Load::pulses(model, on, off, &given.offsets)?,
            (None, None) => Load::Constant,
        };
        let mut result = zth::simulate(model, run, &options)?;
        result.diagnostics.extend(reader.warnings());
        Ok((result, !options.field_times.is_empty()))
    })
}

/// With whether its fields were asked for.
impl Reported for Solved<(Simulation, bool)> {
    fn values(&self) -> Value {
        let (result, _) = &self.0;
        let celsius = |kelvins: &Vec<f64>| kelvins.iter().map(|kelvin| kelvin - ZERO_CELSIUS).collect::<Value>();
        json!({
            "times": result.times,
            "sources": result.model().sources(),
            "sensors": result.model().sensors(),
            "temperatures": result.temperatures.iter().map(celsius).collect::<Value>(),
            "maxima": result.maxima.iter().map(celsius).collect::<Value>(),
            "peaks": celsius(&result.peaks),
        })
    }

    fn summary(&self) -> Value {
        results::simulation_summary(&self.0.0, &self.1)
    }

    fn report(&self) -> String {
        results::simulation_report(&self.0.0, &self.1, &self.0.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        let (result, has_fields) = &self.0;
        results::write_simulation(output, result)?;
        if *has_fields {
            zth::fields::write_simulation_fields(output, result)?;
        }
        output.json("summary.json", &self.summary())
    }
}

#[pyfunction]
pub fn linearity(
    py: Python,
    source: &Source,
    settings: Settings,
    levels: Option<Vec<f64>>,
    threshold: Option<f64>,
) -> PyResult<Outcome> {
    let mut options = LinearityOptions::default();
    options.levels = levels.unwrap_or(options.levels);
    options.threshold = threshold.unwrap_or(options.threshold);
    solve(py, source, settings, |run| Ok(zth::linearity(source.source.model(), run, &options)?))
}

impl Reported for Solved<Linearity> {
    fn values(&self) -> Value {
        let Linearity { linear, homogeneity_error, superposition_error, causes, .. } = &self.0;
        json!({ "linear": linear, "homogeneity": homogeneity_error, "superposition": superposition_error, "causes": causes })
    }

    fn summary(&self) -> Value {
        results::linearity_summary(&self.0, &self.1)
    }

    fn report(&self) -> String {
        results::linearity_report(&self.0, &self.1, &self.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        output.json("linearity.json", &self.summary())
    }
}

#[pyfunction]
pub fn sensitivity(
    py: Python,
    source: &Source,
    settings: Settings,
    of: Vec<String>,
    spread: Vec<(String, f64)>,
    mutual: bool,
    differences: bool,
) -> PyResult<Outcome> {
    let mut options = SensitivityOptions::default();
    (options.of, options.spread, options.no_mutual, options.differences) = (of, spread, !mutual, differences);
    solve(py, source, settings, |run| Ok(zth::sensitivity::sensitivity(&source.source, run, &options)?))
}

impl Reported for Solved<Sensitivity> {
    fn values(&self) -> Value {
        let impedance = |slopes: &zth::sensitivity::Slopes| {
            let band = slopes.band.as_ref().map(|band| [&band.lower, &band.upper]);
            json!({ "pair": [&slopes.sensor, &slopes.source], "zth": slopes.zth, "by_key": slopes.by_key, "band": band })
        };
        json!({ "times": self.0.times, "keys": self.0.keys, "impedances": self.0.impedances.iter().map(impedance).collect::<Value>() })
    }

    fn summary(&self) -> Value {
        zth::sensitivity::sensitivity_summary(&self.0, &self.1)
    }

    fn report(&self) -> String {
        zth::sensitivity::sensitivity_report(&self.0, &self.1, &self.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        zth::sensitivity::write_sensitivity(output, &self.0)?;
        output.json("summary.json", &self.summary())
    }
}

/// A measurement from a file, or else from times and impedances.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Measured {
    label: String,
    arrays: Option<[Vec<f64>; 2]>,
    reading: Reading,
    group: Option<String>,
    changes: Vec<String>,
}

#[pyfunction]
pub fn calibrate(
    py: Python,
    source: &Source,
    settings: Settings,
    curves: Vec<Measured>,
    free: Vec<(String, bool)>,
) -> PyResult<Outcome> {
    let mut options = CalibrateOptions::default();
    for (text, differs) in free {
        let mut value = FreeValue::parse(&text).map_err(to_python)?;
        value.differs_by_measurement = differs;
        options.free.push(value);
    }
    let (mut measurements, mut warnings) = (Vec::new(), Vec::new());
    for Measured { label, arrays, reading, group, changes } in curves {
        let (reader, reading) = reading.options()?;
        let mut measurement = match arrays {
            Some([times, zth]) => Measurement::new(&label, vec![MeasuredResponse::new(times, zth)]),
            None => reader.measurement(&label, &reading).map_err(to_python)?,
        };
        (measurement.group, measurement.changes) = (group, changes);
        measurements.push(measurement);
        warnings.extend(reader.warnings());
    }
    solve(py, source, settings, |run| {
        let mut result = zth::calibrate::calibrate(&source.source, &measurements, run, &options)?;
        result.diagnostics.extend(warnings);
        Ok(result)
    })
}

impl Reported for Solved<Calibration> {
    fn values(&self) -> Value {
        let curve = |curve: &zth::calibrate::CalibratedCurve| {
            json!([curve.label, curve.times, curve.measured, curve.before, curve.after])
        };
        json!({
            "models": self.0.models.iter().map(zth::ModelSource::text).collect::<Value>(),
            "curves": self.0.curves.iter().map(curve).collect::<Value>(),
        })
    }

    fn summary(&self) -> Value {
        zth::calibrate::calibration_summary(&self.0, &self.1)
    }

    fn report(&self) -> String {
        zth::calibrate::calibration_report(&self.0, &self.1, &self.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        zth::calibrate::write_calibration(output, &self.0)?;
        output.json("summary.json", &self.summary())
    }
}

#[pyfunction]
pub fn reduce(py: Python, source: &Source, settings: Settings, h: Vec<(String, [f64; 2])>) -> PyResult<Outcome> {
    let mut options = ReduceOptions::default();
    options.h = h.iter().map(|(name, range)| FilmRange::new(name, *range)).collect();
    solve(py, source, settings, |run| Ok(zth::reduce::reduce(source.source.model(), run, &options)?))
}

impl Reported for Solved<Reduction> {
    fn values(&self) -> Value {
        json!({ "model": self.0.model.to_json() })
    }

    fn summary(&self) -> Value {
        zth::reduce::reduction_summary(&self.0, &self.1)
    }

    fn report(&self) -> String {
        zth::reduce::reduction_report(&self.0, &self.1, &self.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        output.text("reduced.json", &self.0.model.to_json())?;
        output.json("summary.json", &self.summary())
    }
}
