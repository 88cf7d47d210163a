//! The report of a reduced model.

use maud::{Markup, html};
use zth_extractor::{Reduction, ReductionCheck};
use zth_formats::results::RunRecord;
use zth_network::ReducedModel;
use zth_network::internal::ReducedModes;
use zth_units::{Diagnostic, digits, percent};

use crate::page::{page, table};
use crate::plot::{Line, linear, log, plot};
use crate::text_table::TextTable;

fn verdict(result: &Reduction) -> String {
    let ranges = result
        .model
        .boundaries()
        .iter()
        .map(|boundary| format!("{} to {} on `{}`", boundary.range[0], boundary.range[1], boundary.name));
    format!(
        "A reduced model of order {}, for an h in W/(m²·K) from {}. Of its estimated error, {} come from the reduction.",
        result.model.order(),
        ranges.collect::<Vec<_>>().join(" and from "),
        percent(result.reduction_error)
    )
}

fn films(check: &ReductionCheck) -> String {
    check.h.iter().map(|&h| digits(h, 3)).collect::<Vec<_>>().join(", ")
}

fn check_table(result: &Reduction) -> TextTable {
    let rows = result.checks.iter().map(|check| vec![films(check), percent(check.difference)]);
    TextTable::new(&["at an h that it was not built on", "it differs from an extraction by"], rows)
}

/// The order, the ranges and the checks, for a terminal.
pub fn reduction_text(result: &Reduction) -> String {
    format!("{}\n\n{}", verdict(result), check_table(result).text())
}

/// The text of the `report.html` of a reduction, with these warnings at its top.
pub fn reduction_report(result: &Reduction, record: &RunRecord, warnings: &[Diagnostic]) -> String {
    let body = html! {
        p.verdict { (verdict(result)) }
        @for boundary in 0..result.model.boundaries().len() { (rth_plot(&result.model, boundary)) }
        h2 { "Checks" }
        p { "Each extraction has grids of its own, and an error of its own. Lines are the reduced model, and dots the extraction." }
        (table(&check_table(result)))
        @for check in &result.checks { (check_plots(&result.model, check)) }
    };
    page(&record.name, &record.sentence(&result.accuracy), warnings, &body)
}

/// Each source's Rth against the h of one boundary. The others have their own h, or else their least.
fn rth_plot(model: &ReducedModel, boundary: usize) -> Markup {
    let [low, high] = model.boundaries()[boundary].range;
    let films: Vec<f64> = (0..=16).map(|step| low * (high / low).powf(f64::from(step) / 16.0)).collect();
    let modes_at = |&h: &f64| {
        let mut all: Vec<f64> = model.boundaries().iter().map(|other| other.h.unwrap_or(other.range[0])).collect();
        all[boundary] = h;
        ReducedModes::new(model.parts(), &all).ok()
    };
    let all_modes: Vec<Option<ReducedModes>> = films.iter().map(modes_at).collect();
    let line = |(source, name): (usize, &String)| {
        let rth = |modes: &ReducedModes| {
            modes.inputs.column(source).iter().zip(&modes.rates).map(|(input, rate)| input * input / rate).sum()
        };
        Line::new(name, source, &films, all_modes.iter().map(|modes| modes.as_ref().map_or(f64::NAN, rth)))
    };
    let title = format!("Rth against the h of {}", model.boundaries()[boundary].name);
    plot(&title, [log("h (W/(m²·K))"), log("Rth (K/W)")], &Vec::from_iter(model.sources().iter().enumerate().map(line)))
}

fn check_plots(model: &ReducedModel, check: &ReductionCheck) -> Markup {
    let (mut curves, mut differences) = (Vec::new(), Vec::new());
    for (source, name) in model.sources().iter().enumerate() {
        let (full, reduced) = (&check.full[source], &check.reduced[source]);
        curves.push(Line::new(name, source, &check.times, reduced.iter().copied()));
        curves.push(Line::new("", source, &check.times, full.iter().copied()).dashed());
        differences.push(Line::new(
            name,
            source,
            &check.times,
            reduced.iter().zip(full).map(|(reduced, full)| 100.0 * (reduced / full - 1.0)),
        ));
    }
    html! {
        (plot(&format!("Self-impedances at h = {}", films(check)), [log("Time (s)"), log("Zth (K/W)")], &curves))
        (plot("The reduced model over the extraction", [log("Time (s)"), linear("Difference (%)")], &differences))
    }
}
