//! What the commands that solve a model share: their flags, their progress and what they print.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use zth::results::RunRecord;
use zth::{Accuracy, Device, Diagnostic, Error, Model, ModelSource, Result, Run};

use super::arguments::seconds;
use crate::cli::destination::Destination;
use crate::cli::{console, session};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Backend {
    /// A hardware GPU if the job is large enough to gain from it, else the CPU, which also takes over if the GPU fails
    Auto,
    /// The CPU, on all its cores
    Cpu,
    /// Any wgpu adapter, a software one too
    Gpu,
}

#[derive(clap::Args)]
pub struct DeviceFlags {
    /// The device that solves. `zth devices` lists those of this machine
    #[arg(long, value_enum, default_value = "auto")]
    backend: Backend,
    /// The GPU to take, by its index in `zth devices` or a part of its name. It is then taken for a job of any size.
    /// It conflicts with --backend cpu [default: the first]
    #[arg(long, value_name = "NAME|INDEX")]
    adapter: Option<String>,
}

impl DeviceFlags {
    pub fn open(&self) -> Result<Device> {
        let device = match (self.backend, &self.adapter) {
            (Backend::Auto, None) => Device::auto(),
            (Backend::Auto, Some(adapter)) => Device::gpu_called(adapter)?.or_cpu(),
            (Backend::Gpu, None) => Device::gpu()?,
            (Backend::Gpu, Some(adapter)) => Device::gpu_called(adapter)?,
            (Backend::Cpu, None) => Device::cpu(),
            (Backend::Cpu, Some(_)) => {
                return Err(Error::Request(
                    "--adapter names a GPU, and --backend cpu takes none; drop one of them".to_owned(),
                ));
            }
        };
        session::note_device(&device);
        Ok(device)
    }
}

#[derive(clap::Args)]
pub struct Solving {
    /// The model file. `zth init` writes one to start from
    pub model: PathBuf,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    device: DeviceFlags,
    /// The relative error allowed in every result, from 0.0001 to 0.5. The grid is refined until
    /// it is met, so raise it for a quick look
    #[arg(long, value_name = "X", default_value_t = 0.01, allow_negative_numbers = true)]
    pub tolerance: f64,
    /// The earliest time after a change of power that the tolerance covers. Step responses start there. Raise it
    /// if short pulses do not matter to you, which is quicker
    #[arg(long, value_name = "S", default_value = "1e-6", value_parser = seconds, allow_negative_numbers = true)]
    pub from: f64,
    /// Stop after about this long, with the best result so far, its error and a warning. One rough result is
    /// always finished [default: no limit]
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub max_seconds: Option<f64>,
    /// Change a value of the model for this run, such as layers.ceramic.thickness=0.63. Repeat it for more values
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

/// A model that has been read, and the run that will solve it.
pub struct Job {
    pub source: ModelSource,
    pub run: Run,
    started: Instant,
}

impl Solving {
    /// Reads the model, and refuses any bad flag before the long work.
    pub fn start(&self) -> Result<Job> {
        let started = Instant::now();
        let source = session::reader().model_source(&self.model, &self.set)?;
        self.destination.check()?;
        Ok(Job { source, run: self.run()?, started })
    }

    /// The device and the settings that the flags ask for.
    pub fn run(&self) -> Result<Run> {
        self.run_on(self.device.open()?)
    }

    /// The times that were given. If there are none, the usual ones from `--from` on, or else that time alone.
    pub fn times_or_default(&self, given: &[f64]) -> Vec<f64> {
        let usual: Vec<f64> = [0.001, 0.01, 0.1, 1.0].into_iter().filter(|&time| time >= self.from).collect();
        [given, &usual].into_iter().find(|times| !times.is_empty()).unwrap_or(&[self.from]).to_vec()
    }

    /// The same settings on a given device.
    pub fn run_on(&self, device: Device) -> Result<Run> {
        let mut run = Run::on(device);
        run.tolerance = self.tolerance;
        run.from = self.from;
        run.max_seconds = self.max_seconds;
        run.check()?;
        Ok(run)
    }
}

/// The same run with a spinner that shows its progress, until the run is dropped.
pub fn with_spinner(run: &Run) -> Run {
    let spinner = console::spinner();
    let mut run = run.clone();
    run.progress = Arc::new(move |stage| spinner.set_message(stage.to_owned()));
    run
}

impl Job {
    pub fn model(&self) -> &Model {
        self.source.model()
    }

    /// Shows the progress of `work` while it lasts.
    pub fn solve<T, E: Into<Error>>(&self, work: impl FnOnce(&Model, &Run) -> Result<T, E>) -> Result<T> {
        work(self.model(), &with_spinner(&self.run)).map_err(Into::into)
    }

    /// The record of the run up to now.
    pub fn record(&self) -> RunRecord {
        RunRecord::new(self.model(), &self.run, self.started.elapsed().as_secs_f64())
    }

    /// Prints the warnings, then the model's name with its grid and error, and then `text`.
    pub fn print(&self, accuracy: &Accuracy, warnings: &[Diagnostic], text: &str) {
        session::warn(warnings);
        console::say(&format!("{}\n{}\n", self.model().name(), self.record().sentence(accuracy)));
        console::say(&session::with_flags(text));
    }
}
