//! Reduced models against exact series, closed forms, full solves and FMPy.

use std::process::Command;

use serde_json::Value;
use zth::Run;
use zth::network::Network;
use zth::reduce::{FilmRange, ReduceOptions, ReducedModel, Reduction, reduce};

use crate::exact::series::Series;
use crate::exact::stack::Stack;
use crate::harness::{COLUMN, Desk, PAIR, cpu, extract, model, near, number, numbers, project, source, worst};
use crate::published::{self, percent, under};

pub fn reduced(text: &str, ranges: &[&str], run: &Run) -> Reduction {
    let mut options = ReduceOptions::default();
    options.h = ranges.iter().map(|range| FilmRange::parse(range).unwrap()).collect();
    reduce(&model(text), run, &options).unwrap()
}

fn network_at(model: &ReducedModel, films: &[(&str, f64)]) -> Network {
    let mut model = model.clone();
    films.iter().for_each(|&(name, h)| model.set_h(name, h).unwrap());
    model.network().unwrap()
}

/// The largest error of a network, counted as the error bar is. `exact` takes a row, a sensor and a source.
fn error_of(network: &Network, times: &[f64], exact: impl Fn(usize, usize, usize) -> f64) -> f64 {
    let mut errors = Vec::new();
    for impedance in network.impedances() {
        let [sensor, source] = network.indices(impedance);
        for (row, &time) in times.iter().enumerate() {
            let scale = exact(if sensor == source { row } else { times.len() - 1 }, source, source);
            errors.push((impedance.foster.at(time) - exact(row, sensor, source)) / scale);
        }
    }
    worst(errors)
}

fn error_against_extraction(network: &Network, text: &str, tolerance: f64) -> f64 {
    let full = extract(text, tolerance);
    error_of(network, &full.times, |row, sensor, source| full.zth[sensor][source][row])
}

#[test]
fn the_error_bar_holds_the_exact_series_at_any_h() {
    let times = Vec::from_iter((-6..=6).map(|exponent| 10f64.powi(exponent)));
    let mut shares = Vec::new();
    for seed in 0..8 {
        let stack = Stack::random(seed);
        let result = reduced(&stack.model_file(), &["l0=10:1e5"], &cpu(0.01));
        assert!(result.accuracy.estimated_error <= 0.01, "{seed}: {:?}", result.accuracy);
        for h in [10.0, 1700.0, 1e5] {
            let stack = Stack { h, ..stack.clone() };
            let series = Series::new(&stack);
            let exact = Vec::from_iter(times.iter().map(|&time| series.step(time)));
            let error = error_of(&network_at(&result.model, &[("l0", h)]), &times, |row, sensor, source| {
                exact[row][source].sensors[sensor]
            });
            shares.push(error / result.model.estimated_error());
        }
    }
    let largest = worst(shares);
    assert!(largest < 1.0, "{largest}");
    published::row("reduced models of 8 random stacks", &[format!("{largest:.2} of the estimate")]);
}

#[test]
fn the_half_bridge_holds_over_four_decades_of_h() {
    let text = source("geometries/half_bridge.toml");
    let result = reduced(&text, &["baseplate=10:1e5"], &cpu(0.01));
    let error_at = |h: f64| {
        error_against_extraction(
            &network_at(&result.model, &[("baseplate", h)]),
            &text.replace("h = 2000", &format!("h = {h}")),
            0.002,
        )
    };
    let largest = worst([37.0, 1e5].map(error_at));
    assert!(largest < 0.005 && result.model.order() <= 80, "{largest} at order {}", result.model.order());
    published::row("the half bridge's reduced model", &[percent(largest, 1)]);
}

#[test]
fn two_boundaries_change_apart_beside_a_fixed_one() {
    let with_films = |below: f64, above: f64| {
        let more = format!(
            "h = {below} }}, {{ layer = \"a\", face = \"top\", h = {above} }}, {{ layer = \"plate\", face = \"sides\", h = 300 }}]"
        );
        PAIR.replace("h = 12000 }]", &more).replace("size = [2.5, 2.5]", "diameter = 3")
    };
    let result = reduced(&with_films(1000.0, 1000.0), &["plate.bottom=50:5e4", "a=5:2e4"], &cpu(0.02));
    for (below, above) in [(50.0, 2e4), (31000.0, 40.0)] {
        let network = network_at(&result.model, &[("plate.bottom", below), ("a", above)]);
        let error = error_against_extraction(&network, &with_films(below, above), 0.005);
        assert!(error < result.model.estimated_error(), "{error}");
    }
}

