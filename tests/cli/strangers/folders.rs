//! Folders that hold more than inputs.

use std::collections::BTreeMap;

use approx::assert_abs_diff_eq;
use serde_json::Value;

use super::{assert_ten, follow, g_mgal, hint, plain, said, warning};
use crate::sandbox::{Sandbox, rows, shared, warning_codes};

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

#[test]
fn another_survey_or_another_version_in_the_folder_is_left_out_as_the_message_says() {
    let dated = |text: &str| text.replace(",0", ",2024-05-01T0").replace(",10:", ",2024-05-01T10:");
    let sandbox = Sandbox::new();
    sandbox.write("w/day.csv", dated(&plain("station,time,reading")));
    sandbox.write("w/edited.csv", dated(&plain("station,time,reading")).replace("0\n", "7\n"));
    let result = sandbox.json("adjust w");
    assert_eq!(warning(&result, "two-versions")["level"], "doubtful");
    let result =
        sandbox.json(&format!("adjust w {}", hint(&said(&result, "two-versions"), "exclude", 0)));
    assert_eq!(
        (said(&result, "two-versions"), &result["summary"]["readings"]),
        (String::new(), &3.into())
    );

    sandbox.write("w/edited.csv", "meter,station,time,reading\nM,X,08:00,5\nM,Y,09:00,6\n");
    sandbox.write("w/base.csv", "station,g_mgal\nA,980000\n");
    assert_ten(&follow(&sandbox, "adjust w", "exclude"), ["A", "B"]);
}

/// Does what a folder's messages say until it adjusts: the zone of its README, and any `exclude`.
fn adjusted(folder: &str) -> Option<Value> {
    let sandbox = Sandbox::new();
    let mut line = format!("adjust {} --json", shared(&format!("data/{folder}")).display());
    for _ in 0..5 {
        let outcome = sandbox.run(&line);
        let message = match outcome.code {
            Some(0) => said(&outcome.json(), "two-versions"),
            _ => outcome.stderr.clone(),
        };
        assert!(message.lines().count() <= 8, "{folder}: {message}");
        line += &match &*message {
            "" => return Some(outcome.json()),
            _ if message.contains("no readings and no ties") => return None,
            _ if message.contains("give `time_zone`") => " --time-zone UTC".to_owned(),
            _ => format!(" {}", hint(&message, "exclude", 0)),
        };
    }
    panic!("{folder} does not adjust: {line}")
}

#[test]
#[ignore = "needs the field data beside the repository"]
fn every_real_folder_adjusts_at_once_or_by_its_messages() {
    let folders = "bev cea cea/simulated gku gns gns/calibration gns/okataina gns/temaari gravs2 \
        gravs2/parnu gravs2/riga kilauea moscow moscow/20220411 moscow/20220412 moscow/20220413 pygmi \
        pygrav pygrav/2013-09-15 pygrav/2013-09-19 pygrav/2013-09-21 qaztrf qaztrf/gradient \
        qaztrf/calibration-line-2025-07 qaztrf/triangle-2023-02 usgs usgs/burris usgs/cg5 usgs/lynx \
        usgs/synthetic";
    let results: BTreeMap<&str, Value> =
        folders.split_whitespace().map(|it| (it, adjusted(it).unwrap())).collect();
    for (folder, result) in &results {
        println!("{folder}: {} {:?}", result["summary"]["verdict"], warning_codes(result));
    }
    assert!(adjusted("gns/tables").or(adjusted("usgs/absolute")).is_none());
    // The differences that the origins of these files publish.
    let tie = |folder, from, to| g_mgal(&results[folder], to) - g_mgal(&results[folder], from);
    assert_abs_diff_eq!(tie("pygrav/2013-09-15", "1", "2"), 0.1098, epsilon = 0.004);
    assert_abs_diff_eq!(tie("usgs/synthetic", "sta1", "sta2"), -2.0, epsilon = 0.02);
    for folder in ["gns/okataina", "gns/calibration", "pygrav"] {
        assert_eq!(results[folder]["summary"]["datum"], "free", "a result is no control");
    }
}
