//! Says what a calibration could not do.

use zth_units::{Diagnostic, digits};

use super::intervals::CalibratedValue;

/// A warning for each set of values that cannot be told apart, for each other value that is not fixed, and for each
/// that has ended on a bound.
pub(super) fn value_warnings(values: &[CalibratedValue], ties: &[Vec<usize>]) -> Vec<Diagnostic> {
    let of_tie = |tie: &Vec<usize>| {
        let labels: Vec<String> = tie.iter().map(|&index| values[index].label()).collect();
        let problem = format!(
            "the curves cannot tell these values apart, since a change in one makes up for another: {}",
            labels.join(", ")
        );
        Diagnostic::new(
            "values-inseparable",
            problem,
            "fix one of them at a known value, or add a curve in which only one differs",
        )
    };
    let mut warnings: Vec<Diagnostic> = ties.iter().map(of_tie).collect();
    for (index, value) in values.iter().enumerate() {
        if !value.is_determined && !ties.iter().flatten().any(|&tied| tied == index) {
            let [lower, upper] = [value.lower, value.upper].map(|end| digits(end, 3));
            let problem = format!("the curves do not fix it: anything from {lower} to {upper} fits about as well");
            let remedy = "leave it at a known value, or see with `zth sensitivity` at which times it shows";
            warnings.push(Diagnostic::new("value-undetermined", problem, remedy).at(value.label()));
        }
        if value.is_at_bound {
            let problem =
                format!("it has ended on its bound of {}, so the best fit lies beyond", digits(value.value, 4));
            let remedy = "widen the bounds if such a value is plausible, and else look for what the model lacks";
            warnings.push(Diagnostic::new("value-at-bound", problem, remedy).at(value.label()));
        }
    }
    warnings
}

/// `worst` is the largest miss as a share of Rth, with its time in s.
pub(super) fn misfit_warning(label: &str, (miss, time): (f64, f64)) -> Diagnostic {
    let problem = format!(
        "no values within the bounds make the model fit it: the best leave it {:.1} % of Rth too {} at {} s, which neither \
         the noise nor the grid explains, so the values make up for something else",
        100.0 * miss.abs(),
        if miss > 0.0 { "high" } else { "low" },
        digits(time, 2)
    );
    let remedy = "free a value that `zth sensitivity` shows at that time, or cut off an electrical transient with the option `from`";
    Diagnostic::new("no-values-fit", problem, remedy).at(label)
}

pub(super) fn unsettled_warning() -> Diagnostic {
    Diagnostic::new(
        "calibration-not-settled",
        "the values were still moving when the search ended, so a better fit may exist",
        "calibrate the written model again, or free fewer values",
    )
}
