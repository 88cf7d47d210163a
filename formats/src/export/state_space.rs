//! The matrices of x' = A·x + B·p and rise = C·x + D·p, with a state for each Foster term or for each mode.

use serde_json::json;
use zth_network::internal::ReducedModes;
use zth_network::{Network, ReducedModel};

use super::terms::{Term, all_terms};
use crate::{Error, Result};

/// A is written in full, so the file grows with the square of this.
const MOST_STATES: usize = 2000;

/// A list of rows.
pub type Matrix = Vec<Vec<f64>>;

fn matrix(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect()
}

/// A system as the files hold it.
pub struct StateSpace {
    /// Each matrix with its name.
    pub matrices: Vec<(String, Matrix)>,
    /// That of the discrete matrices, s.
    pub step: f64,
    /// Each list of names with its own.
    pub names: Vec<(&'static str, Vec<String>)>,
}

fn named(matrices: [Matrix; 6]) -> Vec<(String, Matrix)> {
    ["A", "B", "C", "D", "Ad", "Bd"].map(str::to_owned).into_iter().zip(matrices).collect()
}

/// The modes of a reduced model at its present h. `Ah1` and so on are what one more W/(m²·K) on each boundary adds to A.
pub fn of_reduced(model: &ReducedModel, step: f64) -> Result<StateSpace> {
    let films = model.films()?;
    let modes = ReducedModes::new(model.parts(), &films)?;
    let ReducedModes { rates, inputs, outputs, .. } = &modes;
    let [states, sources, sensors] = [model.order(), model.sources().len(), model.sensors().len()];
    let diagonal = |entry: &dyn Fn(f64) -> f64| {
        matrix(states, states, |row, column| if row == column { entry(rates[row]) } else { 0.0 })
    };
    let mut matrices = named([
        diagonal(&|rate| -rate),
        matrix(states, sources, |state, source| inputs[(state, source)]),
        matrix(sensors, states, |sensor, state| outputs[(sensor, state)]),
        matrix(sensors, sources, |_, _| 0.0),
        diagonal(&|rate| (-step * rate).exp()),
        matrix(states, sources, |state, source| {
            -(-step * rates[state]).exp_m1() / rates[state] * inputs[(state, source)]
        }),
    ]);
    for (number, boundary) in (1..).zip(model.boundaries()) {
        let term = modes.transformed(&boundary.matrix);
        matrices.push((format!("Ah{number}"), matrix(states, states, |row, column| -term[(row, column)])));
    }
    matrices.push(("h".to_owned(), vec![films]));
    let boundaries = model.boundaries().iter().map(|boundary| boundary.name.clone()).collect();
    let names =
        vec![("inputs", model.sources().to_vec()), ("outputs", model.sensors().to_vec()), ("boundaries", boundaries)];
    Ok(StateSpace { matrices, step, names })
}

pub fn of_network(network: &Network, step: f64) -> Result<StateSpace> {
    let terms = all_terms(network);
    let states = terms.len();
    let sources = network.sources().len();
    let sensors = network.sensors().len();
    if states > MOST_STATES {
        return Err(Error::Request(format!(
            "{states} states are over the limit of {MOST_STATES}; fit fewer terms, or use the option `format = c`"
        )));
    }
    let diagonal = |entry: &dyn Fn(&Term) -> f64| {
        matrix(states, states, |row, column| if row == column { entry(&terms[row]) } else { 0.0 })
    };
    let from_sources = |entry: &dyn Fn(&Term) -> f64| {
        matrix(states, sources, |state, source| if terms[state].source == source { entry(&terms[state]) } else { 0.0 })
    };
    let matrices = named([
        diagonal(&|term| -1.0 / term.tau),
        from_sources(&|term| term.r * (1.0 / term.tau)),
        matrix(sensors, states, |sensor, state| f64::from(terms[state].sensor == sensor)),
        matrix(sensors, sources, |_, _| 0.0),
        diagonal(&|term| (-step / term.tau).exp()),
        from_sources(&|term| term.r * term.share_after(step)),
    ]);
    Ok(StateSpace {
        matrices,
        step,
        names: vec![("inputs", network.sources().to_vec()), ("outputs", network.sensors().to_vec())],
    })
}

/// The text of `state_space.json`.
pub fn text(system: &StateSpace) -> String {
    let mut file = json!({ "format": 1 });
    system.names.iter().for_each(|(key, names)| file[key] = json!(names));
    file["step"] = json!(system.step);
    system.matrices.iter().for_each(|(name, rows)| file[name] = json!(rows));
    format!("{file}\n")
}
