//! Derivatives against differences of exact series and of closed forms.

use zth::sensitivity::{Sensitivity, SensitivityOptions, sensitivity};
use zth::{ModelSource, Run};

use crate::exact::series::Series;
use crate::exact::stack::Stack;
use crate::harness::{COLUMN, Desk, PAIR, cpu, near, number, worst};
use crate::published;

fn solve(text: &str, run: &Run) -> Sensitivity {
    sensitivity(&ModelSource::parse(text, "model.toml").unwrap(), run, &SensitivityOptions::default()).unwrap()
}

/// The stack with the value at a key of its model file multiplied by a factor.
fn scaled(stack: &Stack, key: &str, factor: f64) -> Stack {
    let mut stack = stack.clone();
    let [_, name, property] = key.split('.').collect::<Vec<_>>()[..] else { panic!("{key}") };
    let layer = &mut stack.layers[name[1..].parse::<usize>().unwrap()];
    match property {
        "conductivity" => {
            layer.conductivity_across *= factor;
            layer.conductivity_in_plane *= factor;
        }
        "specific_heat" | "density" => layer.heat_capacity *= factor,
        "thickness" => layer.thickness *= factor,
        "contact_resistance" => layer.contact_resistance *= factor,
        "h" => stack.h *= factor,
        _ => panic!("{key}"),
    }
    stack
}

/// The errors of each of some results for a stack. Those of self-impedances count over Zth at each time, and then over the
/// largest derivative by their key, or a tenth of Rth if that is more. The others count over the source's Rth.
fn errors(stack: &Stack, results: &[Sensitivity; 2]) -> [[Vec<f64>; 3]; 2] {
    let mut errors = [(); 2].map(|()| [(); 3].map(|()| Vec::new()));
    let row_count = results[0].times.len().min(results[1].times.len());
    let rows: Vec<usize> = (0..row_count - 1).step_by(8).collect();
    let sensors = crate::harness::model(&stack.model_file()).sensors();
    let index_of = |name: &String| sensors.iter().position(|sensor| sensor == name).unwrap();
    for (index, key) in results[0].keys.iter().enumerate().filter(|(_, key)| !key.ends_with("density")) {
        let [lower, higher] = [-0.005_f64, 0.005].map(|step| {
            let stack = scaled(stack, key, step.exp());
            let series = Series::new(&stack);
            Vec::from_iter(rows.iter().map(|&row| series.step(results[0].times[row])))
        });
        for (result, [over_zth, over_largest, over_rth]) in results.iter().zip(&mut errors) {
            for impedance in &result.impedances {
                let [sensor, source] = [&impedance.sensor, &impedance.source].map(index_of);
                let own = &result.impedances[source * stack.patches.len() + source].zth;
                let exact = |at: usize| (higher[at][source].sensors[sensor] - lower[at][source].sensors[sensor]) / 0.01;
                let (largest, rth) = (worst((0..rows.len()).map(exact)), own[own.len() - 1]);
                for (at, &row) in rows.iter().enumerate() {
                    let miss = impedance.by_key[index][row] - exact(at);
                    if sensor == source {
                        over_zth.push(miss / own[row]);
                        over_largest.push(miss / largest.max(0.1 * rth));
                    } else {
                        over_rth.push(miss / rth);
                    }
                }
            }
        }
    }
    errors
}

#[test]
fn derivatives_equal_the_differences_of_the_exact_series() {
    const TOLERANCES: [f64; 2] = [0.01, 0.003];
    let of_seed = |seed: u64| {
        let stack = Stack::random(seed);
        errors(&stack, &TOLERANCES.map(|tolerance| solve(&stack.model_file(), &cpu(tolerance))))
    };
    let all = [1, 2, 3, 4].map(of_seed);
    for (run, limits) in [[0.01, 0.02, 0.01], [0.004, 0.01, 0.004]].into_iter().enumerate() {
        let largest = [0, 1, 2].map(|kind| worst(all.iter().flat_map(|errors| &errors[run][kind]).copied()));
        assert!(largest.iter().zip(limits).all(|(error, limit)| *error < limit), "{largest:?}");
        let label = format!("derivatives, tolerance {}", TOLERANCES[run]);
        published::row(&label, &largest.map(|error| published::percent(error, 1)));
    }
}

