//! Runs a network, an identified model or an ageing table under a table of powers.
//!
//! The table is streamed, so it may be larger than memory. For powers that your own program
//! computes step by step, use a [`Predictor`](crate::network::Predictor).
//!
//! ```
//! use zth::network::{Foster, Network};
//! use zth::predict::{PredictOptions, ThermalModel, predict};
//!
//! let folder = tempfile::tempdir()?;
//! let power = folder.path().join("power.csv");
//! std::fs::write(&power, "time_s,junction\n0,100\n1,0\n")?;
//!
//! let model = ThermalModel::from(Network::from(Foster::new(vec![0.5], vec![0.01])?));
//! let run = predict(&zth::Reader::default(), &model, &power, 2.0, &PredictOptions::default())?;
//! let prediction = run.for_each_row(|seconds, celsius| {
//!     println!("{seconds} s: {:.1} °C", celsius[0]);
//!     Ok(())
//! })?;
//! // 100 W through 0.5 K/W, from 25 °C.
//! assert!((prediction.sensors[0].peak_celsius - 75.0).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use zth_formats::logs::{
    PredictOptions, Prediction, PredictionRun, Pulses, SensorSummary, ThermalModel, predict, predict_pulses,
};
pub use zth_report::logs::{prediction_report, prediction_table};
