//! `zth calibrate`.

use std::path::PathBuf;

use zth::calibrate::{
    CalibrateOptions, FreeValue, Measurement, calibrate, calibration_report, calibration_summary, calibration_text,
    write_calibration,
};
use zth::{Error, Result};

use super::arguments::positive;
use super::curve_flags::CurveFlags;
use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::session;

/// Adjust values of a model until it gives measured curves, and find how closely those fix them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  zth calibrate model.toml cooling.csv --power 120 --free boundaries.1.h --free layers.solder.thickness=0.05:0.3"
)]
pub struct Calibrate {
    #[command(flatten)]
    solving: Solving,
    /// The measured curves, in any files that `zth fit` reads. Each file is one mounting, such as the dry or the
    /// greased one
    #[arg(required = true, value_name = "CURVE")]
    curves: Vec<PathBuf>,
    /// A value to adjust, by its key for --set. It stays between LOW and HIGH, or else within a factor of 10. Repeat
    /// it for more values
    #[arg(long, value_name = "KEY[=LOW:HIGH]", required_unless_present = "free_each")]
    free: Vec<String>,
    /// The same for a value that each curve has for itself, such as the resistance of the thermal interface
    #[arg(long, value_name = "KEY[=LOW:HIGH]")]
    free_each: Vec<String>,
    /// Change a value of the model for one curve alone, which goes by its number from 1, as in 2:boundaries.1.h=3000
    #[arg(long, value_name = "N:KEY=VALUE", value_parser = numbered)]
    set_for: Vec<(usize, String)>,
    /// The group that was heated. It is needed if the model has several, and the file names none. Give it once, or
    /// once for each curve
    #[arg(long, value_name = "NAME")]
    group: Vec<String>,
    /// The step in power, for temperatures and voltages whose file does not give it. Give it once, or once for each curve
    #[arg(long, value_name = "W", value_parser = positive)]
    power: Vec<f64>,
    #[command(flatten)]
    reading: CurveFlags,
}

fn numbered(text: &str) -> Result<(usize, String), String> {
    let read = |(number, change): (&str, &str)| Some((number.trim().parse().ok()?, change.to_owned()));
    text.split_once(':').and_then(read).ok_or_else(|| "write it like 2:boundaries.1.h=3000".to_owned())
}

impl Calibrate {
    fn measurements(&self) -> Result<Vec<Measurement>> {
        let count = self.curves.len();
        for (flag, given) in [("--group", self.group.len()), ("--power", self.power.len())] {
            if given > 1 && given != count {
                return Err(Error::Request(format!(
                    "{flag} is given {given} times; give it once, or once for each curve"
                )));
            }
        }
        if let Some((number, _)) = self.set_for.iter().find(|(number, _)| !(1..=count).contains(number)) {
            return Err(Error::Request(format!("--set-for names curve {number}; give a number from 1 to {count}")));
        }
        let read = |(index, path): (usize, &PathBuf)| {
            let power = self.power.get(index).or(self.power.first()).copied();
            let mut measurement = session::reader().measurement(path, &self.reading.options(power))?;
            measurement.group = self.group.get(index).or(self.group.first()).cloned();
            let own_changes = self.set_for.iter().filter(|(number, _)| *number == index + 1);
            measurement.changes = own_changes.map(|(_, change)| change.clone()).collect();
            Ok(measurement)
        };
        self.curves.iter().enumerate().map(read).collect()
    }

    pub fn run(self) -> Result {
        let job = self.solving.start()?;
        let mut options = CalibrateOptions::default();
        for (texts, differs) in [(&self.free, false), (&self.free_each, true)] {
            for text in texts {
                let mut free = FreeValue::parse(text)?;
                free.differs_by_measurement = differs;
                options.free.push(free);
            }
        }
        let measurements = self.measurements()?;
        let result = job.solve(|_, run| calibrate(&job.source, &measurements, run, &options))?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.solving.destination.open()?;
        write_calibration(&mut output, &result)?;
        output.text("report.html", &calibration_report(&result, &job.record(), &warnings))?;
        output.json("summary.json", &session::summary(calibration_summary(&result, &job.record()), &warnings))?;
        job.print(&result.accuracy, &warnings, &calibration_text(&result));
        output.commit()
    }
}
