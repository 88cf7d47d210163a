//! Picks out the columns of the tables that `predict` and `identify` read.

use std::path::Path;

use zth_units::quantities::{CURRENT, HEAT_TRANSFER, POWER, TEMPERATURE};
use zth_units::{Quantity, ZERO_CELSIUS, digits};

use crate::tables::{PowerTable, Table};
use crate::{Error, Reader, Result};

/// The column that is the reference temperature unless another is named.
const AMBIENT: &str = "ambient";
/// The fewest rows in a log.
const FEWEST_ROWS: usize = 12;

/// The columns that a model is driven by.
pub struct InputColumns<'a> {
    /// The names of the powers, and after them those of the currents.
    pub names: &'a [String],
    /// How many of them are powers.
    pub powers: usize,
    /// The names of the measured temperatures that the model needs.
    pub measured: &'a [&'a str],
    /// The name of the column of reference temperatures, if the user gave one.
    pub reference: Option<&'a str>,
    /// The names of the boundaries that may have columns for their h and for their fluid's temperature.
    pub boundaries: Vec<&'a str>,
}

/// One row of an [`InputTable`].
#[derive(Clone)]
pub struct InputRow {
    /// The time, s.
    pub time: f64,
    /// The powers in W and the currents in A.
    pub inputs: Vec<f64>,
    /// The measured temperatures, °C.
    pub measured: Vec<f64>,
    /// The reference temperature in °C, if the table has one.
    pub reference: Option<f64>,
    /// For each boundary its h in W/(m²·K), and its fluid's temperature in °C, if the table has them.
    pub films: Vec<Option<f64>>,
    pub fluids: Vec<Option<f64>>,
}

/// A table of a model's inputs, which is read one row at a time.
pub struct InputTable {
    table: PowerTable,
    pub has_reference: bool,
    /// For each boundary, whether it has a column for its h, and one for its fluid.
    pub has_film: Vec<bool>,
    has_fluid: Vec<bool>,
}

impl InputTable {
    pub fn open(reader: &Reader, path: &Path, columns: &InputColumns) -> Result<Self> {
        let table = reader.table(path)?;
        let has_ambient = table.find(AMBIENT, TEMPERATURE)?.is_some()
            && !columns.names.iter().any(|input| input.eq_ignore_ascii_case(AMBIENT));
        let reference = columns.reference.or(has_ambient.then_some(AMBIENT));
        let present = |prefix: &str, quantity: Quantity| -> Result<Vec<Option<String>>> {
            let names = columns.boundaries.iter().map(|boundary| format!("{prefix}_{boundary}"));
            names
                .map(|name| Ok(table.find(&name, quantity)?.filter(|_| !columns.names.contains(&name)).map(|_| name)))
                .collect()
        };
        let (films, fluids) = (present("h", HEAT_TRANSFER)?, present("fluid", TEMPERATURE)?);
        let temperatures =
            columns.measured.iter().copied().chain(reference).chain(fluids.iter().flatten().map(String::as_str));
        let conditions = temperatures
            .map(|name| (name, TEMPERATURE))
            .chain(films.iter().flatten().map(|name| (name.as_str(), HEAT_TRANSFER)));
        let quantity_of = |input: usize| if input < columns.powers { POWER } else { CURRENT };
        Ok(Self {
            table: PowerTable::new(table, columns.names, quantity_of, &Vec::from_iter(conditions))?,
            has_reference: reference.is_some(),
            has_film: films.iter().map(Option::is_some).collect(),
            has_fluid: fluids.iter().map(Option::is_some).collect(),
        })
    }

    /// A fault in the row that was read last.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.table.error(message)
    }

    /// Reads the next row into `row`, whose lists have their lengths already, and tells whether there was one.
    pub fn read(&mut self, row: &mut InputRow) -> Result<bool> {
        let Some(time) = self.table.next(&mut row.inputs)? else { return Ok(false) };
        row.time = time;
        let mut conditions = self.table.conditions().iter().copied();
        row.measured.iter_mut().zip(&mut conditions).for_each(|(celsius, read)| *celsius = read);
        let mut next_if = |is_present: bool| is_present.then(|| conditions.next()).flatten();
        row.reference = next_if(self.has_reference);
        row.fluids = self.has_fluid.iter().map(|&has_fluid| next_if(has_fluid)).collect();
        row.films = self.has_film.iter().map(|&has_film| next_if(has_film)).collect();
        Ok(true)
    }
}

/// A whole table of powers.
pub struct Powers {
    pub names: Vec<String>,
    /// Each row's time in s, and its powers in W.
    pub rows: Vec<(f64, Vec<f64>)>,
}

