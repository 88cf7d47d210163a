//! The peak under repeated pulses, against sums of single ones.

use crate::harness::{Desk, near, number};

/// The step response of a slab of 1 K/W whose far face is held, and whose thickness squared is its diffusivity times 1 s.
fn slab(time: f64) -> f64 {
    let term = |n: i32| {
        let root = (f64::from(n) + 0.5) * std::f64::consts::PI;
        2.0 / (root * root) * (-root * root * time).exp()
    };
    if time < 0.02 { 2.0 * (time / std::f64::consts::PI).sqrt() } else { 1.0 - (0..12).map(term).sum::<f64>() }
}

#[test]
fn the_family_of_a_slab_is_the_sum_of_its_pulses() {
    let desk = Desk::with(
        r#"
        format = 1
        ambient = 25
        materials.metal = { conductivity = 100, density = 1000, specific_heat = 1000 }
        layers = [{ name = "slab", material = "metal", thickness = 10, size = [10, 10] }]
        groups = [{ name = "face", layers = ["slab"], power = 1 }]
        boundaries = [{ layer = "slab", face = "bottom", temperature = 25 }]
        "#,
    );
    desk.zth("extract model.toml --tolerance 0.002 -o solved");
    desk.zth("fit solved/zth.csv -o fitted");
    for folder in ["solved", "fitted"] {
        let table = desk.csv(&format!("{folder}/pulses.csv"));
        assert_eq!(table.names, ["time_s", "face:0.01", "face:0.02", "face:0.05", "face:0.1", "face:0.2", "face:0.5"]);
        for (row, on) in table.column("time_s").into_iter().enumerate().skip(10).step_by(7) {
            for duty in [0.01, 0.1, 0.5] {
                let starts = (0..).map(|pulse| f64::from(pulse) * on / duty).take_while(|&start| start < 6.0);
                let exact: f64 = starts.map(|start| slab(start + on) - slab(start)).sum();
                near(table.column(&format!("face:{duty}"))[row], exact, 0.01);
            }
        }
    }
}

#[test]
fn predict_reaches_the_periodic_peak() {
    let desk = Desk::new();
    desk.write("terms.csv", "r,tau\n0.5,0.02\n");
    desk.zth("predict terms.csv --pulse 2ms,8ms --watts junction=0.1kW --until 1 --every 0.5");
    let peak = 50.0 * (1.0 - (-0.1_f64).exp()) / (1.0 - (-0.5_f64).exp());
    near(number(&desk.json("out/summary.json")["sensors"][0]["peak"]) - 25.0, peak, 1e-6);
    for (flags, expected) in [
        ("--pulse 1,1", "--watts"),
        ("--pulse 0,1 --watts 5", "two times above 0"),
        ("--pulse 1,1 --watts juncton=5", "did you mean `junction`"),
        ("--pulse 1ns,1ns --watts 5", "lower --until"),
    ] {
        desk.refuses(&format!("predict terms.csv --until 1 {flags}"), expected);
    }
}
