//! `diff`.

use crate::project::{CONTROL, LOOP};
use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

const ADJUST: &str = "adjust loop.csv control.csv --drift linear --variance given";

/// The loop, with its result in `old/`.
fn adjusted() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("loop.csv", LOOP).write("control.csv", CONTROL);
    sandbox.run(&format!("{ADJUST} --out old")).success();
    sandbox
}

#[test]
fn a_moved_value_is_a_breach_and_its_file_is_named() {
    let sandbox = adjusted();
    sandbox.write("loop.csv", LOOP.replace("1010.010", "1010.015"));
    sandbox.write("new.json", sandbox.json(ADJUST).to_string());
    let result = sandbox.run("diff old new.json --tolerance-ugal 4.9 --json").status(1).json();
    let [a, b] = ["A", "B"].map(|name| row(&result, "differences", "station", name));
    assert_eq!((number(a, "difference_ugal"), &a["exceeds"]), (0.0, &false.into()));
    assert_eq!((number(b, "difference_ugal"), &b["exceeds"]), (5.0, &true.into()));
    assert_eq!(rows(&result, "causes"), [row(&result, "causes", "name", "loop.csv").clone()]);
    sandbox.run("diff old new.json --tolerance-ugal 5").success();
    assert!(sandbox.run("diff old new.json --out why").status(1).stdout.contains("loop.csv"));
    assert!(sandbox.read("why/differences.csv").contains("\nB,"));
}

#[test]
fn a_moved_sd_is_a_breach_and_its_setting_is_named() {
    let sandbox = adjusted();
    sandbox.run(&format!("{ADJUST} --set meter.G-1.sd_ugal=20 --out new")).success();
    let result = sandbox.run("diff old new --json").status(1).json();
    // B is one reading less the mean of two, so its sd is √1.5 times a reading's.
    let moved = number(row(&result, "differences", "station", "B"), "sd_difference_ugal");
    assert!((moved - 10.0 * 1.5f64.sqrt()).abs() < 1e-3, "{moved}");
    assert_eq!(row(&result, "causes", "kind", "setting")["name"], "meter.G-1.sd_ugal");
    sandbox.run("diff old new --sd-tolerance-ugal 13").success();
}

#[test]
fn stations_that_came_or_went_are_listed() {
    let sandbox = adjusted();
    sandbox.run(&format!("{ADJUST} --rename B=C --out new")).success();
    let result = sandbox.run("diff old new --json").status(1).json();
    assert_eq!(warning_codes(&result), ["stations-added", "stations-removed"]);
}

#[test]
fn what_is_no_result_is_refused_and_no_result_is_overwritten() {
    let sandbox = adjusted();
    sandbox.run("diff old loop.csv").refused(&["loop.csv:1: not JSON"]);
    sandbox.run("diff old absent").refused(&["absent: cannot read a result here"]);
    sandbox.run("diff old old --tolerance-ugal -1").refused(&["--tolerance-ugal"]);
    sandbox.run("diff old old --out old").refused(&["input"]);
    sandbox.run("diff old old").success();
}
