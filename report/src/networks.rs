//! The reports of `convert` and `chain`, and the parts of other reports that show a network.

use maud::{Markup, html};
use zth_formats::network::curves;
use zth_network::internal::times_until_steady;
use zth_network::{Cauer, Chain, Conversion, DUTY_CYCLES, Impedance, Network, PulseFamily};
use zth_units::{Diagnostic, digits, percent};

use crate::matrix::heat_map;
use crate::plot::{self, Line, linear, log, plot};
use crate::{TextTable, page, table};

/// With more sources than this, the mutual impedances are a heat map, and the tables of terms start folded.
const MOST_SOURCES_PLOTTED: usize = 6;

/// Plots each impedance's curve with its fit on top. `zth` has the curves by sensor and by source, and `error` is their
/// relative error.
pub fn fits(network: &Network, times: &[f64], zth: &[Vec<Vec<f64>>], error: f64) -> Markup {
    let lines_of = |sensor: usize, source: usize| {
        let (name, curve) = (&network.sensors()[sensor], &zth[sensor][source]);
        let fit = network.impedance(name, &network.sources()[source]).map(|impedance| &impedance.foster);
        let edges = [-error, error].map(|share| {
            Vec::from_iter(curve.iter().map(|value| value + share * if sensor == source { *value } else { 0.0 }))
        });
        let mut lines = vec![Line::new(name, sensor, times, curve.iter().copied())];
        lines
            .extend(fit.map(|foster| Line::new("", sensor, times, times.iter().map(|&time| foster.at(time))).dashed()));
        lines.extend((sensor == source).then(|| Line::band("", sensor, times, [&edges[0], &edges[1]])));
        lines
    };
    let sources = 0..network.sources().len();
    let self_lines: Vec<Line> = sources.clone().flat_map(|source| lines_of(source, source)).collect();
    let time = log("Time (s)");
    html! {
        p {
            "Lines are the step responses, and dots their Foster fits. The band round a self-impedance is its estimated error of "
            (percent(error)) ". Point at a plot for its values, and click a name to switch its line."
        }
        (plot("Self-impedances", [time, log("Zth (K/W)")], &self_lines))
        (plot("Self-impedances, linear scale", [time, linear("Zth (K/W)")], &self_lines))
        @if sources.len() > MOST_SOURCES_PLOTTED {
            (heat_map(network, times, zth))
        } @else if network.sensors().len() > 1 {
            @for source in sources {
                @let others = (0..network.sensors().len()).filter(|&sensor| sensor != source);
                @let lines = Vec::from_iter(others.flat_map(|sensor| lines_of(sensor, source)));
                (plot(&format!("Heated by {}", network.sources()[source]), [time, linear("Zth (K/W)")], &lines))
            }
        }
    }
}

/// For each source, the datasheet's family of curves: the peak rise under repeated pulses, against their length.
pub fn pulse_plots(families: &[PulseFamily]) -> Markup {
    let plot_of = |family: &PulseFamily| {
        let repeated = DUTY_CYCLES.iter().zip(&family.peaks).rev().map(|(duty, peaks)| (format!("D = {duty}"), peaks));
        let all = repeated.chain([("single pulse".to_owned(), &family.single)]).enumerate();
        let lines = Vec::from_iter(
            all.map(|(colour, (label, peaks))| Line::new(&label, colour, &family.times, peaks.iter().copied())),
        );
        plot(&family.source, [log("Length of a pulse (s)"), log("Peak rise for each watt (K/W)")], &lines)
    };
    html! {
        h2 { "Repeated pulses" }
        @for family in families.iter().take(MOST_SOURCES_PLOTTED) { (plot_of(family)) }
        @if families.len() > MOST_SOURCES_PLOTTED { p { "pulses.csv has the other sources." } }
    }
}

/// A row for each impedance, with the error of its fit.
pub fn overview(network: &Network) -> TextTable {
    let percent_or_dash = |share: Option<f64>| share.map_or("–".to_owned(), percent);
    let row = |Impedance { sensor, source, foster, error, .. }: &Impedance| {
        vec![
            format!("{sensor}/{source}"),
            digits(foster.rth(), 4),
            foster.r().len().to_string(),
            percent_or_dash(error.map(|error| error.of_rth)),
            percent_or_dash(error.and_then(|error| error.of_value)),
        ]
    };
    TextTable::new(
        &["sensor/source", "Rth (K/W)", "terms", "worst error, of Rth", "of the value, from 10 µs"],
        network.impedances().iter().map(row),
    )
}

/// The Foster terms and the ladder of an impedance, side by side.
pub fn elements(impedance: &Impedance) -> TextTable {
    let ladder = impedance.cauer.as_ref();
    let columns =
        [impedance.foster.r(), impedance.foster.tau(), ladder.map_or(&[], Cauer::r), ladder.map_or(&[], Cauer::c)];
    let row = |term: usize| {
        let cells = columns.map(|column| column.get(term).map_or("–".to_owned(), |&value| digits(value, 5)));
        std::iter::once((term + 1).to_string()).chain(cells).collect()
    };
    let rows = columns.iter().map(|column| column.len()).max().unwrap_or(0);
    TextTable::new(&["term", "Foster R (K/W)", "τ (s)", "Cauer R (K/W)", "C (J/K)"], (0..rows).map(row))
}

/// The elements of each self-impedance, and the overview of all impedances.
pub fn tables(network: &Network) -> Markup {
    html! {
        details open[network.sources().len() <= MOST_SOURCES_PLOTTED] {
            summary { "Self-impedances" }
            @for impedance in network.self_impedances() {
                figure { figcaption { (impedance.sensor) } (table(&elements(impedance))) }
            }
        }
        details open[network.impedances().len() <= 16] { summary { "All impedances" } (table(&overview(network))) }
    }
}

/// The text of a conversion's `report.html`, with these warnings at its top.
pub fn conversion_report(conversion: &Conversion, warnings: &[Diagnostic]) -> String {
    let network = &conversion.network;
    let times = times_until_steady(network);
    let body = html! {
        (plot::columns("Impedances", [log("Time (s)"), linear("Zth (K/W)")], &times, &curves(network, &times)))
        h2 { "Networks" }
        (tables(network))
    };
    page("Foster and Cauer forms", &conversion.to_string(), warnings, &body)
}

/// The text of a chain's `report.html`, with these warnings at its top.
pub fn chain_report(chain: &Chain, warnings: &[Diagnostic]) -> String {
    let times = &chain.times;
    let mut impedance_lines = Vec::new();
    let mut excess_lines = Vec::new();
    for (colour, (impedance, sums)) in chain.network.self_impedances().zip(&chain.foster_sums).enumerate() {
        let name = &impedance.source;
        let chained = || times.iter().map(|&time| impedance.foster.at(time));
        impedance_lines.push(Line::new(&format!("{name}, chained"), colour, times, chained()));
        let label = format!("{name}, Foster terms added");
        impedance_lines.push(Line::new(&label, colour, times, sums.iter().copied()).dashed());
        excess_lines.push(Line::new(name, colour, times, sums.iter().zip(chained()).map(|(sum, zth)| sum - zth)));
    }
    let body = html! {
        (plot("Junction to ambient", [log("Time (s)"), linear("Zth (K/W)")], &impedance_lines))
        (plot("Error of adding Foster terms", [log("Time (s)"), linear("Excess (K/W)")], &excess_lines))
        h2 { "Networks" }
        (tables(&chain.network))
    };
    page("Chained network", &chain.foster_sum_error.to_string(), warnings, &body)
}
