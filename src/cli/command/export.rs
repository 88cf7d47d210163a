//! `zth export`.

use std::path::PathBuf;

use zth::Result;
use zth::export::{DeviceClass, ExportFormat, ExportOptions, export_file};

use super::arguments::duration;
use crate::cli::destination::{Commit, Destination};
use crate::cli::session;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The whole matrix as a subcircuit, a test bench for it, and a ladder for each source
    Spice,
    /// A PLECS thermal description for each self-impedance
    Plecs,
    /// The matrices A, B, C and D as JSON, for Simulink or SciPy
    StateSpace,
    /// A C99 header with a fixed-step observer, for a controller
    C,
    /// An FMI 2.0 unit for model exchange and co-simulation, for Simulink, Modelica or Twin Builder
    Fmu,
    /// The matrices of state-space as a MAT-file, for MATLAB or Octave
    Mat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Class {
    #[value(name = "IGBT")]
    Igbt,
    #[value(name = "MOSFET")]
    Mosfet,
    #[value(name = "Diode")]
    Diode,
}

/// Write a network for SPICE, PLECS, an FMU, a state-space block or C
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth export out/network.json --format spice -o spice")]
pub struct Export {
    /// The network to export: a network.json, a reduced.json, a table of terms or a device file
    network: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Choose the simulator or language to write for
    #[arg(long, value_enum)]
    format: Format,
    /// Export only this source's self-impedance. Use it to take one device out of a matrix
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Set the fixed step to your controller's. It applies only to the formats c, state-space and mat
    /// [default: 1ms]
    #[arg(long, value_name = "S", value_parser = duration)]
    step: Option<f64>,
    /// Name the kind of device, which PLECS matches to its components. It applies only to the format plecs
    /// [default: IGBT]
    #[arg(long, value_enum)]
    class: Option<Class>,
}

impl Export {
    pub fn run(self) -> Result {
        let format = match self.format {
            Format::Spice => ExportFormat::Spice,
            Format::Plecs => ExportFormat::Plecs,
            Format::StateSpace => ExportFormat::StateSpace,
            Format::C => ExportFormat::C,
            Format::Fmu => ExportFormat::Fmu,
            Format::Mat => ExportFormat::Mat,
        };
        let mut options = ExportOptions::default();
        options.source = self.source;
        options.step = self.step;
        options.class = self.class.map(|class| match class {
            Class::Igbt => DeviceClass::Igbt,
            Class::Mosfet => DeviceClass::Mosfet,
            Class::Diode => DeviceClass::Diode,
        });
        let exported = export_file(session::reader(), &self.network, format, &options)?;

        session::warn(&session::warnings(&exported.diagnostics));
        let mut output = self.destination.open()?;
        exported.write(&mut output)?;
        output.commit()
    }
}
