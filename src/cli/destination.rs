//! The folder into which a command writes.

use std::path::PathBuf;

use zth::{OutputFolder, Result};

use crate::cli::{console, session};

#[derive(clap::Args)]
pub struct Destination {
    /// The folder for the results. It is made if need be, and earlier results of zth in it are removed
    #[arg(short, long = "output", value_name = "DIR", default_value = "out")]
    pub output: PathBuf,
}

impl Destination {
    /// Refuses a folder that cannot be made, before any long work.
    pub fn check(&self) -> Result {
        OutputFolder::check(&self.output)
    }

    pub fn open(&self) -> Result<OutputFolder> {
        OutputFolder::create(&self.output, session::reader())
    }
}

/// Lets a command end with `.commit()`.
pub trait Commit {
    /// Moves the results into place, and says which they are.
    fn commit(self) -> Result;
}

impl Commit for OutputFolder {
    fn commit(self) -> Result {
        let folder = self.path().to_owned();
        let mut names = self.finish()?;
        // There may be hundreds of these, and their index file stands for them.
        names.retain(|name| !(name.starts_with("fields") && name.ends_with(".vtu")));
        console::say(&format!("\nWrote {} in {}", names.join(", "), folder.display()));
        Ok(())
    }
}
