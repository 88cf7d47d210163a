//! `zth ladder`.

use zth::Result;
use zth::ladder::{LadderOptions, ladders, ladders_report, ladders_summary, ladders_text};

use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

/// Build a Cauer ladder with a rung for each layer, by the spreading angle, beside the 3-D result
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth ladder geometries/single_chip.toml --sublayers 3 -o ladder")]
pub struct Ladder {
    #[command(flatten)]
    solving: Solving,
    /// Write the ladder of this fixed spreading angle, from 0 to 85. Give it to match a hand calculation
    /// [default: the angles of An (2023), shown beside 45°]
    #[arg(long, value_name = "DEGREES")]
    angle: Option<f64>,
    /// The number of rungs for each layer, from 1 to 20. More rungs follow short pulses better
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=20))]
    sublayers: u8,
    /// The layer whose bottom is the case. Give it if the model goes on into a heat sink [default: the cooled
    /// or the lowest one]
    #[arg(long, value_name = "LAYER")]
    case: Option<String>,
}

impl Ladder {
    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let mut options = LadderOptions::default();
        options.angle = self.angle;
        options.sublayers = self.sublayers.into();
        options.case = self.case;
        let result = job.solve(|model, run| ladders(model, run, &options))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.solving.destination.open()?;
        output.text("network.json", &result.network.to_json())?;
        output.text("report.html", &session::with_flags(&ladders_report(&result, &job.record(), &warnings)))?;
        output.json("summary.json", &session::summary(ladders_summary(&result, &job.record()), &warnings))?;
        job.print(&result.accuracy, &warnings, &ladders_text(&result));
        output.commit()
    }
}
