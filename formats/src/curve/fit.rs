//! Fits networks and structure functions to the curves of a file.

use std::path::Path;

use rayon::prelude::*;
use zth_network::internal::{Separation, Structure, dual_interface, spectrum, times_until};
use zth_network::{Fit, Foster, Impedance, Network, PulseFamily, Terms};
use zth_units::{Diagnostic, digits, percent};

use super::compare::CurveComparison;
use super::measured::MeasuredCurve;
use super::options::{CurveOptions, FitOptions};
use crate::{Error, Reader, Result};

/// An RMS error over this share of Rth means that the curve is no step response, and over this one that it fits badly.
const NO_STEP_RESPONSE: f64 = 0.25;
const POOR_FIT: f64 = 0.02;

/// A curve with all that was made of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FittedCurve {
    /// Its file, and its name if that file has several curves.
    pub label: String,
    /// The curve as it was read.
    pub measured: MeasuredCurve,
    /// Its Foster terms and their error, and for a self-impedance its ladder.
    pub impedance: Impedance,
    /// The time-constant spectrum of a self-impedance, as 24 Foster terms in each decade.
    pub spectrum: Option<Foster>,
    /// The structure functions of a self-impedance.
    pub structure: Option<Structure>,
}

/// The result of [`fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveFit {
    /// The impedances of all of `curves`.
    pub network: Network,
    /// The curves of the file.
    pub curves: Vec<FittedCurve>,
    /// The dry curve, and those that were given to compare with.
    pub other_curves: Vec<FittedCurve>,
    /// From junction to case by JESD51-14, if a dry curve was given, K/W.
    pub rth_jc: Option<f64>,
    /// How far each curve to compare with lies off.
    pub comparisons: Vec<CurveComparison>,
    /// The warnings about the fits. Those about the files are in the [`Reader`].
    pub diagnostics: Vec<Diagnostic>,
    #[doc(hidden)]
    pub separation: Option<Separation>,
}

impl FittedCurve {
    /// Rth in K/W as text, with its uncertainty if it has one, and no more digits than that allows.
    pub fn rth_text(&self) -> String {
        let rth = self.impedance.foster.rth();
        match self.measured.rth_uncertainty() {
            None => digits(rth, 5),
            Some(uncertainty) => {
                let uncertainty = uncertainty.max(1e-4 * rth.abs()).max(1e-12);
                let decimals = (1.0 - uncertainty.log10().floor()).max(0.0) as usize;
                format!("{rth:.decimals$} ± {uncertainty:.decimals$}")
            }
        }
    }

    fn is_self_impedance(&self) -> bool {
        self.measured.sensor == self.measured.source
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if let Some(drift) = self.measured.curve.drift() {
            let problem = format!(
                "the curve has not settled: it moves by {} in the second half of its time, so Rth is an extrapolation",
                percent(drift)
            );
            warnings.push(Diagnostic::new("curve-not-settled", problem, "measure for longer").at(&self.label));
        }
        if let Some(error) = self.impedance.error.filter(|error| error.rms > POOR_FIT * self.impedance.foster.rth()) {
            let problem = format!("the curve is {} K/W (RMS) off its fit", digits(error.rms, 3));
            let remedy = "check the option `start` and the option `column`, or raise the option `order`";
            warnings.push(Diagnostic::new("curve-fits-poorly", problem, remedy).at(&self.label));
        }
        warnings
    }
}

impl CurveFit {
    /// Ten times in each decade, from 1 µs to the end of the longest curve, s.
    pub(super) fn times(&self) -> Vec<f64> {
        times_until(self.curves.iter().map(|fitted| fitted.measured.curve.end()).fold(0.0, f64::max))
    }

    /// The peak rise of each self-impedance under repeated pulses.
    pub fn pulses(&self) -> Vec<PulseFamily> {
        let times = self.times();
        let family = |FittedCurve { measured, impedance, .. }: &FittedCurve| {
            PulseFamily::new(impedance, &times, &measured.curve.smoothed(&impedance.foster, &times))
        };
        self.curves.iter().filter(|curve| curve.is_self_impedance()).map(family).collect()
    }

    /// What was done and found, in sentences.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.curves.first().map(|curve| curve.measured.notes.clone()).unwrap_or_default();
        if let [only] = &self.curves[..] {
            let terms = only.impedance.foster.r().len();
            notes.extend(
                only.impedance
                    .error
                    .map(|error| format!("Order {terms} leaves an RMS error of {} K/W.", digits(error.rms, 3))),
            );
            if let Some(uncertainty) = only.measured.rth_uncertainty() {
                let share = percent(uncertainty / only.impedance.foster.rth());
                notes.push(format!("Other sensible windows for the extrapolation move Rth by up to {share}."));
            }
        }
        notes.extend(self.rth_jc.map(|rth| format!("Rth junction-to-case by JESD51-14 is {} K/W.", digits(rth, 3))));
        notes.extend(self.comparisons.iter().map(ToString::to_string));
        notes
    }
}

