//! Steps each kind of model through time, behind one interface.

use zth_extractor::internal::Tracker;
use zth_network::internal::{HottestMoment, IdentifiedStepper, Peak, PeakPredictor, ReducedStepper};
use zth_network::{Impedance, Network, NetworkError};
use zth_units::Diagnostic;

use super::model::{ModelKind, ThermalModel};
use super::tables::InputRow;
use crate::Result;

/// The columns from which an ageing table tells a crack: the case under the die, and at the side.
const CASE_COLUMNS: [&str; 2] = ["case_die", "case_side"];

/// The columns of measured temperatures that a model needs.
pub fn measured_columns(model: &ThermalModel) -> &'static [&'static str] {
    if matches!(model.kind, ModelKind::Ageing(_)) { &CASE_COLUMNS } else { &[] }
}

/// A model during a run. All temperatures are in °C.
pub trait ModelState {
    /// Takes the temperatures that hold from now on. Before the table's first row, `measured` is empty.
    fn set_temperatures(&mut self, _reference: f64, _measured: &[f64]) {}

    /// Takes the films and the fluids of a row, which hold from now on.
    fn set_cooling(&mut self, _reference: f64, _row: &InputRow) -> Result<(), NetworkError> {
        Ok(())
    }

    /// Holds the inputs for `seconds` from the time `start`, and raises each sensor's peak to the
    /// highest temperature on the way.
    fn advance(&mut self, inputs: &[f64], start: f64, seconds: f64, peaks: &mut [Peak]) -> Result;

    /// Appends the present temperature of each sensor.
    fn append_temperatures(&mut self, temperatures: &mut Vec<f64>);

    /// The warnings about the run so far.
    fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// Refuses a model whose temperatures would grow without end.
pub fn check_stable(model: &ThermalModel) -> Result {
    match &model.kind {
        ModelKind::Identified(identified) if identified.largest_pole() >= 1.0 => {
            Err(model.error("the model is unstable; identify it again, from more or longer logs"))
        }
        _ => Ok(()),
    }
}

/// The model at rest. `crack` is the length in m with which an ageing table starts, and `has_film` says for each
/// boundary of a reduced model whether the table gives its h.
pub fn at_rest<'a>(model: &'a ThermalModel, crack: Option<f64>, has_film: &[bool]) -> Result<Box<dyn ModelState + 'a>> {
    match &model.kind {
        ModelKind::Ageing(table) => {
            let crack = crack.unwrap_or(0.0);
            if table.stages.last().is_some_and(|longest| crack > longest.crack) {
                return Err(model.error("the option `crack` is longer than all that were swept; sweep further"));
            }
            Ok(Box::new(AgeingState { tracker: Tracker::new((**table).clone(), crack), case: 0.0 }))
        }
        _ if crack.is_some() => Err(model.error("the option `crack` needs the ageing.json of `zth ageing`")),
        ModelKind::Identified(identified) => Ok(Box::new(IdentifiedStepper::new(identified))),
        ModelKind::Reduced(reduced) => {
            // Any h will do until the table's first row is read.
            let films = reduced
                .boundaries()
                .iter()
                .zip(has_film)
                .map(|(boundary, has_film)| has_film.then_some(boundary.range[0]));
            let stepper = ReducedStepper::new(reduced, &Vec::from_iter(films));
            Ok(Box::new(
                stepper.map_err(|fault| model.error(&format!("{fault}, or add a column h_LAYER to the table")))?,
            ))
        }
        ModelKind::Network(network) => Ok(Box::new(NetworkState::new(network))),
    }
}

struct NetworkState<'a> {
    predictor: PeakPredictor,
    reference: f64,
    nonlinear_sources: Vec<NonlinearSource<'a>>,
}

/// A source whose self-impedance holds only near the conditions at which it was made.
struct NonlinearSource<'a> {
    impedance: &'a Impedance,
    sensor: usize,
    source: usize,
    hottest: HottestMoment,
}

