//! What lasts for one run of the program: the reader of its files, its warnings, and its exit status.

use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use serde_json::{Value, json};
use zth::results::gpu_summary;
use zth::{Device, Diagnostic, Reader, Result};

use crate::cli::console;

static READER: OnceLock<Reader> = OnceLock::new();
static DEVICE: OnceLock<Device> = OnceLock::new();
static PRINTED: Mutex<Printed> = Mutex::new(Printed { notes: 0, warnings: Vec::new(), failed_check: None });

struct Printed {
    /// How many of the reader's notes have been printed.
    notes: usize,
    warnings: Vec<String>,
    failed_check: Option<String>,
}

fn printed() -> MutexGuard<'static, Printed> {
    PRINTED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sets the reader, before the command runs.
pub fn start(reader: Reader) {
    READER.get_or_init(|| reader);
}

/// The reader through which a command opens all its files.
pub fn reader() -> &'static Reader {
    READER.get_or_init(Reader::default)
}

/// Notes the device that the command solves on, for its summary.
pub fn note_device(device: &Device) {
    DEVICE.get_or_init(|| device.clone());
}

/// Puts a library message into the command line's words.
///
/// ``the option `dry_power` `` becomes `--dry-power`, and ``the option `backend = cpu` `` becomes `--backend cpu`.
pub fn with_flags(message: &str) -> String {
    let mut pieces = message.split("the option `");
    let mut reworded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (option, rest) = piece.split_once('`').unwrap_or((piece, ""));
        let (name, value) = option.split_once(" =").unwrap_or((option, ""));
        reworded += &format!("--{}{value}{rest}", name.replace('_', "-"));
    }
    reworded
}

/// All warnings of the run, each once and in the command line's words: the reader's, then those of a result.
pub fn warnings(of_result: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut all: Vec<Diagnostic> = Vec::new();
    for mut warning in [reader().warnings(), reader().unused_options(), of_result.to_vec()].concat() {
        warning.place = warning.place.as_deref().map(with_flags);
        warning.problem = with_flags(&warning.problem);
        warning.remedy = with_flags(&warning.remedy);
        if !all.contains(&warning) {
            all.push(warning);
        }
    }
    all
}

/// The entries of a `summary.json`, followed by the counts of any GPU, `warnings` and `diagnostics`.
pub fn summary(mut entries: Value, warnings: &[Diagnostic]) -> Value {
    if let Some(counts) = DEVICE.get().and_then(Device::counts) {
        entries["gpu"] = gpu_summary(&counts);
    }
    entries["warnings"] = json!(Diagnostic::sentences(warnings));
    entries["diagnostics"] = json!(warnings);
    entries
}

/// Prints how the files were read, and these warnings after the reader's. Nothing is printed twice.
pub fn warn(warnings: &[impl Display]) {
    let mut printed = printed();
    let notes = reader().notes();
    notes[printed.notes..].iter().for_each(|note| console::say(&with_flags(note)));
    printed.notes = notes.len();
    let of_reader = Diagnostic::sentences(&reader().warnings());
    for warning in of_reader.into_iter().chain(warnings.iter().map(ToString::to_string)) {
        let warning = with_flags(&warning);
        if !printed.warnings.contains(&warning) {
            console::tell(&format!("warning: {warning}"));
            printed.warnings.push(warning);
        }
    }
}

/// Makes the exit status 1: the command did its work, but what it checks does not hold.
pub fn fail_check(reason: String) {
    printed().failed_check = Some(reason);
}

/// Prints what is still unsaid, and gives the exit status.
pub fn finish(outcome: Result, deny_warnings: bool) -> u8 {
    warn(&if outcome.is_ok() { warnings(&[]) } else { Vec::new() });
    if let Err(error) = outcome {
        console::tell(&format!("error: {}", with_flags(&error.to_string())));
        return if error.is_bad_input() { 2 } else { 3 };
    }
    let printed = printed();
    let denied = (deny_warnings && !printed.warnings.is_empty())
        .then(|| "there are warnings, and --deny-warnings is set".to_owned());
    match printed.failed_check.clone().or(denied) {
        Some(reason) => {
            console::tell(&format!("check failed: {reason}"));
            1
        }
        None => 0,
    }
}
