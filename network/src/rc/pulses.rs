//! The peak rise under repeated pulses, as datasheets draw it.

use super::network::Impedance;

/// The shares of the time for which the power is on, in a [`PulseFamily`].
pub const DUTY_CYCLES: [f64; 6] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5];

/// One source's peak rise for each watt, under pulses that have gone on for ever.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PulseFamily {
    /// The source's name.
    pub source: String,
    /// The lengths of a pulse, s.
    pub times: Vec<f64>,
    /// The rise at the end of a single pulse, which is Zth, K/W.
    pub single: Vec<f64>,
    /// For each of the [`DUTY_CYCLES`], the peak for each length, K/W.
    pub peaks: Vec<Vec<f64>>,
}

impl PulseFamily {
    /// From a self-impedance, and the curve in K/W that its terms were fitted to at rising times in s.
    ///
    /// The terms give the sum over all earlier pulses. What they miss of the curve is added for the last two, since a
    /// fit is least close at short times.
    pub fn new(impedance: &Impedance, times: &[f64], zth: &[f64]) -> Self {
        let foster = &impedance.foster;
        let misses = Vec::from_iter(times.iter().zip(zth).map(|(&time, zth)| zth - foster.at(time)));
        let miss_at = |time: f64| match times.partition_point(|&earlier| earlier <= time) {
            after if after == times.len() || after == 0 => misses[after.saturating_sub(1)],
            after => {
                let share = (time / times[after - 1]).ln() / (times[after] / times[after - 1]).ln();
                misses[after - 1] + share * (misses[after] - misses[after - 1])
            }
        };
        let peaks_at = |&duty: &f64| {
            let peak = |(&on, miss): (&f64, &f64)| {
                let period = on / duty;
                let of_earlier =
                    duty * misses[misses.len() - 1] + (1.0 - duty) * miss_at(period + on) - miss_at(period);
                foster.periodic(on, period, on) + miss + of_earlier
            };
            times.iter().zip(&misses).map(peak).collect()
        };
        Self {
            source: impedance.source.clone(),
            times: times.to_vec(),
            single: zth.to_vec(),
            peaks: DUTY_CYCLES.iter().map(peaks_at).collect(),
        }
    }
}
