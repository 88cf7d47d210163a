//! At which shifts a reduced model is solved, and how closely.

use zth_solver::internal::SolveTarget;

use crate::pass::Pass;
use crate::time_span::TimeSpan;

/// The highest shift, times the earliest time.
const HIGHEST: f64 = 8.0;
/// The lowest shift, times the latest time or the time in which the model settles.
const LOWEST: f64 = 0.6;
/// The shifts in a decade at a tolerance of 0.01. A point's error falls about as exp(−4.3 times this).
const PER_DECADE: f64 = 1.8;
/// A shift is slow up to this many times the lowest. Heat has then left the chips.
const SLOW_RANGE: f64 = 300.0;
/// A distant sensor responds late and steeply, which takes more of the lowest shifts. Their places in the range of
/// ln σ are then raised to this power.
const CROWDING: f64 = 1.25;

/// What the basis of a reduced model must do.
#[derive(Clone, Copy)]
pub(super) struct BasisNeeds {
    pub tolerance: f64,
    pub pass: Pass,
    pub span: TimeSpan,
    /// Whether whole fields are wanted, which need closer solves than any sensor.
    pub fields: bool,
    /// Whether there are sensors whose own loads are not in the basis.
    pub distant_sensors: bool,
    /// Whether the host works on the whole vectors, and needs more of them than the steady one.
    pub vectors_on_host: bool,
    /// Whether the probes' own loads are solved for too. The derivatives of their readings need that.
    pub heats_probes: bool,
}

/// A solve at `shift` in 1/s, until so many watts of its one are left unbalanced.
pub(super) fn target(shift: f64, watts_left: f64) -> SolveTarget {
    SolveTarget { shift, absolute: watts_left, relative: 0.0 }
}

impl BasisNeeds {
    fn has_slow_sensors(&self) -> bool {
        self.distant_sensors && self.span.is_steady_at_end()
    }

    /// The watts that a slow solve may leave unbalanced.
    pub fn slow_residual(&self) -> f64 {
        (if self.fields { 0.01 } else { 0.06 } * self.tolerance).min(1e-3)
    }

    /// The lowest shift, 1/s. `settling_time` is in s, and counts only if the span ends in the steady state.
    pub fn lowest_shift(&self, settling_time: f64) -> f64 {
        if self.span.is_steady_at_end() {
            let lowest = if self.has_slow_sensors() { LOWEST } else { 2.0 * LOWEST };
            (lowest / settling_time).min(0.1 / self.span.earliest())
        } else {
            LOWEST / self.span.latest()
        }
    }

    pub fn highest_shift(&self) -> f64 {
        HIGHEST / self.span.earliest()
    }

    /// Whether a projection in f32 stays well under a tenth of the tolerance. Its error is a few times 1e-4, and
    /// grows with the root of the range of the shifts.
    pub fn allows_f32(&self, lowest_shift: f64) -> bool {
        self.tolerance >= 0.004
            && (self.highest_shift() / lowest_shift).sqrt() <= 500.0 * (self.tolerance / 0.01).min(2.0)
    }

    /// The solves of one group from the lowest shift up.
    pub fn targets(&self, lowest: f64) -> Vec<SolveTarget> {
        let range = self.highest_shift() / lowest;
        // Further grids get more shifts, or an error that comes from the shifts would refine the grid for nothing.
        let for_further_grids = 0.2 * self.pass.index.saturating_sub(1) as f64;
        let for_tolerance = 0.55 * (0.01 / self.tolerance).log10().max(-0.5);
        let per_decade = PER_DECADE + for_tolerance + for_further_grids + if self.fields { 0.3 } else { 0.0 };
        let intervals = (per_decade * range.log10()).ceil() as usize + usize::from(self.has_slow_sensors());
        let crowding = if self.has_slow_sensors() { CROWDING } else { 1.0 };
        // The residual is summed over areas, so it says little of narrow cells. At early times a chip's face is
        // a plateau, on which a loose solve leaves ripples of several per cent, and the hottest point would be
        // the top of one. Those solves take few iterations, so they can be far closer at little cost.
        let fast_residual = (0.001 * self.tolerance).max(1e-6);

        // Every other grid has its shifts half way between, so that comparing two grids shows their error too.
        let stagger = if self.pass.index.is_multiple_of(2) { 0.5 } else { 0.0 };
        let at_index = |index: usize| {
            let shift = lowest * range.powf(((index as f64 + stagger) / intervals as f64).powf(crowding));
            let is_slow = self.span.is_steady_at_end() && shift <= SLOW_RANGE * lowest;
            target(shift, if is_slow { self.slow_residual() } else { fast_residual })
        };
        (0..=intervals).map(at_index).collect()
    }
}
