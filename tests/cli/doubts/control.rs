//! Control values, their heights, gradients and dates, and a base in their place.

use approx::assert_abs_diff_eq;

use super::*;

#[test]
fn an_absolute_report_is_moved_from_where_it_was_measured() {
    let sandbox = misread();
    let at_a = |inputs| gravity(&sandbox.json(&format!("adjust {inputs} --tide none")), "A");
    assert_abs_diff_eq!(at_a("absolute-height"), 980_600.349_4, epsilon = 1e-4);
    let alone = "absolute-height/readings.csv absolute-height/project.txt";
    assert_abs_diff_eq!(at_a(alone), 980_600.399_3, epsilon = 1e-4);

    // The same measurement, reported at one metre.
    let report = std::fs::read(sandbox.path("absolute-height/project.txt")).unwrap();
    let report = String::from_utf8_lossy(&report).replace('\u{FFFD}', "µ");
    let report =
        report.replace("Height: 0.00 cm", "Height: 100.00 cm").replace("600399.33", "600090.73");
    sandbox.write("absolute-height/project.txt", &report);
    assert_abs_diff_eq!(at_a("absolute-height"), 980_600.349_4, epsilon = 1e-4);

    // The same again, moved there with a gradient of the wrong sign.
    let report = report.replace("-3.086", "3.086").replace("600090.73", "599909.27");
    sandbox.write("absolute-height/project.txt", report);
    sandbox.run(&format!("adjust {alone}")).refused(&["project.txt", "in a station list"]);
    assert_abs_diff_eq!(at_a("absolute-height"), 980_600.349_4, epsilon = 1e-4);
}

#[test]
fn an_elevation_is_not_taken_for_the_height_of_control() {
    let sandbox = misread();
    let outcome = sandbox.run("adjust control/readings.csv control/elevation.csv --tide none");
    let outcome = outcome.refused(&["elevation.csv:2", "45 m"]);
    let keys =
        format!("control = 'control/elevation.csv'\n{}{NO_TIDE}", hint(&outcome.stderr, "columns"));
    let result = with_keys(&sandbox, "control/readings.csv", &keys);
    assert_abs_diff_eq!(gravity(&result, "A"), 981_250.0, epsilon = 1e-4);
}

#[test]
fn an_elevation_is_not_taken_for_the_height_of_a_sensor() {
    let sandbox = Sandbox::new();
    let with = |heights: [f64; 3]| {
        let rows = ["A,08:00,1", "B,09:00,11", "A,10:00,1"].into_iter().zip(heights);
        let rows = String::from_iter(rows.map(|(row, m)| format!("{row},{m}\n")));
        sandbox
            .write("a.csv", format!("station,time,reading,Height (m)\n{rows}"))
            .json("adjust a.csv")
    };
    assert_no(&with([0.2, 0.3, 6.0]), "implausible-height");
    warning(&with([4.0, 7.0, 4.0]), "implausible-height", "doubtful");
    let result = with([31.0, 58.0, 31.0]);
    let key = hint(warning(&result, "implausible-height", "unsound"), "columns");
    assert_tie(&with_keys(&sandbox, "a.csv", key), "A", "B", 10.0);
}

#[test]
fn a_gradient_of_the_wrong_sign_or_size_is_not_applied_in_silence() {
    let sandbox = misread();
    let line = "adjust control/readings.csv control/gradient-sign.csv --tide none";
    sandbox.run(line).refused(&["gradient-sign.csv:2", "write -3.086"]);
    sandbox.write("control.csv", "station,g_mgal,height_m\nA,981250,1.3\n");
    let with = |gradient: f64| {
        sandbox.write("stations.csv", format!("station,gradient_ugal_per_cm\nA,{gradient}\n"));
        sandbox.run("adjust control/readings.csv control.csv stations.csv --tide none --json")
    };
    assert_abs_diff_eq!(gravity(&with(-3.086).json(), "A"), 981_250.401_2, epsilon = 1e-4);
    with(-12.0).refused(&["stations.csv:2", "unit"]);
    warning(&with(-0.3086).json(), "implausible-gradient", "doubtful");
    assert_no(&with(-0.8).json(), "implausible-gradient");

    let control = sandbox.read("control/gradient-sign.csv").replace("3.086", "-3.086");
    let result = sandbox.write("control/gradient-sign.csv", control).json(line);
    assert_abs_diff_eq!(gravity(&result, "A"), 981_250.401_2, epsilon = 1e-4);
}

#[track_caller]
fn assert_all_rise(result: &Value) {
    assert_eq!(rows(result, "changes").len(), 2);
    for change in rows(result, "changes") {
        assert_abs_diff_eq!(number(change, "change_ugal"), 30.0, epsilon = 2.0);
    }
}

#[test]
fn control_with_dates_joins_its_campaigns() {
    let sandbox = misread();
    assert_all_rise(&sandbox.json("adjust control-date --tide none"));
    let control = sandbox.read("control-date/control.csv") + "A,2015-01-01,980000.5,3\n";
    let result =
        sandbox.write("control-date/control.csv", control).json("adjust control-date --tide none");
    assert_all_rise(&result);
    assert!(warning(&result, "control-campaign", "note").contains("control.csv:4"));
}

#[test]
fn dates_of_control_need_dates_of_campaigns() {
    let sandbox = misread();
    sandbox.write("ties.csv", "campaign,from,to,dg_mgal\nold,A,B,10\nnew,A,B,10\n");
    let with = |keys: &str| {
        let project = format!("ties = 'ties.csv'\ncontrol = 'control-date/control.csv'\n{keys}");
        sandbox.write("p.toml", project).json("adjust p.toml")
    };
    warning(&with(""), "undated-campaigns", "doubtful");
    assert_all_rise(&with(
        "[campaigns]\nold = ['2021-05-01', '2021-05-31']\nnew = ['2022-05-01', '2022-05-31']",
    ));
}

#[test]
fn a_base_is_held_at_zero_in_every_campaign() {
    let sandbox = misread();
    let result =
        with_keys(&sandbox, "control-date/readings.csv", "base = 'B'\nrename = { B = 'P1' }");
    let at_base = rows(&result, "stations").iter().filter(|row| row["station"] == "P1");
    assert_eq!(Vec::from_iter(at_base.map(|row| number(row, "g_mgal"))), [0.0, 0.0]);
    assert_abs_diff_eq!(gravity(&result, "A"), -10.0, epsilon = 2e-3);
    assert!(result["summary"]["datum_description"].as_str().unwrap().contains("base P1"));

    sandbox.write("zero.csv", "station,g_mgal\nB,0\n");
    let runs =
        |datum| sandbox.json(&format!("runs control/readings.csv {datum}"))["stations"].clone();
    assert_eq!(runs("--base B"), runs("zero.csv"));
    sandbox.run("adjust control/readings.csv --base B --out out --save-design design").success();
}

#[test]
fn a_base_must_be_a_station_and_the_only_control() {
    let sandbox = misread();
    let outcome = sandbox.run("adjust year/readings.csv --base s-01").refused(&["s-01"]);
    let result = with_keys(&sandbox, "year/readings.csv", hint(&outcome.stderr, "base"));
    assert_eq!(gravity(&result, "S1"), 0.0);
    sandbox.run("adjust year/readings.csv --base pier").refused(&["S1, S2"]);
    sandbox.run("adjust year --base S2").refused(&["control.csv:2", "`base`"]);
}
