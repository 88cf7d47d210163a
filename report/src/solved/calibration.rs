//! The report of a calibration.

use maud::{Markup, html};
use rayon::prelude::*;
use zth_extractor::{CalibratedCurve, CalibratedValue, Calibration};
use zth_formats::results::RunRecord;
use zth_network::Fit;
use zth_network::internal::{Curve, Structure, spectrum};
use zth_units::{Diagnostic, digits, percent};

use crate::page::{page, table};
use crate::plot::{Line, linear, log, plot};
use crate::text_table::TextTable;

/// A report shows the plots of so many curves.
const MOST_CURVES_SHOWN: usize = 16;
const LABELS: [&str; 3] = ["measured", "before", "after"];

fn value_table(result: &Calibration) -> TextTable {
    let row = |value: &CalibratedValue| {
        let numbers = [value.start, value.value, value.lower, value.upper].map(|number| digits(number, 4));
        let remark = if value.is_at_bound {
            "at its bound"
        } else if value.is_determined {
            ""
        } else {
            "not fixed"
        };
        [vec![value.label()], numbers.to_vec(), vec![value.unit.unwrap_or_default().to_owned(), remark.to_owned()]]
            .concat()
    };
    TextTable::new(&["value", "start", "calibrated", "95 % from", "to", "unit", ""], result.values.iter().map(row))
}

fn misfit_table(result: &Calibration) -> TextTable {
    let row = |curve: &CalibratedCurve| {
        let misfits = [curve.rms_misfit_before, curve.rms_misfit, curve.largest_misfit].map(percent);
        [vec![curve.label.clone(), digits(curve.rth, 4)], misfits.to_vec()].concat()
    };
    TextTable::new(
        &["misfit over Rth", "Rth (K/W)", "RMS before", "RMS after", "largest"],
        result.curves.iter().map(row),
    )
}

fn verdict(result: &Calibration) -> &'static str {
    if result.curves.iter().any(|curve| !curve.fits) {
        "No values within the bounds fit the measurement. These are the best, and may stand for what the model lacks."
    } else if result.values.iter().any(|value| !value.is_determined) {
        "The calibrated model fits the measurement, but so would other values: the curves do not fix them all."
    } else {
        "The calibrated model fits the measurement, within its noise and the tolerance."
    }
}

/// The values, the misfits and the verdict, for a terminal.
pub fn calibration_text(result: &Calibration) -> String {
    format!("{}\n\n{}\n{}", value_table(result).text(), misfit_table(result).text(), verdict(result))
}

/// The text of the `report.html` of a calibration, with these warnings at its top.
pub fn calibration_report(result: &Calibration, record: &RunRecord, warnings: &[Diagnostic]) -> String {
    let body = html! {
        p.verdict { (verdict(result)) }
        (table(&value_table(result)))
        (table(&misfit_table(result)))
        @for curve in result.curves.iter().take(MOST_CURVES_SHOWN) {
            h2 { (curve.label) }
            (curve_plots(curve))
            @if curve.sensor == curve.source { (structure_plots(curve)) }
        }
    };
    page(&record.name, &record.sentence(&result.accuracy), warnings, &body)
}

fn curve_plots(curve: &CalibratedCurve) -> Markup {
    let line = |index: usize, values: Vec<f64>| Line::new(LABELS[index], index, &curve.times, values);
    let lines = [line(0, curve.measured.clone()).dotted(), line(1, curve.before.clone()), line(2, curve.after.clone())];
    let misses = curve.after.iter().zip(&curve.measured).map(|(model, measured)| model - measured).collect();
    html! {
        (plot("Step response", [log("Time (s)"), linear("Zth (K/W)")], &lines))
        (plot("What is left", [log("Time (s)"), linear("Model less measurement (K/W)")], &[line(2, misses).marked()]))
    }
}

/// All three curves have the same times and take the same steps, so their structure functions can be compared.
fn structure_plots(curve: &CalibratedCurve) -> Markup {
    let structure = |values: &&Vec<f64>| {
        let sampled = Curve::new(curve.times.clone(), values.to_vec()).ok()?;
        Structure::new(&spectrum(&sampled, &sampled.fit(Fit::default()).ok()?.0)).ok()
    };
    let structures: Vec<Option<Structure>> =
        [&curve.measured, &curve.before, &curve.after].par_iter().map(structure).collect();
    let lines = |values: fn(&Structure) -> &Vec<f64>| -> Vec<Line> {
        let line = |(index, structure): (usize, &Option<Structure>)| {
            structure.as_ref().map(|structure| {
                Line::new(LABELS[index], index, &structure.resistance, values(structure).iter().copied())
            })
        };
        structures.iter().enumerate().filter_map(line).collect()
    };
    let resistance = linear("Resistance from the junction (K/W)");
    html! {
        (plot("Cumulative structure function", [resistance, log("Capacity (J/K)")], &lines(|structure| &structure.capacity)))
        (plot("Differential structure function", [resistance, log("dC/dR (J·W/K²)")], &lines(|structure| &structure.slope)))
    }
}