impl Powers {
    /// Reads the powers of these names, or with no names all columns beside the time.
    pub fn read(reader: &Reader, path: &Path, names: &[String]) -> Result<Self> {
        let table = reader.table(path)?;
        let names = if names.is_empty() { unselected_names(&table, POWER)? } else { names.to_vec() };
        if names.iter().any(String::is_empty) {
            return Err(table.error("add a header that names each column"));
        }
        let rows = PowerTable::new(table, &names, |_| POWER, &[])?.all()?;
        Ok(Self { names, rows })
    }
}

/// The columns to take from a log, by name.
pub struct LogColumns<'a> {
    pub powers: &'a [String],
    pub currents: &'a [String],
    /// If this is empty, all columns that are not used otherwise are sensors.
    pub sensors: &'a [String],
    pub reference: Option<&'a str>,
}

/// A whole log. Each list but `sensors` has an entry for each row.
pub struct Log {
    pub sensors: Vec<String>,
    /// The times, s.
    pub times: Vec<f64>,
    /// The powers in W and the currents in A.
    pub inputs: Vec<Vec<f64>>,
    /// The sensors' temperatures, °C.
    pub temperatures: Vec<Vec<f64>>,
    /// The reference temperatures in °C, if a column was named for them.
    pub reference: Option<Vec<f64>>,
    /// The time between rows, s.
    pub step: f64,
}

impl Log {
    /// Reads a log whose rows are evenly spaced: by `step` seconds, if that is known from another log.
    pub fn read(reader: &Reader, path: &Path, wanted: &LogColumns, step: Option<f64>) -> Result<Self> {
        let mut table = reader.table(path)?;
        table.select_time(table.time_column()?, None)?;
        let powers = wanted.powers.iter().map(|name| (name.as_str(), POWER));
        let currents = wanted.currents.iter().map(|name| (name.as_str(), CURRENT));
        for (name, quantity) in powers.chain(currents).chain(wanted.reference.map(|name| (name, TEMPERATURE))) {
            table.select(table.require(name, quantity)?, quantity, name)?;
        }
        let sensors =
            if wanted.sensors.is_empty() { unselected_names(&table, TEMPERATURE)? } else { wanted.sensors.to_vec() };
        if sensors.is_empty() || sensors.iter().any(String::is_empty) {
            return Err(table.error("it needs a header, and a column of temperature beside the inputs"));
        }
        for name in &sensors {
            let column = table.require(name, TEMPERATURE)?;
            // A name that the user did not give is just the title, in which an unknown unit may hide.
            match wanted.sensors {
                [] => table.select_as(column, TEMPERATURE, name)?,
                _ => table.select(column, TEMPERATURE, name)?,
            }
        }

        let (times, mut inputs) = table.read_all()?;
        let mut temperatures = inputs.split_off(wanted.powers.len() + wanted.currents.len());
        temperatures.iter_mut().flatten().for_each(|kelvin| *kelvin -= ZERO_CELSIUS);
        let reference = wanted.reference.map(|_| temperatures.remove(0));
        let by_row = |columns: &[Vec<f64>]| {
            (0..times.len()).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
        };
        Ok(Self {
            sensors,
            inputs: by_row(&inputs),
            temperatures: by_row(&temperatures),
            reference,
            step: even_step(&times, step).map_err(|fault| table.error(fault))?,
            times,
        })
    }
}

/// The time between rows, which must be even to within 5 %, and equal to `known_step` if that is given.
fn even_step(times: &[f64], known_step: Option<f64>) -> Result<f64, String> {
    if times.len() < FEWEST_ROWS || times[0] == times[times.len() - 1] {
        return Err(format!("it has under {FEWEST_ROWS} rows; give a longer log"));
    }
    let step = known_step.unwrap_or((times[times.len() - 1] - times[0]) / (times.len() - 1) as f64);
    match times.windows(2).find(|pair| ((pair[1] - pair[0]) / step - 1.0).abs() > 0.05) {
        Some(pair) => Err(format!(
            "the step after {} s is {} s, and not {} s; give all logs evenly spaced rows",
            pair[0],
            digits(pair[1] - pair[0], 4),
            digits(step, 4)
        )),
        None => Ok(step),
    }
}

/// The names of the columns of numbers that are neither the time nor selected, without their units.
fn unselected_names(table: &Table, quantity: Quantity) -> Result<Vec<String>> {
    let time = table.time_column()?;
    let others = table.unselected_columns().into_iter().filter(|&index| index != time);
    Ok(others.map(|index| table.columns()[index].name(quantity)).collect())
}
