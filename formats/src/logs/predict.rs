//! Runs a model under a table of powers. Rows stream in and out, so memory does not grow with their number.

use std::path::Path;

use zth_network::ReducedBoundary;
use zth_network::internal::Peak;
use zth_units::Diagnostic;

use super::model::{ThermalModel, check_ambient};
use super::prediction::{Prediction, PredictionPlots, SensorSummary};
use super::pulses::{PulseRows, Pulses};
use super::state::{ModelState, at_rest, check_stable, measured_columns};
use super::tables::{InputColumns, InputRow, InputTable};
use crate::{Error, Outline, OutputFolder, Reader, Result, RowTimes};

const DEFAULT_AMBIENT_CELSIUS: f64 = 25.0;
/// The number of evenly spaced rows if neither the options nor the model set their spacing.
const DEFAULT_ROWS: f64 = 200.0;

/// The settings of [`predict`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PredictOptions {
    /// The time between rows, s. By default there are 200 rows and one for each row of the power
    /// table, or for an identified model one for each of its steps.
    pub every: Option<f64>,
    /// A constant reference temperature, °C. The default is the table's column `ambient`, or else 25 °C.
    pub ambient_celsius: Option<f64>,
    /// The name of the table's column that holds the reference temperature.
    pub reference: Option<String>,
    /// The length of the crack with which an ageing table starts, m. By default there is none.
    pub crack: Option<f64>,
}

impl PredictOptions {
    fn check(&self, until: f64) -> Result {
        for (name, seconds) in [("until", Some(until)), ("every", self.every)] {
            if let Some(seconds) = seconds.filter(|seconds| !(seconds.is_finite() && *seconds > 0.0)) {
                return Err(Error::Request(format!("the option `{name}` is {seconds} s; give a time above 0")));
            }
        }
        if self.crack.is_some_and(|crack| !(crack.is_finite() && crack >= 0.0)) {
            return Err(Error::Request("the option `crack` is out of range; give a length of 0 or more".to_owned()));
        }
        check_ambient(self.ambient_celsius, self.reference.as_deref())
    }
}

/// Where the inputs come from.
enum Rows {
    Table(Box<InputTable>),
    Pulses(PulseRows),
}

impl Rows {
    /// Reads the next row, and tells whether there was one.
    fn read(&mut self, row: &mut InputRow) -> Result<bool> {
        match self {
            Self::Table(table) => return table.read(row),
            Self::Pulses(pulses) => pulses.read(row),
        }
        Ok(true)
    }
}

/// A prediction whose inputs have been checked. [`Self::write_rows`] or [`Self::for_each_row`] runs it.
#[must_use = "nothing is computed until its rows are taken"]
pub struct PredictionRun<'a> {
    model: &'a ThermalModel,
    state: Box<dyn ModelState + 'a>,
    rows: Rows,
    row_times: RowTimes,
    /// Whether each row of the table gives a row of the result as well.
    follows_table: bool,
    /// The reference temperature if the table has none, °C.
    ambient_celsius: f64,
    plots: PredictionPlots,
    description: String,
}

/// Runs `model` from rest for `until` seconds, under the table in the file `power`.
///
/// The table has the time and a column for each input. A value holds until the next row.
///
/// # Errors
/// If the table's columns do not fit the model, the options contradict each other or the table, or
/// the model is unstable. A fault in a later row of the table shows when the rows are taken.
pub fn predict<'a>(
    reader: &Reader,
    model: &'a ThermalModel,
    power: impl AsRef<Path>,
    until: f64,
    options: &PredictOptions,
) -> Result<PredictionRun<'a>> {
    let power = power.as_ref();
    options.check(until)?;
    check_stable(model)?;
    let input_names = [model.powers(), model.currents()].concat();
    let columns = InputColumns {
        names: &input_names,
        powers: model.powers().len(),
        measured: measured_columns(model),
        boundaries: model.boundaries().iter().map(|boundary| boundary.name.as_str()).collect(),
        reference: options.reference.as_deref(),
    };
    let table = InputTable::open(reader, power, &columns)?;
    if table.has_reference && options.ambient_celsius.is_some() {
        return Err(Error::in_file(power, "it has a column `ambient`; remove that or the option `ambient`"));
    }

    for (boundary, _) in model.boundaries().iter().zip(&table.has_film).filter(|(_, has_film)| **has_film) {
        if reader.h.iter().any(|(given, _)| *given == boundary.name) {
            let problem =
                format!("the option `h` has no effect on `{}`, since the table has a column for that", boundary.name);
            reader.warn(Diagnostic::new("unused-option", problem, "leave it out").at(power.display()));
        }
    }
    start(model, Rows::Table(Box::new(table)), &power.display().to_string(), until, options)
}

/// Runs `model` from rest for `until` seconds, under repeated pulses.
///
/// # Errors
/// If a name is that of no source, a time is not above 0, or the model or the options need a table.
pub fn predict_pulses<'a>(
    model: &'a ThermalModel,
    pulses: &Pulses,
    until: f64,
    options: &PredictOptions,
) -> Result<PredictionRun<'a>> {
    options.check(until)?;
    check_stable(model)?;
    if options.reference.is_some() || !measured_columns(model).is_empty() || !model.currents().is_empty() {
        return Err(Error::Request(
            "pulses give only powers, and this run needs more columns; use the option `power`".to_owned(),
        ));
    }
    let rows = Rows::Pulses(PulseRows::new(pulses, model.powers(), until)?);
    start(model, rows, &format!("pulses of {} s on and {} s off", pulses.on as f32, pulses.off as f32), until, options)
}

