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

/// The largest errors of the derivatives of a stack. Those of self-impedances count over Zth at each time, and then
/// over the largest derivative by their key, if that is a tenth of Rth or more. The others count over the source's Rth.
fn errors(stack: &Stack, result: &Sensitivity) -> [f64; 3] {
    let mut errors = [Vec::new(), Vec::new(), vec![0.0]];
    let rows: Vec<usize> = (0..result.times.len()).rev().step_by(4).collect();
    let sensors = crate::harness::model(&stack.model_file()).sensors();
    let index_of = |name: &String| sensors.iter().position(|sensor| sensor == name).unwrap();
    for (index, key) in result.keys.iter().enumerate().filter(|(_, key)| !key.ends_with("density")) {
        let [lower, higher] = [-0.005_f64, 0.005].map(|step| {
            let stack = scaled(stack, key, step.exp());
            let series = Series::new(&stack);
            Vec::from_iter(rows.iter().map(|&row| series.step(result.times[row])))
        });
        for impedance in &result.impedances {
            let [sensor, source] = [&impedance.sensor, &impedance.source].map(index_of);
            let own = &result.impedances[source * stack.patches.len() + source].zth;
            let exact = |at: usize| (higher[at][source].sensors[sensor] - lower[at][source].sensors[sensor]) / 0.01;
            let (largest, rth) = (worst((0..rows.len()).map(exact)), own[own.len() - 1]);
            for (at, &row) in rows.iter().enumerate() {
                let miss = impedance.by_key[index][row] - exact(at);
                if sensor == source {
                    errors[0].push(miss / own[row]);
                    errors[1].push(miss / largest.max(0.1 * rth));
                } else {
                    errors[2].push(miss / rth);
                }
            }
        }
    }
    errors.map(worst)
}

#[test]
fn derivatives_equal_the_differences_of_the_exact_series() {
    let of_seed = |seed: u64| {
        let stack = Stack::random(seed);
        let errors = errors(&stack, &solve(&stack.model_file(), &cpu(0.01)));
        println!("{seed}: {errors:.4?}");
        errors
    };
    let all: Vec<[f64; 3]> = (0..12).map(of_seed).collect();
    let [of_zth, of_peak, of_mutual] = [0, 1, 2].map(|kind| worst(all.iter().map(|errors| errors[kind])));
    assert!(of_zth < 0.01 && of_mutual < 0.01 && of_peak < 0.01, "{of_zth} {of_mutual}");
}
