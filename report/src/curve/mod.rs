//! The report of fitted curves.

use maud::{Markup, html};
use zth_formats::curve::{CurveFit, FittedCurve};
use zth_network::internal::{Separation, TERMS_A_DECADE};
use zth_units::Diagnostic;

use crate::networks;
use crate::page::page;
use crate::plot::{Line, linear, log, plot};

/// The text of `report.html` for a fit: the curves with their fits, their starts, and their structure functions.
pub fn fit_report(title: &str, fit: &CurveFit, warnings: &[Diagnostic]) -> String {
    let all = || fit.curves.iter().chain(&fit.other_curves);
    let self_impedances: Vec<&FittedCurve> = all().filter(|fitted| fitted.spectrum.is_some()).collect();
    let mutual: Vec<&FittedCurve> = fit.curves.iter().filter(|fitted| fitted.spectrum.is_none()).collect();
    let time = log("Time (s)");
    let body = html! {
        h2 { "Step responses" }
        p { "Lines are the curves, and dots their Foster fits." }
        @if !self_impedances.is_empty() {
            @let lines = curves_and_fits(&self_impedances);
            (plot("Self-impedances", [time, linear("Zth (K/W)")], &lines))
            (plot("Self-impedances, logarithmic", [time, log("Zth (K/W)")], &lines))
            (plot("Residual", [time, linear("Curve less fit (K/W)")], &residuals(&self_impedances)))
        }
        @if !mutual.is_empty() { (plot("Mutual impedances", [time, linear("Zth (K/W)")], &curves_and_fits(&mutual))) }
        @for figure in all().filter_map(start_plot) { (figure) }
        @if !self_impedances.is_empty() { (structure_plots(&self_impedances)) }
        @if let Some(separation) = &fit.separation { (separation_plot(separation)) }
        @if !self_impedances.is_empty() { (networks::pulse_plots(&fit.pulses())) }
        h2 { "Networks" }
        (networks::tables(&fit.network))
    };
    page(title, &fit.notes().join(" "), warnings, &body)
}

fn curves_and_fits(curves: &[&FittedCurve]) -> Vec<Line> {
    let mut lines = Vec::new();
    for (colour, FittedCurve { label, measured, impedance, .. }) in curves.iter().enumerate() {
        let (first, last) = (measured.times()[0], measured.curve.end());
        let even_times: Vec<f64> = (0..=120).map(|step| first * (last / first).powf(f64::from(step) / 120.0)).collect();
        lines.push(Line::new(label, colour, measured.times(), measured.zth().iter().copied()));
        lines.push(
            Line::new("", colour, &even_times, even_times.iter().map(|&time| impedance.foster.at(time))).dashed(),
        );
    }
    lines
}

fn residuals(curves: &[&FittedCurve]) -> Vec<Line> {
    let line = |(colour, FittedCurve { label, measured, impedance, .. }): (usize, &FittedCurve)| {
        let residual = measured.times().iter().zip(measured.zth()).map(|(&time, zth)| zth - impedance.foster.at(time));
        Line::new(label, colour, measured.times(), residual)
    };
    curves.iter().copied().enumerate().map(line).collect()
}

/// The first samples against √t, with the line through them.
fn start_plot(fitted: &FittedCurve) -> Option<Markup> {
    let temperatures = fitted.measured.temperatures.as_ref()?;
    let evaluation = &temperatures.evaluation;
    let [from, to] = evaluation.window?;
    let root_of_ms = |time: f64| (1e3 * time).sqrt();
    let on_line = |time: f64| evaluation.slope * time.sqrt();

    let count = temperatures.times.partition_point(|&time| time <= 3.0 * to);
    let roots: Vec<f64> = temperatures.times[..count].iter().copied().map(root_of_ms).collect();
    // A spike is drawn no taller than this, or it would flatten the rest.
    let tallest = 1.5 * on_line(3.0 * to).abs().max((temperatures.celsius[count - 1] - evaluation.start).abs());
    let changes = temperatures.celsius.iter().map(|celsius| (celsius - evaluation.start).clamp(-tallest, tallest));
    let straight = |label, times: [f64; 2]| Line::new(label, 1, &times.map(root_of_ms), times.map(on_line));
    let lines = [
        Line::new("samples", 0, &roots, changes),
        straight("window", [from, to]),
        straight("extrapolated", [0.0, from]).dashed(),
    ];
    Some(plot(&format!("Start of {}", fitted.label), [linear("√t (√ms)"), linear("Change (K)")], &lines))
}

fn structure_plots(curves: &[&FittedCurve]) -> Markup {
    let (mut cumulative, mut differential, mut spectra) = (Vec::new(), Vec::new(), Vec::new());
    for (colour, FittedCurve { label, spectrum, structure, .. }) in curves.iter().enumerate() {
        let (Some(spectrum), Some(structure)) = (spectrum, structure) else { continue };
        cumulative.push(Line::new(label, colour, &structure.resistance, structure.capacity.iter().copied()));
        differential.push(Line::new(label, colour, &structure.resistance, structure.slope.iter().copied()));
        spectra.push(Line::new(
            label,
            colour,
            spectrum.tau(),
            spectrum.r().iter().map(|resistance| resistance * TERMS_A_DECADE),
        ));
    }
    let resistance = linear("Resistance from the junction (K/W)");
    html! {
        h2 { "Structure" }
        (plot("Cumulative structure function", [resistance, log("Capacity (J/K)")], &cumulative))
        (plot("Differential structure function", [resistance, log("dC/dR (J·W/K²)")], &differential))
        (plot("Time-constant spectrum", [log("τ (s)"), linear("Resistance (K/W a decade)")], &spectra))
    }
}

fn separation_plot(Separation { rth, rows }: &Separation) -> Markup {
    // Far past the parting, δ is so large that it would flatten the rest.
    let shown: Vec<_> = rows.iter().filter(|row| row.zth < *rth || row.difference < 15.0 * row.limit).collect();
    let zth: Vec<f64> = shown.iter().map(|row| row.zth).collect();
    let lines = [
        Line::new("δ, the difference of the slopes", 0, &zth, shown.iter().map(|row| row.difference)),
        Line::new("its limit ε", 1, &zth, shown.iter().map(|row| row.limit)),
        Line::new("junction to case", 2, &[*rth; 2], [0.0, shown.last().map_or(0.0, |row| row.difference)]).dashed(),
    ];
    plot("Where the dry and the greased curve part", [linear("Zth with grease (K/W)"), linear("δ (1)")], &lines)
}
