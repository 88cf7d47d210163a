//! Times the commands that run networks, a sweep, and the studies of a model beside its extraction.

use std::path::Path;
use std::time::Instant;

use crate::measure::zth;

/// What is timed: its title, its command line, and how many runs its median is taken from.
const COMMANDS: [(&str, &str, usize); 10] = [
    ("`fit`, 8000 noisy samples", "fit cooling.csv --power 10", 5),
    ("`predict`, 4 × 4, 100,000 rows", "predict network/network.json --power short.csv --until 100", 3),
    ("`predict`, 4 × 4, a million rows", "predict network/network.json --power long.csv --until 1000", 3),
    ("`inverter`, 4 s of full throttle, switched", "inverter throttle.toml", 3),
    ("`inverter`, 180 s of a cycle, averaged at 10 kHz", "inverter cycle.toml --set duration=180", 1),
    ("`inverter`, 1800 s of it", "inverter cycle.toml", 1),
    ("`inverter`, 1800 s, by fundamental periods", "inverter cycle.toml --set resolution=fundamental", 1),
    ("`inverter`, 1800 s of a vehicle's cycle, averaged at 10 kHz", "inverter vehicle.toml", 1),
    (
        "`sweep`, 10 variants of the single chip",
        "sweep chip/model.toml --vary layers.ceramic.thickness=0.2:1:10 -o ten",
        1,
    ),
    ("`sweep`, 100 variants", "sweep chip/model.toml --vary layers.ceramic.thickness=0.2:1:100 -o hundred", 1),
];

/// The studies of the half bridge, each with its title.
const STUDIES: [(&str, &str); 3] = [
    ("`sensitivity`, all 26 properties", "sensitivity half_bridge.toml"),
    (
        "`calibrate`, three values",
        "calibrate half_bridge.toml measured/zth.csv --column igbt_high/igbt_high --free boundaries.baseplate.h \
         --free materials.ceramic.conductivity --free layers.igbt_high_solder.thickness",
    ),
    ("`reduce`, h from 10 to 10⁵", "reduce half_bridge.toml --h baseplate=10:1e5"),
];

/// A fixed list of random numbers from 0 to 1, which repeats.
struct Noise(Vec<f64>);

impl Noise {
    fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        Self((0..4099).map(|_| random.f64()).collect())
    }

    fn at(&self, index: usize) -> f64 {
        self.0[index % self.0.len()]
    }

    /// A cell of a table, with a value from 0 to `highest`.
    fn cell(&self, index: usize, highest: f64) -> String {
        format!("{:.3}", highest * self.at(index))
    }
}

fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    std::iter::once(header.to_owned()).chain((0..rows).map(row)).map(|line| line + "\n").collect()
}

/// Random powers of the half bridge's four devices, a row each millisecond.
fn power_table(noise: &Noise, rows: usize) -> String {
    table("time_s,igbt_high,igbt_low,diode_high,diode_low", rows, |row| {
        let powers = [0, 1, 2, 3].map(|device| noise.cell(4 * row + device, 300.0));
        format!("{},{}", row as f64 / 1e3, powers.join(","))
    })
}

/// A noisy cooling curve with one time constant in each of seven decades.
fn cooling_curve(noise: &Noise) -> String {
    table("time_s,temperature", 8000, |row| {
        let time = 1e-6 * 10f64.powf(row as f64 / 1e3);
        let rise: f64 = (0..7).map(|decade| 3.0 * f64::from(1 + decade) * (-time / 10f64.powi(decade - 5)).exp()).sum();
        format!("{time},{}", rise + 0.05 * noise.at(row))
    })
}

/// A profile whose current and frequency change at random each second.
fn random_profile(noise: &Noise) -> String {
    table("time_s,current,frequency,dc_voltage", 1801, |second| {
        let (current, frequency) = (noise.cell(second, 400.0), noise.cell(second + 1900, 300.0));
        format!("{second},{current},{frequency},{}", 350.0 + second as f64 / 30.0)
    })
}

fn write_inputs(folder: &Path) {
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    let noise = Noise::new();
    write("short.csv", &power_table(&noise, 100_000));
    write("long.csv", &power_table(&noise, 1_000_000));
    write("cooling.csv", &cooling_curve(&noise));

    // The half bridge's model lies in the same folder as the scenarios here.
    let throttle = include_str!("../../scenarios/full_throttle.toml").replace("../geometries/", "");
    write("throttle.toml", &throttle);
    write("full_throttle.csv", include_str!("../../scenarios/full_throttle.csv"));
    let cycle = throttle
        .replace("full_throttle.csv", "cycle.csv")
        .replace("dc_voltage = 400", "modulation = 0.8\npower_factor = 0.9")
        .replace("\"switched\"", "\"averaged\"");
    write("cycle.toml", &cycle);
    write("cycle.csv", &random_profile(&noise));
    write("vehicle.toml", &include_str!("../../scenarios/drive_cycle.toml").replace("../geometries/", ""));
    write("drive_cycle.csv", include_str!("../../scenarios/drive_cycle.csv"));
}

pub fn run(folder: &Path) {
    write_inputs(folder);
    zth(folder, "extract half_bridge.toml -o network", 2, 1);
    zth(folder, "init -o chip", 2, 1);

    println!("\n| whole process, two threads | seconds | peak MB |\n|---|---|---|");
    for (title, line, repeats) in COMMANDS {
        let measured = zth(folder, line, 2, repeats);
        println!("| {title} | {:.2} | {:.0} |", measured.seconds, measured.bytes / 1e6);
    }
}

pub fn studies(folder: &Path) {
    let changes = "--set boundaries.baseplate.h=4300 --set materials.ceramic.conductivity=26 --set layers.igbt_high_solder.thickness=0.22";
    zth(folder, &format!("extract half_bridge.toml {changes} -o measured"), 2, 1);
    println!(
        "\n| the half bridge, whole process, two threads | seconds | over one extraction | peak MB |\n|---|---|---|---|"
    );
    for (title, line) in STUDIES {
        let [extraction, study] = ["extract half_bridge.toml", line].map(|line| zth(folder, line, 2, 9));
        println!(
            "| {title} | {:.2} | {:.1} | {:.0} |",
            study.seconds,
            study.seconds / extraction.seconds,
            study.bytes / 1e6
        );
    }
}

/// The time that the half bridge's report takes to make and to write, beside the whole command's.
pub fn report(folder: &Path) {
    let model = zth::Reader::default().model(folder.join("half_bridge.toml"), &[]).unwrap();
    let run = zth::Run::on(zth::Device::cpu());
    let result = zth::extract(&model, &run, &zth::ExtractOptions::default()).unwrap();
    let record = zth::results::RunRecord::new(&model, &run, 0.0);
    let time = |_| {
        let started = Instant::now();
        std::fs::write(folder.join("report.html"), zth::results::extraction_report(&result, &record, &[])).unwrap();
        started.elapsed().as_secs_f64()
    };
    let mut times = Vec::from_iter((0..15).map(time));
    times.sort_by(f64::total_cmp);
    let (report, whole) = (times[times.len() / 2], zth(folder, "extract half_bridge.toml", 2, 15).seconds);
    println!(
        "\nThe report takes {:.0} ms, and adds {:.0} % to the run.",
        1e3 * report,
        100.0 * report / (whole - report)
    );
}
