//! Calibrations to curves from an exact series, from closed forms and from a paper.

use fastrand::Rng;
use zth::network::Cauer;

use crate::exact::hidden::{HIDDEN, exact_curve, guess, module, noise, solve, trials};
use crate::exact::stack::Layer;
use crate::harness::{COLUMN, Desk, near, number};
use crate::published::{self, percent};

fn table(title: &str, (times, values): &(Vec<f64>, Vec<f64>)) -> String {
    times
        .iter()
        .zip(values)
        .fold(format!("time_s,{title}\n"), |table, (time, value)| table + &format!("{time},{value}\n"))
}

#[test]
fn three_hidden_values_come_back_inside_their_intervals() {
    let (largest, inside) = trials(4);
    assert!(largest < 0.03 && inside.iter().sum::<u64>() >= 10, "{largest} {inside:?}");
}

/// The bond is so thin that its resistance and that of the contact on it act as one.
#[test]
fn values_in_series_are_flagged_and_hold_the_truth() {
    let with_bond = |conductivity: f64, contact: f64| {
        let mut stack = module(HIDDEN[0], contact, HIDDEN[2]);
        let bond = Layer {
            thickness: 2e-6,
            conductivity_in_plane: conductivity,
            conductivity_across: conductivity,
            heat_capacity: 1e6,
            contact_resistance: 0.0,
        };
        stack.layers.insert(3, bond);
        stack
    };
    let (times, exact) = exact_curve(&with_bond(1.0, 3.0), 0);
    let random = &mut Rng::with_seed(1);
    let noisy = exact.iter().map(|&zth| zth + noise(random, 0.003 * zth)).collect();
    let keys = ["materials.m3.conductivity", "layers.l4.contact_resistance", "boundaries.l0.h"];
    let result = solve(&with_bond(2.0, 2.0).model_file(), &keys, &times, noisy);
    assert_eq!(result.inseparable, [[0, 1]]);
    assert_eq!(Vec::from_iter(result.values.iter().map(|value| value.is_determined)), [false, false, true]);
    assert_eq!(
        Vec::from_iter(result.diagnostics.iter().map(|warning| &warning.code)),
        ["values-inseparable"],
        "{:?}",
        result.diagnostics
    );
    for (value, hidden) in result.values.iter().zip([1.0, 3.0, HIDDEN[2]]) {
        assert!((value.lower..=value.upper).contains(&hidden), "{value:?}");
    }
    assert!(result.values[..2].iter().all(|value| [value.lower, value.upper] == value.bounds));
    near(2.0 / result.values[0].value + result.values[1].value, 5.0, 0.02);
}

#[test]
fn a_curve_that_no_values_fit_is_called_so() {
    let desk = Desk::with(&guess());
    desk.write("curve.csv", table("zth", &exact_curve(&module(HIDDEN[0], HIDDEN[1], HIDDEN[2]), 0)));
    let printed =
        desk.zth("calibrate model.toml curve.csv --free boundaries.l0.h=1000:4000 --free materials.m1.density");
    assert!(
        printed.contains("no values within the bounds") && printed.contains("ended on its bound of 4000"),
        "{printed}"
    );
    assert_eq!(desk.json("out/calibration.json")["fits"], false);
}

#[test]
fn a_dry_and_a_greased_curve_share_the_module_and_keep_its_comments() {
    let text = guess().replace("h = 3000", "h = \"3 kW/m2/K\" # a guess").replace("contact_resistance = 1.5\n", "");
    let desk = Desk::with(&format!("# My module\n{text}"));
    for (name, h) in [("dry.csv", 2500.0), ("greased.csv", 12000.0)] {
        let (times, zth) = exact_curve(&module(27.0, 4.2, h), 0);
        // Each is a cooling curve after 50 W, with a row from before the switching.
        let rows = times.into_iter().zip(zth).map(|(time, zth)| (time, 90.0 - 50.0 * zth));
        desk.write(name, table("T (°C)", &[(0.0, 90.0)].into_iter().chain(rows).unzip()));
    }
    desk.zth("calibrate model.toml dry.csv greased.csv --power 50 --free layers.l3.contact_resistance=0:20 --free-each boundaries.l0.h");
    let parameters = desk.json("out/calibration.json")["parameters"].clone();
    for (index, hidden) in [4.2, 2500.0, 12000.0].into_iter().enumerate() {
        near(number(&parameters[index]["value"]), hidden, 0.01);
    }
    assert_eq!(parameters[2]["curve"], 2);
    let written = desk.read("out/model_2.toml");
    assert!(written.starts_with("# My module\n") && written.contains(" kW/m2/K\" # a guess"), "{written}");
    desk.zth("extract out/model_2.toml -o again");
    near(
        desk.csv("again/zth.csv").last("g0/g0"),
        number(&desk.json("out/calibration.json")["curves"][1]["rth"]),
        0.005,
    );
}

