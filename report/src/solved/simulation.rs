//! The report of a simulation.

use maud::html;
use zth_extractor::{HeatFlow, Simulation, TemperatureField};
use zth_formats::results::{RunRecord, celsius_columns};
use zth_units::{Diagnostic, ZERO_CELSIUS, digits};

use super::correlations::{correlations_section, correlations_text};
use super::module_view::module_view;
use super::pictures::{material_pictures, temperature_pictures};
use crate::page::{page, table};
use crate::plot::{self, linear};
use crate::text_table::TextTable;

/// Each sensor's final and peak temperature, and the energy balance, for a terminal.
pub fn simulation_text(result: &Simulation) -> String {
    let mut parts = vec![sensor_table(result).text()];
    parts.extend(current_table(result).iter().chain(&wire_table(result, 5)).map(TextTable::text));
    parts.extend((result.heat_flow.len() > 1).then(|| boundary_table(result).text()));
    parts.extend(correlations_text(&result.correlations));
    parts.push(energy_sentence(result));
    parts.join("\n\n")
}

/// The text of a simulation's `report.html`, with these warnings at its top.
pub fn simulation_report(result: &Simulation, record: &RunRecord, warnings: &[Diagnostic]) -> String {
    let means = celsius_columns(result.model().sensors(), &result.temperatures);
    let maxima = celsius_columns(result.model().sources(), &result.maxima);
    let axes = [linear("Time (s)"), linear("Temperature (°C)")];
    let field = result.field_at_highest_power.on_grid();
    let mut frames = Vec::from_iter(result.fields.iter().map(TemperatureField::on_grid));
    frames.extend(frames.is_empty().then_some(field));
    let load = if result.is_steady() { "in the steady state" } else { "at the end of the run, under its mean power" };
    let body = html! {
        h2 { "Temperatures" }
        (table(&sensor_table(result)))
        @for rows in current_table(result).iter().chain(&wire_table(result, usize::MAX)) { (table(rows)) }
        p { (energy_sentence(result)) }
        @if !result.is_steady() {
            (plot::columns("Groups and probes", axes, &result.times, &means))
            @if !maxima.is_empty() { (plot::columns("Hottest point of each group", axes, &result.times, &maxima)) }
        }
        h2 { "Where the heat goes" @if !result.is_steady() { " at the end" } }
        @if !result.heat_flow.is_empty() { (table(&boundary_table(result))) }
        @if !result.interfaces.is_empty() { details { summary { "From body to body" } (table(&interface_table(result))) } }
        (correlations_section(&result.correlations, &result.model().sources(), load))
        h2 { @if result.is_steady() { "Steady field" } @else { "Field at " (field.time as f32) " s" } }
        (module_view(&frames[frames.len() - 1].grid, &frames))
        (temperature_pictures(field))
        h2 { "Module" }
        (material_pictures(&field.grid, false))
    };
    page(&record.name, &record.sentence(&result.accuracy), warnings, &body)
}

fn sensor_table(result: &Simulation) -> TextTable {
    let celsius =
        |kelvin: Option<&f64>| kelvin.map_or("–".to_owned(), |kelvin| format!("{:.2}", kelvin - ZERO_CELSIUS));
    let rows = result.model().sensors().into_iter().enumerate().map(|(sensor, name)| {
        let last = result.temperatures[sensor].last();
        vec![name, celsius(last), celsius(result.peaks.get(sensor)), celsius(result.peak_maxima.get(sensor))]
    });
    TextTable::new(&["sensor", "final (°C)", "peak (°C)", "hottest point (°C)"], rows)
}

fn current_table(result: &Simulation) -> Option<TextTable> {
    let rows = result
        .currents
        .iter()
        .map(|path| vec![path.name.clone(), digits(1e3 * path.resistance, 4), digits(path.watts, 4)]);
    (!result.currents.is_empty()).then(|| TextTable::new(&["current", "resistance (mΩ)", "loss (W)"], rows))
}

/// The wires from the hottest down, but no more than so many.
fn wire_table(result: &Simulation, most: usize) -> Option<TextTable> {
    let mut wires: Vec<_> = result.wires.iter().collect();
    wires.sort_by(|one, other| other.peak.total_cmp(&one.peak));
    let celsius = |kelvin: f64| format!("{:.2}", kelvin - ZERO_CELSIUS);
    let rows = wires.iter().take(most).map(|wire| vec![wire.name.clone(), celsius(wire.last), celsius(wire.peak)]);
    let title = if wires.len() > most { "hottest wires" } else { "wire" };
    (!wires.is_empty()).then(|| TextTable::new(&[title, "final (°C)", "peak (°C)"], rows))
}

fn boundary_table(result: &Simulation) -> TextTable {
    let radiates = result.heat_flow.iter().any(|flow| flow.radiated != 0.0);
    let columns = if radiates { 3 } else { 2 };
    let row = |flow: &HeatFlow| {
        [format!("{}, {}", flow.layer, flow.face), digits(flow.watts, 4), digits(flow.radiated, 4)][..columns].to_vec()
    };
    TextTable::new(&["boundary", "heat out (W)", "of it radiated (W)"][..columns], result.heat_flow.iter().map(row))
}

fn interface_table(result: &Simulation) -> TextTable {
    let rows = result.interfaces.iter().map(|flow| vec![format!("{} → {}", flow.from, flow.to), digits(flow.watts, 4)]);
    TextTable::new(&["interface", "heat (W)"], rows)
}

fn energy_sentence(result: &Simulation) -> String {
    let energy = &result.energy;
    let with_unit = |heat: f64| format!("{} {}", digits(heat, 5), if result.is_steady() { "W" } else { "J" });
    let mut sentence = format!(
        "Supplied {}, removed {}, stored {}: balanced to {:.4} %.",
        with_unit(energy.supplied),
        with_unit(energy.removed),
        with_unit(energy.stored),
        100.0 * energy.error
    );
    for ((name, rise), coolant) in result.coolants.iter().zip(&result.model().coolants) {
        let of_pressure = coolant.pressure_drop.map(|pascals| format!(", and loses {} Pa", digits(pascals, 3)));
        sentence += &format!(" The coolant {name} warms by {rise:.2} K{}.", of_pressure.unwrap_or_default());
    }
    sentence
}
