//! Foster and Cauer thermal networks: their fits, conversions, chains and files.
//!
//! [`Reader::network`](crate::Reader::network) reads a network from a file. [`convert`] gives it in
//! both forms, and [`chain`] puts grease and a heat sink under it.
//!
//! ```
//! use zth::network::{Cauer, ChainOptions, ChainPart, ConvertOptions, Foster, Network, chain, convert};
//!
//! // A datasheet's terms from junction to case: resistances in K/W, and time constants in s.
//! let module = Network::from(Foster::new(vec![0.02, 0.08], vec![0.001, 0.05])?);
//! let conversion = convert(&module, &ConvertOptions::default())?;
//! println!("{:?}", conversion.network.impedances()[0].cauer);
//!
//! let grease = ChainPart::resistance(0.03)?;
//! let heat_sink = ChainPart::ladder("heat sink", Cauer::new(vec![0.2], vec![400.0])?);
//! let system = chain(&module, &[grease, heat_sink], &ChainOptions::default())?;
//! assert!((system.network.impedances()[0].foster.rth() - 0.33).abs() < 1e-9);
//!
//! let folder = tempfile::tempdir()?;
//! let mut output = zth::OutputFolder::create(folder.path(), &zth::Reader::default())?;
//! zth::network::write_network(&mut output, &system.network)?;
//! output.text("report.html", &zth::network::chain_report(&system, &system.diagnostics))?;
//! output.finish()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use zth_formats::network::write_network;
pub use zth_network::{
    Cauer, Chain, ChainOptions, ChainPart, Conditions, Conversion, ConvertOptions, DUTY_CYCLES, Fit, FitError, Foster,
    FosterSumError, Impedance, Network, NetworkError, Predictor, PulseFamily, Terms, chain, convert,
};
pub use zth_report::networks::{chain_report, conversion_report, elements as element_table};
