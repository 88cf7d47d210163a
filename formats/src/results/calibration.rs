//! The measurements that a calibration reads, and the files that it writes.

use std::path::{Component, Path, PathBuf};

use serde_json::{Value, json};
use zth_extractor::{CalibratedCurve, Calibration, MeasuredResponse, Measurement};
use zth_mesher::ModelSource;

use super::record::RunRecord;
use crate::curve::{CurveOptions, MeasuredCurve};
use crate::{OutputFolder, Reader, Result, beside, csv_name};

impl Reader {
    /// The curves of any file that [`Reader::curves`] reads, as one measurement for a calibration.
    pub fn measurement(&self, path: impl AsRef<Path>, options: &CurveOptions) -> Result<Measurement> {
        let response = |curve: &MeasuredCurve| {
            let mut response = MeasuredResponse::new(curve.times().to_vec(), curve.zth().to_vec());
            response.names = Some([curve.sensor.clone(), curve.source.clone()]);
            response.offset_uncertainty = curve.rth_uncertainty().unwrap_or(0.0);
            // A curve that is in K/W already has 1 W in the place of its power.
            response.power =
                curve.temperatures.as_ref().map(|temperatures| temperatures.power).filter(|&power| power != 1.0);
            response
        };
        let responses = self.curves(&path, options)?.iter().map(response).collect();
        Ok(Measurement::new(&path.as_ref().display().to_string(), responses))
    }
}

/// The way from a folder to a file, if both exist. It is the file's whole path if they have no root in common.
fn path_from(folder: &Path, file: &Path) -> Option<PathBuf> {
    let (folder, file) = (folder.canonicalize().ok()?, file.canonicalize().ok()?);
    let shared = folder.components().zip(file.components()).take_while(|(one, other)| one == other).count();
    let upwards = folder.components().skip(shared).map(|_| Component::ParentDir);
    Some(if shared > 1 { upwards.chain(file.components().skip(shared)).collect() } else { file })
}

/// The text of a model for a file in `folder`, from where it still finds the files that it names.
fn text_in(folder: &Path, model: &ModelSource) -> String {
    model.text_with_files_renamed(|name| {
        let moved = path_from(folder, &beside(Path::new(model.file()), name)).filter(|_| Path::new(name).is_relative());
        moved.map_or_else(|| name.to_owned(), |path| path.display().to_string())
    })
}

fn findings(result: &Calibration) -> Value {
    let of_curve = |curve: &CalibratedCurve| {
        json!({
            "label": curve.label,
            "sensor": curve.sensor,
            "source": curve.source,
            "rth": curve.rth,
            "rms_misfit_before": curve.rms_misfit_before,
            "rms_misfit": curve.rms_misfit,
            "largest_misfit": curve.largest_misfit,
            "fits": curve.fits,
        })
    };
    let labels = |tie: &Vec<usize>| tie.iter().map(|&index| result.values[index].label()).collect::<Value>();
    json!({
        "parameters": result.values,
        "inseparable": result.inseparable.iter().map(labels).collect::<Value>(),
        "fits": result.curves.iter().all(|curve| curve.fits),
        "curves": result.curves.iter().map(of_curve).collect::<Value>(),
        "rounds": result.rounds,
    })
}

/// Writes `model.toml`, `calibration.json` and `curves.csv`. The model of each further measurement is `model_2.toml`
/// and so on.
pub fn write_calibration(output: &mut OutputFolder, result: &Calibration) -> Result {
    for (number, model) in (1..).zip(&result.models) {
        let name = if number == 1 { "model.toml".to_owned() } else { format!("model_{number}.toml") };
        output.text(&name, &text_in(output.path(), model))?;
    }
    output.json("calibration.json", &findings(result))?;
    let mut table = output.csv("curves.csv", "curve", &["time_s", "measured", "before", "after"].map(str::to_owned))?;
    for CalibratedCurve { label, times, measured, before, after, .. } in &result.curves {
        for row in 0..times.len() {
            let numbers = [times, measured, before, after].map(|column| format!("{:e}", column[row] as f32));
            table.cells([csv_name(label)].into_iter().chain(numbers))?;
        }
    }
    table.finish()
}

/// The content of the `summary.json` of a calibration.
pub fn calibration_summary(result: &Calibration, record: &RunRecord) -> Value {
    record.summary(&result.accuracy, &result.diagnostics, findings(result))
}
