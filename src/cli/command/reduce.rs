//! `zth reduce`.

use zth::Result;
use zth::reduce::{FilmRange, ReduceOptions, reduce, reduction_report, reduction_summary, reduction_text};

use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

/// Build a reduced model that holds for any h in a range, and for any fluid temperature
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth reduce geometries/half_bridge.toml --h baseplate=10:1e5 -o reduced")]
pub struct Reduce {
    #[command(flatten)]
    solving: Solving,
    /// A cooled layer, with the least and the greatest h in W/(m²·K) that the model must hold for. Write LAYER.top or
    /// another face if the layer has several boundaries. Repeat it for more boundaries
    #[arg(long, value_name = "LAYER=LOW:HIGH", required = true)]
    h: Vec<String>,
}

impl Reduce {
    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let mut options = ReduceOptions::default();
        options.h = self.h.iter().map(|text| FilmRange::parse(text)).collect::<Result<_, _>>()?;
        let result = job.solve(|model, run| reduce(model, run, &options))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.solving.destination.open()?;
        output.text("reduced.json", &result.model.to_json())?;
        output.text("report.html", &reduction_report(&result, &job.record(), &warnings))?;
        output.json("summary.json", &session::summary(reduction_summary(&result, &job.record()), &warnings))?;
        job.print(&result.accuracy, &warnings, &reduction_text(&result));
        output.commit()
    }
}
