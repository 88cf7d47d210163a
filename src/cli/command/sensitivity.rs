//! `zth sensitivity`.

use zth::Result;
use zth::sensitivity::{
    SensitivityOptions, sensitivity, sensitivity_report, sensitivity_summary, sensitivity_text, write_sensitivity,
};

use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

/// Find how each impedance depends on the model's values, and which of them matters at which time
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  zth sensitivity geometries/single_chip.toml --spread boundaries.1.h=20% -o sensitivity"
)]
pub struct Sensitivity {
    #[command(flatten)]
    solving: Solving,
    /// The values to take the derivatives by, as the keys of --set. A size or a position takes two further solves
    /// [default: all properties of the materials, the layers and the cooling]
    #[arg(long, value_name = "KEY,…", value_delimiter = ',')]
    of: Vec<String>,
    /// Say how uncertain a value is, as in layers.solder.thickness=20%, to get the band that this puts round each
    /// impedance. Repeat it for more values
    #[arg(long, value_name = "KEY=N%", value_parser = spread)]
    spread: Vec<(String, f64)>,
    /// Leave out the mutual impedances and the probes. Use it for a model with many groups, which is then quicker
    #[arg(long)]
    no_mutual: bool,
    /// Solve the model again for each value, 10 % to either side. Use it with --of where the properties depend much on
    /// temperature, since they are otherwise frozen at the ambient
    #[arg(long)]
    differences: bool,
}

fn spread(text: &str) -> Result<(String, f64), String> {
    let read = |(key, share): (&str, &str)| {
        let percent: f64 = share.trim().trim_start_matches('±').strip_suffix('%')?.trim().parse().ok()?;
        Some((key.trim().to_owned(), percent / 100.0))
    };
    text.rsplit_once('=').and_then(read).ok_or_else(|| "write it like layers.solder.thickness=20%".to_owned())
}

impl Sensitivity {
    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let mut options = SensitivityOptions::default();
        options.of = self.of.iter().map(|key| key.trim().to_owned()).collect();
        options.spread = self.spread;
        options.no_mutual = self.no_mutual;
        options.differences = self.differences;
        let result = job.solve(|_, run| sensitivity(&job.source, run, &options))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.solving.destination.open()?;
        write_sensitivity(&mut output, &result)?;
        output.text("report.html", &session::with_flags(&sensitivity_report(&result, &job.record(), &warnings)))?;
        output.json("summary.json", &session::summary(sensitivity_summary(&result, &job.record()), &warnings))?;
        job.print(&result.accuracy, &warnings, &sensitivity_text(&result));
        output.commit()
    }
}
