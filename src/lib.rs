//! Thermal impedance matrices and RC networks of power modules, with an error bar.
//!
//! ```
//! use zth::{Device, ExtractOptions, Model, Run};
//!
//! let text = r#"
//!     format = 1
//!     ambient = 25
//!     materials.copper = { conductivity = 400, density = 8920, specific_heat = 380 }
//!     layers = [{ name = "slug", material = "copper", thickness = 2, size = [10, 10] }]
//!     groups = [{ name = "heater", layers = ["slug"], power = 50 }]
//!     boundaries = [{ layer = "slug", face = "bottom", h = 10000 }]
//! "#;
//! let model = Model::parse(text, "slug.toml")?;
//! let result = zth::extract(&model, &Run::on(Device::cpu()), &ExtractOptions::default())?;
//!
//! // 0.05 K/W through the copper, and 1 K/W into the coolant.
//! assert!((result.rth[0].value - 1.05).abs() < 1e-4);
//! let foster = &result.network.impedances()[0].foster;
//! println!("after 1 ms: {} K/W", foster.at(1e-3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to look
//!
//! Whatever a command of `zth` does is a call here. Each module starts with an example.
//!
//! | to do this | use |
//! |---|---|
//! | read a model, with changes such as those of `--set` | [`Reader::model`], [`Model::parse`] |
//! | solve it | [`extract`], [`simulate`], [`linearity`], and [`results`] for their files |
//! | see its grid and its fields | [`mesh`](mod@mesh), [`fields`] |
//! | study its layers, variants and cracks | [`ladder`](mod@ladder), [`sweep`], [`ageing`] |
//! | find what matters in it, match it to a measurement, or free it of its cooler | [`sensitivity`], [`calibrate`], [`reduce`] |
//! | fit a measured curve, or learn from a log | [`curve`], [`identify`] |
//! | read, convert and chain networks | [`network`], [`device`] |
//! | use a network | [`predict`], [`export`], [`inverter`] |
//!
//! A [`Reader`] opens all input files, and an [`OutputFolder`] takes all result files. A call that cannot give a
//! result gives an [`Error`]. One that can, but has doubts, adds a [`Diagnostic`] to the result or to the reader.
//!
//! Quantities are SI, with temperatures in kelvin. Where an item is in °C, as those of [`predict`], [`identify`]
//! and [`inverter`] are, it says so. What these pages show is the stable interface.
//!
//! # Features
//!
//! `gpu` adds the wgpu back end, and `cli` the command. Both are on by default.
#![warn(missing_docs)]

// The command uses the library by its name, as any other program would.
#[cfg(feature = "cli")]
extern crate self as zth;

pub mod ageing;
pub mod calibrate;
// The program and the Python package both start the command from here. It is no part of the stable interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod curve;
pub mod device;
pub mod export;
pub mod fields;
pub mod identify;
pub mod inverter;
pub mod ladder;
pub mod mesh;
pub mod network;
pub mod predict;
pub mod reduce;
pub mod report;
pub mod results;
pub mod sensitivity;
mod solving;
pub mod sweep;
pub mod units;

pub use solving::*;
pub use zth_formats::{Error, NetworkForm, OutputFolder, Reader, Result, discard_unfinished_results};
pub use zth_units::Diagnostic;
