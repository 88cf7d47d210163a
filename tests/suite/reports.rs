//! Every kind of report in a real browser.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::harness::{Desk, PAIR, near, project, source};

/// Runs in the page once it has loaded, and logs what is wrong with it.
const CHECK: &str = r#"<script>onload = () => {
  for (const link of document.querySelectorAll('[src], [href]'))
    if (!/^(data:|#)/.test(link.getAttribute('src') ?? link.getAttribute('href'))) console.log('it links out');
  if (performance.getEntriesByType('resource').length) console.log('it fetches');
  if (document.querySelector('q')) console.log('a name became markup');
  for (const plot of document.querySelectorAll('svg[width="1710"]')) {
    const frame = plot.getBoundingClientRect(), texts = [...plot.querySelectorAll('text')];
    if (texts.filter(text => /\(.+\)|Cycles/.test(text.textContent)).length < 2) console.log('an axis has no unit: ' + plot.parentNode.firstChild.textContent);
    for (const text of texts.filter(text => text.textContent.trim())) {
      const box = text.getBoundingClientRect();
      if (box.left < frame.left - 2 || box.right > frame.right + 2 || Math.min(box.height, box.width * 2) < 9) console.log('illegible: ' + text.textContent);
    }
  }
  document.title = 'checked ' + document.querySelectorAll('svg').length;
}</script>"#;

#[test]
#[ignore = "needs chromium"]
fn reports_open_offline_with_units_and_no_errors() {
    let desk = Desk::with(&PAIR.replace("name = \"a\", layers", "name = \"<q>é\", layers"));
    desk.write("log.csv", source("tests/cases/spreader.zth.csv"));
    desk.write("power.csv", "time_s,b\n0,10\n0.5,0\n");
    let lines = [
        "extract model.toml --layers --tolerance 0.1",
        "mesh model.toml",
        "simulate model.toml --until 1 --tolerance 0.1",
        "linearity model.toml --tolerance 0.2",
        "ladder model.toml --tolerance 0.1",
        "sweep model.toml --vary layers.ceramic.thickness=0.3,0.6 --tolerance 0.1",
        "fit @tests/cases/dual_interface.txt",
        "convert r0/network.json",
        "chain r0/junction_to_case.json r=0.1,c=2",
        "predict r0/network.json --power power.csv --until 1",
        "identify r9/temperatures.csv --power power.csv --order 1",
        "inverter @scenarios/derating_weak.toml --set duration=3",
        "ageing @tests/cases/ageing_1.json --kcs 1.7",
        "sensitivity model.toml --spread boundaries.1.h=20% --tolerance 0.1",
        "calibrate model.toml r0/zth.csv --column b/b --free boundaries.1.h --tolerance 0.2",
        "reduce model.toml --h plate=100:1e4 --tolerance 0.1",
    ];
    for (index, line) in lines.into_iter().enumerate() {
        desk.zth(&format!("{line} -o r{index}"));
        desk.write("page.html", desk.read(&format!("r{index}/report.html")) + CHECK);
        let flags = [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--window-size=1250,900",
            "--enable-logging=stderr",
            "--dump-dom",
        ];
        let profile = format!("--user-data-dir={}", desk.path("profile").display());
        let printed = desk.expect(
            0,
            Command::new("chromium")
                .args(flags)
                .args([profile, format!("file://{}", desk.path("page.html").display())]),
        );
        let faults: Vec<&str> = printed
            .lines()
            .filter(|line| line.contains(":CONSOLE") && !line.contains("WebGL") && !line.contains("GL Driver"))
            .collect();
        assert!(faults.is_empty(), "{line}: {faults:#?}");
        assert!(printed.contains("<title>checked ") && !printed.contains("<title>checked 0"), "{line}");
    }
}

/// What `report/web/try-pages.js` saw.
fn try_page(desk: &Desk, arguments: &[&str]) -> Value {
    let folders = std::env::split_paths(&std::env::var_os("PATH").unwrap()).collect::<Vec<_>>();
    let browser = folders.iter().map(|folder| folder.join("chromium")).find(|path| path.exists()).unwrap();
    let printed =
        desk.expect(0, Command::new("node").arg(project("report/web/try-pages.js")).arg(browser).args(arguments));
    let seen: Value = serde_json::from_str(&printed).expect(&printed);
    assert_eq!(seen["faults"], serde_json::json!([]));
    seen
}

/// The number after the last colon of a line of a tip.
fn value_in(line: &Value) -> f64 {
    line.as_str().unwrap().rsplit(": ").next().unwrap().trim_end_matches(" °C").parse().unwrap()
}

/// Eight heaters cover a plate, and the first has a name that would end a script.
#[test]
#[ignore = "needs chromium and the packages of report/web"]
fn a_report_can_be_turned_cut_and_read() {
    let name = |strip: usize| if strip == 0 { "<!--<script><q>".to_owned() } else { format!("strip{strip}") };
    let group = |strip: usize| {
        let (x, watts) = (2.0 * strip as f64 - 7.0, if strip == 0 { 40 } else { 1 });
        format!(
            "[[groups]]\nname = '{}'\nlayers = ['</script><q>']\npower = {watts}\nsize = [2, 12]\nat = [[{x}, 0]]\n",
            name(strip)
        )
    };
    let desk = Desk::with(&format!(
        "format = 1\nambient = 25\nmaterials.metal = {{ conductivity = 300, density = 8000, specific_heat = 400 }}\n\
         layers = [{{ name = 'base', material = 'metal', thickness = 2, size = [16, 12] }}, {{ name = '</script><q>', material = 'metal', thickness = 1 }}]\n\
         boundaries = [{{ layer = 'base', face = 'bottom', h = 9000 }}]\n{}",
        (0..8).map(group).collect::<String>()
    ));
    desk.zth("extract model.toml --tolerance 0.1 --from 1ms --fields --field-times 0.01");
    let seen = try_page(&desk, &["report", "out/report.html"]);
    assert_eq!([&seen["markup"], &seen["overflow"]], [0, 0]);
    let mut pictures = seen["pictures"].as_array().unwrap().clone();
    pictures.dedup();
    assert_eq!(pictures.len(), 7, "{seen}");

    // The pointer is on the top, near the middle, which the first strip warms by about what it does the fourth.
    let table = desk.csv("out/zth.csv");
    let of_fourth = 25.0 + 40.0 * table.last(&format!("strip3/{}", name(0)));
    assert!(seen["steadyCell"].as_str().unwrap().starts_with("</script><q> (metal)"), "{seen}");
    near(value_in(&seen["steadyCell"]), of_fourth, 0.06);
    near(value_in(&seen["earlyCell"]), 25.0, 0.001);

    for (tip, line_count) in [("tip", 8), ("tipWithoutFirst", 7), ("opened", 1)] {
        let lines = seen[tip].as_array().unwrap();
        assert_eq!(lines.len(), 1 + line_count, "{seen}");
        let row =
            table.column("time_s").iter().position(|time| (time / value_in(&lines[0]) - 1.0).abs() < 1e-4).unwrap();
        for line in &lines[1..] {
            let (label, _) = line.as_str().unwrap().rsplit_once(": ").unwrap();
            let title = if tip == "opened" { label.to_owned() } else { format!("{label}/{label}") };
            near(value_in(line), table.column(&title)[row], 1e-4);
        }
    }
    assert!(seen["opened"][1].as_str().unwrap().starts_with(&format!("{}/strip2", name(0))), "{seen}");
}

#[test]
#[ignore = "needs chromium and the packages of report/web"]
fn the_view_follows_its_file_and_shows_a_fault_in_place() {
    /// Ends the server even if the test fails.
    struct Server(std::process::Child);
    impl Drop for Server {
        fn drop(&mut self) {
            self.0.kill().and_then(|()| self.0.wait()).unwrap();
        }
    }
    let desk = Desk::with(PAIR);
    let mut server = Server(desk.command("view model.toml --no-open").stdout(Stdio::piped()).spawn().unwrap());
    let first_line = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let address = first_line.split(' ').next().unwrap();
    assert!(address.starts_with("http://127.0.0.1:"), "{first_line}");

    let seen = try_page(&desk, &["view", address, "model.toml"]);
    assert!(seen["fault"].as_str().unwrap().contains("did you mean `thickness`"), "{seen}");
    assert_eq!([&seen["keepsPicture"], &seen["showsFault"]], [true, false]);
    assert_eq!(seen["cut"], "0.5");

    let mut stream = std::net::TcpStream::connect(address.trim_start_matches("http://").trim_end_matches('/')).unwrap();
    stream.write_all(b"GET / HTTP/1.1\r\nHost: elsewhere.example\r\nConnection: close\r\n\r\n").unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 403"), "{answer}");
}

/// The column has 0.02 K/W in its die, 0.05 in its plate and 0.5 in its film.
#[test]
fn a_report_starts_with_the_temperature_and_where_the_resistance_lies() {
    let desk = Desk::with(crate::harness::COLUMN);
    desk.zth("extract model.toml");
    let page = desk.read("out/report.html");
    for part in [
        "a mean of 82.0 °C",
        "die</td><td>4 %",
        "plate</td><td>9 %",
        "the cooling</td><td>88 %",
        "plate, bottom</td><td>100 %",
    ] {
        assert!(page.find(part).is_some_and(|place| place < page.find("<canvas").unwrap()), "{part}");
    }
}

#[test]
fn a_fast_ripple_is_drawn_as_its_envelope() {
    let desk = Desk::new();
    desk.write("terms.csv", "r,tau\n0.5,0.001\n");
    desk.zth("predict terms.csv --pulse 10ms,10ms --watts 100 --until 20");
    assert_eq!(desk.read("out/report.html").matches("<polygon").count(), 2);
    desk.zth("predict terms.csv --pulse 10ms,10ms --watts 100 --until 0.2");
    assert!(!desk.read("out/report.html").contains("<polygon"));
}
