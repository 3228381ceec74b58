//! The reductions and the project's repairs, as `adjust` shows them.

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

fn gravity(result: &Value) -> Vec<f64> {
    rows(result, "stations").iter().map(|station| number(station, "g_mgal")).collect()
}

/// The run of Fan, Wang and Zhu (1998), with the values that they print both ways.
#[test]
fn sections_and_their_mean_give_the_published_values() {
    let sandbox = Sandbox::new();
    let run = "G1,06:40,204.5,81\n1,08:32,1003.5,51\n2,09:07,1205.8,27\n3,14:23,1308.9,-124\n\
               G2,20:34,1333.7,75\n";
    sandbox.write("run.csv", format!("station,time,reading,tide_ugal\n{run}"));
    sandbox.write("control.csv", "station,g_mgal\nG1,978928.933\nG2,979043.479\n");
    let project = "readings = { path = 'run.csv', meter = 'Q' }\ncontrol = 'control.csv'\n[meter.Q]\n\
                   sections = [{ up_to = 1000, scale = 0.100934 }, { up_to = 2000, scale = 0.101204 }]";
    for (rule, used, printed) in [
        ("standard", "sections", [979_009.674, 979_030.192, 979_040.957]),
        ("mean", "mean", [979_009.773, 979_030.260, 979_040.988]),
    ] {
        sandbox.write("project.toml", format!("{project}\nsection_rule = '{rule}'\n"));
        let result = sandbox.json("adjust project.toml");
        assert_abs_diff_eq!(gravity(&result)[..3], printed, epsilon = 0.0006);
        assert_eq!(result["meters"][0]["calibration"], used);
    }
}

