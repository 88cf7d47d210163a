//! The format of `network.json`.

use serde::{Deserialize, Serialize};

use super::cauer::Cauer;
use super::fit_error::FitError;
use super::foster::Foster;
use super::network::{Impedance, Network};
use crate::conditions::Conditions;
use crate::error::{NetworkError, require};

/// The version of the format, which `identified.json`, `ageing.json` and `reduced.json` share.
pub(crate) const FORMAT: u64 = 1;

/// The one key that is read before the version is known.
#[derive(Deserialize)]
struct Header {
    format: Option<u64>,
}

#[derive(Deserialize, Serialize)]
struct NetworkFile {
    format: u64,
    sources: Vec<String>,
    sensors: Vec<String>,
    impedances: Vec<ImpedanceFile>,
}

#[derive(Deserialize, Serialize)]
struct ImpedanceFile {
    sensor: String,
    source: String,
    foster: Option<FosterFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cauer: Option<CauerFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<FitError>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conditions: Option<Conditions>,
}

#[derive(Deserialize, Serialize)]
struct FosterFile {
    r: Vec<f64>,
    tau: Vec<f64>,
}

#[derive(Deserialize, Serialize)]
struct CauerFile {
    r: Vec<f64>,
    c: Vec<f64>,
}

fn malformed(error: serde_json::Error) -> NetworkError {
    NetworkError(format!("{error}; a network file is JSON as `zth extract` writes it"))
}

/// Refuses a JSON file of another format version, or of none.
pub fn check_format(text: &str) -> Result<(), NetworkError> {
    let format = serde_json::from_str::<Header>(text).map_err(malformed)?.format;
    let format =
        format.ok_or_else(|| NetworkError(format!("this is no network file: it lacks \"format\": {FORMAT}")))?;
    require!(format == FORMAT, "this zth reads format {FORMAT}, not {format}; upgrade zth or correct the number");
    Ok(())
}

/// Refuses Foster terms that are not those of the ladder beside them.
fn check_forms_agree(foster: &Foster, of_ladder: &Foster) -> Result<(), NetworkError> {
    let times = foster.tau.iter().chain(&of_ladder.tau).chain([&f64::INFINITY]);
    let difference = times.map(|&time| (foster.at(time) - of_ladder.at(time)).abs()).fold(0.0, f64::max);
    // Values copied from a table are rounded, so the two forms need only be close.
    require!(
        difference <= 0.02 * of_ladder.rth(),
        "`foster` and `cauer` differ by {difference:.3e} K/W; delete the one that is out of date"
    );
    Ok(())
}

impl ImpedanceFile {
    fn of_impedance(impedance: &Impedance) -> Self {
        let Impedance { sensor, source, foster, cauer, error, conditions } = impedance.clone();
        let foster = Some(FosterFile { r: foster.r, tau: foster.tau });
        let cauer = cauer.map(|Cauer { r, c }| CauerFile { r, c });
        Self { sensor, source, foster, cauer, error, conditions }
    }

    fn into_impedance(self) -> Result<Impedance, NetworkError> {
        let foster = self.foster.map(|terms| Foster::new(terms.r, terms.tau)).transpose()?;
        let cauer = self.cauer.map(|rungs| Cauer::new(rungs.r, rungs.c)).transpose()?;
        let is_self = self.sensor == self.source;
        require!(is_self || cauer.is_none(), "only a self-impedance has a Cauer form; give `foster`");
        let impedance = match (foster, cauer) {
            (None, None) => return Err(NetworkError("add `foster` with r and tau, or `cauer` with r and c".into())),
            (Some(foster), None) => Impedance::new(&self.sensor, &self.source, foster),
            (None, Some(cauer)) => Impedance::of_ladder(&self.sensor, cauer),
            (Some(foster), Some(cauer)) => {
                let ladder = Impedance::of_ladder(&self.sensor, cauer);
                check_forms_agree(&foster, &ladder.foster)?;
                Impedance { foster, ..ladder }
            }
        };
        Ok(Impedance { error: self.error, conditions: self.conditions, ..impedance })
    }
}

impl Network {
    /// Reads the text of a network file.
    ///
    /// # Errors
    /// The first fault in it, with its line or the impedance that has it.
    pub fn from_json(text: &str) -> Result<Self, NetworkError> {
        let text = text.trim_start_matches('\u{feff}');
        check_format(text)?;
        let file: NetworkFile = serde_json::from_str(text).map_err(malformed)?;
        let read = |written: ImpedanceFile| {
            let place = format!("impedance {}/{}", written.sensor, written.source);
            written.into_impedance().map_err(|error| error.within(place))
        };
        Self::new(file.sources, file.sensors, file.impedances.into_iter().map(read).collect::<Result<_, _>>()?)
    }

    /// The text of a network file, with all digits.
    pub fn to_json(&self) -> String {
        let impedances = self.impedances.iter().map(ImpedanceFile::of_impedance).collect();
        let file =
            NetworkFile { format: FORMAT, sources: self.sources.clone(), sensors: self.sensors.clone(), impedances };
        serde_json::to_string_pretty(&file).expect("names and numbers always serialise") + "\n"
    }
}
