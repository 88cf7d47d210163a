//! `zth identify`.

use std::path::PathBuf;

use serde_json::json;
use zth::Result;
use zth::identify::{
    IdentifyOptions, Regression, identification_report, identification_table, identify, write_identified_model,
};

use super::arguments::{celsius, positive};
use crate::cli::destination::{Commit, Destination};
use crate::cli::{console, session};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Ridge regression, which shrinks all coefficients
    Ridge,
    /// The LASSO, which sets some coefficients to zero
    Lasso,
    /// The relevance vector machine, which needs no penalty to be chosen
    Rvm,
}

/// Find a linear model from logged temperatures and powers or currents
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("input").required(true).multiple(true).args(["inputs", "currents", "power"]),
    after_help = "Example:\n  zth identify run1.csv run2.csv --currents phase --reference coolant -o model"
)]
pub struct Identify {
    /// The logs, as tables with evenly spaced rows. The last one is held out to judge the models. Of a single log,
    /// its last third is
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    /// Name the logs' columns that hold powers
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    inputs: Vec<String>,
    /// Name the logs' columns that hold currents, for when the losses were not measured. Each enters as I and as I²
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    currents: Vec<String>,
    /// Read the powers from a separate table, as `zth simulate` takes it. Give it once for each log, in their order.
    /// It cannot go with --inputs or --currents
    #[arg(long, value_name = "CSV", conflicts_with_all = ["inputs", "currents"])]
    power: Vec<PathBuf>,
    /// Name the columns of temperature to model. Without it, all columns that have no other use are modelled
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    sensors: Vec<String>,
    /// Name the column of the coolant's or the baseplate's temperature, from which the rises count. It cannot go with
    /// --ambient
    #[arg(long, value_name = "COLUMN", conflicts_with = "ambient")]
    reference: Option<String>,
    /// Count the rises from this constant temperature. With neither this nor --reference, they count from the mean of
    /// each log's first row
    #[arg(long, value_name = "°C", value_parser = celsius, allow_negative_numbers = true)]
    ambient: Option<f64>,
    /// Try only these regressions
    #[arg(long, value_enum, value_delimiter = ',', default_value = "ridge,lasso,rvm")]
    method: Vec<Method>,
    /// Fix the number of past rows in the model, for instance to keep it small. Without it the best is searched for
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// Fix the penalty of ridge regression and the LASSO. A larger one can make a model stable. Without it the best
    /// is searched for
    #[arg(long, value_name = "X", value_parser = positive)]
    penalty: Option<f64>,
}

impl Identify {
    pub fn run(self) -> Result {
        self.destination.check()?;
        let regression = |method: &Method| match method {
            Method::Ridge => Regression::Ridge,
            Method::Lasso => Regression::Lasso,
            Method::Rvm => Regression::Rvm,
        };
        let mut options = IdentifyOptions::default();
        options.inputs = self.inputs;
        options.currents = self.currents;
        options.power = self.power;
        options.sensors = self.sensors;
        options.reference = self.reference;
        options.ambient_celsius = self.ambient;
        options.method = self.method.iter().map(regression).collect();
        options.order = self.order;
        options.penalty = self.penalty;
        let identification = identify(session::reader(), &self.logs, &options)?;
        let chosen = &identification.chosen;
        let warnings = session::warnings(&identification.diagnostics);

        let mut output = self.destination.open()?;
        write_identified_model(&mut output, &chosen.model)?;
        let summary = json!({
            "order": chosen.model.order(),
            "penalty": chosen.model.penalty(),
            "error": chosen.error,
            "largest_rise": identification.largest_rise,
            "stable": chosen.is_stable(),
            "largest_pole": chosen.largest_pole,
        });
        output.json("summary.json", &session::summary(summary, &warnings))?;
        output.text("report.html", &identification_report(&identification, &warnings))?;
        session::warn(&warnings);
        console::say(&format!("{identification}\n\n{}", identification_table(&identification).text()));
        if !chosen.is_stable() {
            session::fail_check("the model is unstable".to_owned());
        }
        output.commit()
    }
}
