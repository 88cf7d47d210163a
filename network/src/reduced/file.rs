//! The format of `reduced.json`.

use std::collections::HashSet;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::error::{NetworkError, require};

/// The most states of a reduced model. Each new h takes time with the cube of this.
const MOST_STATES: usize = 1000;
/// A film's matrix may give back this share of its largest conductance, which is its rounding.
const ROUNDING: f64 = 1e-12;

/// A cooled face of a reduced model.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ReducedBoundary {
    /// Its name, which is that of its layer.
    pub name: String,
    /// The least and the greatest h for which the model holds, W/(m²·K).
    pub range: [f64; 2],
    /// The h that is taken where no other is given. At first it is that of the model file, if that lies in the range.
    pub h: Option<f64>,
    /// What each W/(m²·K) over the least adds to the rates, row by row, 1/s.
    #[doc(hidden)]
    pub matrix: Vec<Vec<f64>>,
}

impl ReducedBoundary {
    #[doc(hidden)]
    pub fn new(name: String, range: [f64; 2], h: Option<f64>, matrix: Vec<Vec<f64>>) -> Self {
        Self { name, range, h, matrix }
    }
}

/// The system x' = −(diag(`rates`) + Σ (h − least h)·matrix)·x + `inputs`ᵀ·p, whose rises are `outputs`·x.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct ReducedParts {
    /// The number of states.
    pub order: usize,
    /// The largest relative error of a response, from `earliest` seconds on.
    pub estimated_error: f64,
    /// s.
    pub earliest: f64,
    /// The names of the heat sources.
    pub sources: Vec<String>,
    /// The names of the places whose temperature it gives.
    pub sensors: Vec<String>,
    /// The faces whose h can change.
    pub boundaries: Vec<ReducedBoundary>,
    /// 1/s.
    pub rates: Vec<f64>,
    /// A row for each source.
    pub inputs: Vec<Vec<f64>>,
    /// A row for each sensor.
    pub outputs: Vec<Vec<f64>>,
    /// The state in which the whole module is one kelvin warmer.
    pub one_kelvin: Vec<f64>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Reduced,
}

#[derive(Deserialize)]
struct Header {
    #[serde(rename = "kind")]
    _kind: Kind,
}

#[derive(Serialize)]
struct ReducedFile<'a> {
    format: u64,
    kind: Kind,
    #[serde(flatten)]
    parts: &'a ReducedParts,
}

fn check_names<'a>(role: &str, names: impl ExactSizeIterator<Item = &'a String>) -> Result<(), NetworkError> {
    require!(names.len() > 0, "there is no {role}");
    let mut listed = HashSet::new();
    for name in names {
        require!(!name.is_empty() && !name.contains(char::is_control), "{name:?} is no name");
        require!(listed.insert(name), "the {role} `{name}` is listed twice");
    }
    Ok(())
}

impl ReducedParts {
    pub(super) fn is_in(text: &str) -> bool {
        serde_json::from_str::<Header>(text).is_ok()
    }

    pub(super) fn to_json(&self) -> String {
        let file = ReducedFile { format: crate::rc::FORMAT, kind: Kind::Reduced, parts: self };
        serde_json::to_string(&file).expect("names and numbers always serialise") + "\n"
    }

    /// Refuses parts that do not fit together, or that could give off more heat than they take.
    pub(super) fn check(&self) -> Result<(), NetworkError> {
        let order = self.order;
        require!((1..=MOST_STATES).contains(&order), "the order of {order} is not from 1 to {MOST_STATES}");
        check_names("source", self.sources.iter())?;
        check_names("sensor", self.sensors.iter())?;
        check_names("boundary", self.boundaries.iter().map(|boundary| &boundary.name))?;
        let is_row = |row: &Vec<f64>| row.len() == order && row.iter().all(|value| value.abs() < 1e30);
        let has_rows = |rows: &[Vec<f64>], count: usize| rows.len() == count && rows.iter().all(is_row);
        require!(
            is_row(&self.rates) && self.rates.iter().all(|&rate| rate > 1e-30),
            "`rates` is not {order} numbers above 0"
        );
        require!(is_row(&self.one_kelvin), "`one_kelvin` is not {order} numbers");
        require!(has_rows(&self.inputs, self.sources.len()), "`inputs` is not {order} numbers for each source");
        require!(has_rows(&self.outputs, self.sensors.len()), "`outputs` is not {order} numbers for each sensor");
        for ReducedBoundary { name, range: [low, high], h, matrix } in &self.boundaries {
            require!(0.0 < *low && low < high && *high < 1e16, "the range of `{name}` does not rise from above 0");
            require!(h.is_none_or(|h| (*low..=*high).contains(&h)), "the h of `{name}` lies outside its range");
            require!(has_rows(matrix, order), "the matrix of `{name}` is not {order} by {order} numbers");
            let matrix = DMatrix::from_fn(order, order, |row, column| matrix[row][column]);
            let lifted = &matrix + DMatrix::identity(order, order) * (ROUNDING * matrix.amax()).max(f64::MIN_POSITIVE);
            require!(
                matrix == matrix.transpose() && lifted.cholesky().is_some(),
                "the matrix of `{name}` is not passive"
            );
        }
        Ok(())
    }
}
