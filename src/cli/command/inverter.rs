//! `zth inverter`.

use std::path::PathBuf;
use std::time::Instant;

use zth::Result;
use zth::inverter::{self, InverterOptions};

use crate::cli::destination::{Commit, Destination};
use crate::cli::{console, session};

/// Find the losses and junction temperatures of a three-phase inverter
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth inverter scenarios/full_throttle.toml --set operation.coolant=85")]
pub struct Inverter {
    /// The scenario: a TOML file that gives the devices, their cooling and the load
    scenario: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Change one value of the scenario for this run, as in operation.coolant=85. Repeat the flag to change more
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Take the losses at a fixed temperature, and not at each junction's. That is the scenario's
    /// thermal.loss_temperature, or else the coolant's. Use it to see how much the feedback matters
    #[arg(long)]
    no_feedback: bool,
    /// Leave out the heating of one device by another. Use it to see how much the coupling matters
    #[arg(long)]
    no_mutual: bool,
    /// Also write the losses as power.csv, under the names of the network's sources. Give that file to
    /// `zth simulate --power` to check the run in three dimensions
    #[arg(long)]
    write_power: bool,
}

impl Inverter {
    pub fn run(self) -> Result {
        let started = Instant::now();
        self.destination.check()?;
        let mut changes = self.set;
        if self.no_feedback {
            changes.push("thermal.feedback=false".to_owned());
        }
        if self.no_mutual {
            changes.push("thermal.mutual=false".to_owned());
        }
        let mut options = InverterOptions::default();
        options.write_power = self.write_power;

        let spinner = console::spinner();
        let scenario = session::reader().scenario(&self.scenario, &changes)?;
        let mut output = self.destination.open()?;
        let result = inverter::run_and_write(&scenario, &options, &mut output)?;
        drop(spinner);

        let warnings = session::warnings(&result.diagnostics);
        output.text("report.html", &inverter::report(&result, &warnings))?;
        output.json("summary.json", &session::summary(result.summary(started.elapsed().as_secs_f64()), &warnings))?;
        session::warn(&warnings);
        console::say(&format!("{}\n{}", result.name, inverter::headline(&result)));
        console::say(&format!("\n{}", inverter::device_table(&result).text()));
        if let Some(vehicle) = &result.vehicle {
            console::say(&format!("\n{}", inverter::vehicle_table(vehicle).text()));
        }
        output.commit()
    }
}
