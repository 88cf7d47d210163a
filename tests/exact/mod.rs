//! Random models with exact answers, and the true errors of zth on them. The tests run a few of
//! them, and the benchmark hundreds.

#[allow(dead_code, reason = "the benchmark does not use it")]
pub mod cylinder;
pub mod hidden;
mod layered;
pub mod series;
pub mod stack;

use fastrand::Rng;
use series::Series;
use stack::Stack;
use zth::{Accuracy, ExtractOptions, Load, Method, Model, Run, SimulateOptions};

/// The ambient of every stack, K.
const AMBIENT: f64 = 298.15;

/// What is asked of zth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Job {
    /// `zth extract`.
    Extract,
    /// The same for six chips in a filler.
    ExtractChips,
    /// The same for a stack that is turned, so that its edges and its patches cut cells.
    ExtractTurned,
    /// `zth extract --method stepping`.
    ExtractBySteps,
    /// `zth simulate --steady`.
    Steady,
    /// `zth simulate --until`, under a table of powers.
    Transient,
}

/// The largest true errors of one run, measured as docs/method.md says, beside its estimate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    pub of_groups: f64,
    pub of_probes: f64,
    pub of_hottest_points: f64,
    pub estimated: f64,
}

impl Errors {
    fn new(accuracy: &Accuracy) -> Self {
        Self { estimated: accuracy.estimated_error, ..Self::default() }
    }

    pub fn largest(&self) -> f64 {
        self.of_groups.max(self.of_probes).max(self.of_hottest_points)
    }

    fn note_sensor(&mut self, is_group: bool, error: f64) {
        note(if is_group { &mut self.of_groups } else { &mut self.of_probes }, error);
    }
}

fn note(largest: &mut f64, error: f64) {
    assert!(error.is_finite());
    *largest = largest.max(error.abs());
}

fn extraction_errors(stack: &Stack, model: &Model, run: &Run, method: Method) -> Errors {
    let mut options = ExtractOptions::default();
    options.method = method;
    let result = zth::extract(model, run, &options).unwrap();
    let (series, mut errors) = (Series::new(stack), Errors::new(&result.accuracy));

    let steady = series.step(f64::INFINITY);
    for (group, rth) in result.rth.iter().enumerate() {
        let exact = steady[group].sensors[group];
        assert!((rth.lower..=rth.upper).contains(&exact), "{rth:?} does not hold {exact}");
        note(&mut errors.of_groups, rth.value / exact - 1.0);
        note(&mut errors.of_hottest_points, rth.maximum / steady[group].hottest(group) - 1.0);
    }
    for (row, &time) in result.times.iter().enumerate() {
        for (source, exact) in series.step(time).iter().enumerate() {
            note(&mut errors.of_hottest_points, result.zth_max[source][row] / exact.hottest(source) - 1.0);
            for (sensor, &rise) in exact.sensors.iter().enumerate() {
                let scale = if sensor == source { rise } else { steady[source].sensors[source] };
                errors.note_sensor(sensor < stack.patches.len(), (result.zth[sensor][source][row] - rise) / scale);
            }
        }
    }
    errors
}

/// A run of any length from 0.1 ms to 100 s, in which the powers change twice.
fn random_load(stack: &Stack, seed: u64) -> (f64, Vec<(f64, Vec<f64>)>) {
    let mut random = Rng::with_seed(!seed);
    let until = 1e-4 * 1e6_f64.powf(random.f64());
    let mut powers = || stack.patches.iter().map(|patch| patch.power * 2.0 * random.f64()).collect();
    (until, vec![(0.0, powers()), (0.3 * until, vec![0.0; stack.patches.len()]), (0.56 * until, powers())])
}

fn simulation_errors(stack: &Stack, model: &Model, run: &Run, until: Option<f64>, table: &[(f64, Vec<f64>)]) -> Errors {
    let mut options = SimulateOptions::default();
    options.until = until;
    options.every = until.map(|until| until / 10.0);
    options.load = Load::Table(table.to_vec());
    let result = zth::simulate(model, run, &options).unwrap();
    let (series, mut errors) = (Series::new(stack), Errors::new(&result.accuracy));

    let groups = stack.patches.len();
    let (mut largest_mean, mut largest_hottest) = (0.0, 0.0);
    for (row, &time) in result.times.iter().enumerate().filter(|(_, time)| **time > 0.0) {
        let exact = series.under_load(table, time);
        for group in 0..groups {
            note(&mut largest_mean, exact.sensors[group]);
            note(&mut largest_hottest, exact.hottest(group));
        }
        for (sensor, rise) in exact.sensors.iter().enumerate() {
            errors.note_sensor(sensor < groups, (result.temperatures[sensor][row] - AMBIENT - rise) / largest_mean);
        }
        for group in 0..groups {
            let miss = result.maxima[group][row] - AMBIENT - exact.hottest(group);
            note(&mut errors.of_hottest_points, miss / largest_hottest);
        }
    }
    errors
}

/// Runs a job on the random stack of this seed.
pub fn errors(seed: u64, job: Job, run: &Run) -> Errors {
    let stack = if job == Job::ExtractChips { Stack::random_with_chips(seed) } else { Stack::random(seed) };
    let mut text = stack.model_file();
    if job == Job::ExtractTurned {
        let layers: Vec<String> = (0..stack.layers.len()).map(|index| format!("l{index}")).collect();
        let degrees = 360.0 * Rng::with_seed(!seed).f64();
        text +=
            &format!("[[stacks]]\nlayers = {layers:?}\ncopies = [{{ name = 'u', at = [0, 0], rotate = {degrees} }}]\n");
    }
    let model = Model::parse(&text, "stack.toml").unwrap();
    match job {
        Job::Extract | Job::ExtractChips | Job::ExtractTurned => extraction_errors(&stack, &model, run, Method::Auto),
        Job::ExtractBySteps => extraction_errors(&stack, &model, run, Method::Stepping),
        Job::Steady => {
            let powers = stack.patches.iter().map(|patch| patch.power).collect();
            simulation_errors(&stack, &model, run, None, &[(0.0, powers)])
        }
        Job::Transient => {
            let (until, table) = random_load(&stack, seed);
            simulation_errors(&stack, &model, run, Some(until), &table)
        }
    }
}
