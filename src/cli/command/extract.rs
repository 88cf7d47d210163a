//! `zth extract`.

use zth::results::{extraction_report, extraction_summary, extraction_text, write_extraction};
use zth::{ExtractOptions, Freeze, Method, Result, fields};

use super::arguments::seconds;
use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Route {
    /// Reduced where conductivities are constant or frozen, else that with a correction by time steps on a coarse grid
    Auto,
    /// A reduced model, without time steps
    Reduced,
    /// Time steps on the fine grids, each group at its power
    Stepping,
}

impl From<Route> for Method {
    fn from(route: Route) -> Self {
        match route {
            Route::Auto => Self::Auto,
            Route::Reduced => Self::Reduced,
            Route::Stepping => Self::Stepping,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum FreezeAt {
    /// The model's ambient temperature
    Ambient,
    /// The steady field with every group at its power
    OperatingPoint,
}

impl From<FreezeAt> for Freeze {
    fn from(at: FreezeAt) -> Self {
        match at {
            FreezeAt::Ambient => Self::Ambient,
            FreezeAt::OperatingPoint => Self::OperatingPoint,
        }
    }
}

/// Step-heat each group for the Zth matrix and its Foster and Cauer networks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth extract geometries/half_bridge.toml -o out")]
pub struct Extract {
    #[command(flatten)]
    solving: Solving,
    /// The number of terms in each self-impedance, from 1 to 20. Give it when another tool needs a fixed
    /// number [default: the lowest that fits]
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// The number of terms in each mutual impedance, from 1 to 20 [default: the lowest that fits]
    #[arg(long, value_name = "N")]
    mutual_order: Option<usize>,
    /// How the step responses are computed. The reduced route needs conductivities and film coefficients that
    /// are constant or frozen. Stepping is much slower, and serves as a check
    #[arg(long, value_enum, default_value = "auto")]
    method: Route,
    /// Hold all properties at these temperatures, which makes a nonlinear model linear. The
    /// result is then the frozen model's. It conflicts with --method stepping
    #[arg(long, value_enum, value_name = "AT")]
    freeze: Option<FreezeAt>,
    /// Also find the impedance of each layer under each group, and that from junction to case. Use it to see
    /// which layer limits the cooling
    #[arg(long)]
    layers: bool,
    /// The layer whose bottom is the case. Give it if the model goes on into a heat sink. It needs --layers
    /// [default: the cooled or the lowest one]
    #[arg(long, value_name = "LAYER", requires = "layers")]
    case: Option<String>,
    /// Add the sensor GROUP_max at each group's hottest point. A group's own sensor gives its mean
    #[arg(long)]
    hot_spots: bool,
    /// Also write the temperature and the heat flux for ParaView, as a series for each group
    #[arg(long)]
    fields: bool,
    /// The rising times of the fields, to which the steady state is added. It needs --fields
    /// [default: 0.001,0.01,0.1,1, but none before --from]
    #[arg(long, value_name = "S,…", value_delimiter = ',', value_parser = seconds, requires = "fields")]
    field_times: Vec<f64>,
}

impl Extract {
    fn options(&self) -> ExtractOptions {
        let mut options = ExtractOptions::default();
        options.order = self.order;
        options.mutual_order = self.mutual_order;
        options.method = self.method.into();
        options.freeze = self.freeze.map(Freeze::from);
        options.layers = self.layers;
        options.hot_spots = self.hot_spots;
        options.case.clone_from(&self.case);
        if self.fields {
            options.field_times = self.solving.times_or_default(&self.field_times);
        }
        options
    }

    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let result = job.solve(|model, run| zth::extract(model, run, &self.options()))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.solving.destination.open()?;
        write_extraction(&mut output, &result)?;
        if self.fields {
            fields::write_extraction_fields(&mut output, &result)?;
        }
        output.text("report.html", &session::with_flags(&extraction_report(&result, &job.record(), &warnings)))?;
        let mut summary = extraction_summary(&result, &job.record());
        if self.fields {
            summary["field_legend"] = fields::legend(job.model());
        }
        output.json("summary.json", &session::summary(summary, &warnings))?;
        job.print(&result.accuracy, &warnings, &extraction_text(&result));
        output.commit()
    }
}
