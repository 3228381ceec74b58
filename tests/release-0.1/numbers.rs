//! The numbers of the classical methods, on inputs whose answers are known.

use serde_json::Value;

use crate::{Scratch, near};

/// The number in `column` of the first row of `table` that has `text` under `key`.
#[track_caller]
fn number(result: &Value, table: &str, [key, text]: [&str; 2], column: &str) -> f64 {
    let row = result[table].as_array().unwrap().iter().find(|row| row[key] == text);
    row.unwrap()[column].as_f64().unwrap()
}

const B: [&str; 2] = ["station", "B"];
const C: [&str; 2] = ["station", "C"];
const M1: [&str; 2] = ["meter", "M1"];

/// In `loop.csv`, B and C lie 10 and 25 mGal above A, and the meter drifts by 10 µGal an hour.
#[test]
fn polynomial_drift_is_removed_from_a_loop() {
    let scratch = Scratch::new();
    for model in ["linear", "quadratic", "cubic", "linear --drift-per meter --errors ties"] {
        let line = "adjust loop.csv control.csv --variance given --set meter.M1.scale=1 --drift";
        let result = scratch.json(&format!("{line} {model}"));
        near(number(&result, "stations", B, "g_mgal"), 979_010.0, 1e-6);
        near(number(&result, "stations", C, "g_mgal"), 979_025.0, 1e-6);
        near(number(&result, "runs", M1, "drift_ugal_per_h"), 10.0, 1e-3);
    }
    let line = "adjust loop.csv control.csv --variance given --drift linear";
    let scaled = scratch.json(&format!("{line} --set meter.M1.scale=1.001"));
    near(number(&scaled, "stations", C, "g_mgal"), 979_025.025, 1e-6);
}

/// Three ties with an sd of 10 µGal fail to close by 30 µGal.
#[test]
fn a_triangle_shares_its_misclosure() {
    let line = "adjust triangle.csv control.csv --drift none --variance given";
    let result = Scratch::new().json(&format!("{line} --set meter.M1.scale=1"));
    near(number(&result, "stations", B, "g_mgal"), 979_010.010, 1e-6);
    near(number(&result, "stations", C, "g_mgal"), 979_015.020, 1e-6);
    near(number(&result, "stations", B, "sd_ugal"), (200.0_f64 / 3.0).sqrt(), 1e-3);
    near(result["summary"]["sigma0"].as_f64().unwrap(), 3.0_f64.sqrt(), 1e-6);
    assert_eq!(result["summary"]["dof"], 1);
}

#[test]
fn the_ledger_follows_each_scheme() {
    let scratch = Scratch::new();
    for inputs in ["loop.csv control.csv", "bases.csv absolute.csv", "triple.csv control.csv"] {
        let result = scratch.json(&format!("runs {inputs}"));
        near(number(&result, "ledger", B, "g_mgal"), 979_010.0, 1e-6);
    }
    near(number(&scratch.json("runs loop.csv"), "runs", M1, "misclosure_ugal"), 70.0, 1e-3);
    near(number(&scratch.json("runs triple.csv"), "increments", M1, "dg_ugal"), 10_000.0, 1e-3);
}

#[test]
fn the_classical_gradients_are_those_of_the_tower() {
    let result = Scratch::new().json("gradient tower.csv");
    for method in [["method", "conventional"], ["method", "simultaneous"]] {
        near(number(&result, "gradients", method, "dg_ugal"), -300.0, 1e-3);
        near(number(&result, "gradients", method, "gradient_ugal_per_cm"), -3.0, 1e-5);
    }
}

#[test]
fn the_chamber_gives_the_pressure_coefficient() {
    let result = Scratch::new().json("pressure-test chamber.csv");
    near(number(&result, "meters", M1, "pressure_ugal_per_hpa"), 2.0, 1e-6);
    near(number(&result, "runs", M1, "drift_ugal_per_h"), 6.0, 1e-3);
}

#[test]
fn the_tide_is_that_of_the_release() {
    let scratch = Scratch::new();
    for (model, expected) in [("precise", [-42.49, 7.50]), ("longman", [-39.33, 9.64])] {
        let result = scratch.json(&format!("tide places.csv --tide {model}"));
        for (row, expected) in expected.into_iter().enumerate() {
            near(result["tides"][row]["tide_ugal"].as_f64().unwrap(), expected, 0.1);
        }
    }
}
