//! The flags that say how to read a file. Several commands share them.

use clap::{Arg, ArgAction, ArgMatches, Command};
use zth::units::quantities::HEAT_TRANSFER;
use zth::{NetworkForm, Reader};

const READ_TABLES: [&str; 11] = [
    "simulate",
    "fit",
    "calibrate",
    "convert",
    "chain",
    "predict",
    "identify",
    "export",
    "inverter",
    "sweep",
    "ageing",
];
const READ_NETWORKS: [&str; 5] = ["convert", "chain", "predict", "export", "inverter"];

fn film(text: &str) -> Result<(String, f64), String> {
    let (name, h) = text.rsplit_once('=').ok_or("write it like baseplate=5000")?;
    Ok((name.trim().to_owned(), HEAT_TRANSFER.parse(h)?))
}

/// Adds each flag to the commands that can use it.
pub fn add_to(mut program: Command) -> Command {
    let flag = |name: &'static str| Arg::new(name).long(name).help_heading("Reading files");
    let sheet = flag("sheet")
        .value_name("NAME")
        .help("The sheet to read from an .xlsx or .ods workbook. It is needed if several sheets hold tables");
    let subckt = flag("subckt")
        .value_name("NAME")
        .help("The subcircuit to read from a SPICE library. It is needed if several hold thermal networks");
    let form = flag("form")
        .value_name("FORM")
        .value_parser(["foster", "cauer"])
        .help("What a table of R and C is. It is needed if neither a title nor a column of time constants says so");
    let h = flag("h")
        .value_name("LAYER=VALUE")
        .action(ArgAction::Append)
        .value_parser(film)
        .help("The h of a boundary of a reduced.json, in W/(m²·K). Repeat it for more boundaries [default: that of the model file]");
    for name in READ_TABLES {
        program = program.mut_subcommand(name, |command| command.arg(&sheet));
    }
    for name in READ_NETWORKS {
        program = program.mut_subcommand(name, |command| command.arg(&subckt).arg(&form).arg(&h));
    }
    program
}

/// A reader that follows the flags given to a command.
pub fn reader(flags: &ArgMatches) -> Reader {
    let value = |name: &str| flags.try_get_one::<String>(name).ok().flatten().cloned();
    let mut reader = Reader::default();
    reader.sheet = value("sheet");
    reader.subckt = value("subckt");
    reader.form = value("form").map(|form| if form == "foster" { NetworkForm::Foster } else { NetworkForm::Cauer });
    reader.h = flags.try_get_many::<(String, f64)>("h").ok().flatten().into_iter().flatten().cloned().collect();
    reader
}
