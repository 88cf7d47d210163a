//! Finds a scenario's thermal network, and which of its sources stands for which device.

use std::path::Path;

use zth_extractor::{ExtractOptions, Run};
use zth_inverter::{Coupling, DEVICES, DeviceImpedance, PHASES, POSITIONS, is_diode, switch_beside};
use zth_mesher::internal::Entry;
use zth_network::{Impedance, Network};
use zth_solver::Device;
use zth_units::suggest;

use super::devices::Part;
use super::file::{ThermalFile, require};
use crate::error::Result;
use crate::network::JUNCTION;
use crate::reader::{Reader, beside};

/// Where a device is in the thermal network.
#[derive(Clone)]
pub struct Placement {
    /// A network of fewer than twelve devices is repeated. This is the index of the copy that has the device.
    pub copy: usize,
    /// The name of the device's source.
    pub source: String,
}

/// The thermal network, and the inverter's devices in it.
#[derive(Clone)]
pub struct Cooling {
    pub network: Network,
    /// A body diode has no placement, since it lies on the chip of its switch.
    pub placements: [Option<Placement>; DEVICES],
}

/// The sources of a network that stand for devices, each list in the order u high, u low, v high and so on.
struct DeviceSources {
    switches: Vec<String>,
    diodes: Vec<String>,
}

/// A network of the Foster terms in the files of the switch and the diode.
fn network_of_device_files(reader: &Reader, [switch, diode]: [&Part; 2], entry: &Entry) -> Result<Network> {
    let mut impedances = Vec::new();
    for (name, part) in [("switch", switch), ("diode", diode)] {
        let path = part.file.as_deref().ok_or_else(|| entry.error("add [thermal] with a `network` or a `model`"))?;
        let network = reader.network(path)?;
        // If one file has both parts and only one impedance, that is the switch's.
        let shares_switch_file = name == "diode" && diode.file == switch.file;
        let unnamed = network.impedance(JUNCTION, JUNCTION).filter(|_| !shares_switch_file);
        if let Some(impedance) = network.impedance(name, name).or(unnamed) {
            impedances.push(Impedance::new(name, name, impedance.foster.clone()));
        }
    }
    reader.warn(entry.diagnostic(
        "case-at-coolant-temperature",
        "the network is the device file's, so the case is held at the coolant's temperature",
        "`zth chain` adds a heat sink",
    ));
    Ok(Network::from_impedances(impedances)?)
}

fn network(
    reader: &Reader,
    written: &ThermalFile,
    parts: [&Part; 2],
    scenario: &Path,
    entry: &Entry,
) -> Result<Network> {
    match (&written.network, &written.model) {
        (Some(name), None) if written.set.is_empty() && !written.h.is_empty() => {
            let path = beside(scenario, name);
            let mut model = reader.reduced_model(&path)?;
            for (boundary, &h) in
                written.h.iter().filter(|(boundary, _)| reader.h.iter().all(|(given, _)| given != *boundary))
            {
                model.set_h(boundary, h).map_err(|fault| entry.key("h").error(fault.to_string()))?;
            }
            reader.note_films(&path, &model);
            model.network().map_err(|fault| entry.key("h").error(fault.to_string()).into())
        }
        _ if !written.h.is_empty() => {
            Err(entry.key("h").error("it needs a reduced.json as the `network`; else remove it").into())
        }
        (None, Some(name)) => {
            let model = reader.model(beside(scenario, name), &written.set)?;
            let extraction = zth_extractor::extract(&model, &Run::on(Device::cpu()), &ExtractOptions::default())?;
            extraction.diagnostics.into_iter().for_each(|warning| reader.warn(warning));
            Ok(extraction.network)
        }
        (Some(name), None) if written.set.is_empty() => reader.network(beside(scenario, name)),
        (None, None) if written.set.is_empty() => network_of_device_files(reader, parts, entry),
        _ => Err(entry.error("give either `network`, or `model` with an optional `set`").into()),
    }
}

/// The usual names of six, two and one devices of a kind: `u_igbt_high` and so on, `igbt_high` and so on, and `igbt`.
fn usual_names(kind: &str) -> [Vec<String>; 3] {
    let high_and_low = |stem: &str| vec![format!("{stem}_high"), format!("{stem}_low")];
    let all_six = PHASES.iter().flat_map(|phase| high_and_low(&format!("{phase}_{kind}"))).collect();
    [all_six, high_and_low(kind), vec![kind.to_owned()]]
}

