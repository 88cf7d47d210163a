//! Step responses that follow small changes of a linear model's properties, with no further solve.
//!
//! A self-impedance takes its derivatives from the source's own grids. A mutual one needs the sensor heated on the same
//! grid as the source, so all of those come from one coarser grid of the whole model.

use std::ops::Range;
use std::sync::Arc;

use zth_mesher::internal::{Focus, Grid, GroupImage, Scaling};
use zth_solver::SolveError;

use super::linear::{Extra, SolvedSpan, join_curves, joined_response, solve_spans};
use super::reciprocity::place_of;
use crate::accuracy::Accuracy;
use crate::grids::Grids;
use crate::reduce::{self, ParametricModel, differentiate, with_every_sensor_heated};
use crate::refine::Refined;
use crate::response::{Curve, Response, ResponseMatrix};
use crate::run::{Run, first_grid_scale};
use crate::time_span::{MOST_ROWS, TimeSpan};

/// The cells of the grid for mutual impedances are this many times as wide as those of a usual one.
const MUTUAL_SCALE: f64 = 2.0;
/// That grid starts when some sensor has risen by this share of the source's Rth.
const FIRST_MUTUAL_RISE: f64 = 1e-3;
/// The sensor then rises so gently that the grid need not resolve this many of its first rows.
const UNRESOLVED_ROWS: usize = 10;
/// A changed model may settle later, so it gets this many more rows.
const SPARE_ROWS: usize = 8;

/// The models of both schemes for some rows.
struct SpanModels {
    schemes: [ParametricModel; 2],
    rows: Range<usize>,
    settles: bool,
    sources: Vec<usize>,
    /// For each of `sources`, each sensor's response with no change.
    unchanged: Vec<Vec<Curve>>,
}

impl SpanModels {
    fn new(schemes: [ParametricModel; 2], span: TimeSpan, row_count: usize, sources: Vec<usize>) -> Self {
        let end = span.last_row.map_or((row_count + SPARE_ROWS).min(MOST_ROWS), |last| last + 1);
        let rows = span.first_row..end.max(span.first_row + 1);
        let mut models = Self { schemes, rows, settles: span.is_steady_at_end(), sources, unchanged: Vec::new() };
        models.unchanged = models.responses(&[]);
        models
    }

    /// For each source, the mean of the schemes for each sensor.
    fn responses(&self, changes: &[f64]) -> Vec<Vec<Curve>> {
        let [mut cell, vertex] = self
            .schemes
            .each_ref()
            .map(|model| model.responses(changes, &self.sources, self.rows.clone(), self.settles));
        for (cell, vertex) in cell.iter_mut().flatten().zip(vertex.iter().flatten()) {
            *cell = Curve::weighted_sum([(0.5, &*cell), (0.5, vertex)].into_iter());
        }
        cell
    }

    /// For each source, how far these changes move each sensor's response.
    fn differences(&self, changes: &[f64]) -> Vec<Vec<Curve>> {
        let mut curves = if self.schemes[0].feels(changes) { self.responses(changes) } else { self.unchanged.clone() };
        for (curve, unchanged) in curves.iter_mut().flatten().zip(self.unchanged.iter().flatten()) {
            *curve = Curve::weighted_sum([(1.0, &*curve), (-1.0, unchanged)].into_iter());
        }
        curves
    }
}

/// The index of each scaling in `distinct`, to which the new ones are added.
fn places_among(distinct: &mut Vec<Scaling>, scalings: impl Iterator<Item = Scaling>) -> Vec<usize> {
    let place = |scaling: Scaling| {
        distinct.iter().position(|known| *known == scaling).unwrap_or_else(|| {
            distinct.push(scaling);
            distinct.len() - 1
        })
    };
    scalings.map(place).collect()
}

/// The changes of the distinct scalings, from those of the ones that have these places among them.
fn gathered(changes: &[f64], places: &[usize]) -> Vec<f64> {
    let mut sums = vec![0.0; places.iter().max().map_or(0, |last| last + 1)];
    changes.iter().zip(places).for_each(|(change, &place)| sums[place] += change);
    sums
}

