//! `zth convert`.

use std::path::PathBuf;

use zth::Result;
use zth::network::{Cauer, ConvertOptions, Foster, conversion_report, convert, write_network};

use super::arguments::seconds;
use crate::cli::destination::{Commit, Destination};
use crate::cli::{console, networks, session};

/// Turn Foster terms into a Cauer ladder, or a ladder into Foster terms
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("tau_or_c").args(["tau", "c"]),
    after_help = "Example:\n  zth convert --r 0.0051,0.028,0.027,0.025 --tau 0.01,0.02,0.05,0.1 -o module"
)]
pub struct Convert {
    /// The network to convert: a network.json, a table of terms, a transistordatabase or PLECS file, or a SPICE
    /// library. Leave it out to type the values with --r
    #[arg(required_unless_present = "r", conflicts_with_all = ["r", "tau_or_c"])]
    network: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    /// Type the resistances in place of giving a file, as when copying them from a datasheet. It needs --tau or --c
    #[arg(long, value_name = "K/W,…", value_delimiter = ',', allow_hyphen_values = true, requires = "tau_or_c")]
    r: Vec<f64>,
    /// Give a time constant for each resistance, which makes them Foster terms. It cannot go with --c
    #[arg(long, value_name = "S,…", value_delimiter = ',', value_parser = seconds, allow_hyphen_values = true)]
    tau: Vec<f64>,
    /// Give a capacity for each resistance, which makes them a Cauer ladder from the junction down. It cannot go
    /// with --tau
    #[arg(long, value_name = "J/K,…", value_delimiter = ',', allow_hyphen_values = true)]
    c: Vec<f64>,
    /// Keep only this source's self-impedance. Use it to take one device out of a matrix
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
}

impl Convert {
    pub fn run(self) -> Result {
        let network = match &self.network {
            Some(path) => session::reader().network(path)?,
            None if self.c.is_empty() => Foster::new(self.r, self.tau)?.into(),
            None => Cauer::new(self.r, self.c)?.into(),
        };
        let mut options = ConvertOptions::default();
        options.source = self.source;
        let conversion = convert(&network, &options)?;
        let warnings = session::warnings(&conversion.diagnostics);

        let mut output = self.destination.open()?;
        write_network(&mut output, &conversion.network)?;
        output.text("report.html", &conversion_report(&conversion, &warnings))?;
        session::warn(&warnings);
        console::say(&conversion.to_string());
        networks::print(&conversion.network);
        output.commit()
    }
}
