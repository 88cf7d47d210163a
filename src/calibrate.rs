//! Adjusts values of a model until it gives measured curves, and says how closely those fix them.
//!
//! [`Reader::measurement`](crate::Reader::measurement) reads the curves from a file.
//!
//! ```
//! use zth::calibrate::{CalibrateOptions, FreeValue, MeasuredResponse, Measurement, calibrate};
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
//! // The slug has settled at 0.55 K/W, of which 0.05 K/W lie in the copper.
//! let settled = MeasuredResponse::new(vec![20.0, 30.0, 50.0, 70.0, 100.0], vec![0.55; 5]);
//! let mut options = CalibrateOptions::default();
//! options.free.push(FreeValue::parse("boundaries.slug.h=1000:50000")?);
//!
//! let source = ModelSource::parse(text, "slug.toml")?;
//! let result = calibrate(&source, &[Measurement::new("bench", vec![settled])], &Run::on(Device::cpu()), &options)?;
//! assert!((result.values[0].value / 20000.0 - 1.0).abs() < 1e-3);
//! println!("{}", result.models[0].text());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use zth_extractor::{
    CalibrateOptions, CalibratedCurve, CalibratedValue, Calibration, FreeValue, MeasuredResponse, Measurement,
    calibrate,
};
pub use zth_formats::results::{calibration_summary, write_calibration};
pub use zth_report::solved::{calibration_report, calibration_text};
