//! Uplift, areas, absolute values and the covariance, from files.

use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, table, warning_codes};

#[test]
fn uplift_turns_the_fall_of_gravity_on_the_volcano_into_a_gain() {
    let sandbox = Sandbox::with_fixture("volcano");
    let result = sandbox.json("adjust project.toml --change rate");
    let summit = row(&result, "rates", "station", "S16");
    let sd = number(summit, "corrected_sd_ugal_per_year");
    assert!((number(summit, "rate_ugal_per_year") + 30.0).abs() < 3.0 * sd);
    assert!((number(summit, "corrected_ugal_per_year") + 30.0 - 16.0 * 3.086).abs() < 3.0 * sd);

    let heights = sandbox.read("heights.csv");
    let others = Vec::from_iter(heights.lines().filter(|line| !line.starts_with("S16")));
    let result = sandbox.write("heights.csv", others.join("\n")).json("adjust project.toml");
    let summit = row(&result, "changes", "station", "S16");
    assert!(summit["corrected_ugal"].is_null() && summit["change_ugal"].is_number());
    assert!(warning_codes(&result).contains(&"no-uplift"));
}

#[test]
fn the_saved_covariance_has_the_stations_variances() {
    let sandbox = Sandbox::with_fixture("aquifer");
    let result = sandbox.json("adjust project.toml --save-covariance q.csv");
    let (square, stations) = (table(&sandbox.path("q.csv")), rows(&result, "stations"));
    assert_eq!((square.len(), square[0].len()), (stations.len(), stations.len()));
    for (line, station) in square.iter().zip(stations) {
        let name = ["station", "campaign"].map(|key| station[key].as_str().unwrap()).join(" ");
        let variance: f64 = line[&name].parse().unwrap();
        assert!((variance.sqrt() - number(station, "sd_ugal")).abs() < 1e-3);
    }
    sandbox.run("adjust project.toml --save-covariance control.csv").refused(&["control.csv"]);
}

#[test]
fn the_bias_of_an_absolute_meter_is_in_the_values_and_cancels_in_a_change() {
    let sandbox = Sandbox::with_fixture("aquifer");
    let (own, given) = (sandbox.json("adjust project.toml"), sandbox.read("control.csv"));
    let biased = given.replace(",3,", &format!(",{},10,A10-8,", 109_f64.sqrt()));
    let biased = biased.replace("sd_ugal,", "sd_ugal,shared_sd_ugal,instrument,");
    let shared = sandbox.write("control.csv", biased).json("adjust project.toml");
    let sd = |result: &Value, table| number(row(result, table, "station", "S20"), "sd_ugal");
    assert!((sd(&shared, "changes") - sd(&own, "changes")).abs() < 0.02);
    assert!((sd(&shared, "stations") - sd(&own, "stations").hypot(10.0)).abs() < 0.02);
}

#[test]
fn the_stable_datum_is_proposed_where_none_is_declared() {
    let result = Sandbox::with_fixture("volcano").json("adjust project.toml --datum stable");
    assert!(warning_codes(&result).contains(&"stable-proposed"));
    assert_eq!(row(&result, "stations", "station", "S16")["stable"], false);
    assert_eq!(row(&result, "stations", "station", "S01")["stable"], true);
}

#[test]
fn a_question_that_has_no_answer_is_refused_with_its_cause() {
    let sandbox = Sandbox::with_fixture("volcano");
    let square = "[[[10, 50], [11, 50], [11, 51], [10, 51], [10, 50]]]";
    sandbox.write("far.geojson", format!(r#"{{"type": "Polygon", "coordinates": {square}}}"#));
    let project = sandbox.read("project.toml");
    let cases = [
        (r#"pairs = [["2021", "2032"]]"#, ["\"2032\"", "2021, 2022"]),
        (r#"between = [["S01", "S1G"]]"#, ["\"S1G\"", "nearest"]),
        (r#"areas = { top = ["S16", "S61"] }"#, ["\"top\"", "\"S61\""]),
        (r#"areas = { far = "far.geojson" }"#, ["far.geojson", "no station lies"]),
    ];
    for (key, parts) in cases {
        sandbox
            .write("asks.toml", format!("{project}\n{key}\n"))
            .run("adjust asks.toml")
            .refused(&parts);
    }
    let tables = [
        ("# Subsidence (cm)\nstation,2021,2022\nS16,0,16\n", "subsidence"),
        ("station,2021-2023 (mm/yr)\nS16,160\n", "rates"),
        ("# Uplift (cm)\n# Errors (mm)\nstation,2021,2022\nS16,0,16\n", "no unit that is clear"),
        ("station,2022-2021 (cm)\nS16,16\n", "backwards"),
        ("station,2021 (mm),2022 (mm)\nS16,0,-999\n", "a mark for no value"),
        ("station,campaign,uplift_m\nS16,2021,0\nS16,2022,-99.99 cm\n", "a mark for no value"),
        ("station;campaign;uplift_cm\nS16;2021;0\nS16;2022;-9999,0\n", "a mark for no value"),
    ];
    for (table, cause) in tables {
        sandbox
            .write("wide.csv", table)
            .run("adjust project.toml --heights wide.csv")
            .refused(&["wide.csv", cause]);
    }
    let in_metres = sandbox.read("heights.csv").replace("uplift_cm,sd_cm", "uplift_m,sd_m");
    let result = sandbox.write("heights.csv", in_metres).json("adjust project.toml");
    assert!(warning_codes(&result).contains(&"uplift-unit"));
    assert_ne!(result["summary"]["verdict"], "sound");
}
