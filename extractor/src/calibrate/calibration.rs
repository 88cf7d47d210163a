//! The steps of a calibration, and its result.
//!
//! The model is solved, the best values nearby are found on its parametric reduced model, and it is solved there again.
//! That goes on with coarse grids until the values rest, and then with fine ones. A plain solve checks the outcome.

use zth_mesher::ModelSource;
use zth_solver::SolveError;
use zth_units::Diagnostic;

use super::intervals::{CalibratedValue, values_and_ties};
use super::noise::Scatter;
use super::options::{CalibrateOptions, Measurement};
use super::problem::{Mounting, Problem};
use super::search::{Anchor, Optimum};
use super::target::Target;
use super::verdict::{misfit_warning, unsettled_warning, value_warnings};
use crate::accuracy::Accuracy;
use crate::job::Job;
use crate::response::worse_error;
use crate::run::Run;
use crate::sensitivity::Curves;
use crate::time_limit::Estimated;
use crate::warnings;

/// Solves at one tolerance, and how near the best values must then be.
struct Stage {
    /// Its tolerance over that of the run.
    share_of_tolerance: f64,
    most_rounds: usize,
    /// The furthest that a logarithm moves in one round.
    reach: f64,
    /// The reduced model is trusted for a step that changes no logarithm by this much, or that lowers χ² by less than that.
    trusted_change: f64,
    trusted_gain: f64,
}

const COARSE: Stage =
    Stage { share_of_tolerance: 3.0, most_rounds: 12, reach: 1.5, trusted_change: 0.25, trusted_gain: 4.0 };
/// An error of the curve grows several times in the values, so the last grids are finer than the run asks for.
const FINE: Stage =
    Stage { share_of_tolerance: 0.25, most_rounds: 5, reach: 0.2, trusted_change: 0.1, trusted_gain: 4.0 };
/// Where conductances depend on temperature, the slopes of the frozen model serve only for a short step.
const FINE_IF_NONLINEAR: Stage = Stage { most_rounds: 8, trusted_change: 0.005, trusted_gain: 0.3, ..FINE };
/// So many times a step is halved if it leads to a model that is at fault.
const MOST_RETREATS: usize = 5;

/// A measured curve, beside the model's before and after the calibration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CalibratedCurve {
    /// The label of its measurement, and its names if that has several curves.
    pub label: String,
    /// Where the temperature is read.
    pub sensor: String,
    /// What is heated.
    pub source: String,
    /// The middle of each stretch over which the samples were averaged, s.
    pub times: Vec<f64>,
    /// The measured mean over each stretch, K/W.
    pub measured: Vec<f64>,
    /// The same of the model as it was given, on a coarse grid.
    pub before: Vec<f64>,
    /// The same of the calibrated model, by a plain solve.
    pub after: Vec<f64>,
    /// The calibrated model's steady value, K/W.
    pub rth: f64,
    /// The root of the mean square of `before` less `measured`, over the source's Rth.
    pub rms_misfit_before: f64,
    /// The same of `after`.
    pub rms_misfit: f64,
    /// The largest such miss of `after`.
    pub largest_misfit: f64,
    /// Whether the noise and the tolerance explain what is left.
    pub fits: bool,
}

/// A model that has been adjusted to measurements.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// The free values.
    pub values: Vec<CalibratedValue>,
    /// Each set of values that the curves cannot tell apart, by their indices in `values`.
    pub inseparable: Vec<Vec<usize>>,
    /// For each measurement, the calibrated model. Its text keeps the comments of the given one.
    pub models: Vec<ModelSource>,
    /// The curves of all measurements.
    pub curves: Vec<CalibratedCurve>,
    /// How many times the model was solved with its derivatives.
    pub rounds: usize,
    /// The grids of the plain solve that gave each curve's `after`, and their error.
    pub accuracy: Accuracy,
    /// What the user should know before trusting the result.
    pub diagnostics: Vec<Diagnostic>,
}

impl Estimated for Calibration {
    fn estimated_error(&self) -> f64 {
        self.accuracy.estimated_error
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(warning);
    }
}

