//! `zth predict`.

use std::path::PathBuf;

use serde_json::json;
use zth::Result;
use zth::predict::{PredictOptions, Pulses, predict, predict_pulses, prediction_report, prediction_table};
use zth::units::quantities::POWER;

use super::arguments::{celsius, duration, positive, two_times};
use crate::cli::destination::{Commit, Destination};
use crate::cli::{console, session};

/// Run a network, a reduced or an identified model, or an ageing table under a power profile
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  zth predict out/network.json --power power.csv --until 60 --every 10ms --ambient 65 -o run"
)]
pub struct Predict {
    /// The model to run: a network file, the reduced.json of `zth reduce`, the identified.json of `zth identify`,
    /// or the ageing.json of `zth ageing`
    network: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Read the load from this table, which has the time and a column of W for each source. A value holds until the
    /// next row. For a reduced model, columns h_LAYER and fluid_LAYER change the cooling in time
    #[arg(long, value_name = "CSV", required_unless_present = "pulse")]
    power: Option<PathBuf>,
    /// Switch the power on for the first time and off for the second, over and over, in the place of a table. It needs
    /// --watts
    #[arg(long, value_name = "ON,OFF", value_parser = two_times, conflicts_with = "power", requires = "watts")]
    pulse: Option<[f64; 2]>,
    /// The power during a pulse, of one source or else of all. Repeat it for more sources. It needs --pulse
    #[arg(long, value_name = "[SOURCE=]W", value_parser = watts, requires = "pulse")]
    watts: Vec<(String, f64)>,
    /// Run from rest up to this time
    #[arg(long, value_name = "S", value_parser = duration)]
    until: f64,
    /// Write a row at this interval. It changes neither the accuracy nor the peaks. Without it there are 200 rows and
    /// one for each row of the table, or one for each step of an identified model
    #[arg(long, value_name = "S", value_parser = duration)]
    every: Option<f64>,
    /// Hold the reference temperature, to which all rises are added, at this value. It cannot go with --reference or
    /// with a column `ambient` in the table [default: 25]
    #[arg(long, value_name = "°C", value_parser = celsius, allow_negative_numbers = true)]
    ambient: Option<f64>,
    /// Take the reference temperature from this column of the table, as for a coolant that warms up. A column called
    /// `ambient` is taken without this flag
    #[arg(long, value_name = "COLUMN", conflicts_with = "ambient")]
    reference: Option<String>,
    /// Start with a solder crack of this length, if one is known from an earlier run. It needs an ageing.json
    #[arg(long, value_name = "MM", value_parser = positive)]
    crack: Option<f64>,
}

fn watts(text: &str) -> Result<(String, f64), String> {
    let (name, power) = text.rsplit_once('=').unwrap_or(("", text));
    Ok((name.trim().to_owned(), POWER.parse(power)?))
}

impl Predict {
    pub fn run(self) -> Result {
        let mut options = PredictOptions::default();
        options.every = self.every;
        options.ambient_celsius = self.ambient;
        options.reference = self.reference;
        options.crack = self.crack.map(|millimetres| millimetres / 1e3);
        let model = session::reader().thermal_model(&self.network)?;
        let run = match (self.pulse, self.power) {
            (Some([on, off]), _) => predict_pulses(&model, &Pulses::new(on, off, self.watts), self.until, &options)?,
            (None, power) => predict(session::reader(), &model, power.unwrap_or_default(), self.until, &options)?,
        };

        let mut output = self.destination.open()?;
        let prediction = run.write_rows(&mut output)?;
        let warnings = session::warnings(&prediction.diagnostics);
        output.text("report.html", &prediction_report(&prediction, &warnings))?;
        output.json("summary.json", &session::summary(json!({ "sensors": prediction.sensors }), &warnings))?;
        session::warn(&warnings);
        console::say(&format!("{prediction}\n\n{}", prediction_table(&prediction).text()));
        output.commit()
    }
}
