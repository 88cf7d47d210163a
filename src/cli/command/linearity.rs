//! `zth linearity`.

use zth::report::percent;
use zth::results::{linearity_report, linearity_summary, linearity_text};
use zth::{LinearityOptions, Result};

use super::arguments::positive;
use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

/// Check whether a linear Zth matrix describes the module
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth linearity geometries/half_bridge.toml --levels 0.5,1,1.5 --strict")]
pub struct Linearity {
    #[command(flatten)]
    solving: Solving,
    /// The shares of each group's power at which its Zth is compared. Give two or more that span the powers of use
    #[arg(long, value_name = "X,…", value_delimiter = ',', value_parser = positive, default_value = "0.3,1")]
    levels: Vec<f64>,
    /// The largest error that counts as linear, as a fraction: 0.05 is 5 %
    #[arg(long, value_name = "X", value_parser = fraction, default_value_t = 0.05)]
    threshold: f64,
    /// End with exit status 1 if the model is not linear within the threshold. Use it in scripts
    #[arg(long)]
    strict: bool,
}

fn fraction(text: &str) -> Result<f64, String> {
    let value = positive(text).ok().filter(|&value| value < 1.0);
    value.ok_or_else(|| "give a fraction under 1, such as 0.05 for 5 %".to_owned())
}

impl Linearity {
    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let mut options = LinearityOptions::default();
        options.levels = self.levels;
        options.threshold = self.threshold;
        let result = job.solve(|model, run| zth::linearity(model, run, &options))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut summary = linearity_summary(&result, &job.record());
        for advice in summary["other_limits"].as_array_mut().into_iter().flatten() {
            *advice = session::with_flags(advice.as_str().unwrap_or_default()).into();
        }
        let mut output = self.solving.destination.open()?;
        output.json("linearity.json", &session::summary(summary, &warnings))?;
        output.text("report.html", &session::with_flags(&linearity_report(&result, &job.record(), &warnings)))?;
        job.print(&result.accuracy, &warnings, &linearity_text(&result));
        if self.strict && !result.linear {
            session::fail_check(format!("the model is not linear within {}", percent(self.threshold)));
        }
        output.commit()
    }
}
