//! `zth bench`.

use zth::results::{benchmark_table, benchmark_text, write_benchmark};
use zth::{BenchmarkOptions, ExampleModel, Result, Run};

use super::solving::{DeviceFlags, with_spinner};
use crate::cli::console;
use crate::cli::destination::{Commit, Destination};

/// Measure this machine's CPU or GPU on the half bridge
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth bench --backend gpu --cells 1000000,5000000")]
pub struct Bench {
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    device: DeviceFlags,
    /// Time a steady solve on a grid of at least this many cells. Give several sizes to see how it scales
    #[arg(long, value_name = "N,…", value_delimiter = ',', default_value = "100000,1000000")]
    cells: Vec<usize>,
    /// Time the steady solves only, and leave out the extraction of the whole 4 × 4 matrix at a tolerance of 0.01
    #[arg(long)]
    steady_only: bool,
}

impl Bench {
    pub fn run(self) -> Result {
        self.destination.check()?;
        let mut options = BenchmarkOptions::default();
        options.cells = self.cells;
        options.steady_only = self.steady_only;
        let run = Run::on(self.device.open()?);
        let result = zth::benchmark(&ExampleModel::HalfBridge.model()?, &with_spinner(&run), &options)?;

        let mut output = self.destination.open()?;
        write_benchmark(&mut output, &result)?;
        output.text("bench.md", &benchmark_table(&result))?;
        console::say(&benchmark_text(&result));
        output.commit()
    }
}
