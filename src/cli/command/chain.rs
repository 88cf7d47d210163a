//! `zth chain`.

use std::path::{Path, PathBuf};

use serde_json::json;
use zth::network::{Cauer, ChainOptions, ChainPart, chain, chain_report, write_network};
use zth::{Error, Result};

use super::arguments::positive;
use crate::cli::destination::{Commit, Destination};
use crate::cli::{console, networks, session};

/// Join a module, its grease and its heat sink as Cauer ladders
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth chain module/network.json r=0.014,c=3.9 sink/network.json -o system")]
pub struct Chain {
    /// The module's network from junction to case. If it has several sources, they share all the parts
    module: PathBuf,
    /// The parts in order from the case down. Each is a network file with one impedance, or a resistance in K/W
    /// written like r=0.014, or that with a capacity in J/K written like r=0.014,c=3.9
    #[arg(required = true, value_name = "PART")]
    parts: Vec<String>,
    #[command(flatten)]
    destination: Destination,
    /// Chain only this source of the module. Use it for a device that has the parts to itself
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
}

/// The part that a word of the command line stands for: typed values, unless a file has that name.
fn part(word: &str) -> Result<ChainPart> {
    let lowercase = word.to_lowercase();
    let Some(values) = lowercase.strip_prefix("r=").filter(|_| !Path::new(word).exists()) else {
        return Ok(ChainPart::network(word, &session::reader().network(word)?)?);
    };
    let number = |text: &str| {
        positive(text).map_err(|_| Error::Request(format!("{word}: write it like r=0.014 or r=0.014,c=3.9")))
    };
    Ok(match values.split_once(",c=") {
        Some((r, c)) => ChainPart::ladder(word, Cauer::new(vec![number(r)?], vec![number(c)?])?),
        None => ChainPart::resistance(number(values)?)?,
    })
}

impl Chain {
    pub fn run(self) -> Result {
        let module = session::reader().network(&self.module)?;
        let parts: Vec<ChainPart> = self.parts.iter().map(|word| part(word)).collect::<Result<_>>()?;
        let mut options = ChainOptions::default();
        options.source = self.source;
        let chained = chain(&module, &parts, &options).map_err(|error| Error::in_file(&self.module, error))?;
        let warnings = session::warnings(&chained.diagnostics);

        let mut output = self.destination.open()?;
        write_network(&mut output, &chained.network)?;
        output.text("report.html", &chain_report(&chained, &warnings))?;
        let summary = json!({ "foster_sum_error": chained.foster_sum_error });
        output.json("summary.json", &session::summary(summary, &warnings))?;
        session::warn(&warnings);
        console::say(&chained.foster_sum_error.to_string());
        networks::print(&chained.network);
        output.commit()
    }
}
