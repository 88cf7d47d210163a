//! The steps from a model to its reduced model for any h, and their result.

use nalgebra::DMatrix;
use zth_mesher::Model;
use zth_network::internal::ReducedParts;
use zth_network::{ReducedBoundary, ReducedModel};
use zth_solver::SolveError;
use zth_solver::internal::Nodes;
use zth_units::{Diagnostic, percent};

use super::candidates::unseen_films;
use super::faces::{Face, FilmRange, OpenModel};
use super::greedy::SHARE_OF_TOLERANCE;
use super::merge::merge;
use super::pilot::{Plan, plan};
use super::projection::{Projected, Projector, SnapshotBasis};
use super::snapshots;
use crate::accuracy::Accuracy;
use crate::error_estimate::{Kind, Sample, Sampled};
use crate::extract::{ExtractOptions, responses_of};
use crate::grids::Grids;
use crate::job::Job;
use crate::reduce::bytes_per_node;
use crate::refine::refine_from;
use crate::response::{Curve, ResponseMatrix, worse_error};
use crate::run::{Run, first_grid_scale};
use crate::source_powers::at_constant_powers;
use crate::time_limit::Estimated;
use crate::time_span::{TimeSpan, row_time};
use crate::warnings;

/// The first grid has this share of the usual scale, since the reduction takes a part of the tolerance, and the grid must
/// serve the best cooling too.
const SHARE_OF_SCALE: f64 = 0.88;
/// All sources share one grid and one basis, so the cost grows with about the cube of their number.
const MOST_SOURCES: usize = 24;

/// What to leave open in a reduced model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReduceOptions {
    /// The boundaries whose h can change, each with its range. There must be at least one.
    pub h: Vec<FilmRange>,
}

/// A reduced model beside an extraction on other grids, at films that it was not built on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReductionCheck {
    /// The h of each boundary, W/(m²·K).
    pub h: Vec<f64>,
    /// The times of the rows, s.
    pub times: Vec<f64>,
    /// Each source's self-impedance by the extraction, K/W.
    pub full: Vec<Vec<f64>>,
    /// The same by the reduced model.
    pub reduced: Vec<Vec<f64>>,
    /// The largest relative difference of any impedance, counted as an estimated error is.
    pub difference: f64,
}

/// A reduced model, with what is known of its error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The model.
    pub model: ReducedModel,
    /// The grid that it comes from. The estimated error covers the whole ranges, and includes `reduction_error`.
    pub accuracy: Accuracy,
    /// The largest relative error that the reduction itself adds to that of the grid.
    pub reduction_error: f64,
    /// The comparisons with full solves.
    pub checks: Vec<ReductionCheck>,
    /// What the user should know before trusting the result.
    pub diagnostics: Vec<Diagnostic>,
}

impl Estimated for Reduction {
    fn estimated_error(&self) -> f64 {
        self.accuracy.estimated_error
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(warning);
    }
}

/// One grid under one scheme.
struct OnGrid {
    projected: Projected,
    /// At the least, the middle and the greatest films.
    responses: [ResponseMatrix; 3],
}

impl Sampled for OnGrid {
    fn samples(fine: &[Self; 2], coarse: &[Self; 2], visit: &mut dyn FnMut(Sample)) {
        for films in 0..fine[0].responses.len() {
            let [fine, coarse] =
                [fine, coarse].map(|schemes| schemes.each_ref().map(|scheme| &scheme.responses[films]));
            // A reduced model has no hottest points.
            ResponseMatrix::visit_samples(fine, coarse, &mut |sample| {
                if sample.kind != Kind::HottestPoint {
                    visit(sample);
                }
            });
        }
    }

    fn drop_fields(&mut self) {}

    fn is_steady_state(&self) -> bool {
        false
    }

    fn other_error(&self) -> f64 {
        self.responses[0].other_error
    }
}

fn solve_on(nodes: &Nodes, open: &OpenModel, plan: &Plan, run: &Run) -> Result<OnGrid, SolveError> {
    let mut projector = Projector::new(nodes, open, run)?;
    for samples in plan.samples.chunk_by(|one, next| one.films == next.films) {
        snapshots::solve(nodes, open, samples, run)?.into_iter().for_each(|snapshot| projector.add(snapshot));
    }
    let projected = projector.projected();
    let responses = [0.0, 0.5, 1.0].map(|share| ResponseMatrix {
        responses: projected.responses(open, &open.even_films(share)),
        // This leaves room for the merging. A finer grid would not lessen the error of a plan that has missed its goal.
        other_error: (plan.error + SHARE_OF_TOLERANCE * run.tolerance).min(0.3 * run.tolerance),
        ..ResponseMatrix::empty(&open.model, TimeSpan::from(run.from))
    });
    Ok(OnGrid { projected, responses })
}

/// A system in terms of its modes, as a file holds it.
fn finished(
    system: &Projected,
    open: &OpenModel,
    estimated_error: f64,
    earliest: f64,
) -> Result<ReducedModel, SolveError> {
    let rows = |matrix: &DMatrix<f64>| Vec::from_iter(matrix.row_iter().map(|row| Vec::from_iter(row.iter().copied())));
    let boundary =
        |(face, term): (&Face, _)| ReducedBoundary::new(face.name.clone(), face.range, face.own_h, rows(term));
    let outputs = rows(&system.outputs);
    let parts = ReducedParts {
        order: system.one_kelvin.len(),
        estimated_error,
        earliest,
        sources: open.model.sources(),
        sensors: open.model.sensors(),
        boundaries: open.faces.iter().zip(&system.films).map(boundary).collect(),
        rates: Vec::from(system.conductance.diagonal().data),
        inputs: outputs[..open.model.groups.len()].to_vec(),
        outputs,
        one_kelvin: system.one_kelvin.iter().copied().collect(),
    };
    ReducedModel::new(parts)
        .map_err(|fault| SolveError::Diverged(format!("the reduced model is unsound: {fault}; narrow the range of h")))
}