/// The run at rest. `load` is what its description calls the rows.
fn start<'a>(
    model: &'a ThermalModel,
    rows: Rows,
    load: &str,
    until: f64,
    options: &PredictOptions,
) -> Result<PredictionRun<'a>> {
    let (has_reference, has_film) = match &rows {
        Rows::Table(table) => (table.has_reference, table.has_film.clone()),
        Rows::Pulses(_) => (false, vec![false; model.boundaries().len()]),
    };
    let state = at_rest(model, options.crack, &has_film)?;
    let film = |(boundary, has_film): (&ReducedBoundary, bool)| match boundary.h.filter(|_| !has_film) {
        Some(h) => format!(" `{}` has an h of {} W/(m²·K).", boundary.name, h as f32),
        None => format!(" `{}` has the table's h.", boundary.name),
    };
    let films: String = model.boundaries().iter().zip(has_film).map(film).collect();
    let input_names = [model.powers(), model.currents()].concat();
    let every = options.every.or(model.fixed_step());
    let ambient_celsius = options.ambient_celsius.unwrap_or(DEFAULT_AMBIENT_CELSIUS);
    let model_name = model.path.as_ref().map_or("The model".to_owned(), |path| path.display().to_string());
    let reference = if has_reference { "the table's reference".to_owned() } else { format!("{ambient_celsius} °C") };
    Ok(PredictionRun {
        model,
        state,
        rows,
        row_times: RowTimes::new(every.unwrap_or(until / DEFAULT_ROWS), until)?,
        follows_table: every.is_none(),
        ambient_celsius,
        plots: PredictionPlots {
            temperatures: Outline::new(until, model.sensors().len()),
            inputs: Outline::new(until, input_names.len()),
            input_names,
            has_currents: !model.currents().is_empty(),
        },
        description: format!("{model_name} under {load}, over {reference}.{films}"),
    })
}

impl PredictionRun<'_> {
    /// Runs the prediction, and writes its rows as `temperatures.csv`.
    pub fn write_rows(self, output: &mut OutputFolder) -> Result<Prediction> {
        let mut file = output.csv("temperatures.csv", "time_s", self.model.sensors())?;
        let prediction = self.for_each_row(|time, celsius| file.row(time, celsius.iter().copied()))?;
        file.finish()?;
        Ok(prediction)
    }

    /// Runs the prediction, and calls `take_row` with each row's time in s and its temperatures in °C,
    /// in the order of [`ThermalModel::sensors`]. An error from it ends the run.
    pub fn for_each_row(mut self, mut take_row: impl FnMut(f64, &[f64]) -> Result) -> Result<Prediction> {
        // Until the table's first row, all inputs are zero.
        let mut held = InputRow {
            time: 0.0,
            inputs: vec![0.0; self.plots.input_names.len()],
            measured: vec![0.0; measured_columns(self.model).len()],
            reference: None,
            films: Vec::new(),
            fluids: Vec::new(),
        };
        let mut next = held.clone();
        let mut has_next = self.rows.read(&mut next)?;
        self.take_conditions(&next, &[])?;

        let mut now = 0.0;
        let mut temperatures = Vec::new();
        let mut peaks = vec![Peak::NONE; self.model.sensors().len()];
        while let Some(row_time) = self.row_times.due() {
            // Times that differ only by rounding are one time.
            let rounding = 1e-12 * row_time;
            let step_end = if has_next && next.time < row_time - rounding { next.time.max(now) } else { row_time };
            if step_end > now {
                self.plots.inputs.add(now, held.inputs.iter().copied());
                self.state.advance(&held.inputs, now, step_end - now, &mut peaks)?;
                self.plots.inputs.add(step_end, held.inputs.iter().copied());
                now = step_end;
            }
            while has_next && next.time <= now + rounding {
                std::mem::swap(&mut held, &mut next);
                self.take_conditions(&held, &held.measured)?;
                has_next = self.rows.read(&mut next)?;
            }

            temperatures.clear();
            self.state.append_temperatures(&mut temperatures);
            self.plots.temperatures.add(now, temperatures.iter().copied());
            for (peak, &celsius) in peaks.iter_mut().zip(&temperatures) {
                peak.update(now, celsius);
            }
            if now == row_time || self.follows_table {
                take_row(now, &temperatures)?;
            }
            if now == row_time {
                self.row_times.tick();
            }
        }
        self.finish(&temperatures, &peaks)
    }

    /// Gives the model the temperatures and the cooling of the row that was read last.
    fn take_conditions(&mut self, row: &InputRow, measured: &[f64]) -> Result {
        let reference = row.reference.unwrap_or(self.ambient_celsius);
        self.state.set_temperatures(reference, measured);
        self.state.set_cooling(reference, row).map_err(|fault| match &self.rows {
            Rows::Table(table) => table.error(format!("at {} s: {fault}", row.time)),
            Rows::Pulses(_) => fault.into(),
        })
    }

    fn finish(self, final_temperatures: &[f64], peaks: &[Peak]) -> Result<Prediction> {
        if final_temperatures.iter().any(|celsius| !celsius.is_finite()) {
            return Err(self.model.error("the temperatures overflow; check the model's values"));
        }
        let summary = |(sensor, name): (usize, &String)| SensorSummary {
            name: name.clone(),
            final_celsius: final_temperatures[sensor],
            peak_celsius: peaks[sensor].celsius,
            peak_time: peaks[sensor].time,
        };
        Ok(Prediction {
            sensors: self.model.sensors().iter().enumerate().map(summary).collect(),
            diagnostics: self.state.warnings(),
            plots: self.plots,
            description: self.description,
        })
    }
}