impl<'a> NetworkState<'a> {
    fn new(network: &'a Network) -> Self {
        let with_conditions = network.self_impedances().filter(|impedance| impedance.conditions.is_some());
        let nonlinear_sources = with_conditions.map(|impedance| {
            let [sensor, source] = network.indices(impedance);
            let hottest = HottestMoment { reference_celsius: f64::NEG_INFINITY, rise: 0.0, power: 0.0 };
            NonlinearSource { impedance, sensor, source, hottest }
        });
        Self { predictor: PeakPredictor::new(network), reference: 0.0, nonlinear_sources: nonlinear_sources.collect() }
    }
}

impl ModelState for NetworkState<'_> {
    fn set_temperatures(&mut self, reference: f64, _measured: &[f64]) {
        self.reference = reference;
    }

    fn advance(&mut self, inputs: &[f64], start: f64, seconds: f64, peaks: &mut [Peak]) -> Result {
        self.predictor.advance(inputs, self.reference, start, seconds, peaks);
        for NonlinearSource { sensor, source, hottest, .. } in &mut self.nonlinear_sources {
            let rise = self.predictor.rises()[*sensor];
            if self.reference + rise > hottest.reference_celsius + hottest.rise {
                *hottest = HottestMoment { reference_celsius: self.reference, rise, power: inputs[*source] };
            }
        }
        Ok(())
    }

    fn append_temperatures(&mut self, temperatures: &mut Vec<f64>) {
        temperatures.extend(self.predictor.rises().iter().map(|rise| self.reference + rise));
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let warning = |&NonlinearSource { impedance, hottest, .. }: &NonlinearSource| {
            impedance.conditions?.diagnostic(&impedance.source, impedance.foster.rth(), hottest)
        };
        self.nonlinear_sources.iter().filter_map(warning).collect()
    }
}

impl ModelState for IdentifiedStepper<'_> {
    fn set_temperatures(&mut self, reference: f64, _measured: &[f64]) {
        self.set_reference(reference);
    }

    fn advance(&mut self, inputs: &[f64], start: f64, seconds: f64, peaks: &mut [Peak]) -> Result {
        Ok(IdentifiedStepper::advance(self, inputs, start, seconds, peaks)?)
    }

    fn append_temperatures(&mut self, temperatures: &mut Vec<f64>) {
        temperatures.extend(self.temperatures());
    }
}

impl ModelState for ReducedStepper<'_> {
    fn set_cooling(&mut self, reference: f64, row: &InputRow) -> Result<(), NetworkError> {
        ReducedStepper::set_cooling(self, reference, &row.films, &row.fluids)
    }

    fn advance(&mut self, inputs: &[f64], start: f64, seconds: f64, peaks: &mut [Peak]) -> Result {
        ReducedStepper::advance(self, inputs, start, seconds, peaks);
        Ok(())
    }

    fn append_temperatures(&mut self, temperatures: &mut Vec<f64>) {
        temperatures.extend(self.temperatures());
    }
}

/// A ladder from junction to case. It follows the crack that the measured case temperatures show.
struct AgeingState {
    tracker: Tracker,
    /// The temperature of the case under the die.
    case: f64,
}

impl ModelState for AgeingState {
    fn set_temperatures(&mut self, reference: f64, measured: &[f64]) {
        self.case = measured.first().copied().unwrap_or(reference);
        if let &[under_die, at_side] = measured {
            self.tracker.observe([under_die - reference, at_side - reference]);
        }
    }

    fn advance(&mut self, inputs: &[f64], start: f64, seconds: f64, peaks: &mut [Peak]) -> Result {
        self.tracker.advance(inputs[0], seconds);
        // Under a constant power, the rise at the heated end of a ladder sets no new record and then
        // falls again, so the end of the step is enough.
        peaks[0].update(start + seconds, self.case + self.tracker.rise());
        Ok(())
    }

    fn append_temperatures(&mut self, temperatures: &mut Vec<f64>) {
        temperatures.push(self.case + self.tracker.rise());
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.tracker.diagnostics()
    }
}
