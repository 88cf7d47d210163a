//! The flags that say how to read a measured curve.

use std::path::PathBuf;

use zth::curve::{CurveOptions, CurveQuantity};

use super::arguments::{positive, seconds, two_times};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Quantity {
    /// A thermal impedance in K/W
    Zth,
    /// A temperature in °C, while heating or cooling
    Temperature,
    /// The voltage of a temperature sensor
    Voltage,
}

#[derive(clap::Args)]
pub struct CurveFlags {
    /// The column to fit, by its title or its number. It is needed if the table has several curves
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// What the column holds, for a title without a unit. It must not contradict the title
    #[arg(long, value_enum)]
    quantity: Option<Quantity>,
    /// The unit of the times, for a title without one. It must not contradict the title
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<String>,
    /// When the power was switched, if not at time 0. The rows before it give the starting temperature
    #[arg(long, value_name = "S", value_parser = seconds)]
    start: Option<f64>,
    /// Turn voltages into temperatures by this table of °C and V, or this T3Ster .tco file
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,
    /// The degree of the calibration's polynomial. The default is 2 from four points on, and else 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=3))]
    degree: Option<u8>,
    /// Turn voltages into temperatures by this slope, with or without its sign. It cannot go with --calibration
    #[arg(
        long,
        value_name = "MV_PER_K",
        allow_negative_numbers = true,
        value_parser = |text: &str| positive(text.trim_start_matches('-')),
        conflicts_with_all = ["calibration", "degree"]
    )]
    sensitivity: Option<f64>,
    /// Cut all samples before FROM, and extrapolate to time 0 in √t from those up to TO. Use it if the report
    /// shows that the window found still holds the electrical transient
    #[arg(long, value_name = "FROM,TO", value_parser = two_times)]
    window: Option<[f64; 2]>,
}

impl CurveFlags {
    /// The options for a curve that was caused by this step in power, W.
    pub fn options(&self, power: Option<f64>) -> CurveOptions {
        let mut options = CurveOptions::default();
        options.power = power;
        options.column = self.column.clone();
        options.quantity = self.quantity.map(|quantity| match quantity {
            Quantity::Zth => CurveQuantity::Zth,
            Quantity::Temperature => CurveQuantity::Temperature,
            Quantity::Voltage => CurveQuantity::Voltage,
        });
        options.time_unit = self.time_unit.clone();
        options.start = self.start;
        options.calibration = self.calibration.clone();
        options.degree = self.degree;
        options.sensitivity = self.sensitivity.map(|millivolts| 1e-3 * millivolts);
        options.window = self.window;
        options
    }
}
