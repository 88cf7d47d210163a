//! What the unit of a network and that of a reduced model have: their inputs, their states and their numbers.

use zth_network::{Network, ReducedModel};

use crate::export::names::{identifier, xml_text};
use crate::export::terms::{Term, all_terms};

/// The ambient until the importing program sets one, °C.
const START_AMBIENT: f64 = 25.0;

pub struct Input {
    /// It is ready for XML.
    pub name: String,
    pub unit: &'static str,
    pub start: f64,
    pub range: Option<[f64; 2]>,
}

pub struct Unit {
    pub source_count: usize,
    /// The powers come first, and then the ambient.
    pub inputs: Vec<Input>,
    /// The names of the temperatures, ready for XML.
    pub outputs: Vec<String>,
    /// For each output, the states that it depends on.
    pub states_of_outputs: Vec<Vec<usize>>,
    /// For each state, the inputs and the states that its rate depends on.
    pub causes_of_rates: Vec<[Vec<usize>; 2]>,
    /// The attribute that gives the states their unit, if they have one, and the same for their rates.
    pub state_units: [&'static str; 2],
    /// C that defines the model's numbers.
    pub numbers: String,
    /// The text of `dynamics.h`.
    pub dynamics: &'static str,
}

/// The name of an input or an output. A name that XML cannot hold gives way to its numbered form.
fn variable_name(prefix: &str, (index, name): (usize, &String)) -> String {
    if name.contains(|sign: char| sign.is_control() || matches!(sign, '\u{fffe}' | '\u{ffff}')) {
        return format!("{prefix}{}", identifier(index, name));
    }
    format!("{prefix}_{}", xml_text(name))
}

fn powers_and_ambient(sources: &[String]) -> Vec<Input> {
    let power = |source| Input { name: variable_name("P", source), unit: "W", start: 0.0, range: None };
    let ambient = Input { name: "ambient".to_owned(), unit: "degC", start: START_AMBIENT, range: None };
    sources.iter().enumerate().map(power).chain([ambient]).collect()
}

fn temperatures(sensors: &[String]) -> Vec<String> {
    sensors.iter().enumerate().map(|sensor| variable_name("T", sensor)).collect()
}

/// A list of numbers in C.
pub fn list(numbers: impl IntoIterator<Item = f64>) -> String {
    format!("{{{}}}", Vec::from_iter(numbers.into_iter().map(|number| format!("{number:e}"))).join(", "))
}

impl Unit {
    pub fn of_network(network: &Network) -> Self {
        let terms = all_terms(network);
        let row = |Term { sensor, source, r, tau }: &Term| format!("    {{{sensor}, {source}, {r:e}, {tau:e}}},\n");
        let own_terms = |sensor: usize| (0..terms.len()).filter(|&index| terms[index].sensor == sensor).collect();
        Self {
            source_count: network.sources().len(),
            inputs: powers_and_ambient(network.sources()),
            outputs: temperatures(network.sensors()),
            states_of_outputs: (0..network.sensors().len()).map(own_terms).collect(),
            causes_of_rates: terms.iter().enumerate().map(|(index, term)| [vec![term.source], vec![index]]).collect(),
            state_units: [r#"unit="K" "#, r#"unit="K/s" "#],
            numbers: format!(
                "/* r is in K/W, and tau in s. */\nstatic const struct {{ int sensor, source; double r, tau; }} terms[STATES] = {{\n{}}};\n",
                terms.iter().map(row).collect::<String>()
            ),
            dynamics: include_str!("foster.h"),
        }
    }

    pub fn of_reduced(model: &ReducedModel) -> Self {
        let (parts, boundaries) = (model.parts(), model.boundaries());
        let mut inputs = powers_and_ambient(model.sources());
        inputs.extend(boundaries.iter().enumerate().map(|(index, boundary)| Input {
            name: variable_name("h", (index, &boundary.name)),
            unit: "W/(m2.K)",
            start: boundary.h.unwrap_or(boundary.range[0]),
            range: Some(boundary.range),
        }));
        let names = boundaries.iter().map(|boundary| &boundary.name).enumerate();
        inputs.extend(names.map(|name| Input { name: variable_name("dT", name), unit: "K", start: 0.0, range: None }));

        let table = |name: &str, width: &str, rows: Vec<&[f64]>| {
            let rows: String = rows.into_iter().map(|row| format!("    {},\n", list(row.iter().copied()))).collect();
            format!("static const double {name}[][{width}] = {{\n{rows}}};\n")
        };
        let row = |name: &str, numbers: &[f64]| {
            format!("static const double {name}[STATES] = {};\n", list(numbers.iter().copied()))
        };
        let numbers = [
            format!("#define BOUNDARIES {}\n", boundaries.len()),
            table("ranges", "2", boundaries.iter().map(|boundary| &boundary.range[..]).collect()),
            table(
                "matrices",
                "STATES",
                boundaries.iter().flat_map(|boundary| &boundary.matrix).map(Vec::as_slice).collect(),
            ),
            table("inputs", "STATES", parts.inputs.iter().map(Vec::as_slice).collect()),
            table("outputs", "STATES", parts.outputs.iter().map(Vec::as_slice).collect()),
            row("rates", &parts.rates),
            row("one_kelvin", &parts.one_kelvin),
        ];
        let all_states = Vec::from_iter(0..model.order());
        Self {
            source_count: model.sources().len(),
            outputs: temperatures(model.sensors()),
            states_of_outputs: vec![all_states.clone(); model.sensors().len()],
            causes_of_rates: vec![[Vec::from_iter(0..inputs.len()), all_states]; model.order()],
            state_units: ["", ""],
            numbers: numbers.concat(),
            dynamics: include_str!("reduced.h"),
            inputs,
        }
    }
}
