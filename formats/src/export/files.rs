//! The call that exports a network, with its options and its result.

use std::path::Path;

use zth_network::{Impedance, Network, ReducedModel};
use zth_units::Diagnostic;

use super::plecs::DeviceClass;
use super::{fmu, header, mat, plecs, spice, state_space};
use crate::{Error, OutputFolder, Reader, Result};

/// The step of discrete models if none is given, s.
const DEFAULT_STEP: f64 = 1e-3;

/// The program or language to export for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// `network.cir` with the whole matrix as a subcircuit, its test bench `bench.cir`, and
    /// `cauer.cir` with a ladder for each source.
    Spice,
    /// A PLECS thermal description for each self-impedance.
    Plecs,
    /// `state_space.json` with the continuous and the discrete matrices.
    StateSpace,
    /// `network.h`, a C99 header with a fixed-step observer.
    C,
    /// `network.fmu`, by FMI 2.0, for model exchange and co-simulation. It has C sources, and a binary for this computer
    /// if the compiler that the variable `CC` names, or else `cc`, can build one.
    Fmu,
    /// `network.mat`, with the matrices of [`Self::StateSpace`] for MATLAB, Octave or SciPy.
    Mat,
}

/// The settings of [`export`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Export only the self-impedance of the source of this name.
    pub source: Option<String>,
    /// The fixed step of the C observer and of the discrete matrices, s. The default is 1 ms.
    pub step: Option<f64>,
    /// The kind of device that a PLECS description is for. The default is an IGBT.
    pub class: Option<DeviceClass>,
}

/// One file of an [`Export`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportedFile {
    /// Its name, with no folder.
    pub name: String,
    /// Its content, if that is text. It is empty for an FMU or a MAT-file; see [`Self::bytes`].
    pub text: String,
    binary: Option<Vec<u8>>,
}

impl ExportedFile {
    fn of_text((name, text): (String, String)) -> Self {
        Self { name, text, binary: None }
    }

    fn of_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.to_owned(), text: String::new(), binary: Some(bytes) }
    }

    /// Its content, whether that is text or not.
    pub fn bytes(&self) -> &[u8] {
        self.binary.as_deref().unwrap_or(self.text.as_bytes())
    }
}

/// The result of [`export`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The files. There is at least one, and the main one comes first.
    pub files: Vec<ExportedFile>,
    /// The warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Export {
    /// Writes all its files.
    pub fn write(&self, output: &mut OutputFolder) -> Result {
        self.files.iter().try_for_each(|file| output.bytes(&file.name, file.bytes()))
    }
}

/// Gives a network as the files that another program reads.
///
/// # Errors
/// If the format cannot hold the network, the option `source` names no self-impedance, or the step is not above 0.
pub fn export(network: &Network, format: ExportFormat, options: &ExportOptions) -> Result<Export> {
    let network = network.restricted_to(options.source.as_deref())?;
    let step = options.checked_step()?;
    let mut diagnostics = unused_options(format, options);
    diagnostics.extend(lost_conditions(&network));
    let texts = |files: Vec<(String, String)>| files.into_iter().map(ExportedFile::of_text).collect();
    let files = match format {
        ExportFormat::Spice => texts(spice::files(&network, &mut diagnostics)),
        ExportFormat::Plecs => texts(plecs::files(&network, options.class.unwrap_or_default(), &mut diagnostics)?),
        ExportFormat::C => texts(vec![("network.h".to_owned(), header::text(&network, step))]),
        ExportFormat::Fmu => vec![fmu_file(&fmu::Unit::of_network(&network), &mut diagnostics)?],
        ExportFormat::StateSpace | ExportFormat::Mat => {
            vec![matrix_file(&state_space::of_network(&network, step)?, format)]
        }
    };
    Ok(Export { files, diagnostics })
}

