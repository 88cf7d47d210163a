//! The files of an extraction.

use serde_json::{Value, json};
use zth_extractor::{Extraction, GroupLayers};
use zth_network::{Impedance, Network};

use super::correlations::correlations_summary;
use super::record::RunRecord;
use crate::error::Result;
use crate::network::write_pulses;
use crate::output::OutputFolder;

/// Writes `zth.csv`, `zth_max.csv`, `pulses.csv` and `network.json`.
///
/// An extraction with layers also gets `layers.csv` and `layers.json`, and `junction_to_case.json` with
/// each group whose heat leaves through its case.
pub fn write_extraction(output: &mut OutputFolder, result: &Extraction) -> Result {
    let sources = result.network.sources();
    let mut matrix = Vec::new();
    for (sensor, curves) in result.network.sensors().iter().zip(&result.zth) {
        matrix.extend(sources.iter().zip(curves).map(|(source, curve)| (format!("{sensor}/{source}"), curve.clone())));
    }
    output.series("zth.csv", &result.times, &matrix)?;
    let hottest_points: Vec<_> =
        sources.iter().zip(&result.zth_max).map(|(group, curve)| (format!("{group}/{group}"), curve.clone())).collect();
    output.series("zth_max.csv", &result.times, &hottest_points)?;
    write_pulses(output, &result.pulses())?;
    output.text("network.json", &result.network.to_json())?;
    if result.layers.is_empty() { Ok(()) } else { write_layers(output, &result.times, &result.layers) }
}

fn write_layers(output: &mut OutputFolder, times: &[f64], groups: &[GroupLayers]) -> Result {
    let mut columns = Vec::new();
    for layers in groups {
        for (curve, fit) in layers.curves.iter().zip(&layers.fits) {
            columns.push((format!("{}/{}", fit.sensor, fit.source), curve.zth.clone()));
        }
    }
    output.series("layers.csv", times, &columns)?;
    output.text("layers.json", &network_file(groups.iter().flat_map(|layers| layers.fits.clone()).collect())?)?;
    let to_case: Vec<Impedance> = groups.iter().filter_map(|layers| layers.junction_to_case.clone()).collect();
    if to_case.is_empty() { Ok(()) } else { output.text("junction_to_case.json", &network_file(to_case)?) }
}

/// The JSON of a network in which each impedance has a sensor to itself, and those of a source come together.
fn network_file(impedances: Vec<Impedance>) -> Result<String> {
    let mut sources: Vec<String> = impedances.iter().map(|impedance| impedance.source.clone()).collect();
    sources.dedup();
    let sensors = impedances.iter().map(|impedance| impedance.sensor.clone()).collect();
    Ok(Network::new(sources, sensors, impedances)?.to_json())
}

/// The content of an extraction's `summary.json`.
pub fn extraction_summary(result: &Extraction, record: &RunRecord) -> Value {
    let mut entries = json!({
        "method": result.method,
        "corrected": result.corrected,
        "freeze": result.freeze,
        "iterations": result.iterations,
        "rigorous": result.rigorous,
        "stairs": result.stairs,
        "rth": result.rth,
        "correlations": correlations_summary(&result.correlations, &result.model().sources()),
    });
    if !result.layers.is_empty() {
        entries["case_layers"] =
            result.layers.iter().map(|layers| (&layers.group, layers.case.layer.as_str())).collect();
    }
    record.summary(&result.accuracy, &result.diagnostics, entries)
}
