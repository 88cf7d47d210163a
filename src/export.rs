//! Gives a network as files for SPICE, PLECS, an FMU, a state-space block or a C program.
//!
//! ```
//! use zth::export::{ExportFormat, ExportOptions, export};
//! use zth::network::{Foster, Network};
//!
//! let network = Network::from(Foster::new(vec![0.02, 0.08], vec![0.001, 0.05])?);
//! let spice = export(&network, ExportFormat::Spice, &ExportOptions::default())?;
//! assert_eq!(spice.files[0].name, "network.cir");
//! assert!(spice.files[0].text.contains(".subckt zth p1_junction ambient"));
//! # Ok::<(), zth::Error>(())
//! ```

pub use zth_formats::export::{
    DeviceClass, Export, ExportFormat, ExportOptions, ExportedFile, export, export_file, export_reduced,
};
