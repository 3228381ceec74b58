//! `check`, on sound surveys and on the same with one fault put in.

use serde_json::Value;

use crate::classical::{clock, expect, north_china, warned};
use crate::sandbox::{Sandbox, number, row, rows, shared};

/// Runs `check`, whose status must say whether it found anything.
#[track_caller]
fn check(sandbox: &Sandbox, inputs: &str) -> Value {
    let outcome = sandbox.run(&format!("check {inputs} --json"));
    assert_ne!(outcome.code, Some(2), "{}", outcome.stderr);
    let result = outcome.json();
    outcome.status(i32::from(!rows(&result, "findings").is_empty()));
    result
}

fn texts(result: &Value, table: &str, columns: &[&str]) -> Vec<String> {
    let words =
        |row: &Value| Vec::from_iter(columns.iter().map(|c| row[c].as_str().unwrap())).join("-");
    rows(result, table).iter().map(words).collect()
}

fn codes(result: &Value) -> Vec<String> {
    texts(result, "findings", &["code"])
}

fn again(result: &Value) -> Vec<String> {
    texts(result, "remeasure", &["from", "to"])
}

fn ties(lines: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", format!("meter,from,to,dg_mgal,dp_hpa\n{}\n", lines.replace(' ', "\n")));
    sandbox
}

/// A run per route, half an hour a leg, with `error(run, index)` µGal on top of 20 µGal/h.
fn runs(routes: &[&str], error: impl Fn(usize, usize) -> f64) -> Sandbox {
    let (sandbox, mut text) = (Sandbox::new(), "run,station,time,reading\n".to_owned());
    for (run, route) in routes.iter().enumerate() {
        for (index, station) in route.chars().enumerate() {
            let mgal =
                50.0 * f64::from(station as u8) + (10.0 * index as f64 + error(run, index)) / 1e3;
            text += &format!("{run},{station},{},{mgal:.4}\n", clock(30 * index));
        }
    }
    sandbox.write("r.csv", text);
    sandbox
}

#[test]
fn sound_simulated_surveys_pass() {
    for options in ["", "--scheme loop", "--scheme traverse", "--layout base", "--preset mountain"]
    {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("simulate --out . {options}")).success();
        assert_eq!(codes(&check(&sandbox, "project.toml")), [""; 0], "{options}");
    }
}

#[test]
fn meters_must_agree_within_75_ugal_after_the_pressure_correction() {
    let sandbox = ties("P,A,B,10.000,40 Q,B,A,-10.100,-40 R,A,B,10.010,40 P,B,C,5,0 Q,B,C,5.075,0");
    let result = check(&sandbox, "t.csv");
    assert_eq!(
        texts(&result, "findings", &["code", "meter", "from", "to"]),
        ["meter-spread-Q-A-B"]
    );
    expect(
        &result["findings"][0],
        1e-3,
        &[("value_ugal", 100.0), ("limit_ugal", 75.0), ("line", 3.0)],
    );
    assert_eq!(again(&result), ["A-B"]);
    expect(
        &result["checks"][0],
        1e-3,
        &[("checked", 2.0), ("median_ugal", 87.5), ("max_ugal", 100.0)],
    );
    assert!(codes(&check(&sandbox, "t.csv --meter-spread-ugal 101")).is_empty());
    sandbox.write("p.toml", "ties = 't.csv'\nmeter.Q.pressure_ugal_per_hpa = 2.5");
    assert!(codes(&check(&sandbox, "p.toml")).is_empty());
}

#[test]
fn a_misread_value_shows_in_the_two_ties_beside_it_and_nowhere_else() {
    let sandbox = runs(&["ABCDEFGFEDCBA"], |_, index| if index == 9 { 400.0 } else { 0.0 });
    let result = check(&sandbox, "r.csv --min-occupations 1");
    assert_eq!(codes(&result), ["out-back"; 2]);
    expect(&result["findings"][0], 1e-3, &[("value_ugal", 400.0)]);
    assert_eq!(again(&result), ["C-D", "D-E"]);
    assert!(codes(&check(&sandbox, "r.csv --min-occupations 1 --out-back-ugal 500")).is_empty());
}

