//! The report of a sensitivity study.

use maud::{Markup, html};
use zth_extractor::{Sensitivity, Slopes};
use zth_formats::results::RunRecord;
use zth_units::{Diagnostic, digits, percent};

use crate::page::page;
use crate::plot::{Line, linear, log, plot};
use crate::text_table::TextTable;

/// A plot and the terminal show so many keys, a terminal so many groups, and a report so many.
const MOST_KEYS_SHOWN: usize = 10;
const MOST_GROUPS_PRINTED: usize = 4;
const MOST_GROUPS_SHOWN: usize = 48;
/// A value whose 1 % moves Zth by under this many per cent at all times is not listed.
const LEAST_SHARE: f64 = 0.005;

fn self_impedances(result: &Sensitivity) -> impl Iterator<Item = &Slopes> {
    result.impedances.iter().filter(|impedance| impedance.sensor == impedance.source)
}

/// The keys that matter to an impedance, each with ∂ln Zth/∂ln(value) at each time. The most important comes first.
fn shares<'a>(result: &'a Sensitivity, impedance: &Slopes) -> Vec<(&'a str, Vec<f64>)> {
    let over_zth = |slopes: &Vec<f64>| slopes.iter().zip(&impedance.zth).map(|(slope, zth)| slope / zth).collect();
    let mut shares: Vec<(&str, Vec<f64>)> =
        result.keys.iter().map(String::as_str).zip(impedance.by_key.iter().map(over_zth)).collect();
    // A density acts just as the specific heat does.
    let is_twin = |key: &str| {
        key.strip_suffix(".density").is_some_and(|name| result.keys.contains(&format!("{name}.specific_heat")))
    };
    shares.retain(|(key, shares)| !is_twin(key) && shares[peak_row(shares)].abs() >= LEAST_SHARE);
    shares.sort_by(|(_, one), (_, other)| other[peak_row(other)].abs().total_cmp(&one[peak_row(one)].abs()));
    shares
}

fn peak_row(shares: &[f64]) -> usize {
    (0..shares.len()).max_by(|&one, &other| shares[one].abs().total_cmp(&shares[other].abs())).unwrap_or(0)
}

fn band_sentence(result: &Sensitivity, impedance: &Slopes) -> String {
    let last = result.times.len() - 1;
    let rth = format!("{}: Rth {} K/W", impedance.source, digits(impedance.zth[last], 4));
    let of_grid = percent(result.accuracy.estimated_error);
    match &impedance.band {
        None => format!("{rth}."),
        Some(band) => {
            let [lower, upper] = [&band.lower, &band.upper].map(|edge| digits(edge[last], 4));
            let [down, up] =
                [&band.lower, &band.upper].map(|edge| percent((edge[last] / impedance.zth[last] - 1.0).abs()));
            format!(
                "{rth}, and from {lower} to {upper} by the spreads (−{down}, +{up}). The grid adds up to {of_grid}."
            )
        }
    }
}

fn left_out_sentence(result: &Sensitivity) -> Option<String> {
    (!result.left_out.is_empty()).then(|| {
        format!(
            "Each of these takes two further solves, so name it in the option `of` if you want it: {}.",
            result.left_out.join(", ")
        )
    })
}

/// For each group, the values that matter most and when, for a terminal.
pub fn sensitivity_text(result: &Sensitivity) -> String {
    let of_group = |impedance: &Slopes| {
        let row = |(key, shares): &(&str, Vec<f64>)| {
            let peak = peak_row(shares);
            let steady = shares[shares.len() - 1];
            let time =
                if (shares[peak] - steady).abs() < 1e-3 { "steady".to_owned() } else { digits(result.times[peak], 2) };
            vec![(*key).to_owned(), format!("{steady:+.3}"), format!("{:+.3}", shares[peak]), time]
        };
        let rows = shares(result, impedance).iter().take(MOST_KEYS_SHOWN).map(row).collect::<Vec<_>>();
        let table = TextTable::new(&["% of Zth for 1 % more of", "steady", "at most", "at (s)"], rows);
        format!("{}\n{}", band_sentence(result, impedance), table.text())
    };
    let mut parts: Vec<String> = self_impedances(result).take(MOST_GROUPS_PRINTED).map(of_group).collect();
    parts.extend(
        self_impedances(result).nth(MOST_GROUPS_PRINTED).map(|_| "The report has the other groups.".to_owned()),
    );
    parts.extend(left_out_sentence(result));
    parts.join("\n\n")
}