#[test]
fn a_probe_and_a_size_can_be_calibrated() {
    let truth = module(27.0, 1.5, 5000.0);
    let desk = Desk::with(&guess().replace("size = [7.0, 6.0]", "size = [6.0, 6.0]"));
    let [(times, of_chip), (_, of_probe)] = [0, 1].map(|sensor| exact_curve(&truth, sensor));
    let rows: String =
        (0..times.len()).map(|row| format!("{},{},{}\n", times[row], of_probe[row], of_chip[row])).collect();
    desk.write("both.csv", format!("time_s,p0/g0,g0/g0\n{rows}"));
    desk.zth("calibrate model.toml both.csv --free boundaries.l0.h --free groups.g0.size.x=3:9 --tolerance 0.02");
    let found = desk.json("out/calibration.json");
    assert_eq!(found["curves"][0]["sensor"], "p0");
    near(number(&found["parameters"][0]["value"]), 5000.0, 0.01);
    near(number(&found["parameters"][1]["value"]), 7.0, 0.01);
}

/// With k = k₀·300 K/T, Kirchhoff's transform gives the column's steady rise.
#[test]
fn a_law_is_calibrated_as_a_whole_and_its_model_still_finds_its_files() {
    let law = COLUMN.replace("conductivity = 150", "conductivity = { at_300k = 30, exponent = -1 }");
    let desk = Desk::with(&law.replace("h = 20000", "h = 20000\nnetwork = \"sink.csv\""));
    desk.write("sink.csv", "r,tau\n0.1,1\n");
    let under_die = 298.15 + 100.0 * (0.1 + 0.5 + 0.05);
    let rth = (under_die * (100.0 * 0.0003_f64 / 1e-4 / (12.0 * 300.0)).exp() - 298.15) / 100.0;
    desk.write("curve.csv", table("zth", &((1..=6).map(|step| 100.0 * f64::from(step)).collect(), vec![rth; 6])));
    desk.zth("calibrate model.toml curve.csv --free materials.silicon.conductivity");
    near(number(&desk.json("out/calibration.json")["parameters"][0]["value"]), 12.0 * 300.0 / 298.15, 0.01);
    assert!(desk.read("out/model.toml").contains("exponent = -1 }"));
    desk.zth("mesh out/model.toml -o mesh");
}

#[test]
fn bad_requests_are_refused() {
    let desk = Desk::with(COLUMN);
    desk.write("curve.csv", "time_s,zth\n0.01,0.1\n0.1,0.2\n1,0.4\n2,0.5\n5,0.55\n9,0.56\n");
    for (flags, expected) in [
        ("", "--free"),
        ("--free boundaries.1.h=5000", "write it like"),
        ("--free boundaries.1.h=9:3", "give the lower one first"),
        ("--free boundaries.1.h=1mm:3mm", "mm"),
        ("--free layers.die.contact_resistance", "the file has no such value"),
        ("--free boundaries.1.h --free-each boundaries.1.h", "is free twice"),
        ("--free boundaries.1.h --free boundaries.plate.h", "name only one of them"),
        (
            "--set variables.t=2 --set layers.plate.thickness==t --free variables.t --free layers.plate.thickness",
            "also changes",
        ),
        ("--free boundaries.1.h --group chips", "did you mean `chip`"),
        ("--free boundaries.1.h --from 1", "lower --from"),
        ("--free boundaries.1.h --set-for 2:ambient=30", "give a number from 1 to 1"),
    ] {
        desk.refuses(&format!("calibrate model.toml curve.csv {flags}"), expected);
    }
}

/// An et al., Electronics 12 (2023) 1650, table 1: the ladder from the structure function of the high IGBTs.
#[test]
fn ans_module_is_calibrated_to_the_measured_ladder() {
    let r = vec![0.0169, 0.0131, 0.008, 0.0107, 0.0078, 0.0265, 0.057];
    let foster = Cauer::new(r, vec![0.8542, 0.4032, 0.1377, 3.3457, 3.5861, 28.199, 79.772]).unwrap().to_foster();
    let times = Vec::from_iter((0..=43).map(|step| 0.01 * 10f64.powf(f64::from(step) / 10.0)));
    let desk = Desk::new();
    desk.write("an.csv", table("zth", &(times.clone(), times.iter().map(|&time| foster.at(time)).collect())));
    desk.zth(
        "calibrate @geometries/half_bridge.toml an.csv --group igbt_high --from 0.1 --free boundaries.baseplate.h \
         --free materials.ceramic.conductivity --free layers.baseplate.thickness",
    );
    let found = desk.json("out/calibration.json");
    for parameter in found["parameters"].as_array().unwrap() {
        let figures = ["start", "value", "lower", "upper"].map(|key| {
            // The table has h in kW/(m²·K).
            let value = number(&parameter[key]);
            zth::report::digits(if value > 1e3 { value / 1e3 } else { value }, 3)
        });
        published::row(&format!("`{}`", parameter["key"].as_str().unwrap()), &figures);
    }
    let curve = &found["curves"][0];
    near(number(&curve["rth"]), 0.140, 0.02);
    let misfits = ["rms_misfit_before", "rms_misfit", "largest_misfit"].map(|key| percent(number(&curve[key]), 1));
    published::row("An's ladder", &[vec![format!("{:.4}", number(&curve["rth"]))], misfits.to_vec()].concat());
}