#[test]
fn the_tie_that_two_open_loops_share_is_the_one_to_measure_again() {
    let sandbox =
        ties("M,A,B,1,0 M,B,C,1.2,0 M,C,A,-2,0 M,B,D,2,0 M,D,C,-1,0 M,D,E,1,0 M,E,B,-3,0");
    let result = check(&sandbox, "t.csv");
    assert_eq!(codes(&result), ["misclosure"; 2]);
    expect(&result["findings"][0], 1e-3, &[("value_ugal", 200.0)]);
    assert_eq!(again(&result), ["B-C"]);
    assert!(codes(&check(&sandbox, "t.csv --misclosure-ugal 201")).is_empty());
}

#[test]
fn a_loop_cannot_hide_a_tare_in_its_drift() {
    let tare = |run, index| if run == 3 && index > 2 { 150.0 } else { 0.0 };
    let result =
        check(&runs(&["ABCDA", "AEFGA", "AHIJA", "AKLMA"], tare), "r.csv --min-occupations 1");
    assert_eq!(codes(&result), ["misclosure"]);
    assert_eq!(again(&result), ["A-K", "A-M", "K-L", "L-M"]);
}

#[test]
fn large_drift_is_one_finding_and_spoils_no_tie() {
    let sandbox = runs(&["ABCDCBA", "ABCDCBA"], |run, index| (run * index * 140) as f64);
    let result = check(&sandbox, "r.csv");
    assert_eq!(codes(&result), ["drift"]);
    expect(&result["findings"][0], 1e-3, &[("value_ugal", 300.0), ("line", 9.0)]);
    assert!(codes(&check(&sandbox, "r.csv --drift-ugal-per-h 301")).is_empty());
}

#[test]
fn a_station_read_once_gets_a_tie_to_measure_and_the_summary_ends_with_it() {
    let sandbox = runs(&["ABCBA"], |_, _| 0.0);
    let result = check(&sandbox, "r.csv");
    assert_eq!(texts(&result, "findings", &["code", "from"]), ["read-once-C"]);
    assert_eq!(again(&result), ["B-C"]);
    let printed = sandbox.run("check r.csv").status(1).stdout;
    assert!(printed.trim_end().ends_with("read-once"), "{printed}");
}

#[test]
fn a_mistyped_hundred_is_one_finding_at_either_visit() {
    for (wrong, ties) in
        [(2, &["B-C", "C-D"][..]), (6, &["B-C", "C-D"]), (0, &["A-B"]), (8, &["A-B"])]
    {
        let typo = |run, index| if (run, index) == (1, wrong) { 1e5 } else { 0.0 };
        let result = check(&runs(&["ABCDEDCBA"; 2], typo), "r.csv");
        assert_eq!(codes(&result), ["sensor"], "{wrong}");
        assert_eq!(again(&result), ties, "{wrong}");
    }
}

#[test]
fn a_failed_sensor_is_one_finding() {
    let sandbox = runs(&["ABABAB"], |_, index| if index > 3 { -3.2e6 } else { 0.0 });
    let result = check(&sandbox, "r.csv");
    assert_eq!((codes(&result), again(&result)), (vec!["sensor".into()], vec!["A-B".into()]));
    expect(&result["findings"][0], 0.0, &[("line", 6.0)]);
}

#[test]
fn repeated_rows_and_copied_readings_are_found() {
    let sandbox = runs(&["ABABA"], |_, _| 0.0);
    let text = sandbox.read("r.csv");
    sandbox.write("r.csv", format!("{text}{}\n", text.lines().nth(2).unwrap()));
    let result = check(&sandbox, "r.csv");
    assert_eq!(codes(&result), ["repeated-row"]);
    expect(&result["findings"][0], 0.0, &[("line", 7.0)]);
    let copied = runs(&["AABBAABB"], |_, index| -10.0 * (index % 2) as f64);
    assert_eq!(codes(&check(&copied, "r.csv")), ["repeated-reading"]);
}

