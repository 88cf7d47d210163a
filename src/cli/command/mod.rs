//! The subcommands, one to a file.

pub mod ageing;
pub mod arguments;
mod bench;
mod calibrate;
mod chain;
mod convert;
mod curve_flags;
mod devices;
mod export;
mod extract;
pub mod fit;
mod identify;
mod init;
mod inverter;
mod ladder;
mod linearity;
mod materials;
mod mesh;
mod predict;
mod reduce;
mod sensitivity;
mod simulate;
mod solving;
mod sweep;
mod view;

use clap::{CommandFactory, FromArgMatches};

use crate::cli::console::print;
use zth::Result;

/// Thermal impedance matrices and RC networks of power modules, with an error bar.
#[derive(clap::Parser)]
#[command(
    name = "zth",
    version,
    after_help = "Example:\n  zth init && zth extract model.toml -o out\n\nExit status: 0 done, 1 a check did not hold, 2 bad input, 3 the run failed."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// End with exit status 1 if there is any warning. The results are still written
    #[arg(long, global = true, display_order = 900)]
    deny_warnings: bool,
}

fn program() -> clap::Command {
    crate::cli::file_options::add_to(Cli::command())
}

/// Runs a command line, whose first word is the program's name, and gives the exit status.
pub fn run(words: Vec<std::ffi::OsString>) -> u8 {
    let flags = program().get_matches_from(words);
    let cli = Cli::from_arg_matches(&flags).unwrap_or_else(|error| error.exit());
    if let Some((_, flags)) = flags.subcommand() {
        crate::cli::session::start(crate::cli::file_options::reader(flags));
    }
    crate::cli::session::finish(cli.command.run(), cli.deny_warnings)
}

#[derive(clap::Subcommand)]
enum Command {
    Init(init::Init),
    View(view::View),
    Mesh(mesh::Mesh),
    Extract(extract::Extract),
    Simulate(simulate::Simulate),
    Linearity(linearity::Linearity),
    Sensitivity(sensitivity::Sensitivity),
    Reduce(reduce::Reduce),
    Fit(fit::Fit),
    Calibrate(calibrate::Calibrate),
    Convert(convert::Convert),
    Chain(chain::Chain),
    Ladder(ladder::Ladder),
    Predict(predict::Predict),
    Identify(identify::Identify),
    Export(export::Export),
    Inverter(inverter::Inverter),
    Sweep(sweep::Sweep),
    Ageing(ageing::Ageing),
    Bench(bench::Bench),
    /// List the built-in materials and their sources
    #[command(after_help = "Example:\n  zth materials")]
    Materials,
    /// List the CPU and the GPU adapters
    #[command(after_help = "Example:\n  zth devices")]
    Devices,
    /// Print the JSON Schema of model files, for editors
    #[command(after_help = "Example:\n  zth schema > zth.schema.json")]
    Schema,
    /// Print a script that completes zth's words in a shell
    #[command(after_help = "Example:\n  zth completions bash > ~/.local/share/bash-completion/completions/zth")]
    Completions {
        /// The shell for which the script is
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> Result {
        match self {
            Self::Init(command) => command.run(),
            Self::View(command) => command.run(),
            Self::Mesh(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Linearity(command) => command.run(),
            Self::Sensitivity(command) => command.run(),
            Self::Reduce(command) => command.run(),
            Self::Fit(command) => command.run(),
            Self::Calibrate(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Chain(command) => command.run(),
            Self::Ladder(command) => command.run(),
            Self::Predict(command) => command.run(),
            Self::Identify(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Inverter(command) => command.run(),
            Self::Sweep(command) => command.run(),
            Self::Ageing(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Materials => print(&materials::list()),
            Self::Devices => print(&devices::list()),
            Self::Schema => print(&format!("{:#}", zth::model_schema())),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut program(), "zth", &mut script);
                print(&String::from_utf8_lossy(&script))
            }
        }
    }
}
