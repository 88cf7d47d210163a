//! `zth sweep`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use zth::sweep::{self, Progress, Shard, SweepOptions, SweepResults, ValueList, Variants};
use zth::{Device, Error, Freeze, Result, Run};

use super::arguments::duration;
use super::extract::FreezeAt;
use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::{console, session};

/// The most cases that are printed.
const MOST_PRINTED: usize = 20;

/// Extract many variants of a model into one table. A sweep that is run again resumes
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("cases").required(true).multiple(true).args(["vary", "variants"]),
    group = clap::ArgGroup::new("role").args(["shard", "gather", "slurm"]),
    after_help = "Example:\n  zth sweep geometries/single_chip.toml --vary layers.ceramic.thickness=0.25:1:4 --vary layers.ceramic.material=al2o3_96,si3n4"
)]
pub struct Sweep {
    #[command(flatten)]
    solving: Solving,
    /// Give a key of the model each of these values, written as A,B,C or FROM:TO:COUNT. Repeat it to solve every
    /// combination
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<ValueList>,
    /// Solve the variants in this table, which has a column for each key and a row for each variant. Use it for
    /// values that change together
    #[arg(long, value_name = "CSV")]
    variants: Option<PathBuf>,
    /// The times at which sweep.csv gives Zth. Changing them needs no new solve
    /// [default: 0.001,0.01,0.1,1, but none before --from]
    #[arg(long, value_name = "S,…", value_delimiter = ',', value_parser = duration)]
    times: Vec<f64>,
    /// Make a nonlinear model linear by freezing its properties, which is about twice as fast
    #[arg(long, value_enum, value_name = "AT")]
    freeze: Option<FreezeAt>,
    /// Solve only every Nth case, from the Ith on, and write no table. Use it to share a sweep among processes. It
    /// conflicts with --gather and --slurm
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Solve nothing: write the table from the stored cases, and name those that are missing. It also takes the
    /// cases of other versions of zth. It conflicts with --slurm
    #[arg(long)]
    gather: bool,
    /// Solve nothing: write Slurm scripts that run the sweep in N shards, at most 1000, and then gather them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    slurm: Option<u32>,
}

impl Sweep {
    pub fn run(self) -> Result {
        let spinner = console::spinner();
        let mut run = self.solver_run()?;
        let shown = spinner.clone();
        run.progress = Arc::new(move |stage| shown.set_message(stage.to_owned()));
        let sweep = self.plan(&run)?;

        if let Some(shards) = self.slurm {
            spinner.finish_and_clear();
            self.write_scripts(&sweep, shards as usize)
        } else if let Some(shard) = self.shard {
            let progress = sweep.solve(shard)?;
            spinner.finish_and_clear();
            session::warn(&session::warnings(&progress.diagnostics));
            print_progress(&progress);
            match progress.failed {
                0 => Ok(()),
                failed => Err(Error::Failed(format!("{failed} cases of this shard failed"))),
            }
        } else if self.gather {
            let results = sweep.gather()?;
            spinner.finish_and_clear();
            self.write_results(&results)
        } else {
            let (progress, results) = sweep.run()?;
            spinner.finish_and_clear();
            print_progress(&progress);
            self.write_results(&results)
        }
    }

    /// Gathering and writing scripts solve nothing, so they work on a machine that lacks the chosen back end.
    fn solver_run(&self) -> Result<Run> {
        if !self.gather && self.slurm.is_none() {
            return self.solving.run();
        }
        self.solving.run_on(Device::cpu())
    }

    fn plan(&self, run: &Run) -> Result<sweep::Sweep> {
        let variants = match &self.variants {
            Some(table) => Variants::with_table(session::reader(), table, &self.vary)?,
            None => Variants::new(&self.vary)?,
        };
        let mut options = SweepOptions::default();
        options.set = self.solving.set.clone();
        options.times = self.solving.times_or_default(&self.times);
        options.freeze = self.freeze.map(Freeze::from);
        let folder = &self.solving.destination.output;
        sweep::Sweep::new(session::reader(), &self.solving.model, variants, folder, run, &options)
    }

    fn write_results(&self, results: &SweepResults) -> Result {
        let warnings = session::warnings(&results.diagnostics);
        let mut output = self.solving.destination.open()?;
        results.write(&mut output)?;
        output.json("summary.json", &session::summary(results.summary(), &warnings))?;
        output.text("report.html", &sweep::report(results, &warnings))?;

        session::warn(&warnings);
        console::say(&sweep::overview(results, MOST_PRINTED).text());
        if results.cases.len() > MOST_PRINTED {
            console::say("…");
        }
        console::say(&format!("\n{}", sweep::describe(results)));
        output.commit()?;
        match (results.failed(), results.missing()) {
            (0, 0) => Ok(()),
            (failed, missing) => Err(Error::Failed(format!(
                "{failed} cases failed and {missing} are missing; run the sweep again to try those alone"
            ))),
        }
    }

    fn write_scripts(&self, sweep: &sweep::Sweep, shards: usize) -> Result {
        let destination = &self.solving.destination;
        let mut output = destination.open()?;
        let jobs = sweep.write_slurm_scripts(shards, &command_without_slurm()?, &mut output)?;
        session::warn(&session::warnings(&jobs.diagnostics));
        console::say(&format!("Each of {} shards asks for {} CPUs and {} MB.", jobs.shards, jobs.cpus, jobs.megabytes));
        output.commit()?;
        console::say(&format!("Submit them with: sh {}", destination.output.join("submit.sh").display()));
        Ok(())
    }
}

fn print_progress(progress: &Progress) {
    console::say(&format!("Solved {} cases, and found {} stored.\n", progress.solved, progress.stored));
}

/// The command line of this very run, for the jobs to repeat.
fn command_without_slurm() -> Result<Vec<OsString>> {
    let program =
        std::env::current_exe().map_err(|error| Error::Failed(format!("zth's path cannot be found: {error}")))?;
    let mut command = vec![program.into_os_string()];
    let mut arguments = std::env::args_os().skip(1);
    while let Some(argument) = arguments.next() {
        if argument == "--slurm" {
            arguments.next();
        } else if !argument.to_string_lossy().starts_with("--slurm=") {
            command.push(argument);
        }
    }
    Ok(command)
}