/// Reads and fits all curves of one file.
fn fit_file(reader: &Reader, path: &Path, reading: &CurveOptions, options: &FitOptions) -> Result<Vec<FittedCurve>> {
    let curves = reader.curves(path, reading)?;
    let largest_zth = curves.iter().filter_map(|curve| curve.zth().last().copied()).fold(0.0, f64::max);
    let has_several = curves.len() > 1;
    let fit_curve = |measured: MeasuredCurve| {
        let name = format!("{}/{}", measured.sensor, measured.source);
        let fault = |error| Error::in_file(path, format!("{name}: {error}"));
        let is_self_impedance = measured.sensor == measured.source;
        let mut rules = Fit::default();
        rules.order = if is_self_impedance { options.order } else { options.mutual_order };
        if !is_self_impedance {
            rules.terms = Terms::Signed;
            // A far chip's response is tiny, and its own digits do not matter.
            rules.floor = 1e-4 * largest_zth;
        }
        let (foster, error) = measured.curve.fit(rules).map_err(fault)?;
        if is_self_impedance && options.order.is_none() && error.rms > NO_STEP_RESPONSE * foster.rth() {
            let remedy = "give the option `start`, and leave out later switchings";
            return Err(Error::in_file(path, format!("{name} is no response to one step; {remedy}")));
        }
        let spectrum = is_self_impedance.then(|| spectrum(&measured.curve, &foster));
        let structure = spectrum.as_ref().map(Structure::new).transpose().map_err(fault)?;
        let mut impedance = Impedance::new(&measured.sensor, &measured.source, foster);
        impedance.error = Some(error);
        let label = if has_several { format!("{}: {name}", path.display()) } else { path.display().to_string() };
        Ok(FittedCurve { label, measured, impedance, spectrum, structure })
    };
    curves.into_par_iter().map(fit_curve).collect()
}

/// Where a greased and a dry curve part.
fn separation(greased: &[FittedCurve], dry: &[FittedCurve], dry_path: &Path) -> Result<Separation> {
    if let ([greased], [dry]) = (greased, dry)
        && let (Some(greased_spectrum), Some(dry_spectrum)) = (&greased.spectrum, &dry.spectrum)
    {
        let earliest = greased.measured.times()[0].max(dry.measured.times()[0]);
        return dual_interface(greased_spectrum, dry_spectrum, earliest)
            .map_err(|error| Error::in_file(dry_path, error));
    }
    Err(Error::Request(
        "the option `dry` needs one self-impedance in each file; choose it with the option `column`".into(),
    ))
}

/// Compares each of `others` with the curve of its name, or with the only self-impedance if none has that.
fn comparisons(curves: &[FittedCurve], others: &[FittedCurve]) -> Vec<CurveComparison> {
    let self_impedances = || curves.iter().filter(|curve| curve.is_self_impedance());
    let compare = |other: &FittedCurve| {
        let namesake = self_impedances().find(|curve| curve.measured.source == other.measured.source);
        let curve = namesake.or_else(|| self_impedances().next().filter(|_| self_impedances().count() == 1))?;
        let ours = (&curve.measured.curve, &curve.impedance.foster);
        CurveComparison::new(&other.label, ours, (&other.measured.curve, &other.impedance.foster))
    };
    others.iter().filter(|other| other.is_self_impedance()).filter_map(compare).collect()
}

/// Fits Foster terms, ladders and structure functions to the curves in a file.
pub fn fit(reader: &Reader, path: impl AsRef<Path>, options: &FitOptions) -> Result<CurveFit> {
    let path = path.as_ref();
    let curves = fit_file(reader, path, &options.curve, options)?;
    let network = Network::from_impedances(curves.iter().map(|curve| curve.impedance.clone()).collect())
        .map_err(|error| Error::in_file(path, error))?;
    let mut result = CurveFit {
        network,
        curves,
        other_curves: Vec::new(),
        rth_jc: None,
        comparisons: Vec::new(),
        diagnostics: Vec::new(),
        separation: None,
    };
    if let Some(dry_path) = &options.dry {
        let reading = CurveOptions { power: options.dry_power.or(options.curve.power), ..options.curve.clone() };
        result.other_curves = fit_file(reader, dry_path, &reading, options)?;
        let separation = separation(&result.curves, &result.other_curves, dry_path)?;
        result.rth_jc = Some(separation.rth);
        result.separation = Some(separation);
    }
    for other_path in &options.compare {
        let others = fit_file(reader, other_path, &CurveOptions::default(), options)?;
        let found = comparisons(&result.curves, &others);
        if found.is_empty() {
            let problem =
                "none of its self-impedances shares a name and some times with the curve's, so it is only drawn";
            let remedy = "check the unit of its times, or choose one curve with the option `column`";
            result.diagnostics.push(Diagnostic::new("nothing-to-compare", problem, remedy).at(other_path.display()));
        }
        result.comparisons.extend(found);
        result.other_curves.extend(others);
    }
    if options.mutual_order.is_some() && result.curves.iter().all(FittedCurve::is_self_impedance) {
        let problem = "the option `mutual_order` has no effect, as there is no mutual impedance";
        result.diagnostics.push(Diagnostic::new("unused-option", problem, "leave it out").at(path.display()));
    }
    let self_impedances = result.curves.iter().chain(&result.other_curves).filter(|curve| curve.is_self_impedance());
    result.diagnostics.extend(self_impedances.flat_map(FittedCurve::warnings));
    Ok(result)
}