/// The plate conducts so well that it is one node, with 3.39 J/K and 1 cm² on either face.
const LUMP: &str = r#"
    format = 1
    ambient = 25
    materials.metal = { conductivity = 1e6, density = 1000, specific_heat = 3390 }
    layers = [{ name = "plate", material = "metal", thickness = 10, size = [10, 10] }]
    groups = [{ name = "heater", layers = ["plate"], power = 10, heating = "volume" }]
    boundaries = [{ layer = "plate", face = "bottom", h = 5000 }, { layer = "plate", face = "top", h = 1000 }]
"#;

#[test]
fn predict_follows_a_failing_pump_and_a_warming_fluid() {
    let desk = Desk::with(LUMP);
    desk.zth("reduce model.toml --h plate.bottom=100:2e4 -o .");
    desk.write("load.csv", "time_s,heater,h_plate.bottom,fluid_plate.bottom,ambient\n0,10,9000,30,30\n4,10,100,30,30\n10,0,4000,80,30\n15,5,4000,80,55\n");
    desk.zth("predict reduced.json --power load.csv --until 20 --every 1");
    let mut celsius = 30.0;
    for (second, found) in desk.csv("out/temperatures.csv").column("heater").into_iter().enumerate() {
        assert!((found - celsius).abs() < 0.01, "{found} and {celsius} at {second} s");
        let [power, below, fluid, ambient]: [f64; 4] = match second {
            0..4 => [10.0, 0.9, 30.0, 30.0],
            4..10 => [10.0, 0.01, 30.0, 30.0],
            10..15 => [0.0, 0.4, 80.0, 30.0],
            _ => [5.0, 0.4, 80.0, 55.0],
        };
        let steady = (power + below * fluid + 0.1 * ambient) / (below + 0.1);
        celsius = steady + (celsius - steady) * (-(below + 0.1) / 3.39).exp();
    }
    desk.write("step.csv", "time_s,heater\n0,10\n");
    for (flags, rise) in [("", 10.0 / 0.6), ("--h plate.bottom=19kW/m2/K", 5.0)] {
        desk.zth(&format!("predict reduced.json --power step.csv --until 500 {flags}"));
        near(number(&desk.json("out/summary.json")["sensors"][0]["peak"]) - 25.0, rise, 1e-3);
    }
}

#[test]
fn an_inverter_takes_a_reduced_model_as_its_network() {
    let two_chips = "\nsize = [4, 10]\nat = [[-2.5, 0]]\n[[groups]]\nname = 'other'\nlayers = ['die']\npower = 1\nsize = [4, 10]\nat = [[2.5, 0]]";
    let desk = Desk::with(&COLUMN.replace("power = 100", &format!("power = 100{two_chips}")));
    desk.zth("reduce model.toml --h plate=1e4:1e6 -o reduced");
    desk.zth("extract model.toml --set boundaries.plate.h=3e5 -o full");
    let scenario = source("scenarios/steady.toml");
    let thermal = "model = \"../geometries/half_bridge.toml\"\nset = [\"boundaries.baseplate.h=5000\"]";
    let means = ["\"full/network.json\"", "\"reduced/reduced.json\"\nh = { plate = 3e5 }"].map(|network| {
        desk.write(
            "scenario.toml",
            scenario.replace(thermal, &format!("network = {network}\nswitches = ['chip']\ndiodes = ['other']")),
        );
        desk.zth("inverter scenario.toml");
        let temperatures = desk.csv("out/temperatures.csv");
        temperatures.rows[temperatures.rows.len() - 1][1]
    });
    assert!((means[0] - means[1]).abs() < 0.3, "{means:?}");
}

