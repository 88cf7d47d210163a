//! A large matrix of impedances as a heat map, in which a click opens a curve.

use maud::{Markup, html};
use serde_json::json;
use zth_network::Network;
use zth_units::digits;

use crate::colours::shade;
use crate::scripts::{base64, data, image_url, numbers};

/// The colours span at most this many decades of Rth.
const DECADES: f64 = 3.0;

/// `zth` has the curves by sensor and by source.
pub fn heat_map(network: &Network, times: &[f64], zth: &[Vec<Vec<f64>>]) -> Markup {
    let steady: Vec<f64> = zth.iter().flatten().map(|curve| curve[curve.len() - 1]).collect();
    let highest = steady.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let lowest = steady.iter().copied().fold(highest / 2.0, f64::min).max(highest / 10f64.powf(DECADES));
    let pixels =
        Vec::from_iter(steady.iter().map(|rth| shade((rth.max(lowest) / lowest).ln() / (highest / lowest).ln())));
    let bytes = Vec::from_iter(zth.iter().flatten().flatten().flat_map(|&value| (value as f32).to_le_bytes()));
    let curves = json!({ "sensors": network.sensors(), "sources": network.sources(), "times": numbers(times.iter().copied()), "zth": base64(bytes) });
    html! {
        figure.matrix {
            figcaption { "Rth of each sensor (a row) for each source (a column)" }
            img src=(image_url(&pixels, network.sources().len())) alt="The matrix as a heat map";
            output {}
            div.legend { "From dark at " (digits(lowest, 2)) " K/W to light at " (digits(highest, 2)) ", by the logarithm. A click opens a curve." }
            (data(&curves))
        }
    }
}
