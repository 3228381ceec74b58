//! Folders that hold more than inputs.

use approx::assert_abs_diff_eq;

use super::{assert_ten, follow, g_mgal, hint, plain, said, warning};
use crate::sandbox::{Sandbox, rows};

const LOOP: &str = "station,time,reading\nA,08:00,1000\nB,09:00,1010\nC,10:00,1020\nA,11:00,1000\n";

#[test]
fn results_beside_the_inputs_are_passed_over_in_one_line() {
    let sandbox = Sandbox::new();
    sandbox.write("w/day.csv", LOOP).write("w/base.csv", "station,gravity\nA,980000\n");
    // Tables of an earlier result, copied without the rest of it.
    sandbox
        .write("old.csv", LOOP.replace("1010", "1011"))
        .run("adjust old.csv --out out")
        .success();
    for name in ["stations.csv", "ties.csv", "observations.csv", "result.json"] {
        sandbox.copy(&sandbox.path(&format!("out/{name}")), &format!("w/{name}"));
    }
    sandbox
        .write("w/final.txt", "site gravity\nA 980000.0\nB 980012.0\nC 980020.0\n")
        .write("w/solution.lst", "station g_mgal\nA 0.0\nB 12.0\nLoop: 1\nA ****\nB 1 2 3\n")
        .write("w/notes.txt", "windy\n");
    let result = sandbox.json("adjust w");
    assert_abs_diff_eq!(g_mgal(&result, "B"), 980_010.0, epsilon = 1e-4);
    let passed = said(&result, "skipped-file");
    assert_eq!(passed.lines().count(), 1, "{passed}");
    assert!(
        ["ties.csv", "final.txt", "notes.txt"].iter().all(|it| passed.contains(it)),
        "{passed}"
    );

    sandbox.run("init w --out w").success();
    assert_abs_diff_eq!(g_mgal(&sandbox.json("adjust w"), "B"), 980_010.0, epsilon = 1e-4);
    // As the message says, a file that is named is read.
    assert_eq!(rows(&sandbox.json("adjust w/day.csv w/final.txt"), "control").len(), 3);
}

#[test]
fn the_control_of_a_calibration_line_is_no_result() {
    let sandbox = Sandbox::new();
    let known = "Site,Gravity (mGal),SD (µGal)\nA,980000,3\nB,980010,3\nC,980020,3\n";
    sandbox.write("w/day.csv", LOOP).write("w/line.csv", known);
    assert_eq!(rows(&sandbox.json("adjust w"), "control").len(), 3);
}

#[test]
fn a_damaged_or_unknown_input_in_a_folder_is_never_passed_over_lightly() {
    let sandbox = Sandbox::new();
    sandbox.write("w/day.csv", plain("station,time,reading"));
    sandbox.write("w/marks.csv", "station,g_mgal\nA,98o\nB,97o\nC,96o\n");
    assert_ten(&follow(&sandbox, "adjust w", "exclude"), ["A", "B"]);

    sandbox
        .write("w/marks.csv", "")
        .write("w/more.csv", LOOP.replace("station,time,reading", "Wo,Wann,Was"));
    let result = sandbox.json("adjust w");
    assert_eq!(warning(&result, "skipped-file")["level"], "doubtful");
    let advice = hint(&said(&result, "skipped-file"), "columns", 0);
    assert_eq!(sandbox.json(&format!("adjust w {advice}"))["summary"]["readings"], 7);
}
