//! The steps of an extraction, and its result.

use std::sync::Arc;

use serde::Serialize;
use zth_mesher::Model;
use zth_network::{Network, PulseFamily};
use zth_solver::SolveError;
use zth_units::Diagnostic;

use super::conditions::conditions_of_groups;
use super::fits::{fit_network, fit_warnings, rows_of};
use super::hot_spots::add_hot_spots;
use super::layers::{GroupLayers, LayerProbes};
use super::options::{ExtractOptions, Freeze, Method};
use super::responses::step_responses;
use crate::accuracy::Accuracy;
use crate::correlations::{Duty, UsedCorrelation, judge_correlations};
use crate::field::TemperatureField;
use crate::job::Job;
use crate::load::model_powers;
use crate::reduce::{MakeSolver, OutsideSolver};
use crate::response::Response;
use crate::run::Run;
use crate::source_powers::at_constant_powers;
use crate::step_responses::StepResponses;
use crate::time_limit::Estimated;
use crate::time_span::{row_at_or_before, row_time};
use crate::warnings;

/// The share by which the error of the linear solves may move a bound.
const BOUND_MARGIN: f64 = 1e-5;
/// The same on a GPU, which projects in f32.
const BOUND_MARGIN_ON_GPU: f64 = 5e-4;

/// The steady rise of a group for each watt of its power, K/W.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Rth {
    /// The group's name.
    pub group: String,
    /// The resistance for its mean temperature.
    pub value: f64,
    /// The lower of the two schemes: a true bound if [`Extraction::rigorous`].
    pub lower: f64,
    /// The higher of the two schemes.
    pub upper: f64,
    /// The resistance for its hottest point.
    pub maximum: f64,
}

/// The step responses of a module, and their networks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extraction {
    /// The times of the rows: ten to a decade, from [`Run::from`] until all curves are steady, s.
    pub times: Vec<f64>,
    /// `zth[sensor][source][row]`, K/W, in the order of the network's names.
    pub zth: Vec<Vec<Vec<f64>>>,
    /// `zth_max[group][row]`: the hottest point of each group while it alone is heated, K/W.
    pub zth_max: Vec<Vec<f64>>,
    /// The steady resistance of each group.
    pub rth: Vec<Rth>,
    /// Whether the bounds in `rth` are proven to hold the exact value. They are not if a conductivity
    /// or a film coefficient depends on temperature, frozen or not, if a coolant warms, or with a current or a wire.
    /// Where a mould lies beside a contact resistance, they hold for a joint that the mould does not bridge within one
    /// cell of its rim.
    pub rigorous: bool,
    /// Whether the grid has turned slanted or round faces into stairs. The bounds then hold for
    /// that voxel shape only.
    pub stairs: bool,
    /// The Foster and Cauer networks that were fitted to the curves.
    pub network: Network,
    /// The route that was taken.
    pub method: Method,
    /// Whether the time steps were taken on coarse grids only, to correct the responses of the model frozen at ambient.
    pub corrected: bool,
    /// The grid and its error.
    pub accuracy: Accuracy,
    /// The most iterations that a steady solve to 1e-6 took.
    pub iterations: usize,
    /// What the user should know before trusting the result.
    pub warnings: Vec<String>,
    /// The same warnings, each with its code.
    pub diagnostics: Vec<Diagnostic>,
    /// The temperatures at which the properties were frozen, if that was asked for.
    pub freeze: Option<Freeze>,
    /// For each group while it alone is at its power: the field at each of
    /// [`ExtractOptions::field_times`], and then the steady one.
    pub fields: Vec<Vec<TemperatureField>>,
    /// With [`ExtractOptions::layers`], the layers under each group. Otherwise it is empty.
    pub layers: Vec<GroupLayers>,
    /// The correlations that gave the model an h, in the steady state with every group at its power.
    pub correlations: Vec<UsedCorrelation>,
    model: Arc<Model>,
}

impl Extraction {
    /// The model that was solved, with any probes that [`ExtractOptions::layers`] or [`ExtractOptions::hot_spots`] added.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Each source's peak rise under repeated pulses.
    pub fn pulses(&self) -> Vec<PulseFamily> {
        let family =
            |(source, impedance): (usize, _)| PulseFamily::new(impedance, &self.times, &self.zth[source][source]);
        self.network.self_impedances().enumerate().map(family).collect()
    }
}

impl Estimated for Extraction {
    fn estimated_error(&self) -> f64 {
        self.accuracy.estimated_error
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(warning);
    }
}

/// Step-heats each group of `model`, and fits a network to the responses.
///
/// # Errors
/// If the model or the options are at fault, the grid does not fit, or a solve fails.
pub fn extract(model: &Model, run: &Run, options: &ExtractOptions) -> Result<Extraction, SolveError> {
    let mut model = at_constant_powers(model, run)?;
    if options.hot_spots {
        add_hot_spots(&mut model, run)?;
    }
    let mut probes = Vec::new();
    if options.layers {
        probes = LayerProbes::add_under_each_group(&mut model, options.case.as_deref())?;
    }
    let mut extraction = Job::Extractions(1).solve(&model, run, |run| extract_matrix(&model, run, options, None))?;
    for probes in probes {
        let layers = probes.fit(&extraction.times, &extraction.zth, &mut extraction.diagnostics)?;
        extraction.layers.push(layers);
    }
    extraction.warnings = Diagnostic::sentences(&extraction.diagnostics);
    Ok(extraction)
}

