//! `zth fit`.

use std::path::PathBuf;

use zth::Result;
use zth::curve::{FitOptions, fit, fit_report, write_fit};
use zth::network::element_table;

use super::arguments::positive;
use super::curve_flags::CurveFlags;
use crate::cli::console::{self, Print};
use crate::cli::destination::{Commit, Destination};
use crate::cli::session;

/// Fit networks and structure functions to a measured or tabled curve
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth fit cooling.csv --power 120 --compare simulated/zth.csv -o fitted")]
pub struct Fit {
    /// The curve: a table of Zth, temperatures or voltages against time, a T3Ster .raw record, a JESD51-14 text
    /// file or a transistordatabase file
    curve: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// The step in power that caused the curve. Temperatures and voltages need it, unless their file gives it
    #[arg(long, value_name = "W", value_parser = positive)]
    power: Option<f64>,
    #[command(flatten)]
    reading: CurveFlags,
    /// The number of terms in self-impedances. The default is the lowest that fits
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// The number of terms in mutual impedances. The default is the lowest that fits
    #[arg(long, value_name = "N")]
    mutual_order: Option<usize>,
    /// A curve of the same device without grease. The two give Rth from junction to case, by JESD51-14
    #[arg(long, value_name = "CURVE")]
    dry: Option<PathBuf>,
    /// The power of the dry curve, if it differs from --power and its file does not give it
    #[arg(long, value_name = "W", value_parser = positive, requires = "dry")]
    dry_power: Option<f64>,
    /// Lay a table of Zth over the curve, such as the zth.csv of `zth extract`, and print how far the two lie
    /// apart. Repeat it for more
    #[arg(long, value_name = "CURVE")]
    compare: Vec<PathBuf>,
}

impl Fit {
    fn options(&self) -> FitOptions {
        let mut options = FitOptions::default();
        options.curve = self.reading.options(self.power);
        options.order = self.order;
        options.mutual_order = self.mutual_order;
        options.dry = self.dry.clone();
        options.dry_power = self.dry_power;
        options.compare = self.compare.clone();
        options
    }

    pub fn run(self) -> Result {
        self.destination.check()?;
        let result = fit(session::reader(), &self.curve, &self.options())?;
        let warnings = session::warnings(&result.diagnostics);

        let mut output = self.destination.open()?;
        write_fit(&mut output, &result, &warnings)?;
        output.text("report.html", &fit_report(&self.curve.display().to_string(), &result, &warnings))?;
        session::warn(&warnings);
        console::say(&result.notes().join("\n"));
        for fitted in result.curves.iter().filter(|fitted| fitted.measured.sensor == fitted.measured.source) {
            console::say(&format!("\n{}: Rth {} K/W", fitted.measured.source, fitted.rth_text()));
            if result.network.sources().len() <= 2 && fitted.impedance.foster.r().len() <= 30 {
                element_table(&fitted.impedance).print();
            }
        }
        output.commit()
    }
}
