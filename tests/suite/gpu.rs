//! What whole commands ask of a GPU, and what happens when it fails.

use serde_json::Value;
use zth::{Device, ExtractOptions, Run, SolveError};
use zth_solver::internal::Fault;

use crate::harness::{COLUMN, Desk, PAIR, difference, extract, model, number, source};
use crate::references::error;

/// Extracts the desk's model on both back ends, checks that they agree within a tenth of the tolerance, and gives the counts.
fn counts_of_extraction(desk: &Desk, model: &str, tolerance: f64) -> Value {
    for backend in ["cpu", "gpu"] {
        desk.zth(&format!("extract {model} --tolerance {tolerance} --backend {backend} -o {backend}"));
    }
    let found = error(&desk.csv("gpu/zth.csv"), &desk.csv("cpu/zth.csv"));
    let counts = desk.json("gpu/summary.json")["gpu"].clone();
    println!("{model}: {found:e} from the CPU, {counts}");
    assert!(found < 0.1 * tolerance, "{model}: {found}");
    assert!(desk.json("cpu/summary.json").get("gpu").is_none());
    counts
}

#[track_caller]
fn at_most(counts: &Value, limits: &[(&str, f64)]) {
    for (key, limit) in limits {
        assert!((1.0..=*limit).contains(&number(&counts[key])), "{key} in {counts}");
    }
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn the_half_bridge_takes_few_large_dispatches() {
    let counts = counts_of_extraction(&Desk::new(), "@geometries/half_bridge.toml", 0.01);
    at_most(&counts, &[("dispatches", 5000.0), ("blocking_reads", 100.0), ("submissions", 100.0), ("bytes_read", 5e6)]);
    assert!(number(&counts["share_in_large_dispatches"]) >= 0.6, "{counts}");
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn the_half_bridge_with_k_of_t_takes_few_waits() {
    let text = source("geometries/half_bridge.toml").replace("\nsi = {", "\nconstant_si = {");
    let desk = Desk::with(&text.replace("material = \"ceramic\"", "material = \"al2o3\""));
    let counts = counts_of_extraction(&desk, "model.toml", 0.01);
    at_most(
        &counts,
        &[("dispatches", 25_000.0), ("blocking_reads", 500.0), ("submissions", 500.0), ("bytes_read", 1e7)],
    );
}

/// The inverter would take minutes on a software adapter, so a strip with a coolant stands in for it.
#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn the_other_examples_give_the_results_of_the_cpu() {
    for example in ["single_chip", "double_sided", "heat_sink", "sic_half_bridge", "qfn", "to247"] {
        counts_of_extraction(&Desk::new(), &format!("@geometries/{example}.toml"), 0.1);
    }
    counts_of_extraction(&Desk::with(crate::coolant::STRIP), "model.toml", 0.05);
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn air_sinks_currents_and_laws_of_power_give_the_results_of_the_cpu() {
    let on_sink = crate::sinks::column_with("resistance = 1.2\ncapacity = 8");
    for (text, until) in [
        (crate::air::NAFEMS_T2, None),
        (crate::air::TWO_FLUIDS, Some(100.0)),
        (&on_sink, Some(5.0)),
        (&crate::power_laws::column_with_slope(0.8), None),
        (crate::currents::WIRE, None),
        (crate::currents::BAR, Some(1.0)),
        (&source("geometries/still_air.toml"), None),
        (&source("geometries/pin_fin_inverter.toml").replace("round_pins", "along_y"), None),
    ] {
        let mut options = zth::SimulateOptions::default();
        (options.until, options.every) = (until, until);
        let [on_cpu, on_gpu] = [Device::cpu(), Device::gpu().unwrap()].map(|device| {
            let mut run = Run::on(device);
            run.tolerance = 0.05;
            let result = zth::simulate(&model(text), &run, &options).unwrap();
            result.peaks[0] - result.model().ambient
        });
        crate::harness::near(on_gpu, on_cpu, 1e-3);
    }
    counts_of_extraction(&Desk::with(&on_sink), "model.toml", 0.05);
    counts_of_extraction(&Desk::with(crate::currents::WIRE), "model.toml", 0.05);
}

/// In one dimension both schemes are exact, so the bounds are as close as their margin. A weak cooler makes the range
/// of the time constants too wide for a projection in f32.
#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn the_bounds_and_the_curves_hold_however_slow_the_cooler() {
    let run = Run::on(Device::gpu().unwrap());
    for h in [2e5, 2e4, 2e3, 600.0, 200.0, 20.0, 2.0] {
        let text = COLUMN.replace("h = 20000", &format!("h = {h}"));
        let result = zth::extract(&model(&text), &run, &ExtractOptions::default()).unwrap();
        let (rth, found) = (&result.rth[0], difference(&result, &extract(&text, 0.01)));
        println!("h = {h}: {found:e} from the CPU, {rth:?}");
        assert!((rth.lower..=rth.upper).contains(&(0.07 + 1e4 / h)) && found < 1e-3, "h = {h}: {found}, {rth:?}");
    }
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn the_cases_of_a_sweep_share_their_dispatches() {
    let desk = Desk::with(COLUMN);
    let [one, four] = [("2", "one"), ("1,2,3,4", "four")].map(|(values, folder)| {
        desk.zth(&format!("sweep model.toml --backend gpu --vary layers.plate.thickness={values} -o {folder}"));
        number(&desk.json(&format!("{folder}/summary.json"))["gpu"]["dispatches"])
    });
    assert!(four < 2.0 * one, "{four} against {one}");
    let table = desk.read("four/sweep.csv");
    assert!(
        ["0.545", "0.57", "0.595", "0.62"].iter().zip(table.lines().skip(1)).all(|(rth, row)| {
            row.split(',')
                .any(|cell| cell.parse().is_ok_and(|value: f64| (value - rth.parse::<f64>().unwrap()).abs() < 1e-4))
        }),
        "{table}"
    );
}

fn failing_run(device: Device, waits: u64, fault: Fault) -> Run {
    device.inject(waits, fault);
    let mut run = Run::on(device);
    run.tolerance = 0.1;
    run
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn the_cpu_takes_over_from_a_failed_gpu_if_it_may() {
    let on_cpu = extract(PAIR, 0.1);
    for (waits, fault) in [(0, Fault::LostDevice), (7, Fault::LostDevice), (3, Fault::RefusedMemory)] {
        let solve = |run: &Run| zth::extract(&model(PAIR), run, &ExtractOptions::default());
        let failure = solve(&failing_run(Device::gpu().unwrap(), waits, fault)).unwrap_err();
        assert!(matches!(failure, SolveError::Device(_)) && !failure.is_bad_input(), "{failure}");
        assert!(failure.to_string().contains(if waits == 3 { "size" } else { "lost" }), "{failure}");

        let run = failing_run(Device::gpu().unwrap().or_cpu(), waits, fault);
        let result = solve(&run).unwrap();
        assert_eq!(
            (result.diagnostics[0].code.to_string(), difference(&result, &on_cpu)),
            ("gpu-failed".to_owned(), 0.0)
        );
        assert!(run.device.kind() == "cpu" && run.device.reason().contains("failed"));
        // Later jobs go to the CPU at once.
        assert!(solve(&run).unwrap().diagnostics.is_empty());
    }
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn a_sweep_survives_a_lost_gpu_or_stops_with_no_case_marked_as_failed() {
    let desk = Desk::with(COLUMN);
    let solve = |device: Device| {
        let variants = zth::sweep::Variants::new(&["layers.plate.thickness=1:3:6".parse().unwrap()]).unwrap();
        let run = failing_run(device, 2, Fault::LostDevice);
        let options = zth::sweep::SweepOptions::default();
        let sweep = zth::sweep::Sweep::new(
            &zth::Reader::default(),
            desk.path("model.toml"),
            variants,
            desk.path("out"),
            &run,
            &options,
        )
        .unwrap();
        (sweep.solve(zth::sweep::Shard::ALL), sweep.gather().unwrap().failed())
    };
    let (outcome, failed) = solve(Device::gpu().unwrap());
    assert!(outcome.is_err_and(|error| !error.is_bad_input()) && failed == 0);
    let progress = solve(Device::gpu().unwrap().or_cpu()).0.unwrap();
    assert_eq!((progress.solved, progress.failed), (6, 0));
}

/// Every thread of the pool then waits for the device, so none is free to help another.
#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn threads_of_a_callers_pool_can_share_one_gpu() {
    use rayon::prelude::*;
    let run = Run::on(Device::gpu().unwrap());
    let rth_at = |mm: u8| {
        let text = COLUMN.replace("thickness = 2", &format!("thickness = {mm}"));
        zth::extract(&model(&text), &run, &ExtractOptions::default()).unwrap().rth[0].value
    };
    for (mm, rth) in (1..7).zip((1..7_u8).into_par_iter().map(rth_at).collect::<Vec<_>>()) {
        assert!((rth - (0.52 + 0.025 * f64::from(mm))).abs() < 1e-4, "{rth} at {mm} mm");
    }
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn a_named_adapter_is_taken_and_the_benchmark_counts_for_it() {
    let desk = Desk::with(COLUMN);
    desk.zth("extract model.toml --adapter 0");
    assert_eq!(desk.json("out/summary.json")["backend"], "gpu");
    desk.refuses("extract model.toml --adapter abacus", "names no adapter; give 0 for ");
    desk.zth("bench --adapter 0 --cells 5000 -o bench");
    assert!(number(&desk.json("bench/bench.json")["gpu"]["dispatches"]) > 100.0);
    assert!(desk.read("bench/bench.md").contains("| submissions, blocking reads | "));
}

#[test]
fn a_small_job_goes_to_the_cpu_and_says_why() {
    let desk = Desk::with(COLUMN);
    desk.zth("extract model.toml");
    let summary = desk.json("out/summary.json");
    assert!(summary["backend"] == "cpu" && summary["backend_reason"].as_str().unwrap().contains("too small"));
    desk.refuses("extract model.toml --backend cpu --adapter 0", "drop one of them");
}

#[test]
#[ignore = "needs a Vulkan, Metal or DX12 adapter, such as lavapipe"]
fn derivatives_calibrations_and_reduced_models_are_those_of_the_cpu() {
    let desk = Desk::with(PAIR);
    desk.zth("extract model.toml --set boundaries.plate.h=8000 --from 1ms -o measured");
    desk.write("step.csv", "time_s,a\n0,10\n");
    let [on_cpu, on_gpu] = ["cpu", "gpu"].map(|backend| {
        let flags = format!("--backend {backend} --tolerance 0.1 --from 1ms");
        desk.zth(&format!("sensitivity model.toml --of layers.ceramic.thickness {flags} -o slopes"));
        desk.zth(&format!(
            "calibrate model.toml measured/zth.csv --column a/a --free boundaries.plate.h {flags} -o values"
        ));
        desk.zth(&format!("reduce model.toml --h plate=1000:20000 {flags} -o reduced"));
        desk.zth("predict reduced/reduced.json --power step.csv --until 0.5");
        [
            desk.csv("slopes/sensitivity.csv").last("a/a:layers.ceramic.thickness"),
            number(&desk.json("values/calibration.json")["parameters"][0]["value"]),
            desk.csv("out/temperatures.csv").last("b") - 40.0,
        ]
    });
    on_gpu.into_iter().zip(on_cpu).for_each(|(on_gpu, on_cpu)| crate::harness::near(on_gpu, on_cpu, 0.01));
}