/// A group that is solved, with the derivatives of its self-impedance.
struct Original {
    /// The source is its first sensor.
    response: Response,
    accuracy: Accuracy,
    early: Option<SpanModels>,
    late: SpanModels,
}

fn differentiate_span(
    solved: SolvedSpan,
    scalings: &[Scaling],
    run: &Run,
) -> Result<(Refined<ResponseMatrix>, SpanModels), SolveError> {
    let SolvedSpan { refined, focus, span, kept } = solved;
    let lines_of = |focus: &Focus| Grids::of_focus(focus, span.earliest(), run).lines(refined.scale);
    let refill = |scaling: &Scaling| {
        // The grid may have had to do without mixed cells.
        let has_its_lines = lines_of(&focus)?.lines == refined.grids[0].lines;
        let focus = if has_its_lines { focus.clone() } else { focus.clone().without_mixed_cells() };
        let lost = || focus.model.error("a group is lost on the grid of a changed model; add the option `differences`");
        Ok(focus.with_model(scaling.apply(&focus.model)).fill(&lines_of(&focus)?)?.ok_or_else(lost)?)
    };
    let schemes = differentiate(kept, 1, scalings, &refill, run)?;
    let row_count = refined.results[0].responses[0].row_count();
    Ok((refined, SpanModels::new(schemes, span, row_count, vec![0])))
}

impl Original {
    fn new(focus: &Focus, scalings: &[Scaling], run: &Run) -> Result<Self, SolveError> {
        let (early, late) = solve_spans(focus, run, Extra::ReducedModels)?;
        let ((of_late, late), early) = run.both(
            || differentiate_span(late, scalings, run),
            || early.map(|early| differentiate_span(early, scalings, run)).transpose(),
        )?;
        let (of_early, early) = early.unzip();
        let source = joined_response(of_early, of_late, late.rows.start, 1.0);
        Ok(Self { response: source.response, accuracy: source.accuracy, early, late })
    }

    fn difference(&self, changes: &[f64]) -> Curve {
        let of_span = |models: &SpanModels| models.differences(changes).remove(0).remove(0);
        let late = of_span(&self.late);
        self.early.as_ref().map_or(late.clone(), |early| join_curves(&of_span(early), &late, self.late.rows.start))
    }
}

/// The responses to some groups of a linear model, which can follow a change in each of some values.
pub(crate) struct ParametricResponses {
    /// For each of the sources, the response of each sensor, K/W.
    pub responses: Vec<Vec<Curve>>,
    pub accuracy: Accuracy,
    sources: Vec<usize>,
    originals: Vec<Original>,
    /// For each source, the index of its original, and the place of each value among that one's derivatives.
    derivatives: Vec<(usize, Vec<usize>)>,
    /// With the place of each value among its derivatives.
    mutual: Option<(SpanModels, Vec<usize>)>,
}

impl ParametricResponses {
    /// `whole` is the model's grid for checks. Each of `scalings` is the outcome of [`reduce::SMALL_STEP`] in the
    /// logarithm of one value. Without `with_mutual`, only the self-impedances follow the values.
    pub fn new(
        whole: &Grid,
        sources: &[usize],
        scalings: &[Scaling],
        with_mutual: bool,
        run: &Run,
    ) -> Result<Self, SolveError> {
        let images = whole.model.group_images();
        let mut groups: Vec<usize> = sources.iter().map(|&source| images[source].original).collect();
        groups.sort_unstable();
        groups.dedup();
        let mut wanted: Vec<(usize, Vec<Scaling>)> = groups.iter().map(|&group| (group, Vec::new())).collect();
        let mut derivatives_of = |image: &GroupImage| {
            let original = groups.partition_point(|&group| group < image.original);
            (original, places_among(&mut wanted[original].1, scalings.iter().map(|scaling| scaling.mirrored(image))))
        };
        let derivatives: Vec<(usize, Vec<usize>)> =
            sources.iter().map(|&source| derivatives_of(&images[source])).collect();
        let originals =
            run.each(&wanted, |(group, scalings)| Original::new(&Focus::new(whole, *group), scalings, run))?;

        let response_of = |(&source, (original, _)): (&usize, &(usize, _))| {
            let image = &images[source];
            let of_sensor = |&sensor: &usize| {
                let mut curve = originals[*original].response.means[place_of(sensor, image.original)].clone();
                curve.remove_ripple();
                curve
            };
            image.sensors.iter().map(of_sensor).collect()
        };
        let mut result = Self {
            responses: sources.iter().zip(&derivatives).map(response_of).collect(),
            accuracy: originals.iter().fold(originals[0].accuracy.clone(), |worst, next| worst.worse(&next.accuracy)),
            sources: sources.to_vec(),
            originals,
            derivatives,
            mutual: None,
        };
        if with_mutual {
            result.mutual =
                result.mutual_span(run).map(|span| result.mutual_models(whole, span, scalings, run)).transpose()?;
        }
        Ok(result)
    }