#[test]
fn bad_ranges_films_and_files_are_refused() {
    let desk = Desk::with(LUMP);
    for (range, expected) in [
        ("plate=10:100", "name one of plate.bottom, plate.top"),
        ("plat=10:100", "did you mean `plate`"),
        ("plate.top=100:10", "give a range that rises"),
        ("plate.top=0:10", "give a range that rises"),
        ("plate.top=10", "write it like"),
        ("plate.top=1:9 --h plate.top=2:3", "twice"),
    ] {
        desk.refuses(&format!("reduce model.toml --h {range}"), expected);
    }
    desk.write("twice.toml", format!("{COLUMN}\n[[boundaries]]\nlayer = \"plate\"\nface = \"bottom\"\nh = 10\n"));
    desk.refuses("reduce twice.toml --h plate=10:100", "two boundaries cool the same part");
    desk.zth("reduce model.toml --h plate.top=10:100 -o .");
    desk.write("step.csv", "time_s,heater\n0,10\n");
    desk.write("stop.csv", "time_s,heater,h_plate.top\n0,10,50\n1,10,0\n");
    let predict = "predict reduced.json --until 5 --power";
    desk.refuses(&format!("{predict} step.csv"), "has no h yet");
    desk.refuses(&format!("{predict} step.csv --h plate.top=101"), "outside the model's range of 10 to 100");
    desk.refuses(&format!("{predict} step.csv --h plate=50"), "it has no boundary `plate`");
    desk.refuses(&format!("{predict} stop.csv"), "at 1 s: an h of 0");
    let mut file = desk.json("reduced.json");
    file["boundaries"][0]["matrix"][0][0] = (-1.0).into();
    desk.write("reduced.json", file.to_string());
    desk.refuses(&format!("{predict} step.csv --h plate.top=50"), "is not passive");
}

#[test]
fn a_file_of_format_1_still_runs() {
    let desk = Desk::new();
    desk.write("step.csv", "time_s,chip\n0,100\n");
    desk.zth("predict @tests/cases/reduced_1.json --power step.csv --until 100 --h plate=5000");
    near(desk.csv("out/temperatures.csv").last("chip") - 25.0, 100.0 * (0.07 + 2.0), 1e-4);
}

/// `tests/run_exports.py` has the same load and cooling.
#[test]
#[ignore = "needs gcc, FMPy and SciPy"]
fn fmpy_and_scipy_run_a_reduced_model_as_predict_does() {
    let desk = Desk::with(PAIR);
    desk.zth("reduce model.toml --h plate=100:1e5 --tolerance 0.03 -o reduced");
    let error_of = |kind: &str, file: &str, load: &str| {
        desk.write("load.csv", load);
        desk.zth("predict reduced/reduced.json --power load.csv --until 1 --every 0.1");
        let predicted =
            desk.csv("out/temperatures.csv").rows[1..].iter().flat_map(|row| row[1..].to_vec()).collect::<Vec<_>>();
        let printed = desk.expect(0, Command::new("python3").arg(project("tests/run_exports.py")).args([kind, file]));
        let found = numbers(&serde_json::from_str::<Value>(&printed).expect(&printed)["temperatures"]);
        worst(
            found
                .iter()
                .zip(predicted.iter().cycle())
                .map(|(found, predicted)| (found - predicted) / (predicted - 40.0)),
        )
    };
    desk.zth("export reduced/reduced.json --format fmu -o fmu");
    let changing = "time_s,a,b,ambient,h_plate,fluid_plate\n0,100,0,40,30000,40\n0.45,0,60,55,200,65\n";
    let of_fmu = worst(["ModelExchange", "CoSimulation"].map(|mode| error_of(mode, "fmu/network.fmu", changing)));
    published::row("a reduced model's FMU", &[under(of_fmu, 1e-4)]);
    desk.zth("export reduced/reduced.json --format mat --step 50ms -o mat");
    under(error_of("mat", "mat/network.mat", "time_s,a,b,ambient\n0,100,0,40\n0.45,0,60,40\n"), 1e-5);

    desk.expect(0, Command::new("python3").args(["-m", "zipfile", "--extract", "fmu/network.fmu", "unit"]));
    desk.expect(
        0,
        Command::new("gcc").args([
            "-std=c99",
            "-Wall",
            "-Wextra",
            "-pedantic",
            "-Werror",
            "-c",
            "unit/sources/network.c",
        ]),
    );
}

#[test]
fn the_state_space_has_the_matrices_for_another_h() {
    let desk = Desk::with(COLUMN);
    desk.zth("reduce model.toml --h plate=100:1e5 -o reduced");
    desk.zth("export reduced/reduced.json --format state-space --h plate=1000");
    let file = desk.json("out/state_space.json");
    let matrix = |name: &str| {
        let rows = Vec::from_iter(file[name].as_array().unwrap().iter().map(numbers));
        nalgebra::DMatrix::from_fn(rows.len(), rows[0].len(), |row, column| rows[row][column])
    };
    let at_another_h = matrix("A") + matrix("Ah1") * (8000.0 - matrix("h")[0]);
    near(-(matrix("C") * at_another_h.try_inverse().unwrap() * matrix("B"))[0], 0.07 + 1.25, 1e-4);
}