/// The same for a reduced model. An FMU has each boundary's h as an input, and a state space has the matrices by which
/// it changes with them. Every other format gets the network at the model's present h.
///
/// # Errors
/// As for [`export`], and if a format other than the FMU finds a boundary with no h.
pub fn export_reduced(model: &ReducedModel, format: ExportFormat, options: &ExportOptions) -> Result<Export> {
    let step = options.checked_step()?;
    let mut diagnostics = unused_options(format, options);
    let file = match (format, &options.source) {
        (ExportFormat::Fmu, None) => fmu_file(&fmu::Unit::of_reduced(model), &mut diagnostics)?,
        (ExportFormat::StateSpace | ExportFormat::Mat, None) => {
            matrix_file(&state_space::of_reduced(model, step)?, format)
        }
        _ => return export(&model.network()?, format, options),
    };
    Ok(Export { files: vec![file], diagnostics })
}

/// Exports a `reduced.json`, or any file that [`Reader::network`] reads.
///
/// # Errors
/// If the file is at fault, or as for [`export`].
pub fn export_file(
    reader: &Reader,
    path: impl AsRef<Path>,
    format: ExportFormat,
    options: &ExportOptions,
) -> Result<Export> {
    let path = path.as_ref();
    let text = reader.text_unless_workbook(path)?;
    if !ReducedModel::is_in(&text) {
        return export(&reader.network_from_text(path, &text)?, format, options);
    }
    let model = reader.reduced_from_text(path, &text)?;
    reader.note_films(path, &model);
    export_reduced(&model, format, options)
}

impl ExportOptions {
    fn checked_step(&self) -> Result<f64> {
        let step = self.step.unwrap_or(DEFAULT_STEP);
        if step.is_finite() && step > 0.0 {
            Ok(step)
        } else {
            Err(Error::Request(format!("the option `step` is {step} s; give a time above 0")))
        }
    }
}

fn fmu_file(unit: &fmu::Unit, diagnostics: &mut Vec<Diagnostic>) -> Result<ExportedFile> {
    Ok(ExportedFile::of_bytes("network.fmu", fmu::bytes(unit, diagnostics)?))
}

fn matrix_file(system: &state_space::StateSpace, format: ExportFormat) -> ExportedFile {
    if format == ExportFormat::Mat {
        ExportedFile::of_bytes("network.mat", mat::bytes(system))
    } else {
        ExportedFile::of_text(("state_space.json".to_owned(), state_space::text(system)))
    }
}

fn unused_options(format: ExportFormat, options: &ExportOptions) -> Vec<Diagnostic> {
    let mut problems = Vec::new();
    if options.step.is_some() && !matches!(format, ExportFormat::StateSpace | ExportFormat::Mat | ExportFormat::C) {
        problems
            .push("the option `step` has no effect, since only the C, MAT and state-space formats have a fixed step");
    }
    if options.class.is_some() && format != ExportFormat::Plecs {
        problems.push("the option `class` has no effect, since only the PLECS format names a kind of device");
    }
    problems.into_iter().map(|problem| Diagnostic::new("unused-input", problem, "leave it out")).collect()
}

/// No exported format has a place for the conditions at which a network holds, so the user is told them.
fn lost_conditions(network: &Network) -> Option<Diagnostic> {
    let describe = |impedance: &Impedance| {
        let conditions = impedance.conditions?;
        Some(format!(
            "`{}` at {} W from {:.0} to {:.0} °C",
            impedance.source,
            conditions.power as f32,
            conditions.reference_celsius,
            conditions.reference_celsius + conditions.rise
        ))
    };
    let operating_points: Vec<String> = network.self_impedances().filter_map(describe).collect();
    (!operating_points.is_empty()).then(|| {
        let problem = format!(
            "the network comes from a model whose properties depend on temperature, and the exported files do not \
             check that they are run near where it was made: {}",
            operating_points.join(", ")
        );
        let remedy = "run your load through `zth predict`, which warns if it is too far from there";
        Diagnostic::new("conditions-not-exported", problem, remedy)
    })
}
