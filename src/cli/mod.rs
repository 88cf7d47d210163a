//! The `zth` command. It parses, calls the library, prints and writes.

mod command;
mod console;
mod destination;
mod file_options;
mod networks;
mod session;

use std::ffi::OsString;

/// Runs a command line, whose first word is the program's name, and gives the exit status. A process can do that once.
pub fn run(words: Vec<OsString>) -> u8 {
    // Without the handler, an interrupt leaves a hidden folder behind and no more.
    let _ = ctrlc::set_handler(|| {
        zth::discard_unfinished_results(|| {
            console::tell("interrupted; earlier results are as they were");
            std::process::exit(130);
        });
    });
    command::run(words)
}
