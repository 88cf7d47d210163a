//! Opens the files that users give, and keeps what there is to say about them.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use zth_units::Diagnostic;

use crate::error::{Error, Result};

/// The largest file that is read whole, in bytes.
const LARGEST_FILE: u64 = 256 << 20;

/// Which network a table of resistances and capacities describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NetworkForm {
    /// Each R lies in parallel with its C, and the pairs in series.
    Foster,
    /// A ladder, with each C to the ambient.
    Cauer,
}

/// Reads users' files: models, tables, curves, networks and scenarios.
///
/// It collects [warnings](Reader::warnings) about them, and [notes](Reader::notes) on how each table was
/// understood. A clone shares these with the original.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    /// The sheet to take from a workbook that has several.
    pub sheet: Option<String>,
    /// The subcircuit to take from a SPICE library that has several.
    pub subckt: Option<String>,
    /// What a table of R and C is, where the file does not say.
    pub form: Option<NetworkForm>,
    /// The h in W/(m²·K) at which to take the named boundaries of a reduced model, in the place of its own.
    pub h: Vec<(String, f64)>,
    log: Arc<Mutex<Log>>,
}

#[derive(Debug, Default)]
struct Log {
    warnings: Vec<Diagnostic>,
    notes: Vec<Note>,
    /// The options that have applied to some file.
    used_options: BTreeSet<&'static str>,
    /// The files that have been opened, which no result may replace.
    opened: BTreeSet<PathBuf>,
}

#[derive(Debug)]
struct Note {
    /// What was read, and how.
    subject: String,
    /// The end of the line, which says how much was read.
    ending: String,
    rows: usize,
}

impl Reader {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The warnings about all files read so far.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.log().warnings.clone()
    }

    /// A line for each table read so far, with the columns and units taken and the number of rows.
    /// An [`OutputFolder`](crate::OutputFolder) adds a line on the earlier results that it removed.
    pub fn notes(&self) -> Vec<String> {
        self.log().notes.iter().map(|note| format!("{}{}", note.subject, note.ending)).collect()
    }

    /// Keeps a warning, unless the same one is there already.
    #[doc(hidden)]
    pub fn warn(&self, warning: Diagnostic) {
        let mut log = self.log();
        if !log.warnings.contains(&warning) {
            log.warnings.push(warning);
        }
    }

    /// Keeps a line on how a file was understood, unless the same one is there already.
    #[doc(hidden)]
    pub fn note(&self, note: String) {
        self.keep(Note { subject: note, ending: String::new(), rows: 0 });
    }

    /// The same for a table, of which `rows` have been read. `count` says that in words.
    pub(crate) fn note_table(&self, subject: String, count: &str, rows: usize) {
        self.keep(Note { subject, ending: format!("; {count}."), rows });
    }

    /// A table may be read twice, and the second time only in part, so the longer reading is kept.
    fn keep(&self, note: Note) {
        let mut log = self.log();
        match log.notes.iter_mut().find(|known| known.subject == note.subject) {
            Some(known) if known.rows < note.rows => *known = note,
            Some(_) => {}
            None => log.notes.push(note),
        }
    }

    /// Records that the option of this name applied to a file.
    pub(crate) fn mark_used(&self, option: &'static str) {
        self.log().used_options.insert(option);
    }

    /// A warning for each of this reader's options that is set, and has applied to no file read so far.
    pub fn unused_options(&self) -> Vec<Diagnostic> {
        let options = [
            ("sheet", self.sheet.is_some(), "workbook"),
            ("subckt", self.subckt.is_some(), "SPICE library"),
            ("form", self.form.is_some(), "table of terms"),
            ("h", !self.h.is_empty(), "reduced model"),
        ];
        let log = self.log();
        let unused = options.into_iter().filter(|(name, is_set, _)| *is_set && !log.used_options.contains(name));
        let warning = |(name, _, kind_of_file)| {
            let problem = format!("the option `{name}` has no effect, as no {kind_of_file} was read");
            Diagnostic::new("unused-option", problem, "leave it out")
        };
        unused.map(warning).collect()
    }

    /// The files that this reader has opened.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.log().opened.iter().cloned().collect()
    }

    /// Whether this reader has opened the file.
    pub fn has_read(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.log().opened.contains(&path))
    }

    pub(crate) fn open(&self, path: &Path) -> std::io::Result<File> {
        let file = File::open(path)?;
        self.log().opened.extend(path.canonicalize());
        Ok(file)
    }

    /// The file as a stream of UTF-8.
    #[doc(hidden)]
    pub fn decoded(&self, path: &Path) -> Result<impl BufRead + use<>> {
        decode(path, self.open(path).map_err(|error| Error::unreadable(path, &error))?)
    }

    /// The whole text of a file, whatever its encoding, with `\n` at the end of each line.
    pub fn text(&self, path: impl AsRef<Path>) -> Result<String> {
        let path = path.as_ref();
        let text = String::from_utf8(whole(path, self.decoded(path)?)?)
            .map_err(|_| Error::in_file(path, "mixes encodings; save it as UTF-8"))?;
        Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
    }
}

/// The bytes as UTF-8, whether they were saved as that, as UTF-16 or in the Western Windows code page.
pub(crate) fn decode<R: Read>(path: &Path, file: R) -> Result<impl BufRead + use<R>> {
    let mut reader = BufReader::with_capacity(1 << 20, file);
    let head = reader.fill_buf().map_err(|error| Error::unreadable(path, &error))?;
    let zeros = |from: usize| head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match std::str::from_utf8(head) {
        _ if zeros(1) > head.len() / 4 => Some(UTF_16LE),
        _ if zeros(0) > head.len() / 4 => Some(UTF_16BE),
        Err(error) if error.error_len().is_some() => Some(WINDOWS_1252),
        _ => None,
    };
    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(encoding)
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(reader);
    Ok(BufReader::with_capacity(1 << 16, decoder))
}

/// All that `reader` holds, up to the limit on file size.
pub(crate) fn whole(path: &Path, reader: impl Read) -> Result<Vec<u8>> {
    let too_big = || {
        Error::in_file(path, format!("is over the limit of {} MB; check that it is the right file", LARGEST_FILE >> 20))
    };
    if path.metadata().is_ok_and(|file| file.len() > LARGEST_FILE) {
        return Err(too_big());
    }
    let mut bytes = Vec::with_capacity(path.metadata().map_or(0, |file| file.len() as usize + 1));
    reader.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(|error| Error::unreadable(path, &error))?;
    if bytes.len() as u64 > LARGEST_FILE { Err(too_big()) } else { Ok(bytes) }
}

/// A path that a file names, counted from that file's folder.
pub fn beside(file: &Path, name: &str) -> PathBuf {
    file.with_file_name("").join(name.replace('\\', "/"))
}