/// The text of the `report.html` of a sensitivity study, with these warnings at its top.
pub fn sensitivity_report(result: &Sensitivity, record: &RunRecord, warnings: &[Diagnostic]) -> String {
    let spreads: Vec<String> = result.spread.iter().map(|(key, share)| format!("{key} ±{}", percent(*share))).collect();
    let body = html! {
        p {
            "Each number is the change of a self-impedance, in per cent, when a value is 1 % higher. Red raises it, and "
            "blue lowers it. A density acts as the specific heat does."
        }
        @if !spreads.is_empty() { p { "The spreads are " (spreads.join(", ")) "." } }
        @if let Some(sentence) = left_out_sentence(result) { p { (sentence) } }
        @for impedance in self_impedances(result).take(MOST_GROUPS_SHOWN) {
            @let shares = shares(result, impedance);
            h2 { (impedance.source) }
            p.verdict { (band_sentence(result, impedance)) }
            (map(result, &shares))
            (share_plot(result, &shares))
            (band_plot(result, impedance))
        }
    };
    page(&record.name, &record.sentence(&result.accuracy), warnings, &body)
}

/// A row for each value and a column for each decade. The values stand in the order in which they come to matter.
fn map(result: &Sensitivity, shares: &[(&str, Vec<f64>)]) -> Markup {
    let last = result.times.len() - 1;
    let is_decade = |row: &usize| (result.times[*row].log10().round() - result.times[*row].log10()).abs() < 1e-6;
    let rows: Vec<usize> = (0..last).filter(is_decade).chain([last]).collect();
    let mut in_order: Vec<&(&str, Vec<f64>)> = shares.iter().collect();
    in_order.sort_by_key(|(_, shares)| peak_row(shares));
    let shade = |share: f64| {
        let colour = if share > 0.0 { "214 64 50" } else { "44 110 200" };
        format!("background:rgb({colour}/{:.2})", 0.7 * share.abs().min(1.0).sqrt())
    };
    html! {
        div.wide {
            table {
                tr { th { "value" } @for &row in &rows { th { @if row == last { "steady" } @else { (result.times[row] as f32) " s" } } } }
                @for (key, shares) in in_order {
                    tr {
                        td { (key) }
                        @for &row in &rows {
                            @if shares[row].abs() < LEAST_SHARE { td {} } @else { td style=(shade(shares[row])) { (format!("{:+.2}", shares[row])) } }
                        }
                    }
                }
            }
        }
    }
}

fn share_plot(result: &Sensitivity, shares: &[(&str, Vec<f64>)]) -> Markup {
    let line = |(colour, (key, shares)): (usize, &(&str, Vec<f64>))| {
        Line::new(key, colour, &result.times, shares.iter().copied())
    };
    let lines: Vec<Line> = shares.iter().take(MOST_KEYS_SHOWN).enumerate().map(line).collect();
    plot("What matters when", [log("Time (s)"), linear("Change of Zth for 1 % more (%)")], &lines)
}

fn band_plot(result: &Sensitivity, impedance: &Slopes) -> Markup {
    let Some(band) = &impedance.band else { return html! {} };
    let (times, zth) = (&result.times, &impedance.zth);
    let of_grid = 100.0 * result.accuracy.estimated_error;
    let in_percent = |edge: &[f64]| Vec::from_iter(edge.iter().zip(zth).map(|(edge, zth)| 100.0 * (edge / zth - 1.0)));
    let curves = [
        Line::new("Zth", 0, times, zth.iter().copied()),
        Line::band("the spreads", 1, times, [&band.lower, &band.upper]),
    ];
    let widths = [
        Line::band("the spreads", 1, times, [&in_percent(&band.lower), &in_percent(&band.upper)]),
        Line::band("the grid", 0, times, [&vec![-of_grid; times.len()], &vec![of_grid; times.len()]]),
    ];
    html! {
        (plot("The impedance in its band", [log("Time (s)"), linear("Zth (K/W)")], &curves))
        (plot("The inputs' uncertainty beside the grid's error", [log("Time (s)"), linear("Share of Zth (%)")], &widths))
    }
}
