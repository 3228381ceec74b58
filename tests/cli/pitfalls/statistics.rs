//! Right values with wrong statistics.

use approx::assert_abs_diff_eq;

use super::*;

const ADJUST: &str = "adjust ties.csv control.csv";
const SPUR: &str = "C,D,1.000,10\n";

#[test]
fn sigma0_is_the_root_of_the_variance_factor() {
    for variance in ["estimate", "given"] {
        let result = with_triangle("").json(&format!("{ADJUST} --variance {variance}"));
        assert_gravity(&result, "B", 10.01);
        assert_gravity(&result, "C", 15.02);
        assert_eq!(result["summary"]["dof"], 1);
        assert_abs_diff_eq!(number(&result["summary"], "sigma0"), 1.732, epsilon = 1e-3);
    }
}

#[test]
fn each_station_has_its_own_sd() {
    let sds = column(&with_triangle(SPUR).json(ADJUST), "stations", "sd_ugal");
    assert_abs_diff_eq!(sds[..], [0.0, 14.14, 14.14, 22.36], epsilon = 0.02);
}

#[test]
fn the_sd_of_a_difference_includes_the_covariance() {
    let result = with_triangle("").json(&format!("{ADJUST} --variance given"));
    assert_abs_diff_eq!(column(&result, "ties", "sd_ugal")[..], [8.165; 3], epsilon = 1e-3);
}

#[test]
fn what_has_no_redundancy_is_not_tested() {
    let result = with_loop(&[1]).json("adjust loop.csv control.csv");
    let summary = &result["summary"];
    assert_eq!(summary["dof"], 0);
    assert!(summary["sigma0"].is_null() && summary["global_test_p_value"].is_null());
    let shown = with_loop(&[1]).run("adjust loop.csv control.csv").success().stdout;
    assert!(!shown.contains("NaN") && !shown.contains("passe"), "{shown}");

    let with_spur = with_triangle(SPUR).json(ADJUST);
    let spur = row(&with_spur, "observations", "station", "D");
    for observation in rows(&result, "observations").iter().chain([spur]) {
        assert_abs_diff_eq!(number(observation, "redundancy"), 0.0, epsilon = 1e-6);
        assert!(observation["w"].is_null() && observation["mdb_ugal"].is_null(), "{observation}");
        assert_eq!(observation["outlier"], false);
    }
}

#[test]
fn every_output_has_the_same_sds() {
    let sandbox = with_triangle(SPUR);
    let shown = sandbox.run(&format!("{ADJUST} --out out")).success().stdout;
    for text in [shown, sandbox.read("out/report.html")] {
        assert!(text.contains("14.1") && text.contains("22.4"), "{text}");
    }
    let result = sandbox.json(ADJUST);
    assert_eq!(serde_json::from_str::<Value>(&sandbox.read("out/result.json")).unwrap(), result);
    let table = crate::sandbox::table(&sandbox.path("out/stations.csv"));
    let in_csv: Vec<f64> = table.iter().map(|row| row["sd_ugal"].parse().unwrap()).collect();
    assert_eq!(in_csv, column(&result, "stations", "sd_ugal"));

    let differences = sandbox.json("diff out out/result.json --tolerance-ugal 0");
    assert_eq!(column(&differences, "differences", "difference_ugal"), [0.0; 6]);
}
