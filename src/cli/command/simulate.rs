//! `zth simulate`.

use std::path::PathBuf;

use zth::results::{simulation_report, simulation_summary, simulation_text, write_simulation};
use zth::{Load, Model, Result, SimulateOptions, fields};

use super::arguments::{seconds, two_times};
use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

/// Solve for temperatures, steady or over time
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("end").required(true).args(["steady", "until"]),
    after_help = "Example:\n  zth simulate geometries/half_bridge.toml --pulse 2,2 --offset igbt_low=2 --periodic --until 4"
)]
pub struct Simulate {
    #[command(flatten)]
    solving: Solving,
    /// Solve for the steady state. It takes the last row of a power table, or the mean power of pulses. Give
    /// either this or --until
    #[arg(long)]
    steady: bool,
    /// Run a transient from the ambient temperature up to this time, such as 2 or 20ms
    #[arg(long, value_name = "S", value_parser = seconds)]
    until: Option<f64>,
    /// The time between the rows of the results. It conflicts with --steady [default: 200 rows, and one at
    /// each change of power]
    #[arg(long, value_name = "S", value_parser = seconds, conflicts_with = "steady")]
    every: Option<f64>,
    /// A table with the column time_s and a column of W for each group. Each row holds until the next. It
    /// conflicts with --pulse [default: each group at its power]
    #[arg(long, value_name = "CSV")]
    power: Option<PathBuf>,
    /// Switch each group's power on for the first time and off for the second, over and over
    #[arg(long, value_name = "ON,OFF", value_parser = two_times, conflicts_with = "power")]
    pulse: Option<[f64; 2]>,
    /// Delay a group's pulses, such as those of the other switch of a leg. Repeat it for more groups. It
    /// needs --pulse
    #[arg(long, value_name = "GROUP=S", value_parser = delay, requires = "pulse")]
    offset: Vec<(String, f64)>,
    /// Start from the state that the pulses reach after a long time, and skip the warming up. It needs
    /// --pulse and --until
    #[arg(long, requires = "pulse", conflicts_with = "steady")]
    periodic: bool,
    /// Step a nonlinear model on the fine grids, and not as a correction on a coarse one. It is slower, and makes
    /// the energies closer. It conflicts with --steady
    #[arg(long, conflicts_with = "steady")]
    full_stepping: bool,
    /// Also write the temperature and the heat flux for ParaView
    #[arg(long)]
    fields: bool,
    /// The rising times of the fields. It needs --fields, and conflicts with --steady [default: five, evenly spaced]
    #[arg(
        long,
        value_name = "S,…",
        value_delimiter = ',',
        value_parser = seconds,
        requires = "fields",
        conflicts_with = "steady"
    )]
    field_times: Vec<f64>,
}

fn delay(text: &str) -> Result<(String, f64), String> {
    let (group, time) = text.rsplit_once('=').ok_or("give a group and a time, such as igbt_low=10ms")?;
    Ok((group.to_owned(), seconds(time)?))
}

impl Simulate {
    fn options(&self, model: &Model) -> Result<SimulateOptions> {
        let mut options = SimulateOptions::default();
        options.until = self.until;
        options.every = self.every;
        options.periodic = self.periodic;
        options.full_stepping = self.full_stepping;
        options.load = match (&self.power, self.pulse) {
            (Some(path), _) => session::reader().load(path, model)?,
            (None, Some([on, off])) => Load::pulses(model, on, off, &self.offset)?,
            (None, None) => Load::Constant,
        };
        options.field_times = match self.until {
            Some(until) if self.fields && self.field_times.is_empty() => {
                (1..=5).map(|step| until * (f64::from(step) / 5.0)).collect()
            }
            _ => self.field_times.clone(),
        };
        Ok(options)
    }

    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let options = self.options(job.model())?;
        let result = job.solve(|model, run| zth::simulate(model, run, &options))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.solving.destination.open()?;
        write_simulation(&mut output, &result)?;
        if self.fields {
            fields::write_simulation_fields(&mut output, &result)?;
        }
        output.text("report.html", &simulation_report(&result, &job.record(), &warnings))?;
        let mut summary = simulation_summary(&result, &job.record());
        if self.fields {
            summary["field_legend"] = fields::legend(job.model());
        }
        output.json("summary.json", &session::summary(summary, &warnings))?;
        job.print(&result.accuracy, &warnings, &simulation_text(&result));
        output.commit()
    }
}