/// Adjusts the free values of a model, within their bounds, until it gives the measured curves. Samples before
/// [`Run::from`] do not count.
///
/// # Errors
/// If a key leads to no number, a curve fits no group of the model, the model is at fault, or a solve fails. Curves that
/// no values fit are no error: [`CalibratedCurve::fits`] and a warning say so.
pub fn calibrate(
    source: &ModelSource,
    measurements: &[Measurement],
    run: &Run,
    options: &CalibrateOptions,
) -> Result<Calibration, SolveError> {
    run.check()?;
    let problem = Problem::new(source, measurements, options, run.from)?;
    Job::Extractions(10)
        .solve(source.model(), &Run { from: problem.earliest, ..run.clone() }, |run| solve(&problem, run))
}

/// Solves at `goal`, or as near to it on the way from `last` as the model allows.
fn anchor_towards<'a>(
    problem: &'a Problem,
    last: &[f64],
    mut goal: Vec<f64>,
    run: &Run,
) -> Result<Anchor<'a>, SolveError> {
    for _ in 0..MOST_RETREATS {
        match Anchor::new(problem, goal.clone(), run) {
            Err(error) if error.is_bad_input() && goal != last => {
                goal.iter_mut().zip(last).for_each(|(goal, last)| *goal = (*goal + last) / 2.0);
            }
            outcome => return outcome,
        }
    }
    Anchor::new(problem, last.to_vec(), run)
}

/// Where the search has got to.
struct Progress<'a> {
    anchor: Anchor<'a>,
    optimum: Optimum,
    rounds: usize,
    has_settled: bool,
}

/// The rounds of all stages. It gives each mounting's first responses too.
fn search<'a>(problem: &'a Problem, run: &Run) -> Result<(Progress<'a>, Vec<Curves>), SolveError> {
    let run_of =
        |stage: &Stage| run.at_tolerance((stage.share_of_tolerance * run.tolerance).min(run.tolerance.max(0.05)));
    // A step that would undo most of the last one may go only half as far as that.
    let round = |anchor: Anchor<'a>, last_step: &[f64], rounds: usize, stage: &Stage| {
        let mut optimum = anchor.optimum(stage.reach);
        let along_last: f64 = optimum
            .logarithms
            .iter()
            .zip(&anchor.logarithms)
            .zip(last_step)
            .map(|((best, now), last)| (best - now) * last)
            .sum();
        if along_last < -0.5 * last_step.iter().map(|last| last * last).sum::<f64>() {
            optimum = anchor.optimum(0.5 * last_step.iter().copied().fold(0.0, worse_error));
        }
        let change =
            optimum.logarithms.iter().zip(&anchor.logarithms).map(|(best, now)| (best - now).abs()).fold(0.0, f64::max);
        let has_settled = change < stage.trusted_change || optimum.gain < stage.trusted_gain;
        run.report(&format!("round {rounds}: the values moved by up to {:.0} %", 100.0 * change.exp_m1()));
        Progress { anchor, optimum, rounds, has_settled }
    };
    let first = Anchor::new(problem, problem.unknowns.iter().map(|unknown| unknown.start).collect(), &run_of(&COARSE))?;
    let before = first.dependences.iter().map(|dependence| dependence.responses.clone()).collect();
    let mut progress = round(first, &[], 1, &COARSE);
    for (stage, least_rounds) in
        [(&COARSE, 0), (if problem.has_constant_conductances() { &FINE } else { &FINE_IF_NONLINEAR }, 1)]
    {
        for done in 0..stage.most_rounds {
            if progress.has_settled && done >= least_rounds {
                break;
            }
            let anchor =
                anchor_towards(problem, &progress.anchor.logarithms, progress.optimum.logarithms, &run_of(stage))?;
            // The first fine grid moves the best values by itself.
            let steps = anchor.logarithms.iter().zip(&progress.anchor.logarithms).map(|(now, before)| now - before);
            let last_step = Vec::from_iter(steps.filter(|_| done >= least_rounds));
            progress = round(anchor, &last_step, progress.rounds + 1, stage);
        }
    }
    Ok((progress, before))
}