/// Compares the finished model with an extraction. It gives that one's estimated error too.
fn check(
    model: &ReducedModel,
    open: &OpenModel,
    films: &[f64],
    run: &Run,
) -> Result<(ReductionCheck, f64), SolveError> {
    let full = responses_of(&open.scaling(films).apply(&open.model), run, &ExtractOptions::default())?;
    let unsound = |fault: zth_network::NetworkError| SolveError::Diverged(fault.to_string());
    let mut model = model.clone();
    open.faces.iter().zip(films).try_for_each(|(face, &h)| model.set_h(&face.name, h)).map_err(unsound)?;
    let network = model.network().map_err(unsound)?;

    let first_row = TimeSpan::from(run.from).first_row;
    let rows = first_row..full.responses.iter().map(|response| response.row_count()).fold(first_row, usize::max) + 1;
    let times: Vec<f64> = rows.clone().map(row_time).collect();
    let mut check = ReductionCheck { h: films.to_vec(), times, full: Vec::new(), reduced: Vec::new(), difference: 0.0 };
    for impedance in network.impedances() {
        let [sensor, source] = network.indices(impedance);
        let curves: &[Curve] = &full.responses[source].means;
        let reduced: Vec<f64> = check.times.iter().map(|&time| impedance.foster.at(time)).collect();
        for (row, reduced) in rows.clone().zip(&reduced) {
            let scale = if sensor == source { curves[source].at(row) } else { curves[source].steady };
            check.difference = worse_error(check.difference, (reduced - curves[sensor].at(row)) / scale);
        }
        if sensor == source {
            check.full.push(curves[source].in_rows(rows.clone()));
            check.reduced.push(reduced);
        }
    }
    Ok((check, full.accuracy.estimated_error))
}

/// Builds a reduced model that holds for any h in a range on each of some boundaries, and for any temperature of their
/// fluids. Properties that depend on temperature are frozen at the ambient.
///
/// # Errors
/// If a name is that of no boundary, the model is at fault or has over 24 sources, the grid does not fit, or a solve fails.
pub fn reduce(model: &Model, run: &Run, options: &ReduceOptions) -> Result<Reduction, SolveError> {
    model.group_called(None)?;
    if model.groups.len() > MOST_SOURCES {
        let message = format!(
            "a reduced model takes up to {MOST_SOURCES} sources; merge some groups, or extract a network for each h"
        );
        return Err(model.error(message).into());
    }
    let mut departures = Vec::new();
    let open = OpenModel::new(&at_constant_powers(model, run)?, &options.h, &mut departures)?;
    let mut reduction = Job::Extractions(8).solve(&open.model, run, |run| build(&open, run))?;
    reduction.diagnostics.extend(departures);
    Ok(reduction)
}

fn build(open: &OpenModel, run: &Run) -> Result<Reduction, SolveError> {
    let plan = plan(open, run)?;
    let earliest = TimeSpan::from(run.from).earliest();
    let grids = Grids::of_model(&open.model, earliest, bytes_per_node(plan.samples.len().div_ceil(5)), run);
    let refined = refine_from(SHARE_OF_SCALE * first_grid_scale(run.tolerance)?, &grids, run, |nodes, _| {
        solve_on(&nodes, open, &plan, run)
    })?;
    let merged = merge(refined.results.each_ref().map(|scheme| &scheme.projected), open, run)?;
    let reduction_error = plan.error + merged.error;
    let mut accuracy = refined.accuracy.plus(reduction_error - refined.results[0].other_error());
    let system = merged.projected.in_modes(open);
    let model = finished(&system, open, accuracy.estimated_error, earliest)?;

    run.report("checking against full solves");
    let [low, _, high] = unseen_films(open);
    let (checks, errors_of_full): (Vec<_>, Vec<f64>) =
        run.each(&[low, high], |films| check(&model, open, films, run))?.into_iter().unzip();
    // What the extraction's own error cannot explain is the reduced model's.
    let unexplained =
        checks.iter().zip(errors_of_full).map(|(check, of_full)| check.difference - of_full).fold(0.0, f64::max);
    accuracy = accuracy.plus((unexplained - accuracy.estimated_error).max(0.0));
    let mut diagnostics = warnings::of_model_and_grid(&refined.grids[0]);
    if accuracy.estimated_error > run.tolerance {
        let [reached, wanted] = [accuracy.estimated_error, run.tolerance].map(percent);
        let problem = format!("the reduced model is only good to {reached}, and {wanted} was asked for");
        diagnostics.push(Diagnostic::new(
            "reduction-inexact",
            problem,
            "narrow the ranges of h, or raise the option `from`",
        ));
    }
    let model = finished(&system, open, accuracy.estimated_error, earliest)?;
    Ok(Reduction { model, accuracy, reduction_error, checks, diagnostics })
}
