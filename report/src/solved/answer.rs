//! What an extraction's report starts with: how hot each junction gets, and why.

use maud::{Markup, html};
use zth_extractor::Extraction;
use zth_solver::internal::Field;
use zth_units::{ZERO_CELSIUS, digits};

use crate::page::table;
use crate::text_table::TextTable;

/// A part with less than this share is not listed.
const LEAST_SHARE: f64 = 0.005;

/// Each sensor's steady temperature with every source at its power, as the sum of the responses.
pub(super) fn junction_temperatures(result: &Extraction) -> Markup {
    let model = result.model();
    let rise = |curves: &Vec<Vec<f64>>| {
        curves.iter().zip(&model.groups).map(|(curve, group)| curve[curve.len() - 1] * group.power).sum()
    };
    let rises: Vec<f64> = result.zth.iter().map(rise).collect();
    let (sensors, ambient) = (model.sensors(), model.ambient - ZERO_CELSIUS);
    // With a fluid at another temperature, the module is not at the ambient when it is off.
    let shown = |rise: f64| {
        if model.is_warm_at_rest() { format!("+{rise:.1} K") } else { format!("{:.1} °C", ambient + rise) }
    };
    let row = |(sensor, name): (usize, &String)| {
        let of_group =
            model.groups.get(sensor).map(|group| [digits(group.power, 3), digits(result.rth[sensor].value, 4)]);
        [vec![name.clone(), shown(rises[sensor])], of_group.unwrap_or_default().to_vec()].concat()
    };
    let hottest = (0..model.groups.len()).max_by(|&one, &other| rises[one].total_cmp(&rises[other])).unwrap_or(0);
    let over_mean = (result.rth[hottest].maximum - result.rth[hottest].value) * model.groups[hottest].power;
    let is_exact = model.has_constant_conductances() || (model.groups.len() == 1 && result.freeze.is_none());
    html! {
        p.verdict {
            "With every source at its power, " (sensors[hottest]) " is the hottest, with a mean of " @if !is_exact { "about " } (shown(rises[hottest]))
            @if model.is_warm_at_rest() { " over its temperature with no power" } "."
        }
        @if over_mean > 0.05 { p { "Heated alone, its hottest point lies " (format!("{over_mean:.1}")) " K over its mean." } }
        @if !is_exact { p { "The model is not linear, so these sums of its responses are a guide. " code { "zth simulate" } " gives the true temperatures." } }
        details open[sensors.len() <= 16] {
            summary { "Steady temperatures" }
            (table(&TextTable::new(&["sensor", "mean", "power (W)", "own Rth (K/W)"], sensors.iter().enumerate().map(row))))
        }
    }
}

fn share_table(title: &str, mut shares: Vec<(String, f64)>) -> Markup {
    shares.retain(|(_, share)| *share >= LEAST_SHARE);
    html! {
        div.wide { table {
            tr { th colspan="3" { (title) } }
            @for (name, share) in shares {
                tr {
                    td { (name) }
                    td { (format!("{:.0} %", 100.0 * share)) }
                    td style="text-align:left" { i.share style=(format!("width:{:.0}px", 100.0 * share.min(1.0))) {} }
                }
            }
        } }
    }
}

/// The share of a group's Rth in each layer from the top down, and then in the cooling.
fn resistance_shares(field: &Field, rth_times_power_squared: f64) -> Vec<(String, f64)> {
    let mut bodies = Vec::from_iter(field.grid.model.bodies.iter().zip(field.dissipations()));
    bodies.sort_by(|(one, _), (other, _)| other.blocks[0].low[2].total_cmp(&one.blocks[0].low[2]));
    let mut shares = Vec::new();
    for (body, [own, of_contact]) in bodies {
        shares.extend([(body.name.clone(), own), (format!("the contact under {}", body.name), of_contact)]);
    }
    let of_solids: f64 = shares.iter().map(|(_, part)| part).sum();
    shares.push(("the cooling".to_owned(), (rth_times_power_squared - of_solids).max(0.0)));
    shares.iter_mut().for_each(|(_, part)| *part /= rth_times_power_squared.max(of_solids));
    shares
}

/// The share of the heat through each boundary. Those whose flow is not known share what is left.
fn heat_shares(field: &Field, power: f64) -> Vec<(String, f64)> {
    let model = &field.grid.model;
    let mut flows = vec![Some(0.0); model.written_boundaries.len()];
    for (boundary, flow) in model.boundaries.iter().zip(field.film_flows()) {
        flows[boundary.written] = flows[boundary.written].zip(flow).map(|(sum, flow)| sum + flow);
    }
    let names =
        || model.written_boundaries.iter().map(|boundary| format!("{}, {}", boundary.layer, boundary.face)).zip(&flows);
    let mut shares = Vec::from_iter(names().filter_map(|(name, flow)| Some((name, (*flow)?))));
    let known: f64 = shares.iter().map(|(_, flow)| flow).sum();
    let others = Vec::from_iter(names().filter(|(_, flow)| flow.is_none()).map(|(name, _)| name));
    let total = if others.is_empty() { known } else { power.max(known) };
    shares.push((others.join(" and "), total - known));
    shares.iter_mut().for_each(|(_, flow)| *flow /= total);
    shares
}

/// Where a group's Rth lies and where its heat leaves, from its steady field in the scheme of the lower bound.
pub(super) fn heat_path(result: &Extraction, group: usize, field: &Field) -> Markup {
    let (model, rth) = (result.model(), &result.rth[group]);
    let power = model.groups[group].power;
    html! {
        @if power > 0.0 && !model.is_warm_at_rest() && !model.has_circuits() {
            div.beside {
                (share_table(&format!("Where the Rth of {} lies", rth.group), resistance_shares(field, rth.lower * power * power)))
                (share_table("Where its heat leaves", heat_shares(field, power)))
            }
        }
    }
}
