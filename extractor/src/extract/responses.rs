//! Solves for each group's step response, by the reduced route or by time steps.

use zth_mesher::Model;
use zth_solver::SolveError;
use zth_solver::internal::{Nodes, Purpose};

use super::fields::take_fields;
use super::options::{ExtractOptions, Freeze, Method};
use crate::grids::Grids;
use crate::load::model_powers;
use crate::nonlinearity::can_be_corrected;
use crate::pass::Pass;
use crate::reduce::{self, MakeSolver, Reduction};
use crate::refine::{Refined, refine};
use crate::response::ResponseMatrix;
use crate::run::Run;
use crate::sources::{responses_by_source, whole_grid};
use crate::step_responses::StepResponses;
use crate::time_span::TimeSpan;
use crate::transient::{self, all_groups_at, heat_each_group, steady_state, step_power};

/// The memory that one scheme takes, if each group keeps fields at so many times beside its steady one.
pub(crate) fn bytes_per_node(model: &Model, method: Method, field_time_count: usize) -> usize {
    let loads = model.groups.len() * if model.coolants.is_empty() { 1 } else { 2 };
    let of_solver = if method == Method::Reduced { reduce::bytes_per_node(loads) } else { transient::BYTES_PER_NODE };
    of_solver + 4 * model.groups.len() * (field_time_count + 1)
}

/// The responses within the tolerance. `method` is what [`ExtractOptions::checked_method`] gives.
pub(super) fn step_responses(
    model: &Model,
    run: &Run,
    method: Method,
    options: &ExtractOptions,
    make_solver: Option<MakeSolver>,
) -> Result<StepResponses, SolveError> {
    // This refuses a model with nothing to heat.
    model.group_called(None)?;
    let corrects = method == Method::Stepping && options.method == Method::Auto && can_be_corrected(model);
    let is_frozen = options.freeze == Some(Freeze::Ambient);
    // Properties that are taken from a field need that field on the same grid.
    let has_even_properties = model.is_linear() || is_frozen || (options.freeze.is_none() && !model.is_warm_at_rest());
    // Fields are wanted on one grid, so that they can be compared and added.
    if options.field_times.is_empty()
        && make_solver.is_none()
        && (corrects || (method == Method::Reduced && has_even_properties))
    {
        if corrects {
            (0..model.groups.len()).try_for_each(|group| step_power(model, group).map(drop))?;
        }
        return responses_by_source(whole_grid(model, run)?, run, is_frozen, corrects);
    }

    let Refined { grids: [grid, _], results: mut schemes, accuracy, .. } =
        on_one_grid(model, run, method, options, make_solver)?;
    let bounds_of = |group: usize| schemes.each_ref().map(|matrix| matrix.responses[group].means[group].steady);
    Ok(StepResponses {
        responses: ResponseMatrix::mean(&schemes),
        bounds: (0..model.groups.len()).map(bounds_of).collect(),
        iterations: schemes[0].iterations.max(schemes[1].iterations),
        // The vertex scheme has nodes on the faces, so it sees the extreme temperatures.
        range_warnings: schemes[1].range_warnings.clone(),
        fields: take_fields(&grid, &mut schemes, method, &options.field_times),
        corrected: false,
        grid,
        accuracy,
    })
}

/// The responses by the route that the options and the model lead to.
pub(crate) fn responses_of(model: &Model, run: &Run, options: &ExtractOptions) -> Result<StepResponses, SolveError> {
    step_responses(model, run, options.checked_method(model, run.from)?, options, None)
}

/// The responses of all groups on one grid that meets the tolerance.
pub(crate) fn on_one_grid(
    model: &Model,
    run: &Run,
    method: Method,
    options: &ExtractOptions,
    make_solver: Option<MakeSolver>,
) -> Result<Refined<ResponseMatrix>, SolveError> {
    model.group_called(None)?;
    let at_full_power = all_groups_at(model, 1.0);
    let bytes_per_node = bytes_per_node(model, method, options.field_times.len());
    refine(&Grids::of_model(model, TimeSpan::from(run.from).earliest(), bytes_per_node, run), run, |nodes, pass| {
        if method == Method::Reduced {
            reduced_responses(nodes, run, pass, options, make_solver)
        } else {
            let step_tolerance = run.step_tolerance() * pass.step_tolerance_factor;
            heat_each_group(&nodes, run, &at_full_power, step_tolerance, &options.field_times)
        }
    })
}

/// The responses on one grid by the reduced route. Unless they are frozen, specific heats follow the temperature.
pub(crate) fn reduced_responses(
    nodes: Nodes,
    run: &Run,
    pass: Pass,
    options: &ExtractOptions,
    make_solver: Option<MakeSolver>,
) -> Result<ResponseMatrix, SolveError> {
    let model = &nodes.grid.model;
    let steady_field =
        |powers: &[f64]| steady_state(&nodes, run, powers, Purpose::Steady).map(|(system, _)| system.field);
    let field_at_rest = model.is_warm_at_rest().then(|| steady_field(&vec![0.0; model.groups.len()])).transpose()?;
    let field_times = &options.field_times;
    let mut reduction = Reduction { field_times, make_solver, ..Reduction::new(pass, TimeSpan::from(run.from)) };
    let mut range_warnings = Vec::new();
    match options.freeze {
        _ if model.is_linear() => {}
        Some(Freeze::Ambient) => {}
        Some(Freeze::OperatingPoint) => {
            let field = steady_field(&model_powers(model))?;
            range_warnings = nodes.range_diagnostics([&field; 2], true);
            reduction.frozen_field = Some(field);
        }
        None => {
            reduction.frozen_field.clone_from(&field_at_rest);
            reduction.follow_specific_heats = true;
        }
    }
    let mut matrix = reduce::step_responses(nodes, run, reduction)?;
    matrix.range_warnings.extend(range_warnings);
    Ok(ResponseMatrix { field_at_rest, ..matrix })
}
