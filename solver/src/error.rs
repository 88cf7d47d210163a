//! Why a solve gives no result.

use zth_mesher::ModelError;

/// Why a solve gave no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// An option or a load is at fault.
    #[error("{0}")]
    Request(String),
    /// There is no adapter, or it failed or was lost.
    #[error("the GPU back end failed: {0}; try the option `backend = cpu`")]
    Device(String),
    /// Conjugate gradients stalled.
    #[error(
        "the linear solver did not converge: {residual:.1e} of the residual is left after {iterations} iterations; \
         look for extreme ratios of sizes or conductivities in the model"
    )]
    NotConverged {
        /// The iterations that were made.
        iterations: usize,
        /// The residual over its first value.
        residual: f64,
    },
    /// An outer iteration found no solution, for a reason that has no variant here.
    #[error("{0}")]
    Diverged(String),
    /// The machine refused the memory for a buffer.
    #[error(
        "the machine ran out of memory when asked for {:.1} MB more; raise the option `tolerance` or free some memory",
        *bytes as f64 / 1e6
    )]
    OutOfMemory {
        /// The size of the buffer that was refused.
        bytes: usize,
    },
    /// The finest grid that is tried still has too large an error.
    #[error(
        "the estimated error is still {:.2} % on the last grid, and {:.2} % was asked for; \
         raise the option `tolerance`, or simplify what converges slowly: a narrow peak in a conductivity, \
         a narrow slanted gap, or a via that ends on no copper",
        100.0 * estimated_error,
        100.0 * tolerance
    )]
    ToleranceNotMet {
        /// The relative error on that grid: 0.01 is 1 %.
        estimated_error: f64,
        /// The relative error that was asked for.
        tolerance: f64,
    },
    /// A solve was given up at its deadline. A solve with a limit on its wait does not fail with this, but returns the
    /// result before.
    #[error("the time ran out; raise the option `max_seconds`")]
    OutOfTime,
    /// The caller has stopped the solve.
    #[error("the solve was stopped")]
    Stopped,
    /// The iteration for the steady state did not come to rest.
    #[error(
        "no steady state was found: it still moves by {last_correction:.1e} K after {iterations} iterations; \
         smooth any jump in the property tables, or run a transient with the option `until`"
    )]
    NoSteadyState {
        /// The iterations that were made.
        iterations: usize,
        /// The largest change of a temperature in the last of them, K.
        last_correction: f64,
    },
    /// Repeated pulses did not reach a state that repeats.
    #[error("no periodic state was reached in {periods} periods; run without the option `periodic`")]
    NoPeriodicState {
        /// The periods that were run.
        periods: usize,
    },
    /// No time step was short enough to meet the tolerance.
    #[error("the time step shrank to nothing at {time:.6e} s; smooth any jump in the property tables")]
    TimeStepTooSmall {
        /// The time that the run had reached, s.
        time: f64,
    },
    /// The properties and the temperatures did not come to agree within a time step of a fixed length.
    #[error("the properties did not settle in a step of {step} s; take shorter steps")]
    PropertiesNotSettled {
        /// The length of the step, s.
        step: f64,
    },
    /// The module became hotter than any law of a property reaches.
    #[error(
        "thermal runaway: the temperature passes {limit_celsius:.0} °C, where no property law holds; \
         lower the power or improve the cooling"
    )]
    ThermalRunaway {
        /// The highest temperature at which laws are followed, °C.
        limit_celsius: f64,
    },
    /// A source's power rises with its temperature faster than the cooling takes it away.
    #[error(
        "thermal runaway: the power of `{source_name}` rises with its temperature faster than the cooling takes it \
         away, so there is no steady state; lower the power or improve the cooling"
    )]
    PowerRunaway {
        /// The name of the group that runs away first.
        source_name: String,
    },
    /// The heat that was put in is not the sum of what left and what was stored.
    #[error(
        "the energy balance misses by {:.1} %, so the temperatures cannot be trusted; \
         widen any narrow peak in the specific heats, or lower the tolerance",
        100.0 * relative_error
    )]
    EnergyImbalance {
        /// The missing heat over the largest term of the balance: 0.01 is 1 %.
        relative_error: f64,
    },
    /// The reduced route's correction for specific heats that vary did not converge.
    #[error("the specific heats change too much for the reduced route; use time steps")]
    SpecificHeatsNotSettled {
        /// The iterations that were made.
        iterations: usize,
    },
}

impl SolveError {
    /// Whether the model has no steady state, or none at a temperature that its laws reach.
    pub fn is_runaway(&self) -> bool {
        matches!(self, Self::ThermalRunaway { .. } | Self::PowerRunaway { .. })
    }

    /// Whether the input is at fault, and not the run.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Model(_) | Self::Request(_))
    }
}

/// A way in which tests can make a GPU fail.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// As when the driver crashes.
    LostDevice,
    /// A buffer is asked for that the device cannot give.
    RefusedMemory,
}
