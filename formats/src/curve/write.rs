//! The result files of a fit.

use serde_json::{Value, json};
use zth_network::internal::TERMS_A_DECADE;
use zth_units::Diagnostic;

use super::fit::{CurveFit, FittedCurve};
use crate::network::write_pulses;
use crate::{OutputFolder, Result};

/// Writes `zth.csv`, `pulses.csv`, `network.json` and `summary.json`, and for each self-impedance its structure functions,
/// its spectrum and its residual. `warnings` go into the summary.
pub fn write_fit(output: &mut OutputFolder, fit: &CurveFit, warnings: &[Diagnostic]) -> Result {
    let times = fit.times();
    let smoothed = |FittedCurve { measured, impedance, .. }: &FittedCurve| {
        (format!("{}/{}", measured.sensor, measured.source), measured.curve.smoothed(&impedance.foster, &times))
    };
    output.series("zth.csv", &times, &fit.curves.iter().map(smoothed).collect::<Vec<_>>())?;
    write_pulses(output, &fit.pulses())?;
    for (index, fitted) in fit.curves.iter().filter(|fitted| fitted.spectrum.is_some()).enumerate() {
        write_analysis(output, fitted, &if index == 0 { String::new() } else { format!("_{}", index + 1) })?;
    }
    output.text("network.json", &fit.network.to_json())?;
    let summary = json!({
        "curves": fit.curves.iter().map(summary_of).collect::<Vec<_>>(),
        "rth_jc": fit.rth_jc,
        "comparisons": fit.comparisons,
        "warnings": Diagnostic::sentences(warnings),
        "diagnostics": warnings,
    });
    output.json("summary.json", &summary)
}

/// `suffix` ends the names of the files.
fn write_analysis(output: &mut OutputFolder, fitted: &FittedCurve, suffix: &str) -> Result {
    let (Some(spectrum), Some(structure)) = (&fitted.spectrum, &fitted.structure) else { return Ok(()) };
    let (times, zth) = (fitted.measured.times(), fitted.measured.zth());
    let residual: Vec<f64> =
        times.iter().zip(zth).map(|(&time, value)| value - fitted.impedance.foster.at(time)).collect();
    let density: Vec<f64> = spectrum.r().iter().map(|resistance| resistance * TERMS_A_DECADE).collect();
    output.columns(
        &format!("structure{suffix}.csv"),
        &[("r_K_per_W", &structure.resistance), ("c_J_per_K", &structure.capacity), ("dc_dr", &structure.slope)],
    )?;
    output.columns(&format!("spectrum{suffix}.csv"), &[("tau_s", spectrum.tau()), ("r_K_per_W_a_decade", &density)])?;
    output
        .columns(&format!("residual{suffix}.csv"), &[("time_s", times), ("zth_K_per_W", zth), ("residual", &residual)])
}

fn summary_of(FittedCurve { measured, impedance, .. }: &FittedCurve) -> Value {
    let mut summary = json!({
        "sensor": measured.sensor,
        "source": measured.source,
        "rth": impedance.foster.rth(),
        "rth_uncertainty": measured.rth_uncertainty(),
        "terms": impedance.foster.r().len(),
        "error": impedance.error,
        "settled": measured.curve.drift().is_none(),
    });
    if let Some(degree) = measured.calibration_degree {
        summary["calibration_degree"] = json!(degree);
    }
    if let Some(temperatures) = &measured.temperatures {
        summary["power"] = json!(temperatures.power);
        summary["window"] = json!(temperatures.evaluation.window);
        summary["cut"] = json!(temperatures.evaluation.cut);
    }
    summary
}
