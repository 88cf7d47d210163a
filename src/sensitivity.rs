//! The derivative of each impedance by the values of a model, and the band that their uncertainty gives.
//!
//! ```
//! use zth::sensitivity::{SensitivityOptions, sensitivity};
//! use zth::{Device, ModelSource, Run};
//!
//! let text = r#"
//!     format = 1
//!     ambient = 25
//!     materials.copper = { conductivity = 400, density = 8920, specific_heat = 380 }
//!     layers = [{ name = "slug", material = "copper", thickness = 2, size = [10, 10] }]
//!     groups = [{ name = "heater", layers = ["slug"], power = 50 }]
//!     boundaries = [{ layer = "slug", face = "bottom", h = 10000 }]
//! "#;
//! let mut options = SensitivityOptions::default();
//! options.of = vec!["layers.slug.thickness".to_owned()];
//! let result = sensitivity(&ModelSource::parse(text, "slug.toml")?, &Run::on(Device::cpu()), &options)?;
//!
//! // The copper has 0.05 K/W, which grow in proportion to its thickness.
//! let slopes = &result.impedances[0].by_key[0];
//! assert!((slopes[slopes.len() - 1] - 0.05).abs() < 5e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use zth_extractor::{Band, Sensitivity, SensitivityOptions, Slopes, sensitivity};
pub use zth_formats::results::{sensitivity_summary, write_sensitivity};
pub use zth_report::solved::{sensitivity_report, sensitivity_text};
