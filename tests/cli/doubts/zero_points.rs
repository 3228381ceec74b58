//! What moves a meter's zero point: its drift setting, its dial, and a declared tare.

use super::*;

#[test]
fn a_new_drift_setting_starts_a_new_run() {
    let result = misread().json("adjust drift-setting.txt --tide none");
    assert_tie(&result, "1", "2", 10.0);
    assert_tie(&result, "1", "3", 20.0);
    assert!(warning(&result, "drift-setting", "note").contains("drift-setting.txt:30"));
    assert_eq!(result["runs"][1]["run"], "1/2");
}

#[test]
fn a_step_in_the_logged_drift_correction_starts_a_new_run() {
    let visits = [("A", 0.0), ("B", 10.0), ("A", 0.0), ("A", 0.0), ("C", 20.0), ("A", 0.0)];
    for (step, runs) in [(0.0, 1), (0.7, 2)] {
        let logged = visits.iter().enumerate().map(|(index, &(station, mgal))| {
            let drift = 1.0 + 0.004 * index as f64 + if index > 2 { step } else { 0.0 };
            (station, 1, 4000.0 + mgal, drift, "45 10", "-- --")
        });
        let sandbox = Sandbox::new();
        let result =
            sandbox.write("a.dat", cg6(&Vec::from_iter(logged))).json("adjust a.dat --tide none");
        assert_eq!(rows(&result, "runs").len(), runs);
        assert_tie(&result, "B", "C", 10.0);
    }
}

#[test]
fn a_step_where_the_dial_moved_is_allowed_for() {
    for options in ["", "--robust", "--drift linear", "--drift linear --errors ties", "--edition 1"]
    {
        let result = misread().json(&format!("adjust dial.txt {options}"));
        assert_tie(&result, "A", "B", 2.0);
        assert_tie(&result, "A", "C", 40.0);
        warning(&result, "dial-step", "note");
        assert_eq!((&result["tares"][0]["line"], rows(&result, "tares").len()), (&4.into(), 1));
    }
}

/// Adjusts a Burris file of stations, readings and dials.
fn burris(visits: &[(&str, f64, u32)], options: &str) -> Value {
    let rows = visits.iter().enumerate().map(|(index, (station, mgal, dial))| {
        let (hour, minute) = (8 + index / 3, index % 3 * 20);
        format!("{station} xx B99 2024/04/08 {hour:02}:{minute:02}:00 {mgal} {dial} 0 0 0 0 0 0 100 20 20\n")
    });
    let sandbox = Sandbox::new();
    sandbox
        .write("a.txt", String::from_iter(rows))
        .json(&format!("adjust a.txt --tide none {options}"))
}

#[test]
fn a_return_to_a_dial_setting_is_a_return_to_its_level() {
    let (a, b) = (("A", 2500.0, 2500), ("B", 2530.0, 2500));
    let result = burris(&[a, b, ("B", 2530.3, 2550), b, a, ("C", 2570.3, 2550), a, b], "");
    assert_tie(&result, "A", "C", 70.0);
    let steps =
        Vec::from_iter(rows(&result, "tares").iter().map(|it| number(it, "step_ugal").round()));
    assert_eq!(steps, [300.0, -300.0, 300.0, -300.0]);
}

#[test]
fn ties_across_dial_settings_stay_unless_the_data_show_a_step() {
    let (a, b, c) = (("A", 2500.0, 2500), ("B", 2530.0, 2500), ("C", 2570.0, 2550));
    for visits in [&[a, c, a, c, a][..], &[a, b, ("B", 2530.001, 2550), c, b, a]] {
        let result = burris(visits, "");
        assert_tie(&result, "A", "C", 70.0);
        assert_no(&result, "dial-step");
    }
}

#[test]
fn a_dial_that_steps_is_doubted_where_nothing_checks_it() {
    let (a, b, c) = (("A", 2500.0, 2500), ("B", 2530.0, 2500), ("C", 2570.3, 2550));
    let mut visits = vec![a, b, ("B", 2530.3, 2550), c, ("D", 2620.5, 2600), c, b, a];
    let result = burris(&visits, "");
    assert!(warning(&result, "dial-step", "doubtful").contains("from 2550 to 2600"));
    visits.insert(5, ("C", 2570.5, 2600));
    let result = burris(&visits, "");
    warning(&result, "dial-step", "note");
    assert_tie(&result, "A", "D", 120.0);
}

#[test]
fn a_blunder_is_not_taken_for_a_step_of_the_dial() {
    let (a, low, high) = (("A", 2500.0, 2500), ("B", 2530.0, 2500), ("B", 2530.0, 2550));
    let c = ("C", 2570.0, 2550);
    let visits = [a, low, high, c, high, low, a, low, ("B", 2530.9, 2550), c, high, low, a];
    let result = burris(&visits, "--robust");
    assert_no(&result, "dial-step");
    assert_tie(&result, "A", "C", 70.0);
}

#[test]
fn a_tare_of_a_meter_that_is_left_out_is_no_error() {
    let sandbox = refused();
    let result = sandbox.json("adjust excluded-meter --exclude meter=B");
    warning(&result, "unused-tare", "note");
    assert_eq!(rows(&result, "meters").len(), 1);
    let project = sandbox.read("excluded-meter/project.toml");
    sandbox.write("excluded-meter/project.toml", project.replace("\"B\"", "\"b\""));
    warning(&sandbox.json("adjust excluded-meter --exclude meter=B"), "unused-tare", "note");
    sandbox.write("excluded-meter/project.toml", project.replace("\"B\"", "\"Z\""));
    sandbox.run("adjust excluded-meter").refused(&["tare", "A and B"]);
}
