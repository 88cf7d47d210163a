//! Values on the command line.

use zth::units::ZERO_CELSIUS;
use zth::units::quantities::{TEMPERATURE, TIME};

/// Seconds, or a number with its unit.
pub fn seconds(text: &str) -> Result<f64, String> {
    let time = TIME.parse(text).ok().filter(|time| time.is_finite() && *time >= 0.0);
    time.ok_or_else(|| "give a time of 0 or more, such as 0.5 or 20ms".to_owned())
}

/// A time above zero.
pub fn duration(text: &str) -> Result<f64, String> {
    let time = seconds(text)?;
    (1e-12..=1e12).contains(&time).then_some(time).ok_or_else(|| "give a time above 0, such as 0.5 or 20ms".to_owned())
}

pub fn two_times(text: &str) -> Result<[f64; 2], String> {
    let (first, second) =
        text.split_once(',').filter(|(_, rest)| !rest.contains(',')).ok_or("give two times, such as 1ms,10ms")?;
    Ok([seconds(first)?, seconds(second)?])
}

/// A number above zero.
pub fn positive(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or_else(|| "give a number above 0".to_owned())
}

/// A temperature in °C, from a number in that unit or with its own.
pub fn celsius(text: &str) -> Result<f64, String> {
    // A bare number stays as it is, since the way through kelvin would change its last digit.
    let celsius = text.trim().parse().or_else(|_| TEMPERATURE.parse(text).map(|kelvin| kelvin - ZERO_CELSIUS))?;
    let is_plausible = (-ZERO_CELSIUS..=2000.0).contains(&celsius);
    is_plausible
        .then_some(celsius)
        .ok_or_else(|| format!("a temperature of {celsius} °C is out of range; check the unit"))
}
