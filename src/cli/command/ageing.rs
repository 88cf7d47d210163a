//! `zth ageing`.

use std::path::PathBuf;
use std::sync::Arc;

use zth::ageing::{self, AgeingOptions, AgeingTable, Measurement};
use zth::{Error, Result};

use super::arguments::positive;
use super::solving::Solving;
use crate::cli::destination::Commit;
use crate::cli::{console, session};

/// Solve a growing solder crack in 3-D, tell its length from case temperatures, and adapt the ladder to it
#[derive(clap::Args)]
#[command(
    mut_arg("model", |model| model.help("The model file, or the ageing.json of an earlier run, which needs no solving")),
    after_help = "Example:\n  zth ageing geometries/single_chip.toml -o aged\n  zth ageing aged/ageing.json --kcs 1.9 -o now"
)]
pub struct Ageing {
    #[command(flatten)]
    solving: Solving,
    /// The layer that cracks. It must lie between the chip and the case [default: substrate_solder]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The group that is heated, at its power in the model. All others are off [default: the first]
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// The layer whose bottom is the case. Give it if the model goes on below the module [default: the cooled or
    /// the lowest layer]
    #[arg(long, value_name = "LAYER")]
    case: Option<String>,
    /// The crack lengths to solve besides 0. Give more where a warning says that they are too far apart [default:
    /// 12, up to two thirds of the way to the chip's middle]
    #[arg(long, value_name = "MM,…", value_delimiter = ',')]
    cracks: Vec<f64>,
    /// Where the second sensor sits on the case, in mm. The first is under the middle chip [default: half a chip's
    /// width beyond its edge]
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    side: Option<[f64; 2]>,
    /// Tell the crack from this measured k_cs, the case's rise under the die over its rise at the side. It
    /// conflicts with --log
    #[arg(long, value_name = "X", value_parser = positive, conflicts_with = "log")]
    kcs: Option<f64>,
    /// Tell the crack in each row of this table of time_s, case_die, case_side and ambient. Every row must be a
    /// steady state
    #[arg(long, value_name = "CSV")]
    log: Option<PathBuf>,
}

/// Reads `X,Y` in mm, and gives metres.
fn point(text: &str) -> Result<[f64; 2], String> {
    let metres = |part: &str| part.trim().parse::<f64>().ok().filter(|mm| mm.is_finite()).map(|mm| mm / 1e3);
    text.split_once(',')
        .and_then(|(x, y)| Some([metres(x)?, metres(y)?]))
        .ok_or_else(|| "give x and y in mm, such as 12,0".to_owned())
}

impl Ageing {
    fn options(&self) -> AgeingOptions {
        let mut options = AgeingOptions::default();
        options.set = self.solving.set.clone();
        options.layer = self.layer.clone();
        options.group = self.group.clone();
        options.case = self.case.clone();
        options.cracks = self.cracks.iter().map(|mm| mm / 1e3).collect();
        options.side = self.side;
        options
    }

    /// The table that is stored in the given file, or else the one that is solved from it.
    fn table(&self) -> Result<AgeingTable> {
        let (path, options) = (&self.solving.model, self.options());
        match session::reader().ageing_table(path)? {
            Some(table) if options == AgeingOptions::default() => Ok(table),
            Some(_) => Err(Error::in_file(path, "it is swept already; give the model file to sweep it another way")),
            None => {
                let mut run = self.solving.run()?;
                let spinner = console::spinner();
                run.progress = Arc::new(move |stage| spinner.set_message(stage.to_owned()));
                ageing::sweep_cracks(session::reader(), path, &run, &options)
            }
        }
    }

    pub fn run(self) -> Result {
        self.solving.destination.check()?;
        let measurement = match &self.log {
            Some(path) => Measurement::Log(session::reader().case_log(path)?),
            None => self.kcs.map_or(Measurement::None, Measurement::Ratio),
        };
        let assessment = ageing::assess(&self.table()?, &measurement)?;
        let warnings = session::warnings(&assessment.diagnostics);

        let mut output = self.solving.destination.open()?;
        ageing::write(&assessment, &mut output)?;
        output.json("summary.json", &session::summary(ageing::summary(&assessment), &warnings))?;
        output.text("report.html", &ageing::report(&assessment, &warnings))?;
        session::warn(&warnings);
        console::say(&format!("{}\n\n{}", ageing::overview(&assessment.table).text(), ageing::describe(&assessment)));
        output.commit()
    }
}
