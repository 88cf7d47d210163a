//! The step response of one source by reduced models, joined from its early and its late grid.

use zth_mesher::Model;
use zth_mesher::internal::{Block, Focus};
use zth_solver::SolveError;
use zth_solver::internal::Purpose;

use super::adapt::{Adapted, adapt};
use super::source_response::SourceResponse;
use crate::field_sum::FieldTerm;
use crate::grids::Grids;
use crate::reduce::{KeptModels, Reduction, step_responses};
use crate::refine::{Refined, refine_from};
use crate::response::{Curve, Response, ResponseMatrix};
use crate::run::Run;
use crate::time_span::{TimeSpan, row_at_or_before};
use crate::transient::steady_state;

/// The late grid takes over when heat has spread by this share of the source's side. From then on, the cells that the
/// steady state needs are about thin enough.
const SPREAD_AT_HANDOVER: f64 = 0.03;
/// The number of rows that both grids have.
const SHARED_ROWS: usize = 5;
/// An early grid that would have fewer rows than this to itself is not worth its solves.
const LEAST_EARLY_ROWS: usize = 10;

/// The span of time of the early grid, if there is to be one, and that of the late grid.
fn time_spans(model: &Model, from: f64) -> (Option<TimeSpan>, TimeSpan) {
    let whole = TimeSpan::from(from);
    let time_to_spread = |((body, _), side): (&(usize, Block), f64)| {
        let diffusivity = model.materials[model.bodies[*body].material].diffusivity(0, model.ambient);
        (SPREAD_AT_HANDOVER * side).powi(2) / diffusivity
    };
    let handover = row_at_or_before(
        model.groups[0].regions.iter().zip(model.groups[0].sides()).map(time_to_spread).fold(1e6, f64::min),
    );
    if handover < whole.first_row + LEAST_EARLY_ROWS || model.groups[0].current.is_some() {
        return (None, whole);
    }
    (
        Some(TimeSpan { last_row: Some(handover + SHARED_ROWS - 1), ..whole }),
        TimeSpan { first_row: handover, last_row: None },
    )
}

/// One span of time on a grid that meets the tolerance.
pub(super) struct SolvedSpan {
    pub refined: Refined<ResponseMatrix>,
    pub focus: Focus,
    pub span: TimeSpan,
    /// It is empty unless it was asked for.
    pub kept: KeptModels,
}

/// What is wanted of a source's grids beside the response.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extra {
    Nothing,
    /// One solve goes on to 1e-6.
    IterationCount,
    ReducedModels,
}

/// `rth` is the source's, roughly.
fn solve_span(adapted: Adapted, run: &Run, span: TimeSpan, rth: f64, extra: Extra) -> Result<SolvedSpan, SolveError> {
    let kept = KeptModels::default();
    let refined =
        refine_from(adapted.scale, &Grids::of_focus(&adapted.focus, span.earliest(), run), run, |nodes, pass| {
            let reduction = Reduction {
                follow_specific_heats: !nodes.grid.model.is_linear(),
                count_iterations: extra == Extra::IterationCount && span.is_steady_at_end(),
                keep: (extra == Extra::ReducedModels).then_some(&kept),
                ..Reduction::new(pass, span)
            };
            let matrix = step_responses(nodes, run, reduction)?;
            Ok(ResponseMatrix { rth_beyond_span: (!span.is_steady_at_end()).then_some(rth), ..matrix })
        })?;
    Ok(SolvedSpan { refined, focus: adapted.focus, span, kept })
}

/// The early span of a source, if it has one, and the late one.
pub(super) fn solve_spans(
    focus: &Focus,
    run: &Run,
    extra: Extra,
) -> Result<(Option<SolvedSpan>, SolvedSpan), SolveError> {
    let (early_span, late_span) = time_spans(&focus.model, run.from);
    let (late_focus, early_focus) = run.both(
        || adapt(focus.clone(), run, late_span),
        || early_span.map(|span| Ok((adapt(focus.until(span.latest()), run, span)?, span))).transpose(),
    )?;
    let rth = late_focus.final_rise;
    let (late, early) = run.both(
        || solve_span(late_focus, run, late_span, rth, extra),
        || early_focus.map(|(focus, span)| solve_span(focus, run, span, rth, extra)).transpose(),
    )?;
    Ok((early, late))
}

/// The early curve, then a mean whose weight shifts from row to row, and then the late curve. Both are within the
/// tolerance where they overlap, and so is any such mean.
pub(super) fn join_curves(early: &Curve, late: &Curve, handover: usize) -> Curve {
    let at_row = |row: usize| {
        let late_weight = ((row + 1).saturating_sub(handover) as f64 / (SHARED_ROWS + 1) as f64).min(1.0);
        (1.0 - late_weight) * early.at(row) + late_weight * late.at(row)
    };
    Curve { rows: (0..late.rows.len().max(handover + SHARED_ROWS)).map(at_row).collect(), steady: late.steady }
}

fn join_responses(early: &Response, late: &Response, handover: usize) -> Response {
    Response {
        means: early.means.iter().zip(&late.means).map(|(early, late)| join_curves(early, late, handover)).collect(),
        maximum: join_curves(&early.maximum, &late.maximum, handover),
        fields: Vec::new(),
    }
}

/// The response from the grids of both spans. The late one starts at the row `handover`.
pub(super) fn joined_response(
    early: Option<Refined<ResponseMatrix>>,
    late: Refined<ResponseMatrix>,
    handover: usize,
    power: f64,
) -> SourceResponse {
    let mut source = SourceResponse::new(late, power);
    if let Some(early) = early {
        source.response = join_responses(&ResponseMatrix::mean(&early.results)[0], &source.response, handover);
        source.accuracy = source.accuracy.worse(&early.accuracy);
    }
    source
}

/// The response of a source whose model has constant conductances. With `count_iterations`, one solve goes on to 1e-6.
pub(super) fn linear_response(focus: &Focus, run: &Run, count_iterations: bool) -> Result<SourceResponse, SolveError> {
    let (early, late) = solve_spans(focus, run, if count_iterations { Extra::IterationCount } else { Extra::Nothing })?;
    let grids = late.refined.grids.clone();
    let power = focus.model.groups[0].power;
    let mut source = joined_response(early.map(|early| early.refined), late.refined, late.span.first_row, power);
    if focus.model.is_warm_at_rest() {
        let at_rest = |nodes| steady_state(&nodes, run, &[0.0], Purpose::Steady).map(|(system, _)| system.field);
        source.field.push(FieldTerm::new(1.0, &grids, run.solve_both_schemes(&grids, at_rest)?));
    }
    Ok(source)
}