/// A day at two stations near Beijing, on a clock in UTC+8, with the tide of `place` applied.
fn with_logged_tide(place: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let times = (0..20).map(|step| format!("2021-06-24 {}", clock(30 * step)));
    let points: String = times.clone().map(|time| format!("{time}+08:00,{place},0\n")).collect();
    let tides = sandbox
        .write("w.csv", format!("time,lat_deg,lon_deg,height_m\n{points}"))
        .json("tide w.csv");
    let lines = times.zip(rows(&tides, "tides")).enumerate().map(|(step, (time, tide))| {
        format!("{},{time},{},{}\n", step % 2, 100 + step % 2, -number(tide, "tide_ugal"))
    });
    sandbox.write(
        "r.csv",
        format!("station,time,reading,applied_tide_ugal\n{}", lines.collect::<String>()),
    );
    sandbox.write("s.csv", "station,lat_deg,lon_deg\n0,40,116\n1,40.01,116\n");
    sandbox
}

#[test]
fn the_logged_tide_shows_a_wrong_zone_or_position() {
    let in_zone = |place, zone| {
        check(&with_logged_tide(place), &format!("r.csv --stations s.csv --time-zone {zone}"))
    };
    assert!(codes(&in_zone("40,116", "+8")).is_empty());
    for (place, zone, code, words) in [
        ("40,116", "UTC", "clock", "8 h earlier"),
        ("40,116", "+9", "clock", "1 h later"),
        ("40,-116", "+8", "clock", "east and west"),
        ("-40,116", "+8", "position", "north and south"),
        ("0,30", "+8", "meter-tide", "position"),
    ] {
        let result = in_zone(place, zone);
        let message = row(&result, "findings", "code", code)["message"].as_str().unwrap();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_readings_themselves_show_a_wrong_zone() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --out . --seed 4").success();
    sandbox.write("readings.csv", sandbox.read("readings.csv").replace("Z,", ","));
    let result = check(&sandbox, "project.toml --time-zone +5");
    let message = row(&result, "findings", "code", "clock")["message"].as_str().unwrap();
    assert!(message.contains("5 h later"), "{message}");
}

#[test]
fn meters_that_differ_in_scale_are_told_from_bad_ties() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --out . --scale-error-ppm 0,2000 --calibration ignored").success();
    let warning = warned(&check(&sandbox, "project.toml"), "meter-scale");
    let ppm: f64 =
        warning.split(['(', ' ']).find_map(|word| word.strip_prefix('-')?.parse().ok()).unwrap();
    assert!((ppm - 2000.0).abs() < 100.0, "{warning}");
}

#[test]
#[ignore = "needs the field data"]
fn the_real_failed_sensor_and_the_real_doubled_file_are_found() {
    let sandbox = Sandbox::new();
    sandbox.copy(&shared("data/qaztrf/triangle-2023-02"), ".");
    let result = check(&sandbox, "CG-6_*.dat");
    assert_eq!(row(&result, "findings", "code", "sensor")["file"], "CG-6_0460_1327-1253.dat");
    assert!(
        texts(&result, "findings", &["code", "file"])
            .contains(&"repeated-row-CG-6_0450_1327-1253.dat".into())
    );
}

#[test]
#[ignore = "needs the field data"]
fn the_real_campaigns_have_few_findings_and_their_scale_error_is_named() {
    let first = check(&north_china(2015), "p.toml");
    assert_eq!(texts(&first, "findings", &["code", "meter"]), ["out-back-C099"]);
    assert_eq!(again(&first), ["11000220-11001020"]);
    let second = check(&north_china(2016), "p.toml");
    assert!(
        codes(&second).is_empty() && warned(&second, "meter-scale").contains("C098 against C097")
    );
}
