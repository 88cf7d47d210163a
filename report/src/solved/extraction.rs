//! The report of an extraction.

use maud::{Markup, html};
use zth_extractor::{Case, Extraction, GroupLayers, Rth, TemperatureField};
use zth_formats::results::RunRecord;
use zth_units::{Diagnostic, digits, percent};

use super::answer::{heat_path, junction_temperatures};
use super::correlations::{correlations_section, correlations_text};
use super::module_view::module_view;
use super::pictures::{material_pictures, temperature_pictures};
use crate::networks;
use crate::page::{page, table};
use crate::plot::{self, linear, log};
use crate::text_table::TextTable;

/// Each group's Rth, what its bounds mean, and where its case is, for a terminal.
pub fn extraction_text(result: &Extraction) -> String {
    let mut lines = vec![resistance_table(result).text(), meaning_of_bounds(result).to_owned()];
    lines.extend(result.layers.iter().map(|layers| case_sentence(&layers.group, &layers.case)));
    lines.extend(correlations_text(&result.correlations).map(|text| format!("\n{text}")));
    lines.join("\n")
}

/// The text of an extraction's `report.html`, with these warnings at its top.
pub fn extraction_report(result: &Extraction, record: &RunRecord, warnings: &[Diagnostic]) -> String {
    let groups = &result.model().groups;
    let steady_rise = |group: usize| result.rth[group].value * groups[group].power;
    let hottest = (0..groups.len()).max_by(|&a, &b| steady_rise(a).total_cmp(&steady_rise(b))).unwrap_or(0);
    let fields = &result.fields[hottest];
    let fields = Vec::from_iter(fields.iter().map(TemperatureField::on_grid));
    let steady_field = fields[fields.len() - 1];
    let grid = &steady_field.grid;
    let (mut view, mut path, mut curves, mut materials) = (html! {}, html! {}, html! {}, html! {});
    let temperatures = rayon::scope(|scope| {
        scope.spawn(|_| (view, path) = (module_view(grid, &fields), heat_path(result, hottest, steady_field)));
        scope.spawn(|_| {
            let fits = networks::fits(&result.network, &result.times, &result.zth, result.accuracy.estimated_error);
            curves = html! { (fits) (networks::pulse_plots(&result.pulses())) };
        });
        scope.spawn(|_| materials = material_pictures(grid, false));
        temperature_pictures(steady_field)
    });
    let body = html! {
        (junction_temperatures(result))
        (path)
        h2 { "Temperature with " (groups[hottest].name) " alone at " (digits(groups[hottest].power, 3)) " W" }
        (view)
        (temperatures)
        h2 { "Step responses" }
        (curves)
        h2 { "Steady resistances" }
        (table(&resistance_table(result)))
        p { (meaning_of_bounds(result)) }
        (correlations_section(&result.correlations, &result.model().sources(), "in the steady state with every source at its power"))
        h2 { "Module" }
        (materials)
        h2 { "Networks" }
        (networks::tables(&result.network))
        @if !result.layers.is_empty() { h2 { "Layers" } }
        @for layers in &result.layers { (layers_section(layers, &result.times)) }
    };
    page(&record.name, &record.sentence(&result.accuracy), warnings, &body)
}

fn resistance_table(result: &Extraction) -> TextTable {
    let row = |rth: &Rth| {
        let mut row = vec![rth.group.clone()];
        row.extend([rth.value, rth.lower, rth.upper, rth.maximum].map(|value| digits(value, 5)));
        row
    };
    TextTable::new(&["group", "Rth (K/W)", "lower", "upper", "hottest point"], result.rth.iter().map(row))
}

fn meaning_of_bounds(result: &Extraction) -> &'static str {
    if result.freeze.is_some() && !result.model().has_constant_conductances() {
        "These values and bounds are the frozen model's. The model as written has another Rth at its power, which \
         may lie outside them; run without the option `freeze` for that."
    } else if result.rigorous && result.stairs {
        "Slanted and round faces are stairs on the grid, so the bounds hold for that voxel shape only."
    } else if result.rigorous {
        "The exact Rth of each group's mean temperature lies between its bounds."
    } else {
        "The bounds are the two schemes' results on the voxel shape. For this model they are a guide and no proof."
    }
}

/// A sentence that names a group's case.
pub(super) fn case_sentence(group: &str, case: &Case) -> String {
    let mounting = case.mounted_layer.as_ref().map_or(String::new(), |layer| {
        format!(
            " The path includes the contact resistance under `{layer}`; the option `case = {layer}` ends it above that."
        )
    });
    format!("The case of {group} is the bottom of `{}`.{mounting}", case.layer)
}

fn layers_section(layers: &GroupLayers, times: &[f64]) -> Markup {
    let rows = layers.curves.iter().zip(&layers.fits).map(|(curve, fit)| {
        let worst_error = fit.error.map_or(String::new(), |error| percent(error.of_rth));
        vec![curve.name.clone(), digits(curve.rth(), 4), fit.foster.r().len().to_string(), worst_error]
    });
    let columns: Vec<_> = layers.curves.iter().map(|curve| (curve.name.clone(), curve.zth.clone())).collect();
    html! {
        p { (case_sentence(&layers.group, &layers.case)) }
        (table(&TextTable::new(&[&layers.group, "Rth (K/W)", "terms", "worst error"], rows)))
        (plot::columns(&format!("Layers under {}", layers.group), [log("Time (s)"), linear("Zth (K/W)")], times, &columns))
    }
}
