//! The command line's promises: its files, its refusals, and what a failure leaves behind.

use crate::harness::{COLUMN, Desk, PAIR, source};

#[test]
fn extract_writes_its_files_with_the_orders_asked_for() {
    let desk = Desk::with(PAIR);
    assert!(desk.zth("extract model.toml --tolerance 0.05 --order 3 --mutual-order 4").contains("lower"));
    let curves = desk.csv("out/zth.csv");
    assert_eq!(curves.names, ["time_s", "a/a", "a/b", "b/a", "b/b"]);
    assert_eq!([curves.rows[0][0], curves.rows[10][0]], [1e-6, 1e-5]);
    assert!(desk.csv("out/zth_max.csv").last("a/a") > curves.last("a/a"));
    let orders =
        [0, 1].map(|pair| desk.json("out/network.json")["impedances"][pair]["foster"]["r"].as_array().unwrap().len());
    assert_eq!(orders, [3, 4]);
    let mut files: Vec<_> =
        std::fs::read_dir(desk.path("out")).unwrap().map(|file| file.unwrap().file_name()).collect();
    files.sort();
    assert_eq!(
        files,
        [".written-by-zth.json", "network.json", "pulses.csv", "report.html", "summary.json", "zth.csv", "zth_max.csv"]
    );
}

#[test]
fn rows_run_up_to_and_including_the_end() {
    let desk = Desk::with(COLUMN);
    desk.zth("simulate model.toml --until 1 --every 0.3");
    assert_eq!(desk.csv("out/temperatures.csv").column("time_s"), [0.0, 0.3, 0.6, 0.9, 1.0]);
    desk.zth("simulate model.toml --steady");
    assert!(desk.read("out/temperatures.csv").starts_with("time_s,chip\ninf,8"));
}

#[test]
fn a_failed_run_leaves_earlier_results() {
    let desk = Desk::with(COLUMN);
    desk.zth("extract model.toml");
    let before = desk.read("out/zth.csv");
    desk.write("model.toml", COLUMN.replace("thickness = 2", "thickness = -2"));
    desk.refuses("extract model.toml", "model.toml:10: layers.plate.thickness");

    desk.write("model.toml", COLUMN.replace("thickness = 2", "thickness = 3"));
    std::fs::remove_file(desk.path("out/summary.json")).unwrap();
    std::fs::create_dir(desk.path("out/summary.json")).unwrap();
    assert!(desk.expect(3, &mut desk.command("extract model.toml")).contains("summary.json"));
    assert_eq!(desk.read("out/zth.csv"), before);
}

#[test]
fn bad_requests_are_refused() {
    let desk = Desk::with(COLUMN);
    desk.refuses("extract missing.toml", "missing.toml: cannot be read");
    desk.refuses("extract model.toml --tolerance nan", "out of range");
    desk.refuses("extract model.toml --order 0", "1 to 20");
    desk.refuses("extract model.toml -o model.toml", "needs a folder");
    desk.refuses("simulate model.toml --until 0", "above 0");
    desk.refuses("simulate model.toml --until 1e6 --every 1e-6", "raise --every");
    desk.refuses("simulate model.toml --until 1 --pulse 1,1 --offset chop=1", "did you mean `chip`");
    assert!(!desk.path("out").exists());
}

#[test]
fn a_grid_too_big_is_refused_before_it_is_made() {
    let places: Vec<[f64; 2]> = (0..200).map(|i| [0.3 * f64::from(i) - 30.0; 2]).collect();
    let text = COLUMN
        .replace("[10, 10]", "[100, 100]")
        .replace("thickness = 0.3", &format!("thickness = 0.3\nsize = [0.2, 0.2]\nat = {places:?}"));
    Desk::with(&text).refuses("extract model.toml --tolerance 0.0001", "raise --tolerance");
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_driver_auto_takes_the_cpu_and_gpu_fails() {
    let desk = Desk::with(COLUMN);
    let run = |status, line| {
        desk.expect(status, desk.command(line).env("VK_ICD_FILENAMES", "none").env("VK_DRIVER_FILES", "none"))
    };
    assert!(run(0, "extract model.toml").contains("on CPU"));
    assert!(run(3, "extract model.toml --backend gpu").contains("adapter"));
}

#[test]
fn a_model_of_format_1_opens_whole() {
    let model = crate::harness::model(&source("tests/cases/format_1.toml"));
    assert_eq!(model.sensors(), ["ring", "patch", "bulk", "point", "face", "spot"]);
    let result = crate::closed_forms::simulate(&source("tests/cases/format_1.toml"), |_| ());
    crate::harness::near(result.energy.removed, 36.5, 1e-4);
}
