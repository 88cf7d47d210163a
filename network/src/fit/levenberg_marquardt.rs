//! The Levenberg-Marquardt method on the normal equations. The damping falls when a step gains what it promised.

use super::vectors::{add_multiple, dot};

/// The first damping, as a share of the largest entry of JᵀJ.
const FIRST_DAMPING: f64 = 1e-4;
/// No parameter changes by more than this in a step. They are logarithms, and a term that is thrown far from the
/// samples has no slope by which to come back.
const LONGEST_STEP: f64 = 1.0;

/// A sum of squares, evaluated for one set of parameters.
pub trait SumOfSquares: Sized {
    /// The numbers that are varied.
    fn parameters(&self) -> &[f64];
    /// The numbers whose squares are summed.
    fn residuals(&self) -> &[f64];
    /// For each parameter, the slopes of the residuals: the columns of J.
    fn jacobian(&self) -> Vec<Vec<f64>>;
    /// The same sum for other parameters.
    fn at(&self, parameters: Vec<f64>) -> Self;

    /// The sum itself.
    fn cost(&self) -> f64 {
        dot(self.residuals(), self.residuals())
    }
}

/// When a minimisation ends.
#[derive(Clone, Copy)]
pub struct Stop {
    /// A step that lowers the cost by less than this share of it, and promised no more, is the last.
    pub least_gain: f64,
    /// The most steps that are tried, for each parameter.
    pub steps_per_parameter: usize,
}

/// Goes downhill from `point`. The result never costs more.
pub fn minimise<S: SumOfSquares>(mut point: S, stop: Stop) -> S {
    let mut equations = NormalEquations::new(&point);
    let mut damping = FIRST_DAMPING * equations.largest_entry();
    let mut growth = 2.0;
    for _ in 0..stop.steps_per_parameter * (point.parameters().len() + 1) {
        let Some(step) = equations.short_step(&mut damping) else { break };
        let promised_gain = damping * dot(&step, &step) - dot(&step, &equations.gradient);
        let mut parameters = step;
        add_multiple(&mut parameters, 1.0, point.parameters());
        let trial = point.at(parameters);
        let cost = point.cost();
        let gain = cost - trial.cost();
        if gain > 0.0 {
            point = trial;
        }
        if gain.max(promised_gain) <= stop.least_gain * cost {
            break;
        }
        if gain > 0.0 {
            equations = NormalEquations::new(&point);
            damping *= (1.0 - (2.0 * gain / promised_gain - 1.0).powi(3)).max(0.1);
            growth = 2.0;
        } else {
            damping *= growth;
            growth *= 2.0;
        }
    }
    point
}

/// (JᵀJ + damping·I)·step = −Jᵀ·residuals.
struct NormalEquations {
    /// JᵀJ row by row, with zeros above the diagonal.
    matrix: Vec<f64>,
    /// Jᵀ·residuals.
    gradient: Vec<f64>,
}

impl NormalEquations {
    fn new(point: &impl SumOfSquares) -> Self {
        let jacobian = point.jacobian();
        let size = jacobian.len();
        let mut matrix = vec![0.0; size * size];
        for row in 0..size {
            for column in 0..=row {
                matrix[row * size + column] = dot(&jacobian[row], &jacobian[column]);
            }
        }
        Self { matrix, gradient: jacobian.iter().map(|slopes| dot(slopes, point.residuals())).collect() }
    }

    fn largest_entry(&self) -> f64 {
        self.matrix.iter().copied().fold(f64::MIN_POSITIVE, f64::max)
    }

    /// Raises the damping until the step is short enough. There is none if the slopes are not numbers.
    fn short_step(&self, damping: &mut f64) -> Option<Vec<f64>> {
        while damping.is_finite() && *damping > 0.0 {
            let step = self.step(*damping);
            if step.iter().all(|change| change.abs() <= LONGEST_STEP) {
                return Some(step);
            }
            *damping *= 4.0;
        }
        None
    }

    /// Solves by Cholesky's factors L·Lᵀ. If rounding leaves the matrix indefinite, the step is not a number.
    fn step(&self, damping: f64) -> Vec<f64> {
        let size = self.gradient.len();
        let mut lower = self.matrix.clone();
        let mut step = vec![0.0; size];
        for row in 0..size {
            let (earlier_rows, this_row) = lower.split_at_mut(row * size);
            for (column, earlier) in earlier_rows.chunks_exact(size).enumerate() {
                this_row[column] = (this_row[column] - dot(&this_row[..column], &earlier[..column])) / earlier[column];
            }
            this_row[row] = (this_row[row] + damping - dot(&this_row[..row], &this_row[..row])).sqrt();
            step[row] = (-self.gradient[row] - dot(&this_row[..row], &step[..row])) / this_row[row];
        }
        for row in (0..size).rev() {
            step[row] /= lower[row * size + row];
            let known = step[row];
            add_multiple(&mut step[..row], -known, &lower[row * size..]);
        }
        step
    }
}
