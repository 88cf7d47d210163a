//! A functional mock-up unit by FMI 2.0: a zip file with a description, C sources and a binary.

mod binary;
mod description;
mod unit;

use std::io::{Cursor, Write};

use sha2::{Digest, Sha256};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;
use zth_units::Diagnostic;

pub use self::unit::Unit;
use self::unit::list;
use crate::{Error, Result};

/// The code of every unit.
const CODE: &str = include_str!("network.c");

/// The text of `terms.h`, and the identifier that ties it to its description.
fn terms_header(unit: &Unit) -> (String, String) {
    let names = Vec::from_iter(unit.inputs.iter().map(|input| &input.name).chain(&unit.outputs));
    let hash = Sha256::digest(format!("{names:?}{}", unit.numbers));
    let guid: String = hash[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    let [sources, inputs, sensors, states] =
        [unit.source_count, unit.inputs.len(), unit.outputs.len(), unit.causes_of_rates.len()];
    let (starts, numbers) = (list(unit.inputs.iter().map(|input| input.start)), &unit.numbers);
    let text = format!(
        r#"#define GUID "{guid}"
#define SOURCES {sources}
#define INPUTS {inputs}
#define SENSORS {sensors}
#define STATES {states}

static const double start_inputs[INPUTS] = {starts};

{numbers}"#
    );
    (text, guid)
}

fn zipped(files: &[(String, Vec<u8>)]) -> std::io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in files {
        archive.start_file(path, SimpleFileOptions::default())?;
        archive.write_all(content)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// The content of `network.fmu`.
pub fn bytes(unit: &Unit, diagnostics: &mut Vec<Diagnostic>) -> Result<Vec<u8>> {
    let (header, guid) = terms_header(unit);
    let sources = [("network.c", CODE), ("terms.h", &header), ("dynamics.h", unit.dynamics)];
    let mut files = vec![("modelDescription.xml".to_owned(), description::text(unit, &guid).into_bytes())];
    files.extend(sources.map(|(name, text)| (format!("sources/{name}"), text.into())));
    match binary::compile(&sources) {
        Ok(library) => files.push((binary::path_in_unit(), library)),
        Err(reason) => diagnostics.push(Diagnostic::new(
            "fmu-without-binary",
            format!("the FMU has only its C sources, because {reason}"),
            "install GCC or Clang and name it in the variable CC, or let the importing program compile them",
        )),
    }
    zipped(&files).map_err(|error| Error::Request(format!("the FMU cannot be packed: {error}")))
}
