//! Repeated pulses as the rows of a power table.

use zth_units::suggest;

use super::tables::InputRow;
use crate::{Error, Result};

/// A run may have no more pulses than this.
const MOST_PULSES: f64 = 2e6;

/// A load that switches on at time zero, and then off and on over and over.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pulses {
    /// The length of a pulse, s.
    pub on: f64,
    /// The pause between two pulses, s.
    pub off: f64,
    /// Sources by name, each with its power during a pulse in W. An empty name stands for every source that is not named.
    pub watts: Vec<(String, f64)>,
}

impl Pulses {
    /// Pulses of so many seconds on and off, with the `watts` of the sources.
    pub fn new(on: f64, off: f64, watts: Vec<(String, f64)>) -> Self {
        Self { on, off, watts }
    }
}

pub(super) struct PulseRows {
    on: f64,
    period: f64,
    powers: Vec<f64>,
    /// The number of rows so far.
    count: u64,
}

impl PulseRows {
    /// `names` are those of the model's inputs, and `until` is the end of the run in s.
    pub fn new(Pulses { on, off, watts }: &Pulses, names: &[String], until: f64) -> Result<Self> {
        let refuse = |message: String| Err(Error::Request(message));
        if !(*on > 0.0 && *off > 0.0 && (on + off).is_finite()) {
            return refuse("the option `pulse` needs two times above 0, as in 1ms,9ms".to_owned());
        } else if until / (on + off) > MOST_PULSES {
            return refuse(format!(
                "the run would have over {MOST_PULSES} pulses; lower the option `until`, or read their last peak in pulses.csv"
            ));
        }
        for (index, (name, power)) in watts.iter().enumerate() {
            if !name.is_empty() && !names.contains(name) {
                let remedy = suggest(name, names.iter().map(String::as_str));
                return refuse(format!("the option `watts`: no source is called `{name}`; {remedy}"));
            } else if power.is_nan() || power.abs() > 1e9 || watts[..index].iter().any(|(earlier, _)| earlier == name) {
                return refuse(
                    "the option `watts` has a source twice, or a power out of range; give one number of W for each"
                        .to_owned(),
                );
            }
        }
        let power_of = |name: &str| watts.iter().find(|(given, _)| given == name).map(|(_, power)| *power);
        let powers = names.iter().map(|name| power_of(name).or(power_of("")).unwrap_or(0.0)).collect();
        Ok(Self { on: *on, period: on + off, powers, count: 0 })
    }

    /// Puts the next switching into `row`.
    pub fn read(&mut self, row: &mut InputRow) {
        let is_on = self.count.is_multiple_of(2);
        row.time = (self.count / 2) as f64 * self.period + if is_on { 0.0 } else { self.on };
        row.inputs.iter_mut().zip(&self.powers).for_each(|(input, &power)| *input = if is_on { power } else { 0.0 });
        self.count += 1;
    }
}