/// The steady derivative of a pair's impedance by a key.
fn steady(result: &Sensitivity, [sensor, source]: [&str; 2], key: &str) -> f64 {
    let impedance = result.impedances.iter().find(|each| each.sensor == sensor && each.source == source).unwrap();
    impedance.by_key[result.keys.iter().position(|known| known == key).unwrap()][result.times.len() - 1]
}

/// Heat flows straight down, so each resistance is its own derivative.
#[test]
fn a_round_column_on_a_sink_has_the_derivatives_of_its_resistances() {
    let text = COLUMN
        .replace("size = [10, 10]", "diameter = 12")
        .replace("h = 20000", "h = 20000\nresistance = 0.3\ncapacity = 2");
    let result = solve(&text, &cpu(0.01));
    let area = std::f64::consts::PI * 0.006 * 0.006;
    for (key, expected) in [
        ("layers.plate.thickness", 0.002 / 400.0 / area),
        ("materials.silicon.conductivity", -0.0003 / 150.0 / area),
        ("boundaries.plate.h", -1.0 / 20000.0 / area),
        ("boundaries.plate.resistance", 0.3),
    ] {
        near(steady(&result, ["chip"; 2], key), expected, 0.01);
    }
    assert!(steady(&result, ["chip"; 2], "boundaries.plate.capacity").abs() < 1e-6);
}

/// A rod that is heated at its end and cooled on its sides has R = coth(mL)/(kAm).
#[test]
fn a_taller_fin_has_more_cooled_area() {
    let text = r#"
        format = 1
        ambient = 25
        materials.metal = { conductivity = 200, density = 2700, specific_heat = 900 }
        layers = [{ name = "rod", material = "metal", thickness = 40, size = [2, 2] }]
        groups = [{ name = "end", layers = ["rod"], power = 1 }]
        boundaries = [{ layer = "rod", face = "sides", h = 50 }]
    "#;
    let m = (50.0_f64 * 0.008 / (200.0 * 4e-6)).sqrt();
    let exact = -0.04 / (200.0 * 4e-6) / (m * 0.04).sinh().powi(2);
    near(steady(&solve(text, &cpu(0.01)), ["end"; 2], "layers.rod.thickness"), exact, 0.01);
}

#[test]
fn a_mirror_image_has_the_derivatives_by_its_own_layers() {
    let text = r#"
        format = 1
        ambient = 25
        materials.metal = { conductivity = 200, density = 2700, specific_heat = 900 }
        layers = [
          { name = "plate", material = "metal", thickness = 2, size = [20, 8] },
          { name = "a", material = "metal", thickness = 0.2, size = [4, 4], at = [[-5, 0]], contact_resistance = 8 },
          { name = "b", material = "metal", thickness = 0.2, size = [4, 4], at = [[5, 0]], contact_resistance = 8, on = "plate" },
        ]
        groups = [{ name = "a", layers = ["a"], power = 1 }, { name = "b", layers = ["b"], power = 1 }]
        boundaries = [{ layer = "plate", face = "bottom", h = 9000 }]
    "#;
    let result = solve(text, &cpu(0.01));
    for [own, other] in [["a", "b"], ["b", "a"]] {
        near(steady(&result, [own; 2], &format!("layers.{own}.contact_resistance")), 0.5, 0.01);
        assert!(steady(&result, [own; 2], &format!("layers.{other}.contact_resistance")).abs() < 1e-3);
    }
}

