//! `zth init`.

use std::path::PathBuf;

use zth::{Error, ExampleModel, Result};

use crate::cli::console;
use crate::cli::destination::{Commit, Destination};

#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
enum Template {
    /// One chip on a substrate and a baseplate
    SingleChip,
    /// Twelve chips in four groups
    HalfBridge,
    /// Three half bridges on a liquid-cooled plate
    Inverter,
    /// A SiC half bridge that is cooled from both sides
    DoubleSided,
    /// A module on a heat sink from an OBJ file
    HeatSink,
    /// A SiC half bridge whose copper comes from a DXF file
    SicHalfBridge,
    /// A QFN on a four-layer board with thermal vias
    Qfn,
    /// A TO-247 from a STEP file, on a heat sink
    To247,
    /// A MOSFET on a finned heat sink in still air
    StillAir,
    /// A SiC inverter on pin fins, cooled by a flow of glycol
    PinFinInverter,
    /// A MOSFET that its current heats, with its bond wires, on a heat sink from a datasheet
    BondWires,
}

/// Write a commented model to start from, as model.toml
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth init half_bridge && zth extract model.toml")]
pub struct Init {
    /// The example to start from. Take the one that is closest to your module
    #[arg(value_enum, default_value = "single_chip")]
    template: Template,
    /// The folder to write to. A file that is there already is never replaced
    #[arg(short, long, value_name = "DIR", default_value = ".")]
    output: PathBuf,
}

impl Init {
    pub fn run(self) -> Result {
        let example = match self.template {
            Template::SingleChip => ExampleModel::SingleChip,
            Template::HalfBridge => ExampleModel::HalfBridge,
            Template::Inverter => ExampleModel::Inverter,
            Template::DoubleSided => ExampleModel::DoubleSided,
            Template::HeatSink => ExampleModel::HeatSink,
            Template::SicHalfBridge => ExampleModel::SicHalfBridge,
            Template::Qfn => ExampleModel::Qfn,
            Template::To247 => ExampleModel::To247,
            Template::StillAir => ExampleModel::StillAir,
            Template::PinFinInverter => ExampleModel::PinFinInverter,
            Template::BondWires => ExampleModel::BondWires,
        };
        let files = example.files();
        if let Some(taken) = files.iter().map(|(name, _)| self.output.join(name)).find(|path| path.exists()) {
            return Err(Error::in_file(&taken, "is there already; move it, or choose another folder with -o"));
        }
        let mut output = Destination { output: self.output.clone() }.open()?;
        files.iter().try_for_each(|(name, text)| output.text(name, text))?;
        output.commit()?;
        console::say(&format!("Edit it, then run: zth extract {}", self.output.join("model.toml").display()));
        Ok(())
    }
}