impl DeviceSources {
    /// The sources of a network that uses the usual names, or that has only one source.
    fn by_usual_names(network: &Network) -> Option<Self> {
        let sources = network.sources();
        let are_sources = |names: &Vec<String>| names.iter().all(|name| sources.contains(name));
        let switches = ["igbt", "switch", "mosfet"].into_iter().flat_map(usual_names).find(are_sources);
        let switches = switches.or((sources.len() == 1).then(|| sources.to_vec()))?;
        let diodes = usual_names("diode").into_iter().find(|names| names.len() == switches.len() && are_sources(names));
        Some(Self { switches, diodes: diodes.unwrap_or_default() })
    }

    fn read(written: &ThermalFile, network: &Network, is_mosfet: bool, entry: &Entry) -> Result<Self> {
        let all_sources = network.sources().join(", ");
        let found = match (&written.switches, &written.diodes) {
            (Some(switches), diodes) => {
                Some(Self { switches: switches.clone(), diodes: diodes.clone().unwrap_or_default() })
            }
            (None, None) => Self::by_usual_names(network),
            (None, Some(_)) => None,
        };
        let found = found.ok_or_else(|| {
            entry.error(format!("add `switches` and `diodes`, which say which is which of: {all_sources}"))
        })?;

        let has_body_diodes = is_mosfet && found.diodes.is_empty();
        let switches = found.switches.len();
        require(
            [1, 2, 6].contains(&switches) && (found.diodes.len() == switches || has_body_diodes),
            &entry.key("switches"),
            &format!(
                "name 1, 2 (high, low) or 6 (u high, u low, v high, …) `switches`, and as many `diodes`, of: \
                 {all_sources}; only a MOSFET's diode may share its chip"
            ),
        )?;

        let names = [&found.switches[..], &found.diodes].concat();
        for (index, name) in names.iter().enumerate() {
            if network.impedance(name, name).is_none() {
                let remedy = suggest(name, network.sources().iter().map(String::as_str));
                return Err(entry.error(format!("the network has no self-impedance `{name}`; {remedy}")).into());
            }
            let is_new = !names[..index].contains(name);
            require(is_new, entry, &format!("`{name}` is named twice; a shorter list repeats the network"))?;
        }
        Ok(found)
    }

    fn placement(&self, device: usize) -> Option<Placement> {
        // Its index among the six switches, or among the six diodes.
        let position = 2 * (device / POSITIONS.len()) + device % 2;
        let in_each_copy = self.switches.len();
        let names = if is_diode(device) { &self.diodes } else { &self.switches };
        let source = names.get(position % in_each_copy)?.clone();
        Some(Placement { copy: position / in_each_copy, source })
    }
}

impl Cooling {
    /// Reads `[thermal]`. `parts` are the switch and the diode, and paths count from the folder of `scenario`.
    pub fn read(
        reader: &Reader,
        written: &ThermalFile,
        parts: [&Part; 2],
        scenario: &Path,
        entry: &Entry,
    ) -> Result<Self> {
        let network = network(reader, written, parts, scenario, entry)?;
        let [switch, _] = parts;
        let sources = DeviceSources::read(written, &network, switch.is_mosfet, entry)?;
        for name in network.sources() {
            if !sources.switches.contains(name) && !sources.diodes.contains(name) {
                reader.warn(entry.diagnostic(
                    "source-is-no-device",
                    format!("the source `{name}` is no device, and stays off"),
                    "if it is one, name it in `switches` or `diodes`",
                ));
            }
        }
        Ok(Self { network, placements: std::array::from_fn(|device| sources.placement(device)) })
    }

    /// The impedance between two devices. Those in different copies of the network do not heat each other.
    fn impedance_between(&self, sensor: usize, source: usize) -> Option<DeviceImpedance> {
        let heated = self.placements[sensor].as_ref()?;
        let heating = self.placements[source].as_ref().filter(|heating| heating.copy == heated.copy)?;
        let foster = self.network.impedance(&heated.source, &heating.source)?.foster.clone();
        Some(DeviceImpedance { sensor, source, foster })
    }

    /// The network as the run needs it, with or without its mutual impedances.
    pub fn coupling(&self, has_mutual_heating: bool) -> Coupling {
        let pairs = (0..DEVICES).flat_map(|sensor| (0..DEVICES).map(move |source| (sensor, source)));
        let wanted = pairs.filter(|(sensor, source)| has_mutual_heating || sensor == source);
        let chip_of = |device: usize| if self.placements[device].is_some() { device } else { switch_beside(device) };
        Coupling {
            impedances: wanted.filter_map(|(sensor, source)| self.impedance_between(sensor, source)).collect(),
            chips: std::array::from_fn(chip_of),
        }
    }
}
