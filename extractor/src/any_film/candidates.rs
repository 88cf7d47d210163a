//! The solutions from which a basis is chosen: many films, each with the shifts at which it matters.

use zth_solver::SolveError;

use super::faces::OpenModel;
use super::projection::Projected;
use super::snapshots::{Drive, Sample, Snapshot};
use crate::run::Run;

/// The films matter up to this shift, times the time in which the best cooled model settles.
const HIGHEST_OF_FILMS: f64 = 20.0;
/// The candidates in a decade of those shifts.
const SLOW_SHIFTS_A_DECADE: f64 = 1.3;
/// The highest shift of all, times the earliest time.
const HIGHEST: f64 = 8.0;
const PRIMES: [usize; 8] = [2, 3, 5, 7, 11, 13, 17, 19];

/// Solves samples that all have the same films.
pub(super) type Solve<'a> = &'a (dyn Fn(&[Sample]) -> Result<Vec<Snapshot>, SolveError> + Sync);

/// The point of this number in Halton's sequence, which fills a cube evenly.
fn halton(number: usize) -> [f64; 8] {
    PRIMES.map(|base| {
        let digits = std::iter::successors(Some(number), |rest| Some(rest / base)).take_while(|&rest| rest > 0);
        digits.zip(1..).map(|(rest, place)| (rest % base) as f64 / (base as f64).powi(place)).sum()
    })
}

/// The films at which candidates are solved. The first three have the middle, the top and the bottom of each range.
fn candidate_films(open: &OpenModel) -> Vec<Vec<f64>> {
    let count = open.faces.len();
    let decades = open.faces.iter().map(|face| (face.range[1] / face.range[0]).log10()).fold(0.0, f64::max);
    let mut all = Vec::from([0.5, 1.0, 0.0].map(|share| open.even_films(share)));
    if count == 1 {
        let steps = 2 * (0.75 * decades).ceil() as usize;
        all.extend((1..steps).filter(|step| 2 * step != steps).map(|step| open.even_films(step as f64 / steps as f64)));
        return all;
    }
    for (face, own_share) in
        (0..count).flat_map(|face| [(face, 0.0), (face, 1.0)]).take(if count == 2 { 2 } else { 2 * count })
    {
        all.push(open.films_at((0..count).map(|other| if other == face { own_share } else { 1.0 - own_share })));
    }
    all.extend((1..=count * (1 + decades.ceil() as usize)).map(|number| open.films_at(halton(number))));
    all
}

/// Films that lie between the candidates, from low in the ranges to high.
pub(super) fn unseen_films(open: &OpenModel) -> [Vec<f64>; 3] {
    let turned = |share: f64| open.films_at((0..).map(|face| if face % 2 == 0 { share } else { (share + 0.37) % 1.0 }));
    [0.09, 0.58, 0.92].map(turned)
}

/// Shifts from `lowest` to `highest`, 1/s.
fn ladder([lowest, highest]: [f64; 2], in_a_decade: f64) -> impl Iterator<Item = f64> {
    let steps = (in_a_decade * (highest / lowest).log10()).ceil().max(1.0);
    (0..=steps as usize).map(move |step| lowest * (highest / lowest).powf(step as f64 / steps))
}

fn samples(films: &[f64], shifts: impl Iterator<Item = f64>, drives: &[Drive]) -> Vec<Sample> {
    shifts.flat_map(|shift| drives.iter().map(move |&drive| Sample { films: films.to_vec(), shift, drive })).collect()
}

/// The candidates with one set of films. Those with one shift follow each other.
pub(super) struct Candidates {
    pub snapshots: Vec<Snapshot>,
    /// The Rth of each group, K/W.
    rth: Vec<f64>,
}

/// Each group's samples over `lowest` in 1/s, where the films no longer matter.
pub(super) fn fast_samples(open: &OpenModel, lowest: f64, in_a_decade: f64, run: &Run) -> Vec<Sample> {
    let groups = Vec::from_iter((0..open.model.groups.len()).map(Drive::Group));
    samples(&open.even_films(0.5), ladder([lowest, HIGHEST / run.from], in_a_decade).skip(1), &groups)
}

/// The candidates at the shifts at which the films matter, and the highest of those shifts in 1/s.
pub(super) fn slow_candidates(open: &OpenModel, solve: Solve, run: &Run) -> Result<(Vec<Candidates>, f64), SolveError> {
    let group_count = open.model.groups.len();
    let drives: Vec<Drive> =
        (0..group_count).map(Drive::Group).chain((0..open.faces.len()).map(Drive::Fluid)).collect();
    let all_films = candidate_films(open);
    let steady = run.each(&all_films, |films| solve(&samples(films, [0.0].into_iter(), &drives)))?;
    let settling_time =
        |films: usize| steady[films][..group_count].iter().map(|snapshot| snapshot.heat).fold(1e-12, f64::max);
    let highest = (HIGHEST_OF_FILMS / settling_time(1)).min(0.5 * HIGHEST / run.from);
    let candidates = run.each(&Vec::from_iter(0..all_films.len()), |&index| {
        let lowest = (1.0 / settling_time(index)).min(highest / 2.0);
        let shifted = solve(&samples(&all_films[index], ladder([lowest, highest], SLOW_SHIFTS_A_DECADE), &drives))?;
        let rth = (0..group_count).map(|group| steady[index][group].readings[group]).collect();
        Ok(Candidates { snapshots: [steady[index].clone(), shifted].concat(), rth })
    })?;
    Ok((candidates, highest))
}

impl Candidates {
    /// For each snapshot, how far the basis misses its readings. A group's own counts over itself, any other over the
    /// group's Rth, and those for a fluid over its one kelvin.
    pub fn errors(&self, projected: &Projected, open: &OpenModel) -> Vec<f64> {
        let films = &self.snapshots[0].sample.films;
        let conductance = projected.conductance_at(open, films);
        let mut errors = Vec::new();
        for same_shift in self.snapshots.chunk_by(|one, next| one.sample.shift == next.sample.shift) {
            let weights = projected.solve(&conductance, same_shift.iter().map(|snapshot| &snapshot.sample));
            let readings = &projected.outputs * weights;
            errors.extend(same_shift.iter().zip(readings.column_iter()).map(|(snapshot, readings)| {
                let scale = |sensor: usize| match snapshot.sample.drive {
                    Drive::Group(group) if group == sensor => snapshot.readings[group],
                    Drive::Group(group) => self.rth[group],
                    _ => 1.0,
                };
                let misses = readings.iter().zip(&snapshot.readings).map(|(reduced, full)| reduced - full);
                misses.enumerate().map(|(sensor, miss)| (miss / scale(sensor)).abs()).fold(0.0, f64::max)
            }));
        }
        errors
    }
}
