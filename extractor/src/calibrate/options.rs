//! What a calibration is given: the measurements, and the values that it may change.

use zth_mesher::internal::in_bare_unit;
use zth_solver::SolveError;

/// One measured step response.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeasuredResponse {
    /// The names of its sensor and of its source, as its file gives them. With none it is the heated group's own.
    pub names: Option<[String; 2]>,
    /// The times since the switching, which rise, s.
    pub times: Vec<f64>,
    /// The impedance at each time, K/W.
    pub zth: Vec<f64>,
    /// How far all its values may be off together, as when its start was extrapolated, K/W.
    pub offset_uncertainty: f64,
    /// The step in power, W, if it is known.
    pub power: Option<f64>,
}

impl MeasuredResponse {
    /// The self-impedance of the heated group, in K/W against times in s.
    pub fn new(times: Vec<f64>, zth: Vec<f64>) -> Self {
        Self { names: None, times, zth, offset_uncertainty: 0.0, power: None }
    }
}

/// The curves of one mounting of the module, such as the dry or the greased one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// What messages call it. That is usually its file.
    pub label: String,
    /// Its step responses.
    pub responses: Vec<MeasuredResponse>,
    /// The group that was heated. It is needed if the model has several, and the responses do not name one of them.
    pub group: Option<String>,
    /// What is known to differ from the model in this mounting, written like `boundaries.baseplate.h=3000`.
    pub changes: Vec<String>,
}

impl Measurement {
    /// One that was taken on the model as it is.
    pub fn new(label: &str, responses: Vec<MeasuredResponse>) -> Self {
        Self { label: label.to_owned(), responses, group: None, changes: Vec::new() }
    }
}

/// A value that a calibration may change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FreeValue {
    /// Its key, such as `layers.solder.thickness`. A law is multiplied as a whole.
    pub key: String,
    /// The least and the greatest value, in the unit that a bare number has at the key. By default they are a tenth of
    /// the file's value and ten times that.
    pub bounds: Option<[f64; 2]>,
    /// Whether each measurement has a value of its own, as for a thermal interface.
    pub differs_by_measurement: bool,
}

impl FreeValue {
    /// Reads `KEY` or `KEY=LOW:HIGH`. The bounds may have units.
    ///
    /// # Errors
    /// If the bounds are not two numbers.
    pub fn parse(text: &str) -> Result<Self, SolveError> {
        let (key, range) = text.split_once('=').map_or((text, None), |(key, range)| (key, Some(range)));
        let bounds = |range: &str| {
            let (low, high) = range.split_once(':').ok_or("it has no `:`")?;
            Ok([in_bare_unit(key.trim(), low)?, in_bare_unit(key.trim(), high)?])
        };
        let refuse = |fault: String| {
            SolveError::Request(format!("{text}: {fault}; write it like layers.solder.thickness=0.05:0.3"))
        };
        let bounds = range.map(bounds).transpose().map_err(refuse)?;
        Ok(Self { key: key.trim().to_owned(), bounds, differs_by_measurement: false })
    }
}

/// What to calibrate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CalibrateOptions {
    /// The values that may change. There must be at least one.
    pub free: Vec<FreeValue>,
}
