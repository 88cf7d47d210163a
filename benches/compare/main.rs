//! zth beside its peers and its limits. Run it with `scripts/bench`, which names the parts.

mod boomer_amg;
mod calculix;
mod commands;
mod direct;
mod error_bar;
#[path = "../../tests/exact/mod.rs"]
mod exact;
mod first_release;
mod limit;
mod measure;

use std::path::Path;

use measure::{Measured, curves, error, measure, zth};
use zth::ExampleModel;

const HALF_BRIDGE: &str = include_str!("../../geometries/half_bridge.toml");
const TOLERANCE: f64 = 0.005;

/// The half bridge with the built-in silicon and alumina, whose conductivities follow the temperature.
fn nonlinear_half_bridge() -> String {
    HALF_BRIDGE.replace("\nsi = {", "\nconstant_si = {").replace("material = \"ceramic\"", "material = \"al2o3\"")
}

fn row(name: &str, run: &Measured, error: Option<f64>, unit: f64) {
    let error = error.map_or("–".to_owned(), |error| format!("{:.2} %", 100.0 * error));
    println!("| {name} | {:.2} | {:.1} | {error} | {:.0} |", run.seconds, run.seconds / unit, run.bytes / 1e6);
}

fn peers(folder: &Path, with_calculix: bool) {
    let extract = format!("extract half_bridge.toml --tolerance {TOLERANCE} --backend");
    let our_error = || Some(error(&curves(&std::fs::read_to_string(folder.join("out/zth.csv")).unwrap())));
    println!("\n| half bridge | seconds | over one thread | worst error | peak MB |\n|---|---|---|---|---|");
    let one = zth(folder, &format!("{extract} cpu"), 1, 5);
    row("zth, one thread", &one, our_error(), one.seconds);
    row("zth, two threads", &zth(folder, &format!("{extract} cpu"), 2, 5), our_error(), one.seconds);
    if let Some(adapter) = zth::adapters().first() {
        row(
            &format!("zth on wgpu, {}", adapter.name),
            &zth(folder, &format!("{extract} gpu"), 2, 1),
            our_error(),
            one.seconds,
        );
    }
    let (direct, printed) = measure(folder, &std::env::current_exe().unwrap(), "--direct", 1);
    row("sparse Cholesky (faer), one thread", &direct, printed.trim().parse().ok(), one.seconds);
    if with_calculix {
        let (run, error, nodes) = calculix::run(folder);
        row(&format!("CalculiX, {nodes} nodes, one group of four, one thread"), &run, Some(error), one.seconds);
    }
}

fn scale(folder: &Path) {
    println!(
        "\n| steady solve, two threads | iterations | solve, s | whole process, s | peak bytes a cell |\n|---|---|---|---|---|"
    );
    for cells in [100_000, 1_000_000, 10_000_000] {
        let run = zth(folder, &format!("bench --backend cpu --steady-only --cells {cells}"), 2, 3);
        let grid = &measure::json(&folder.join("out/bench.json"))["grids"][0];
        let [cells, seconds] = ["cells", "seconds"].map(|key| grid[key].as_f64().unwrap());
        println!(
            "| {cells} cells | {} | {seconds:.3} | {:.2} | {:.0} |",
            grid["iterations"],
            run.seconds,
            run.bytes / cells
        );
    }

    let inverter = include_str!("../../geometries/inverter.toml");
    let (head, _) = inverter.split_once("# The coolant passes").unwrap();
    let fixed = format!("{head}[[boundaries]]\nlayer = \"cold_plate\"\nface = \"bottom\"\nh = 6000\n");
    let copies: Vec<String> = (0..12)
        .map(|i| format!("{{ name = \"m{i}\", at = [{}, {}] }}", 130 * (i % 2) - 65, 68 * (i / 2) - 170))
        .collect();
    let line = fixed.lines().find(|line| line.starts_with("copies")).unwrap();
    let many = fixed.replace(line, &format!("copies = [{}]", copies.join(", "))).replace("[140, 215]", "[270, 420]");
    println!("\n| extraction at 0.01, two threads | cells | iterations | seconds | peak MB |\n|---|---|---|---|---|");
    for (name, text, repeats) in [
        ("half bridge", HALF_BRIDGE, 3),
        ("SiC half bridge, from a DXF file", include_str!("../../geometries/sic_half_bridge.toml"), 3),
        ("QFN, with vias", include_str!("../../geometries/qfn.toml"), 3),
        ("TO-247, from a STEP file", include_str!("../../geometries/to247.toml"), 3),
        ("single chip", include_str!("../../geometries/single_chip.toml"), 3),
        ("heat sink", include_str!("../../geometries/heat_sink.toml"), 3),
        ("inverter, coolant at a fixed temperature", &fixed, 3),
        ("twelve modules, 48 groups", &many, 1),
    ] {
        std::fs::write(folder.join("model.toml"), text).unwrap();
        let run = zth(folder, "extract model.toml --backend cpu", 2, repeats);
        let summary = measure::json(&folder.join("out/summary.json"));
        println!(
            "| {name} | {} | {} | {:.2} | {:.0} |",
            summary["cells"],
            summary["iterations"],
            run.seconds,
            run.bytes / 1e6
        );
    }
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if words == ["--direct"] {
        return println!("{}", direct::run());
    }
    let wanted = |part: &str| words.is_empty() || words.iter().any(|word| word == part);
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("half_bridge.toml"), HALF_BRIDGE).unwrap();
    for example in [ExampleModel::HeatSink, ExampleModel::SicHalfBridge, ExampleModel::To247] {
        let (name, text) = example.files()[1];
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    if wanted("error-bar") {
        error_bar::run();
    }
    if wanted("release") {
        first_release::run(folder.path());
    }
    if wanted("amg") {
        boomer_amg::run(folder.path());
    }
    if wanted("limit") {
        limit::run();
    }
    if wanted("scale") {
        scale(folder.path());
    }
    if wanted("calibration") {
        let (largest, inside) = exact::hidden::trials(100);
        println!(
            "\nOf 100 calibrations, the largest error is {:.1} %, and {inside:?} intervals hold.",
            100.0 * largest
        );
    }
    if wanted("studies") {
        commands::studies(folder.path());
        commands::report(folder.path());
    }
    if wanted("commands") {
        commands::run(folder.path());
    }
    if wanted("peers") || wanted("calculix") {
        peers(folder.path(), wanted("calculix"));
    }
}
