//! Networks and reduced models: their files, fits, exports and predictions.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use serde_json::{Value, json};
use zth::curve::{CurveFit, CurveOptions, CurveQuantity, FitOptions, FittedCurve};
use zth::export::{DeviceClass, ExportFormat, ExportOptions};
use zth::network::{ChainOptions, ChainPart, Network};
use zth::predict::{PredictOptions, Prediction, Pulses, ThermalModel};
use zth::reduce::ReducedModel;
use zth::{Diagnostic, NetworkForm, OutputFolder, Reader, Result};

use crate::calls::{choice, stoppable, to_python};
use crate::outcome::{Outcome, Reported, with_warnings};

enum Kind {
    Network(Network),
    Reduced(ReducedModel),
}

/// A network or a reduced model, with the warnings about its file.
#[pyclass(frozen)]
pub struct Thermal(Kind, Vec<Diagnostic>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Predicting {
    power: Option<PathBuf>,
    pulse: Option<[f64; 2]>,
    watts: Vec<(String, f64)>,
    until: f64,
    every: Option<f64>,
    ambient: Option<f64>,
}

impl Thermal {
    fn network(&self) -> PyResult<Network> {
        match &self.0 {
            Kind::Network(network) => Ok(network.clone()),
            Kind::Reduced(model) => model.network().map_err(to_python),
        }
    }
}

#[pymethods]
impl Thermal {
    /// From the text of a `network.json`, or with `is_reduced` from that of a `reduced.json` at some films.
    #[new]
    fn new(text: &str, is_reduced: bool, h: Vec<(String, f64)>) -> PyResult<Self> {
        if !is_reduced {
            return Ok(Self(Kind::Network(Network::from_json(text).map_err(to_python)?), Vec::new()));
        }
        let mut model = ReducedModel::from_json(text).map_err(to_python)?;
        h.iter().try_for_each(|(name, h)| model.set_h(name, *h)).map_err(to_python)?;
        Ok(Self(Kind::Reduced(model), Vec::new()))
    }

    #[staticmethod]
    fn load_network(
        path: PathBuf,
        form: Option<String>,
        subckt: Option<String>,
        sheet: Option<String>,
    ) -> PyResult<Self> {
        let mut reader = Reader::default();
        reader.form = form
            .map(|word| choice("form", &word, &[("foster", NetworkForm::Foster), ("cauer", NetworkForm::Cauer)]))
            .transpose()?;
        (reader.subckt, reader.sheet) = (subckt, sheet);
        let network = reader.network(path).map_err(to_python)?;
        Ok(Self(Kind::Network(network), [reader.warnings(), reader.unused_options()].concat()))
    }

    /// The text of its file.
    fn json(&self) -> String {
        match &self.0 {
            Kind::Network(network) => network.to_json(),
            Kind::Reduced(model) => model.to_json(),
        }
    }

    fn warnings(&self) -> String {
        json!(self.1).to_string()
    }

    fn as_network(&self) -> PyResult<Self> {
        Ok(Self(Kind::Network(self.network()?), Vec::new()))
    }

    /// The network with these parts under it, each a resistance in K/W or a ladder's `r` and `c`.
    fn chain(&self, parts: Vec<(Vec<f64>, Vec<f64>)>) -> PyResult<Self> {
        let part = |(r, c): (Vec<f64>, Vec<f64>)| match (&r[..], c.is_empty()) {
            (&[resistance], true) => ChainPart::resistance(resistance),
            _ => Ok(ChainPart::ladder("heat sink", zth::network::Cauer::new(r, c)?)),
        };
        let parts: Vec<ChainPart> = parts.into_iter().map(part).collect::<Result<_, _>>().map_err(to_python)?;
        let chain = zth::network::chain(&self.network()?, &parts, &ChainOptions::default()).map_err(to_python)?;
        Ok(Self(Kind::Network(chain.network), chain.diagnostics))
    }

    /// Gives the names of the files, and the warnings as JSON.
    fn export(
        &self,
        format: &str,
        folder: PathBuf,
        source: Option<String>,
        step: Option<f64>,
        class: Option<String>,
    ) -> PyResult<(Vec<String>, String)> {
        use ExportFormat::{C, Fmu, Mat, Plecs, Spice, StateSpace};
        let formats =
            [("spice", Spice), ("plecs", Plecs), ("state-space", StateSpace), ("c", C), ("fmu", Fmu), ("mat", Mat)];
        let format = choice("format", format, &formats)?;
        let classes = [("IGBT", DeviceClass::Igbt), ("MOSFET", DeviceClass::Mosfet), ("Diode", DeviceClass::Diode)];
        let mut options = ExportOptions::default();
        options.class = class.map(|word| choice("device", &word, &classes)).transpose()?;
        (options.source, options.step) = (source, step);
        let write = || {
            let export = match &self.0 {
                Kind::Network(network) => zth::export::export(network, format, &options)?,
                Kind::Reduced(model) => zth::export::export_reduced(model, format, &options)?,
            };
            // A network is often exported beside the results that it came from, and must not clear those away.
            std::fs::create_dir_all(&folder)
                .map_err(|error| zth::Error::Unwritable { path: folder.clone(), reason: error.to_string() })?;
            for file in &export.files {
                let path = folder.join(&file.name);
                std::fs::write(&path, file.bytes())
                    .map_err(|error| zth::Error::Unwritable { path, reason: error.to_string() })?;
            }
            Result::Ok((
                export.files.into_iter().map(|file| file.name).collect(),
                json!(export.diagnostics).to_string(),
            ))
        };
        write().map_err(|error: zth::Error| to_python(error))
    }

    fn predict(&self, py: Python, given: Predicting) -> PyResult<Outcome> {
        let model: ThermalModel = match &self.0 {
            Kind::Network(network) => network.clone().into(),
            Kind::Reduced(model) => model.clone().into(),
        };
        let mut options = PredictOptions::default();
        (options.every, options.ambient_celsius) = (given.every, given.ambient);
        let (reader, stop) = (Reader::default(), AtomicBool::new(false));
        let predicted = stoppable(py, &stop, || {
            let run = match given.pulse {
                Some([on, off]) => {
                    zth::predict::predict_pulses(&model, &Pulses::new(on, off, given.watts), given.until, &options)?
                }
                None => zth::predict::predict(&reader, &model, given.power.unwrap_or_default(), given.until, &options)?,
            };
            let mut columns = Vec::from_iter(model.sensors().iter().map(|name| (name.clone(), Vec::new())));
            let mut times = Vec::new();
            let mut prediction = run.for_each_row(|time, celsius| {
                times.push(time);
                columns.iter_mut().zip(celsius).for_each(|((_, column), &celsius)| column.push(celsius));
                if stop.load(Ordering::Relaxed) { Err(zth::SolveError::Stopped.into()) } else { Ok(()) }
            })?;
            prediction.diagnostics.extend(reader.warnings());
            Ok(Predicted { prediction, times, columns })
        })?;
        Ok(Outcome::new(predicted, &reader))
    }
}

struct Predicted {
    prediction: Prediction,
    times: Vec<f64>,
    /// Each sensor's name and temperatures, °C.
    columns: Vec<(String, Vec<f64>)>,
}

impl Reported for Predicted {
    fn values(&self) -> Value {
        json!({ "times": self.times, "temperatures": self.columns })
    }

    fn summary(&self) -> Value {
        with_warnings(json!({ "sensors": self.prediction.sensors }), &self.prediction.diagnostics)
    }

    fn report(&self) -> String {
        zth::predict::prediction_report(&self.prediction, &self.prediction.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        output.series("temperatures.csv", &self.times, &self.columns)?;
        output.json("summary.json", &self.summary())
    }
}

/// How to read a curve's file.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    power: Option<f64>,
    column: Option<String>,
    quantity: Option<String>,
    time_unit: Option<String>,
    start: Option<f64>,
    calibration: Option<PathBuf>,
    /// mV/K.
    sensitivity: Option<f64>,
    window: Option<[f64; 2]>,
    sheet: Option<String>,
}

impl Reading {
    pub fn options(self) -> PyResult<(Reader, CurveOptions)> {
        let (mut reader, mut options) = (Reader::default(), CurveOptions::default());
        let quantities = [
            ("zth", CurveQuantity::Zth),
            ("temperature", CurveQuantity::Temperature),
            ("voltage", CurveQuantity::Voltage),
        ];
        options.quantity = self.quantity.map(|word| choice("quantity", &word, &quantities)).transpose()?;
        options.sensitivity = self.sensitivity.map(|millivolts| 1e-3 * millivolts.abs());
        (options.power, options.column, options.time_unit, options.start) =
            (self.power, self.column, self.time_unit, self.start);
        (options.calibration, options.window, reader.sheet) = (self.calibration, self.window, self.sheet);
        Ok((reader, options))
    }
}

/// A fit with the title of its report.
struct Fitted(CurveFit, String);

#[pyfunction]
pub fn fit(
    py: Python,
    path: PathBuf,
    title: String,
    reading: Reading,
    orders: [Option<usize>; 2],
    dry: Option<PathBuf>,
) -> PyResult<Outcome> {
    let (reader, curve) = reading.options()?;
    let mut options = FitOptions::default();
    (options.curve, options.dry, [options.order, options.mutual_order]) = (curve, dry, orders);
    let mut result = py.detach(|| zth::curve::fit(&reader, &path, &options)).map_err(to_python)?;
    result.diagnostics.extend([reader.warnings(), reader.unused_options()].concat());
    Ok(Outcome::new(Fitted(result, title), &reader))
}

impl Reported for Fitted {
    fn values(&self) -> Value {
        let curve = |FittedCurve { measured, structure, .. }: &FittedCurve| {
            let structure =
                structure.as_ref().map(|structure| [&structure.resistance, &structure.capacity, &structure.slope]);
            json!({ "pair": [&measured.sensor, &measured.source], "times": measured.times(), "zth": measured.zth(), "structure": structure })
        };
        json!({ "network": self.0.network.to_json(), "curves": self.0.curves.iter().map(curve).collect::<Value>() })
    }

    fn summary(&self) -> Value {
        with_warnings(json!({ "rth_jc": self.0.rth_jc }), &self.0.diagnostics)
    }

    fn report(&self) -> String {
        zth::curve::fit_report(&self.1, &self.0, &self.0.diagnostics)
    }

    fn write(&self, output: &mut OutputFolder) -> Result {
        zth::curve::write_fit(output, &self.0, &self.0.diagnostics)
    }
}
