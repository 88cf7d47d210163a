//! The maximum of a sum of exponentials over an interval of time, by branch and bound.
//!
//! Each exponential and its slope are monotonic. So the values at the ends of an interval bound the
//! sum within it, and only an interval whose bound is above the best value so far is halved.

/// A maximum is found to within this, K.
pub(super) const TOLERANCE: f64 = 1e-5;
/// An interval shorter than this share of its start time, or of the shortest time constant, is too
/// short for the slope to turn twice by an amount that matters.
const SHORT: f64 = 0.125;

/// `steady` + Σ amplitude·exp(−t/τ) in K, for t from 0 to `seconds`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exponentials {
    pub seconds: f64,
    pub steady: f64,
    pub terms: Vec<Exponential>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exponential {
    /// What is left of it at the start of the interval, K.
    pub at_start: f64,
    /// What is left of it at the end, K.
    pub at_end: f64,
    pub tau: f64,
}

/// The sum at one time, split into its falling and its rising exponentials.
#[derive(Clone, Copy, Debug, Default)]
struct Sample {
    time: f64,
    falling: f64,
    rising: f64,
    falling_slope: f64,
    rising_slope: f64,
}

impl Sample {
    fn value(&self) -> f64 {
        self.falling + self.rising
    }

    fn slope(&self) -> f64 {
        self.falling_slope + self.rising_slope
    }
}

/// A value that the sum does not exceed between two samples.
fn upper_bound(start: &Sample, end: &Sample) -> f64 {
    let width = end.time - start.time;
    let steepest_rise = (start.rising_slope + end.falling_slope).max(0.0);
    let steepest_fall = (end.rising_slope + start.falling_slope).min(0.0);
    let by_values = start.falling + end.rising;
    by_values.min(start.value() + steepest_rise * width).min(end.value() - steepest_fall * width)
}

impl Exponentials {
    fn sample(&self, time: f64, value_of: impl Fn(&Exponential) -> f64) -> Sample {
        let mut sample = Sample { time, ..Sample::default() };
        // The terms of a source that is off or steady are spared their exponentials.
        for term in self.terms.iter().filter(|term| term.at_start.abs() > 1e-6 * TOLERANCE) {
            let value = value_of(term);
            sample.falling += value.max(0.0);
            sample.rising += value.min(0.0);
            sample.falling_slope -= value.max(0.0) / term.tau;
            sample.rising_slope -= value.min(0.0) / term.tau;
        }
        sample
    }

    /// Whether this sum is nowhere more than the tolerance above another, which has the same time constants.
    pub fn stays_under(&self, other: &Self) -> bool {
        let excess_of = |(term, other): (&Exponential, &Exponential)| (term.at_start - other.at_start).max(0.0);
        // Even steps differ by their rounding.
        self.seconds <= other.seconds * (1.0 + 1e-8)
            && self.steady - other.steady + self.terms.iter().zip(&other.terms).map(excess_of).sum::<f64>() <= TOLERANCE
    }

    /// The time and the value of the maximum, if that is above `to_beat`.
    pub fn maximum_above(&self, to_beat: f64) -> Option<(f64, f64)> {
        let start = self.sample(0.0, |term| term.at_start);
        let end = self.sample(self.seconds, |term| term.at_end);
        let shortest_tau = self.terms.iter().map(|term| term.tau).fold(f64::INFINITY, f64::min);
        let mut search = MaximumSearch { sum: self, shortest_tau, best: to_beat - self.steady, best_time: None };
        search.between(&start, &end);
        search.best_time.map(|time| (time, self.steady + search.best))
    }
}

struct MaximumSearch<'a> {
    sum: &'a Exponentials,
    shortest_tau: f64,
    /// The highest value so far, without the steady part.
    best: f64,
    best_time: Option<f64>,
}

impl MaximumSearch<'_> {
    fn between(&mut self, start: &Sample, end: &Sample) {
        let bound = upper_bound(start, end);
        if !bound.is_finite() || bound <= self.best + TOLERANCE {
            return;
        }
        // Terms that nearly cancel keep the bound loose. This limits the work that they can cause.
        let time_scale = start.time.max(self.shortest_tau);
        let width = end.time - start.time;
        let turns_down = start.slope() > 0.0 && end.slope() < 0.0;
        if width <= if turns_down { 1e-6 } else { SHORT } * time_scale {
            return;
        }

        let time = start.time + width / 2.0;
        let middle = self.sum.sample(time, |term| term.at_start * (-time / term.tau).exp());
        if middle.value() > self.best {
            self.best = middle.value();
            self.best_time = Some(time);
        }
        // The uphill half comes first, since what it finds often rules the other one out.
        if middle.slope() > 0.0 {
            self.between(&middle, end);
            self.between(start, &middle);
        } else {
            self.between(start, &middle);
            self.between(&middle, end);
        }
    }
}