    /// The number of rows until every response is steady.
    pub fn row_count(&self) -> usize {
        self.responses.iter().flatten().map(|curve| curve.rows.len()).max().unwrap_or(0)
    }

    /// The span in which any source reaches another sensor, if there is one.
    fn mutual_span(&self, run: &Run) -> Option<TimeSpan> {
        let has_arrived = |&row: &usize| {
            self.sources.iter().zip(&self.responses).any(|(&source, curves)| {
                let others = curves.iter().enumerate().filter(|&(sensor, _)| sensor != source);
                others.into_iter().any(|(_, curve)| curve.at(row + 1) > FIRST_MUTUAL_RISE * curves[source].steady)
            })
        };
        let has_others = self.responses[0].len() > 1;
        let first_row = (TimeSpan::from(run.from).first_row..self.row_count()).find(has_arrived);
        // Sensors that hardly warm at all do so in the last decades.
        let first_row = first_row.unwrap_or(self.row_count().saturating_sub(20));
        has_others.then_some(TimeSpan { first_row, last_row: None })
    }

    fn mutual_models(
        &self,
        whole: &Grid,
        span: TimeSpan,
        scalings: &[Scaling],
        run: &Run,
    ) -> Result<(SpanModels, Vec<usize>), SolveError> {
        run.report("mutual impedances");
        let model = &whole.model;
        let sensor_count = whole.sensors.len();
        let resolved = TimeSpan { first_row: span.first_row + UNRESOLVED_ROWS, ..span };
        let grids = Grids::of_model(model, resolved.earliest(), reduce::bytes_per_node(3 * sensor_count), run);
        let scale = MUTUAL_SCALE * first_grid_scale(run.tolerance)?;
        // Stairs that are too coarse lose thin parts.
        let scale = if model.has_voxels() { scale.min(1.0) } else { scale };
        let lines = grids.lines(scale)?;
        let kept =
            with_every_sensor_heated(&grids.fill(&lines, scale)?, resolved, &run.at_tolerance(4.0 * run.tolerance))?;
        let refill = |scaling: &Scaling| {
            let grid = Arc::new(lines.fill(&scaling.apply(model), true)?);
            Ok([Arc::clone(&grid), grid])
        };
        let mut distinct = Vec::new();
        let places = places_among(&mut distinct, scalings.iter().cloned());
        let schemes = differentiate(kept, sensor_count, &distinct, &refill, run)?;
        Ok((SpanModels::new(schemes, span, self.row_count(), self.sources.clone()), places))
    }

    /// For each source, how far these changes in the values' logarithms move each sensor's response, K/W.
    pub fn differences(&self, changes: &[f64]) -> Vec<Vec<Curve>> {
        let mut curves = match &self.mutual {
            Some((models, places)) => models.differences(&gathered(changes, places)),
            None => self.responses.iter().map(|curves| vec![Curve::default(); curves.len()]).collect(),
        };
        for ((curves, &source), (original, places)) in curves.iter_mut().zip(&self.sources).zip(&self.derivatives) {
            curves[source] = self.originals[*original].difference(&gathered(changes, places));
        }
        curves
    }
}