/// Conductivities, films and contacts that all conduct twice as well halve every resistance.
#[test]
fn the_derivatives_by_all_conductances_add_up_to_the_impedance() {
    let result = solve(PAIR, &cpu(0.01));
    for impedance in &result.impedances {
        let sign = |key: &str| match key.rsplit('.').next() {
            Some("conductivity" | "h") => -1.0,
            Some("contact_resistance") => 1.0,
            _ => 0.0,
        };
        let sum: f64 = result
            .keys
            .iter()
            .map(|key| sign(key) * steady(&result, [&impedance.sensor, &impedance.source], key))
            .sum();
        near(sum, impedance.zth[result.times.len() - 1], 0.01);
    }
}

#[test]
fn the_command_writes_derivatives_and_bands_for_any_key() {
    let desk =
        Desk::with(&(COLUMN.replace("thickness = 2", "thickness = \"= 4 * half\"") + "[variables]\nhalf = 0.5\n"));
    let printed = desk.zth(
        "sensitivity model.toml --of variables.half,layers.plate.size.x --spread boundaries.plate.h=20% \
         --spread materials.silicon.conductivity=50%",
    );
    assert!(printed.contains("by layers.plate.size.x are differences of two solves"), "{printed}");
    let table = desk.csv("out/sensitivity.csv");
    assert_eq!(table.names.len(), 5);
    near(table.last("chip/chip:variables.half"), 0.05, 0.002);
    near(table.last("chip/chip:layers.plate.size.x"), -0.57, 0.005);
    // The film's 0.5 K/W and the die's 0.02 K/W each go as one over their value.
    let band = desk.csv("out/spread.csv");
    near(band.last("chip/chip:upper") - 0.57, 0.125_f64.hypot(0.02), 0.002);
    near(0.57 - band.last("chip/chip:lower"), (0.5_f64 / 6.0).hypot(0.02 / 3.0), 0.002);
    near(number(&desk.json("out/summary.json")["values"]["variables.half"]), 0.5, 1e-12);
}

/// The column's resistance goes as one over its width.
#[test]
fn a_wide_spread_of_a_size_reaches_the_model_at_its_ends() {
    let desk = Desk::with(COLUMN);
    desk.zth("sensitivity model.toml --of boundaries.plate.h --spread layers.plate.size.x=60%");
    let band = desk.csv("out/spread.csv");
    near(band.last("chip/chip:upper"), 0.57 / 0.4, 0.002);
    near(band.last("chip/chip:lower"), 0.57 / 1.6, 0.002);
}

/// A point in the plate has the same resistance under it, however thick the plate is.
#[test]
fn a_probe_at_a_point_stays_where_it_is() {
    let desk = Desk::with(&format!("{COLUMN}\n[[probes]]\nname = \"inside\"\npoint = [0, 0, 1]\n"));
    desk.zth("sensitivity model.toml --of layers.plate.thickness");
    let table = desk.csv("out/sensitivity.csv");
    near(table.last("chip/chip:layers.plate.thickness"), 0.05, 0.005);
    assert!(table.last("inside/chip:layers.plate.thickness").abs() < 1e-3);
}

#[test]
fn keys_that_lead_to_no_number_are_refused() {
    let desk = Desk::with(COLUMN);
    for (flags, expected) in [
        ("--of layers.plat.thickness", "did you mean `plate`"),
        ("--of layers.plate.thikness", "did you mean `layers.plate.thickness`"),
        ("--of layers.plate.size", "name one part of it"),
        ("--of layers.plate.name", "is not a number"),
        ("--of ambient", "a temperature cannot be varied"),
        ("--of layers.die.contact_resistance --set layers.die.contact_resistance=0", "only a value above 0"),
        ("--spread boundaries.1.h=0.1", "write it like"),
        ("--spread boundaries.1.h=100%", "up to 90 %"),
        ("--spread boundaries.1.h=5% --spread boundaries.plate.h=5%", "name only one of them"),
        ("--set boundaries.1.emissivity=0.8 --spread boundaries.1.emissivity=50%", "too wide for the model"),
    ] {
        desk.refuses(&format!("sensitivity model.toml {flags}"), expected);
    }
    assert!(desk.zth("sensitivity model.toml --of materials.al.density").contains("it has no effect"));
}
