//! Reduced models that hold for any h in a range, and for any fluid temperature.
//!
//! [`predict`](crate::predict) runs one while those change in time, and [`Reader::reduced_model`](crate::Reader::reduced_model)
//! reads its file.
//!
//! ```
//! use zth::reduce::{FilmRange, ReduceOptions, reduce};
//! use zth::{Device, Model, Run};
//!
//! let text = r#"
//!     format = 1
//!     ambient = 25
//!     materials.copper = { conductivity = 400, density = 8920, specific_heat = 380 }
//!     layers = [{ name = "slug", material = "copper", thickness = 2, size = [10, 10] }]
//!     groups = [{ name = "heater", layers = ["slug"], power = 50 }]
//!     boundaries = [{ layer = "slug", face = "bottom", h = 10000 }]
//! "#;
//! let mut options = ReduceOptions::default();
//! options.h.push(FilmRange::new("slug", [10.0, 1e5]));
//! let mut reduced = reduce(&Model::parse(text, "slug.toml")?, &Run::on(Device::cpu()), &options)?.model;
//!
//! // 0.05 K/W through the copper, and 4 K/W into the coolant.
//! reduced.set_h("slug", 2500.0)?;
//! assert!((reduced.network()?.impedances()[0].foster.rth() - 4.05).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use zth_extractor::{FilmRange, ReduceOptions, Reduction, ReductionCheck, reduce};
pub use zth_formats::results::reduction_summary;
pub use zth_network::{ReducedBoundary, ReducedModel};
pub use zth_report::solved::{reduction_report, reduction_text};
