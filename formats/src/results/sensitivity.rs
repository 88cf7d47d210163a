//! The tables and the summary of a sensitivity study.

use serde_json::{Value, json};
use zth_extractor::{Sensitivity, Slopes};

use super::record::RunRecord;
use crate::{OutputFolder, Result};

fn title(impedance: &Slopes) -> String {
    format!("{}/{}", impedance.sensor, impedance.source)
}

/// Writes `sensitivity.csv` and `zth.csv`, and `spread.csv` if there are bands.
pub fn write_sensitivity(output: &mut OutputFolder, result: &Sensitivity) -> Result {
    let [mut slopes, mut curves, mut bands] = [(); 3].map(|()| Vec::new());
    for impedance in &result.impedances {
        let title = title(impedance);
        slopes.extend(result.keys.iter().map(|key| format!("{title}:{key}")).zip(impedance.by_key.iter().cloned()));
        if let Some(band) = &impedance.band {
            bands.extend([
                (format!("{title}:lower"), band.lower.clone()),
                (format!("{title}:upper"), band.upper.clone()),
            ]);
        }
        curves.push((title, impedance.zth.clone()));
    }
    output.series("sensitivity.csv", &result.times, &slopes)?;
    output.series("zth.csv", &result.times, &curves)?;
    if bands.is_empty() { Ok(()) } else { output.series("spread.csv", &result.times, &bands) }
}

/// The content of the `summary.json` of a sensitivity study.
pub fn sensitivity_summary(result: &Sensitivity, record: &RunRecord) -> Value {
    let of_group = |impedance: &Slopes| {
        let slopes: Value =
            result.keys.iter().zip(&impedance.by_key).map(|(key, slopes)| (key, json!(slopes.last()))).collect();
        let mut entry = json!({ "group": impedance.source, "value": impedance.zth.last(), "derivatives": slopes });
        if let Some(band) = &impedance.band {
            entry["spread"] = json!({ "lower": band.lower.last(), "upper": band.upper.last() });
        }
        entry
    };
    let self_impedances = result.impedances.iter().filter(|impedance| impedance.sensor == impedance.source);
    let entries = json!({
        "values": result.keys.iter().zip(result.values.iter().copied()).collect::<Value>(),
        "left_out": result.left_out,
        "rth": self_impedances.map(of_group).collect::<Value>(),
    });
    record.summary(&result.accuracy, &result.diagnostics, entries)
}
