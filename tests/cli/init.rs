//! `init`.

use crate::project::{CONTROL, LOOP, expect_b};
use crate::sandbox::{Sandbox, number, row, warning_codes};

fn field() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("field/day \"1\".dat", LOOP).write("field/known.txt", CONTROL);
    sandbox
}

#[test]
fn the_project_sorts_the_files_keeps_the_options_and_adjusts() {
    let sandbox = field();
    sandbox.write("field/notes.txt", "Wind from the west.\n");
    let written = sandbox.json("init field --set meter.G-1.scale=1.01 --out work/a.toml");
    assert_eq!(warning_codes(&written), ["init-unused-file"]);
    assert!(sandbox.read("work/a.toml").contains("control = [\"../field/known.txt\"]"));
    expect_b(&sandbox.json("adjust work/a.toml"), 979_010.1);
}

#[test]
fn every_key_behind_a_hash_is_valid_in_its_place() {
    let sandbox = field();
    sandbox.run("init field").success();
    let text = sandbox.read("project.toml");
    let is_key = |line: &&str| line.split(' ').nth(2) == Some("=") && line.starts_with("# ");
    assert!(text.lines().filter(is_key).count() > 20);
    let lines = text.lines().map(|line| if is_key(&line) { &line[2..] } else { line });
    sandbox.write("project.toml", lines.collect::<Vec<_>>().join("\n"));
    // Keys are judged before files are opened, so only the examples' files can be at fault.
    let outcome = sandbox.run("adjust project.toml").refused(&["sites.blq"]);
    let mut faults = outcome.stderr.lines().filter(|line| line.contains("project.toml:"));
    assert!(faults.all(|fault| fault.ends_with("there is no such file")), "{}", outcome.stderr);
}

#[test]
fn what_is_missing_stands_at_the_top_of_the_project() {
    let sandbox = field();
    sandbox.write("field/sites.csv", "station,lat_deg,lon_deg\nA,48,16\nB,48.1,16\n");
    assert_eq!(warning_codes(&sandbox.json("init field")), ["init-incomplete"]);
    let text = sandbox.read("project.toml");
    let head = text.split("\n\n").next().unwrap();
    assert!(head.contains("TO DO") && head.contains("time_zone"), "{head}");
}

#[test]
fn an_existing_project_is_kept() {
    let sandbox = field();
    sandbox.write("project.toml", "# mine\n").run("init field").refused(&["overwrites nothing"]);
    assert_eq!(sandbox.read("project.toml"), "# mine\n");
}

#[test]
fn files_without_readings_are_refused() {
    let sandbox = field();
    sandbox.run("init field/known.txt").refused(&["none of the files has readings or ties"]);
    assert!(!sandbox.path("project.toml").exists());
}

#[test]
fn a_long_pause_becomes_a_second_campaign_in_any_zone() {
    for zone in ["-11:00", "+13:00"] {
        let sandbox = field();
        sandbox.write("field/b.dat", LOOP.replace("03-04", "09-15").replace("1010.01", "1010.03"));
        let written = sandbox.json(&format!("init field --time-zone {zone}"));
        assert_eq!(warning_codes(&written), ["init-campaigns"]);
        let result = sandbox.json("adjust project.toml");
        let change = row(&result, "changes", "station", "B");
        assert_eq!([&change["from"], &change["to"]], ["2021-03", "2021-09"]);
        assert!((number(change, "change_ugal") - 20.0).abs() < 1e-3);
    }
}
