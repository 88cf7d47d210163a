//! Calibrates a module to its exact curve with noise. The tests run a few trials, and the benchmark a hundred.

use fastrand::Rng;
use zth::calibrate::{CalibrateOptions, Calibration, FreeValue, MeasuredResponse, Measurement, calibrate};
use zth::{Device, ModelSource, Run};

use super::series::Series;
use super::stack::{Layer, Patch, Probe, Stack};

/// Copper, alumina, copper, solder and silicon, with a small heated patch and a probe beside it.
pub fn module(ceramic_conductivity: f64, solder_contact: f64, h: f64) -> Stack {
    let layer = |thickness: f64, conductivity: f64, heat_capacity: f64, contact: f64| Layer {
        thickness: 1e-3 * thickness,
        conductivity_in_plane: conductivity,
        conductivity_across: conductivity,
        heat_capacity,
        contact_resistance: 1e-6 * contact,
    };
    Stack {
        size: [0.02, 0.016],
        layers: vec![
            layer(3.0, 400.0, 3.39e6, 0.0),
            layer(0.38, ceramic_conductivity, 2.9e6, 0.0),
            layer(0.3, 400.0, 3.39e6, 0.0),
            layer(0.15, 148.0, 1.63e6, solder_contact),
        ],
        h,
        patches: vec![Patch { size: [0.007, 0.006], centre: [0.002, -0.001], power: 100.0 }],
        heats_volume: false,
        probes: vec![Probe { layer: 2, at: [-0.006, 0.004] }],
        is_tiled: false,
    }
}

const KEYS: [&str; 3] = ["materials.m1.conductivity", "layers.l3.contact_resistance", "boundaries.l0.h"];
pub const HIDDEN: [f64; 3] = [19.0, 4.2, 7300.0];

pub fn guess() -> String {
    module(27.0, 1.5, 3000.0).model_file()
}

/// Times from 0.1 ms to 20 s, and a sensor's exact curve.
pub fn exact_curve(stack: &Stack, sensor: usize) -> (Vec<f64>, Vec<f64>) {
    let series = Series::new(stack);
    let times = Vec::from_iter((0..=53).map(|step| 1e-4 * 10f64.powf(f64::from(step) / 10.0)));
    let zth = times.iter().map(|&time| series.step(time)[0].sensors[sensor]).collect();
    (times, zth)
}

pub fn solve(model: &str, keys: &[&str], times: &[f64], zth: Vec<f64>) -> Calibration {
    let mut options = CalibrateOptions::default();
    options.free = keys.iter().map(|key| FreeValue::parse(key).unwrap()).collect();
    let measurement = Measurement::new("curve", vec![MeasuredResponse::new(times.to_vec(), zth)]);
    calibrate(&ModelSource::parse(model, "model.toml").unwrap(), &[measurement], &Run::on(Device::cpu()), &options)
        .unwrap()
}

/// Nearly normal noise of this standard deviation.
pub fn noise(random: &mut Rng, deviation: f64) -> f64 {
    deviation * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0)
}

/// The largest relative error of any value in so many trials, and for each value how many intervals held it. Half the
/// trials have a noise of 0.5 % of each sample, and half one of 0.05 % of Rth.
pub fn trials(count: u64) -> (f64, [u64; 3]) {
    let (times, exact) = exact_curve(&module(HIDDEN[0], HIDDEN[1], HIDDEN[2]), 0);
    let (mut largest, mut inside) = (0.0_f64, [0; 3]);
    for seed in 0..count {
        let random = &mut Rng::with_seed(seed);
        let deviation = |zth: f64| if seed % 2 == 0 { 0.005 * zth } else { 5e-4 * exact[exact.len() - 1] };
        let result =
            solve(&guess(), &KEYS, &times, exact.iter().map(|&zth| zth + noise(random, deviation(zth))).collect());
        assert!(result.diagnostics.is_empty(), "{seed}: {:?}", result.diagnostics);
        for (index, (value, hidden)) in result.values.iter().zip(HIDDEN).enumerate() {
            largest = largest.max((value.value / hidden - 1.0).abs());
            inside[index] += u64::from((value.lower..=value.upper).contains(&hidden));
        }
    }
    (largest, inside)
}