/// A loop from A to B and back on each day, which gives B − A in mGal.
fn loops(days: &[(&str, f64)]) -> Sandbox {
    let mut table = "station,time,reading\n".to_owned();
    for (day, mgal) in days {
        table += &format!("A,{day}T08:00Z,0\nB,{day}T09:00Z,{mgal}\nA,{day}T10:00Z,0\n");
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", table).write("control.csv", "station,g_mgal\nA,0\n");
    sandbox
}

#[test]
fn campaigns_come_from_dates_and_an_absolute_value_joins_the_nearest() {
    let sandbox = loops(&[("2020-05-03", 1.0), ("2020-10-01", 7.0), ("2021-05-03", 1.05)]);
    let report = |date: &str, ugal: &str| {
        format!(
            "Micro-g LaCoste g Processing Report\n\nStation Data\nName: A\nSite Code: A\n\
             Transfer Height: 100.00 cm\nGradient: -3.000 µGal/cm\n\nProcessing Results\n\
             Date: {date}\nTime: 12:00:00\nGravity: {ugal} µGal\nTotal Uncertainty: 10.00 µGal\n"
        )
    };
    sandbox.write("absolute/1.txt", report("04/20/20", "979000000.00"));
    sandbox.write("absolute/2.txt", report("05/03/21", "979000020.00"));
    sandbox.write("absolute/3.txt", report("05/03/15", "979000500.00"));
    let campaigns =
        "[campaigns]\nlate = ['2021-05-01', '2021-05-03']\nspring = ['2020-05-01', '2020-05-31']";
    sandbox
        .write("project.toml", format!("readings = 'a.csv'\ncontrol = 'absolute'\n{campaigns}\n"));
    let result = sandbox.json("adjust project.toml");
    let change = row(&result, "changes", "station", "B");
    assert_eq!([&change["from"], &change["to"]], ["spring", "late"]);
    assert_abs_diff_eq!(number(change, "change_ugal"), 70.0, epsilon = 0.01);
    assert_abs_diff_eq!(gravity(&result)[0], 979_000.3, epsilon = 1e-5);
    let codes = warning_codes(&result);
    assert!(codes.contains(&"outside-campaigns") && codes.contains(&"control-campaign"));
}

#[test]
fn a_declared_tare_is_estimated_where_it_was_declared() {
    let sandbox = loops(&[("2020-05-03", 1.0)]);
    let after = "B,2020-05-03T11:00Z,1.08\nA,2020-05-03T12:00Z,0.08\n";
    sandbox.write("a.csv", sandbox.read("a.csv") + after);
    let tares = "tares = [{ time = '2020-05-03T18:30', reason = 'knocked' }, { time = '2020-06-01T00:00' }]";
    let inputs = "readings = 'a.csv'\ncontrol = 'control.csv'\ntime_zone = '+08:00'";
    sandbox.write("project.toml", format!("{inputs}\n{tares}\n"));
    let result = sandbox.json("adjust project.toml --drift linear");
    assert_abs_diff_eq!(gravity(&result)[1], 1.0, epsilon = 1e-6);
    assert_abs_diff_eq!(number(&result["tares"][0], "step_ugal"), 80.0, epsilon = 1e-3);
    assert_eq!(result["tares"][0]["line"], 5);
    assert!(warning_codes(&result).contains(&"unused-tare"));
}

#[test]
fn a_copy_of_any_file_counts_once() {
    let sandbox = loops(&[("2020-05-03", 1.0), ("2020-05-04", 1.01)]);
    sandbox.write("ties.csv", "from,to,dg_mgal\nB,C,2\nB,C,2\nB,C,2.03\n");
    sandbox.write("control.csv", "station,g_mgal,sd_ugal\nA,0,5\n");
    let files = "a.csv ties.csv control.csv";
    for file in files.split(' ') {
        sandbox.write(
            &format!("copies/{file}"),
            sandbox.read(file) + if file == "a.csv" { "\n" } else { "" },
        );
    }
    let [once, twice] = ["", "copies"].map(|more| sandbox.json(&format!("adjust {files} {more}")));
    assert_abs_diff_eq!(gravity(&once)[2], 3.015, epsilon = 1e-6);
    assert_eq!((&once["stations"], &once["summary"]), (&twice["stations"], &twice["summary"]));
}

#[test]
fn what_the_project_names_in_vain_is_reported() {
    let sandbox = loops(&[("2020-05-03", 1.0)]);
    sandbox.write("a.csv", sandbox.read("a.csv") + "b,2020-05-03T11:00Z,1\n");
    let keys = "exclude = [{ station = 'Z' }]\n[meter.CG5]\nscale = 1.1";
    sandbox.write("project.toml", format!("readings = 'a.csv'\n{keys}\n"));
    let result = sandbox.json("adjust project.toml");
    for code in ["unused-exclude", "unused-meter", "similar-stations", "no-tide"] {
        assert!(warning_codes(&result).contains(&code), "{code}");
    }
}

#[test]
fn a_station_cannot_be_held_at_two_values() {
    let sandbox = loops(&[("2020-05-03", 1.0)]);
    sandbox.write("control.csv", "station,g_mgal\nA,0\nA,0.01\n");
    sandbox.run("adjust a.csv control.csv").refused(&["control.csv:3", "control.csv:2"]);
}

#[test]
fn a_tide_series_is_interpolated_and_must_cover_the_readings() {
    let sandbox = loops(&[("2020-05-03", 1.0)]);
    let head = "[TSF-file] v01.0\n[UNDETVAL] 9999.999\n[TIMEFORMAT] DATETIME\n[INCREMENT] 3600\n\
                [CHANNELS]\n  A:Theory:WDD\n[UNITS]\n  nm/s^2\n[DATA]\n";
    let samples = (7..)
        .zip([0, 0, 400, -400])
        .map(|(hour, it)| format!("2020 05 03  {hour:02} 30 00  {it}\n"));
    let samples: Vec<String> = samples.collect();
    sandbox.write("tide.tsf", [head, &samples.concat()].concat());
    let adjust = "adjust a.csv control.csv --tide-file tide.tsf";
    assert_abs_diff_eq!(gravity(&sandbox.json(adjust))[1], 0.98, epsilon = 1e-6);
    sandbox.write("tide.tsf", [head, &samples[..3].concat()].concat());
    sandbox.run(adjust).refused(&["a.csv:4", "no value for A"]);
}
