//! Writes `network.json`, and makes the columns of `zth.csv`.

use zth_extractor::Extraction;
use zth_network::internal::times_until_steady;
use zth_network::{DUTY_CYCLES, Impedance, Network, PulseFamily};

use crate::{OutputFolder, Result};

/// Writes a network as `network.json`, and its step responses in K/W as `zth.csv`.
pub fn write_network(output: &mut OutputFolder, network: &Network) -> Result {
    let times = times_until_steady(network);
    output.series("zth.csv", &times, &curves(network, &times))?;
    output.text("network.json", &network.to_json())
}

/// Writes `pulses.csv`, if there is any family. They must all have the same times.
pub(crate) fn write_pulses(output: &mut OutputFolder, families: &[PulseFamily]) -> Result {
    let mut columns = Vec::new();
    for family in families {
        columns.extend(
            DUTY_CYCLES.iter().map(|duty| format!("{}:{duty}", family.source)).zip(family.peaks.iter().cloned()),
        );
    }
    families.first().map_or(Ok(()), |first| output.series("pulses.csv", &first.times, &columns))
}

fn column_title(impedance: &Impedance) -> String {
    format!("{}/{}", impedance.sensor, impedance.source)
}

/// For each impedance, its title in `zth.csv` and the values of its Foster terms at `times`.
pub fn curves(network: &Network, times: &[f64]) -> Vec<(String, Vec<f64>)> {
    let column = |impedance: &Impedance| {
        (column_title(impedance), times.iter().map(|&time| impedance.foster.at(time)).collect())
    };
    network.impedances().iter().map(column).collect()
}

/// For each impedance of an extraction, its title in `zth.csv` and the values that were solved for.
pub fn matrix(extraction: &Extraction) -> Vec<(String, Vec<f64>)> {
    let column = |impedance: &Impedance| {
        let [sensor, source] = extraction.network.indices(impedance);
        (column_title(impedance), extraction.zth[sensor][source].clone())
    };
    extraction.network.impedances().iter().map(column).collect()
}
