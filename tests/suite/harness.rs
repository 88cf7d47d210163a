//! Runs `zth` as a user would, in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;
use zth::{Device, ExtractOptions, Extraction, Model, Run};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn source(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

pub fn model(text: &str) -> Model {
    Model::parse(text, "model.toml").unwrap()
}

pub fn cpu(tolerance: f64) -> Run {
    let mut run = Run::on(Device::cpu());
    run.tolerance = tolerance;
    run
}

pub fn extract(text: &str, tolerance: f64) -> Extraction {
    zth::extract(&model(text), &cpu(tolerance), &ExtractOptions::default()).unwrap()
}

/// The largest magnitude, or NaN if there is one or the list is empty.
pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

#[track_caller]
pub fn near(value: f64, expected: f64, relative: f64) {
    assert!((value / expected - 1.0).abs() <= relative, "{value} is not within {relative} of {expected}");
}

/// The worst difference of two extractions with the same first row, measured as the error bar is.
pub fn difference(ours: &Extraction, reference: &Extraction) -> f64 {
    let at = |curve: &[f64], row: usize| curve[row.min(curve.len() - 1)];
    let mut errors = Vec::new();
    for (source, rth) in reference.rth.iter().enumerate() {
        for row in 0..reference.times.len() {
            for (sensor, curves) in reference.zth.iter().enumerate() {
                let expected = curves[source][row];
                let scale = if sensor == source { expected } else { rth.value };
                errors.push((at(&ours.zth[sensor][source], row) - expected) / scale);
            }
            errors.push(at(&ours.zth_max[source], row) / reference.zth_max[source][row] - 1.0);
        }
    }
    worst(errors)
}

pub struct Csv {
    pub names: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

impl Csv {
    pub fn parse(text: &str) -> Self {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let names = reader.headers().unwrap().iter().map(str::to_owned).collect();
        Self {
            names,
            rows: reader.records().map(|row| row.unwrap().iter().map(|cell| cell.parse().unwrap()).collect()).collect(),
        }
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        let index =
            self.names.iter().position(|title| title == name).unwrap_or_else(|| panic!("{name} in {:?}", self.names));
        self.rows.iter().map(|row| row[index]).collect()
    }

    pub fn last(&self, name: &str) -> f64 {
        self.column(name)[self.rows.len() - 1]
    }
}

pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `model.toml` in it.
    pub fn with(model: &str) -> Self {
        let desk = Self::new();
        desk.write("model.toml", model);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn csv(&self, name: &str) -> Csv {
        Csv::parse(&self.read(name))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// `zth` with the words of `line`. A word that starts with `@` is a path in the project.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zth"));
        command.current_dir(self.0.path());
        command.args(line.split_whitespace().map(|word| word.strip_prefix('@').map_or(word.into(), project)));
        command
    }

    /// Checks the exit status, and gives all that was printed.
    #[track_caller]
    pub fn expect(&self, status: i32, command: &mut Command) -> String {
        let output = command.current_dir(self.0.path()).output().unwrap();
        let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(output.status.code(), Some(status), "{command:?}\n{printed}");
        printed
    }

    #[track_caller]
    pub fn zth(&self, line: &str) -> String {
        self.expect(0, &mut self.command(line))
    }

    /// Checks that the input is refused with this in the message.
    #[track_caller]
    pub fn refuses(&self, line: &str, expected: &str) {
        let printed = self.expect(2, &mut self.command(line));
        assert!(printed.contains(expected), "`{expected}` is not in: {printed}");
    }
}

/// A column of silicon on copper, with one-dimensional flow. Its Rth is 0.02 + 0.05 + 0.5 K/W.
pub const COLUMN: &str = r#"
format = 1
ambient = 25
[materials]
copper = { conductivity = 400, density = 8920, specific_heat = 380 }
silicon = { conductivity = 150, density = 2330, specific_heat = 700 }
[[layers]]
name = "plate"
material = "copper"
thickness = 2
size = [10, 10]
[[layers]]
name = "die"
material = "silicon"
thickness = 0.3
[[groups]]
name = "chip"
layers = ["die"]
power = 100
[[boundaries]]
layer = "plate"
face = "bottom"
h = 20000
"#;

/// Two unequal SiC dies at odd places on a substrate.
pub const PAIR: &str = r#"
format = 1
ambient = 40
layers = [
  { name = "plate", material = "copper", thickness = 1.3, size = [17, 11] },
  { name = "ceramic", material = "nitride", thickness = 0.32, size = [14.2, 9], at = [[0.4, -0.3]] },
  { name = "a", material = "carbide", thickness = 0.18, size = [3.1, 4.4], at = [[-3.07, 0.9]], contact_resistance = 1.5 },
  { name = "b", material = "carbide", thickness = 0.35, size = [2.5, 2.5], at = [[2.2, -1.6]], on = "ceramic" },
]
groups = [{ name = "a", layers = ["a"], power = 40 }, { name = "b", layers = ["b"], power = 15 }]
boundaries = [{ layer = "plate", face = "bottom", h = 12000 }]
[materials]
copper = { conductivity = 400, density = 8920, specific_heat = 380 }
nitride = { conductivity = 90, density = 3200, specific_heat = 680 }
carbide = { conductivity = 370, density = 3210, specific_heat = 690 }
"#;

/// Yang's table 3.3 as a leg: each device's own terms, and those between the devices.
pub fn yang_leg() -> String {
    let self_terms: (&[f64], &[f64]) = (&[0.01201, 0.05017, 0.03859, 0.02732], &[0.000895, 0.051706, 1.47167, 15.5521]);
    let terms: [(&[f64], &[f64]); 4] = [
        self_terms,
        (&[0.01204, 0.01948], &[3.72301, 24.474]),
        (&[0.01771, 0.02854], &[0.628536, 13.7533]),
        (&[0.01152, 0.01806], &[3.644315, 24.1371]),
    ];
    let names = ["igbt_high", "igbt_low", "diode_high", "diode_low"];
    let pair = |i: usize| {
        let (r, tau) = terms[(i / 4) ^ (i % 4)];
        json!({ "sensor": names[i / 4], "source": names[i % 4], "foster": { "r": r, "tau": tau } })
    };
    json!({ "format": 1, "sources": names, "sensors": names, "impedances": (0..16).map(pair).collect::<Vec<_>>() })
        .to_string()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

pub use crate::exact::hidden::noise;