/// An extraction with the default options, and with another linear solver in the multigrid's place on
/// the reduced route. The benchmark compares a direct solver in this way.
pub fn extract_with_solver(
    model: &Model,
    run: &Run,
    make_solver: fn(&zth_solver::internal::ShiftedSystem) -> OutsideSolver,
) -> Result<Extraction, SolveError> {
    extract_matrix(model, run, &ExtractOptions::default(), Some(make_solver))
}

/// All of an extraction but its layers.
fn extract_matrix(
    model: &Model,
    run: &Run,
    options: &ExtractOptions,
    make_solver: Option<MakeSolver>,
) -> Result<Extraction, SolveError> {
    let method = options.checked_method(model, run.from)?;
    let StepResponses { grid, responses, bounds, fields, accuracy, iterations, range_warnings, corrected } =
        step_responses(model, run, method, options, make_solver)?;
    let rth: Vec<Rth> = (0..responses.len())
        .map(|group| steady_resistance(model, run, group, bounds[group], &responses[group]))
        .collect();

    run.report("fitting networks");
    let mut diagnostics = warnings::of_model_and_grid(&grid);
    diagnostics.extend(warnings::first_for_each_law(&range_warnings));
    let resistances: Vec<f64> = rth.iter().map(|rth| rth.value).collect();
    let conditions = conditions_of_groups(&grid, run, &resistances, options.freeze, &mut diagnostics);
    let rows = rows_of(&responses, row_at_or_before(run.from));
    let network = fit_network(model, &responses, rows.clone(), options, &conditions)?;
    diagnostics.extend(accuracy.hottest_point_warning());
    diagnostics.extend(boiling_at_full_power(model));
    diagnostics.extend(varying_boundary_warning(model));
    diagnostics.extend(fit_warnings(model, &network, options, accuracy.estimated_error));
    let duty = Duty { powers: &model_powers(model), seconds: f64::INFINITY };
    let correlations = judge_correlations(&model.with_boundaries_as_at(0.0), duty, run, &mut diagnostics)?;

    let times = rows.clone().map(row_time).collect();
    let of_sensor =
        |sensor: usize| responses.iter().map(|response| response.means[sensor].in_rows(rows.clone())).collect();
    Ok(Extraction {
        zth: (0..network.sensors().len()).map(of_sensor).collect(),
        zth_max: responses.iter().map(|response| response.maximum.in_rows(rows.clone())).collect(),
        rigorous: model.has_constant_conductances() && model.coolants.is_empty() && !model.has_circuits(),
        stairs: grid.has_stairs(),
        model: Arc::clone(&grid.model),
        correlations,
        fields,
        corrected,
        freeze: options.freeze,
        layers: Vec::new(),
        warnings: Diagnostic::sentences(&diagnostics),
        diagnostics,
        iterations,
        times,
        rth,
        network,
        method,
        accuracy,
    })
}

/// A group's Rth, from that under each scheme and from its response.
fn steady_resistance(model: &Model, run: &Run, group: usize, [cell, vertex]: [f64; 2], response: &Response) -> Rth {
    let margin = if run.device.is_gpu() { BOUND_MARGIN_ON_GPU } else { BOUND_MARGIN };
    Rth {
        group: model.groups[group].name.clone(),
        value: (cell + vertex) / 2.0,
        lower: cell.min(vertex) * (1.0 - margin),
        upper: cell.max(vertex) * (1.0 + margin),
        maximum: response.maximum.steady,
    }
}

/// A warning if the coolants, as the only way out for the heat, cannot take that of all groups.
fn boiling_at_full_power(model: &Model) -> Option<Diagnostic> {
    let total_power: f64 = model_powers(model).iter().sum();
    let most_power: f64 = model.coolants.iter().map(|coolant| coolant.capacity_rate * coolant.headroom).sum();
    let coolants_take_all_heat = model.boundaries.iter().all(|boundary| boundary.coolant.is_some());
    (coolants_take_all_heat && total_power > most_power).then(|| {
        let watts = total_power as f32;
        let problem = format!("at the {watts} W of all groups the coolant leaves its known range, and may boil");
        Diagnostic::new("coolant-may-boil", problem, "raise its flow")
    })
}

fn varying_boundary_warning(model: &Model) -> Option<Diagnostic> {
    model.boundaries_vary_in_time().then(|| {
        Diagnostic::new(
            "boundary-varies-in-time",
            "a boundary's temperature varies in time, and the step responses hold it at its value at 0 s",
            "simulate the model to follow it",
        )
    })
}
