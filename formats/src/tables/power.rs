//! Reads the power of named sources over time.

use std::path::Path;

use zth_units::quantities::{POWER, TEMPERATURE};
use zth_units::{Diagnostic, Quantity, ZERO_CELSIUS, suggest};

use super::table::Table;
use super::vocabulary::POWER_NAMES;
use crate::error::{Error, Result};
use crate::reader::Reader;

/// No source of a module has more watts or amperes than this.
const LARGEST_INPUT: f64 = 1e9;
/// No module meets a higher temperature than this, °C.
const HIGHEST_TEMPERATURE: f64 = 2000.0;

/// A table with a time, a column for each source that is on, and perhaps some for the conditions, such as temperatures.
pub struct PowerTable {
    table: Table,
    /// For each source, its place among a row's values. A source with none is off.
    places: Vec<Option<usize>>,
    /// Those of the row last read, in °C or else in SI.
    conditions: Vec<f64>,
    is_temperature: Vec<bool>,
}

impl Reader {
    /// The rows of a table with a column of watts for each source that is on: the time in s, and the power of each
    /// of `sources` in W.
    pub fn power_table(&self, path: impl AsRef<Path>, sources: &[String]) -> Result<Vec<(f64, Vec<f64>)>> {
        PowerTable::new(self.table(path)?, sources, |_| POWER, &[])?.all()
    }
}

impl PowerTable {
    /// `quantity_of` tells what each source is measured in. `conditions` names further columns to read.
    pub fn new(
        mut table: Table,
        names: &[String],
        quantity_of: impl Fn(usize) -> Quantity,
        conditions: &[(&str, Quantity)],
    ) -> Result<Self> {
        let time = table.time_column()?;
        table.select_time(time, None)?;
        for &(name, quantity) in conditions {
            table.select(table.require(name, quantity)?, quantity, name)?;
        }
        let columns = columns_of_sources(&table, names, &quantity_of)?;
        let mut places = vec![None; names.len()];
        let with_column = columns.into_iter().enumerate().filter_map(|(source, column)| Some((source, column?)));
        for (count, (source, column)) in with_column.enumerate() {
            table.select(column, quantity_of(source), &names[source])?;
            places[source] = Some(conditions.len() + count);
        }
        refuse_other_columns(&table, names)?;
        if places.iter().all(Option::is_none) {
            return Err(table.error(format!("no column holds a power; add one for any of: {}", names.join(", "))));
        }
        let is_temperature = conditions.iter().map(|&(_, quantity)| quantity == TEMPERATURE).collect();
        Ok(Self { table, places, conditions: vec![0.0; conditions.len()], is_temperature })
    }

    /// Reads the next row's powers in W, and gives its time in s.
    pub fn next(&mut self, powers: &mut [f64]) -> Result<Option<f64>> {
        let Some(row) = self.table.next_row()? else { return Ok(None) };
        for (power, place) in powers.iter_mut().zip(&self.places) {
            *power = place.map_or(0.0, |place| row.values[place]);
        }
        for ((condition, value), &is_temperature) in
            self.conditions.iter_mut().zip(row.values).zip(&self.is_temperature)
        {
            *condition = if is_temperature { value - ZERO_CELSIUS } else { *value };
        }
        let time = row.time;
        let mut temperatures =
            self.conditions.iter().zip(&self.is_temperature).filter(|(_, is_temperature)| **is_temperature);
        if let Some((celsius, _)) = temperatures.find(|(celsius, _)| **celsius > HIGHEST_TEMPERATURE) {
            return Err(self.table.error(format!("a temperature of {celsius:.0} °C is out of range; check the unit")));
        }
        match powers.iter().find(|power| power.abs() > LARGEST_INPUT) {
            Some(power) => Err(self.table.error(format!("a power of {power:e} W is out of range; check the unit"))),
            None => Ok(Some(time)),
        }
    }

    /// The conditions of the row last read. Temperatures are in °C.
    pub fn conditions(&self) -> &[f64] {
        &self.conditions
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.table.error(message)
    }

    /// All further rows, each as its time and the powers.
    pub fn all(mut self) -> Result<Vec<(f64, Vec<f64>)>> {
        let (mut rows, mut powers) = (Vec::new(), vec![0.0; self.places.len()]);
        while let Some(time) = self.next(&mut powers)? {
            rows.push((time, powers.clone()));
            self.table.check_size()?;
        }
        Ok(rows)
    }
}

/// For each source, its column if it has one.
fn columns_of_sources(
    table: &Table,
    names: &[String],
    quantity_of: &impl Fn(usize) -> Quantity,
) -> Result<Vec<Option<usize>>> {
    let free = table.unselected_columns();
    if !table.has_header() {
        if free.len() != names.len() {
            return Err(table
                .error(format!("add a header that says which column is which: time_s, then of {}", names.join(", "))));
        }
        return Ok(free.into_iter().map(Some).collect());
    }
    let mut columns = Vec::new();
    for (source, name) in names.iter().enumerate() {
        // Where sources differ in letter case alone, each takes only the column that is spelt as it is.
        let is_spelt_like = |column: usize, name: &String| {
            table.columns()[column].title() == name || table.columns()[column].name(quantity_of(source)) == *name
        };
        let is_anothers = |&column: &usize| {
            let title = table.columns()[column].title();
            title != name && names.iter().any(|other| other == title)
                || !is_spelt_like(column, name) && names.iter().any(|other| is_spelt_like(column, other))
        };
        columns.push(table.find(name, quantity_of(source))?.filter(|column| !is_anothers(column)));
    }
    if let ([None], [only]) = (&columns[..], &free[..])
        && quantity_of(0) == POWER
        && POWER_NAMES.contains(&table.columns()[*only].name(POWER).to_lowercase().as_str())
    {
        columns[0] = Some(*only);
    }
    Ok(columns)
}

/// A column that matches no source may be a misspelt one, whose source would then be off.
fn refuse_other_columns(table: &Table, names: &[String]) -> Result {
    for index in table.unselected_columns() {
        let column = &table.columns()[index];
        let (title, name) = (column.title(), column.name(POWER));
        if let Some(twin) = names.iter().find(|source| column.is_called(source, POWER)) {
            return Err(table.error(format!("two columns are for `{twin}`; remove one")));
        }
        let remedy = suggest(&name, names.iter().map(String::as_str));
        let problem = format!("the column `{title}` matches no name");
        if column.is_constant() && column.first_numbers[0] == 0.0 && !remedy.starts_with("did you mean") {
            table.warn(Diagnostic::new(
                "unused-column",
                format!("{problem}, starts with zeros only, and is not read"),
                remedy,
            ));
        } else {
            return Err(table.error(format!("{problem}; {remedy}")));
        }
    }
    Ok(())
}