fn solve(problem: &Problem, run: &Run) -> Result<Calibration, SolveError> {
    let (Progress { anchor, mut optimum, rounds, has_settled }, before) = search(problem, run)?;
    run.report("checking the calibrated model");
    let check = |logarithms: &[f64]| {
        run.each(&problem.mountings, |mounting| {
            let source = mounting.at(logarithms)?;
            mounting.wanted().solve(source.model(), run).map(|solved| (source, solved))
        })
    };
    let checked = check(&optimum.logarithms).or_else(|error| {
        // The last small step can lead to a model that is at fault, as when two chips come to touch.
        optimum.logarithms.clone_from(&anchor.logarithms);
        if error.is_bad_input() { check(&optimum.logarithms) } else { Err(error) }
    })?;

    let (values, inseparable) = values_and_ties(problem, &optimum);
    let mut diagnostics = problem.diagnostics.clone();
    diagnostics.extend(anchor.grids().flat_map(|grid| warnings::of_model_and_grid(grid)));
    let mut curves = Vec::new();
    for ((mounting, before), (source, (after, _))) in problem.mountings.iter().zip(&before).zip(&checked) {
        for target in &mounting.targets {
            let names =
                [target.sensor, mounting.sources[target.source]].map(|index| source.model().sensors()[index].clone());
            let (curve, worst) =
                compare(mounting, target, names, [before, after], &optimum.scatters[curves.len()], run);
            diagnostics.extend((!curve.fits).then(|| misfit_warning(&curve.label, worst)));
            curves.push(curve);
        }
    }
    diagnostics.extend(value_warnings(&values, &inseparable));
    diagnostics.extend((!has_settled).then(unsettled_warning));
    let accuracy = checked.iter().fold(checked[0].1.1.clone(), |worst, (_, (_, accuracy))| worst.worse(accuracy));
    let models = checked.into_iter().map(|(source, _)| source).collect();
    Ok(Calibration { values, inseparable, models, curves, rounds, accuracy, diagnostics })
}

/// A target beside the model before and after. It gives the largest miss over Rth too, with its time.
fn compare(
    mounting: &Mounting,
    target: &Target,
    [sensor, source]: [String; 2],
    responses: [&Curves; 2],
    scatter: &Scatter,
    run: &Run,
) -> (CalibratedCurve, (f64, f64)) {
    let (calibrated, rth) = mounting.curve_for(target, responses[1]);
    let [before, after] = responses.map(|curves| Vec::from_iter(target.means(mounting.curve_for(target, curves).0)));
    let measured: Vec<f64> = target.stretches.iter().map(|stretch| stretch.measured).collect();
    let times: Vec<f64> = target.stretches.iter().map(|stretch| 10f64.powf(stretch.decade)).collect();
    let misses =
        |model: &[f64]| Vec::from_iter(model.iter().zip(&measured).map(|(model, measured)| (model - measured) / rth));
    let rms = |values: &[f64]| (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt();
    let left = misses(&after);
    let worst = left
        .iter()
        .copied()
        .zip(times.iter().copied())
        .fold((0.0_f64, 0.0), |worst, next| if next.0.abs() > worst.0.abs() { next } else { worst });
    let allowed =
        |index: usize| 2.0 * (scatter.noise[index] + target.offset_uncertainty) + run.tolerance * scatter.scales[index];
    let curve = CalibratedCurve {
        label: if mounting.targets.len() == 1 {
            mounting.label.clone()
        } else {
            format!("{}: {sensor}/{source}", mounting.label)
        },
        rth: calibrated.steady,
        rms_misfit_before: rms(&misses(&before)),
        rms_misfit: rms(&left),
        largest_misfit: worst.0.abs(),
        fits: rms(&Vec::from_iter((0..left.len()).map(|index| rth * left[index] / allowed(index)))) <= 1.0,
        sensor,
        source,
        times,
        measured,
        before,
        after,
    };
    (curve, worst)
}
