//! `runs`, against published ledgers and runs with a known truth.

use serde_json::Value;

use crate::classical::{clock, expect, normal, records, rms, warned};
use crate::sandbox::{Sandbox, number, row, rows};

/// Stations whose gravity is their name in mGal, read every 20 minutes with 30 µGal/h of drift.
fn run_through(stations: &[u32]) -> Sandbox {
    let line = |(index, station): (usize, &u32)| {
        format!(
            "{station},{},{}\n",
            clock(20 * index),
            100.0 + f64::from(*station) + 0.01 * index as f64
        )
    };
    let (sandbox, lines) = (Sandbox::new(), stations.iter().enumerate().map(line));
    sandbox.write("r.csv", format!("station,time,reading\n{}", lines.collect::<String>()));
    sandbox
}

fn only_run(result: &Value) -> &Value {
    assert_eq!(rows(result, "runs").len(), 1);
    &result["runs"][0]
}

#[test]
fn the_sectional_example_is_met_by_sections_and_by_their_mean() {
    let sandbox = Sandbox::with_fixture("cases/sectional");
    let project = sandbox.read("project.toml");
    sandbox.write("mean.toml", project + "section_rule = 'mean'\n");
    for (file, column, calibration) in
        [("project.toml", "sectional_mgal", "sections"), ("mean.toml", "mean_mgal", "mean")]
    {
        let result = sandbox.json(&format!("runs {file}"));
        assert_eq!(only_run(&result)["calibration"], calibration);
        for expected in records(&sandbox, "expected.csv") {
            let entry = row(&result, "ledger", "station", &expected["station"]);
            expect(entry, 0.0006, &[("g_mgal", expected[column].parse().unwrap())]);
        }
    }
}

#[test]
fn all_31_runs_of_the_manual_are_met() {
    let sandbox = Sandbox::with_fixture("cases/runs");
    let (meters, expected) = (records(&sandbox, "meters.csv"), records(&sandbox, "expected.csv"));
    let runs = expected.chunk_by(|a, b| (&a["run"], &a["meter"]) == (&b["run"], &b["meter"]));
    assert_eq!(runs.clone().count(), 31);
    for run in runs {
        let (name, id) = (&*run[0]["run"], &run[0]["meter"]);
        let meter = meters.iter().find(|meter| &meter["meter"] == id).unwrap();
        sandbox.write(
            "bases.csv",
            format!("station,g_mgal\nB1,981459.5\nB2,{}\n", meter["base2_g_mgal"]),
        );
        let project = format!(
            "readings = [{{ path = '{name}.csv', meter = '{id}' }}]\ncontrol = 'bases.csv'\n\
             [meter.{id}]\nscale = {}\nscale_per_c = {}\nscale_corrections = 'scale-corrections.csv'",
            meter["scale"], meter["scale_per_c"],
        );
        sandbox.write("exercise.toml", project);
        let result =
            sandbox.json(if name == "worked" { "runs project.toml" } else { "runs exercise.toml" });

        assert_eq!(only_run(&result)["scheme"], name.replace("worked", "two-bases"));
        let rate = run[0]["drift_ugal_per_h"].parse().unwrap();
        expect(only_run(&result), 0.01, &[("drift_ugal_per_h", rate)]);
        assert_eq!(rows(&result, "ledger").len(), run.len());
        for (entry, expected) in rows(&result, "ledger").iter().zip(run) {
            expect(entry, 0.0002, &[("g_mgal", expected["g_ugal"].parse::<f64>().unwrap() / 1e3)]);
        }
        assert_eq!(warned(&result, "nonlinear-drift").is_empty(), name != "forward-and-back");
        let long = ["closed-loop", "forward-and-back"].contains(&name);
        assert_eq!(warned(&result, "run-without-tide").is_empty(), !long);
    }
}

#[test]
fn each_scheme_is_recognised_and_takes_out_steady_drift() {
    for (stations, scheme) in [
        (&[1, 2, 3, 1][..], "closed-loop"),
        (&[1, 1, 2, 2, 3, 1], "closed-loop"),
        (&[1, 2, 3, 2, 1], "forward-and-back"),
        (&[1, 2, 3, 2, 4, 2], "forward-and-back"),
        (&[1, 2, 1, 2, 2, 3, 2, 3], "triple"),
        (&[1, 2, 1, 2, 3, 2, 3, 4, 3, 4], "triple"),
    ] {
        let result = run_through(stations).json("runs r.csv");
        assert_eq!(only_run(&result)["scheme"], scheme, "{stations:?}");
        expect(only_run(&result), 1e-6, &[("drift_ugal_per_h", 30.0)]);
        for (entry, station) in rows(&result, "ledger").iter().zip(stations) {
            expect(entry, 1e-7, &[("dg_mgal", f64::from(station - 1))]);
            assert!(entry["g_mgal"].is_null());
        }
    }
}

#[test]
fn a_run_that_nothing_controls_keeps_its_drift_and_says_so() {
    let result = run_through(&[1, 2, 3]).json("runs r.csv");
    assert!(
        only_run(&result)["scheme"].is_null() && only_run(&result)["drift_ugal_per_h"].is_null()
    );
    expect(&result["ledger"][2], 1e-7, &[("dg_mgal", 2.02)]);
    assert!(warned(&result, "run-without-drift").contains("run 1"));
    expect(&result["ties"][0], 1e-6, &[("dt_h", 1.0 / 3.0)]);
}

#[test]
fn drift_from_one_brief_return_is_called_weak() {
    let weak = |stations: &[u32]| {
        !warned(&run_through(stations).json("runs r.csv"), "run-weak-drift").is_empty()
    };
    assert!(weak(&[1, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11]) && !weak(&[1, 2, 3, 4, 1, 5, 6]));
}

#[test]
fn a_scheme_can_be_asked_for_unless_it_cannot_apply() {
    let sandbox = Sandbox::with_fixture("cases/runs");
    let result = sandbox.json("runs forward-and-back.csv --scheme closed-loop");
    // The base reads 5.443 at 09:46 and 5.555 at 15:51.
    expect(
        only_run(&result),
        1e-3,
        &[("misclosure_ugal", 112.0), ("drift_ugal_per_h", 112.0 * 60.0 / 365.0)],
    );
    sandbox
        .run("runs two-bases.csv --scheme closed-loop")
        .refused(&["two-bases.csv:2", "where it starts"]);
    sandbox.run("runs two-bases.csv --scheme two-bases").refused(&["control stations"]);
    sandbox.run("runs two-bases.csv --scheme triple").refused(&["1, 2, 1, 2"]);
}

#[test]
fn a_triple_runs_increment_is_half_the_difference_of_its_two() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "r.csv",
        "station,time,reading\nA,8:00,10.000\nB,8:10,11.010\nA,8:30,10.030\nB,8:40,11.070\n",
    );
    let result = sandbox.json("runs r.csv");
    // A is 10.010 at 8:10, and B is 11.050 at 8:30.
    let values = [("first_ugal", 1000.0), ("second_ugal", -1020.0), ("dg_ugal", 1010.0)];
    expect(row(&result, "increments", "to", "B"), 1e-4, &values);
}

#[test]
fn increments_and_ties_are_tables_that_adjust_reads() {
    let sandbox = run_through(&[1, 2, 1, 2, 2, 5, 2, 5]);
    sandbox.write("c.csv", "station,g_mgal\n1,1\n").run("runs r.csv --out ledger").success();
    for table in ["increments", "ties"] {
        let result = sandbox.json(&format!("adjust ledger/{table}.csv --control c.csv"));
        expect(row(&result, "stations", "station", "5"), 1e-6, &[("g_mgal", 5.0)]);
    }
}

#[test]
fn a_control_station_anywhere_in_the_run_gives_gravity() {
    let sandbox = run_through(&[1, 2, 3, 1]);
    let result =
        sandbox.write("c.csv", "station,g_mgal\n3,979003\n").json("runs r.csv --control c.csv");
    expect(&result["ledger"][0], 1e-6, &[("g_mgal", 979_001.0)]);
}

#[test]
fn drift_comes_from_occupations_and_the_ledger_shows_each_reading() {
    let sandbox = Sandbox::new();
    let rows = "A,1,8:00,0.999\nA,1,8:02,1.001\nB,2,9:01,3.010\nA,3,10:00,1.022\nA,3,10:02,1.018\n";
    let result = sandbox
        .write("r.csv", format!("station,occupation,time,reading\n{rows}"))
        .json("runs r.csv");
    expect(only_run(&result), 1e-6, &[("drift_ugal_per_h", 10.0), ("occupations", 3.0)]);
    expect(&result["ledger"][2], 1e-7, &[("dg_mgal", 2.0)]);
    expect(&result["ledger"][4], 0.0, &[("reading", 1.018), ("line", 6.0)]);
}

#[test]
fn a_declared_tare_ends_a_run() {
    let sandbox = Sandbox::new();
    let lines = "A,8:00,1\nB,9:00,2.01\nA,10:00,1.02\nA,11:00,7\nC,12:00,9.01\nA,13:00,7.02\n";
    sandbox.write("r.csv", format!("station,time,reading\n{lines}"));
    let result = sandbox
        .write("p.toml", "readings = 'r.csv'\ntares = [{ time = '10:30' }]")
        .json("runs p.toml");
    expect(row(&result, "runs", "run", "1/2"), 1e-6, &[("drift_ugal_per_h", 10.0)]);
    expect(row(&result, "ledger", "station", "C"), 1e-7, &[("dg_mgal", 2.0)]);
}

#[test]
fn the_precision_from_repeats_is_the_noise() {
    let (sandbox, mut noise) = (Sandbox::new(), normal(1));
    let mut text = "run,station,time,reading\n".to_owned();
    for run in 0..300 {
        for (index, station) in [1, 2, 3, 4, 3, 2, 1].into_iter().enumerate() {
            let reading = f64::from(station) + 0.02 * index as f64 + 0.008 * noise();
            text += &format!("{run},{station},{},{reading:.5}\n", clock(25 * index));
        }
    }
    let result = sandbox.write("r.csv", text).json("runs r.csv");
    let found = rms(rows(&result, "runs").iter().map(|run| number(run, "precision_ugal")));
    assert!((found - 8.0).abs() < 0.6, "{found}");
    assert_eq!(warned(&result, "nonlinear-drift"), "");
}

#[test]
fn the_sd_is_what_the_calibrations_errors_do_to_the_ledger() {
    let sandbox = Sandbox::with_fixture("cases/runs");
    let project = sandbox.read("project.toml");
    let column = |project: String, column: &str| -> Vec<f64> {
        let result = sandbox.write("p.toml", project).json("runs p.toml");
        rows(&result, "ledger").iter().map(|entry| number(entry, column)).collect()
    };
    let plain = column(project.clone(), "g_mgal");
    let scale = column(project.replace("-7.0001", "-7.0101"), "g_mgal");
    let warmth = column(project.replace("-13.17e-4", "-23.17e-4"), "g_mgal");
    let sds = "scale_sd = 0.01\nscale_per_c_sd = 0.001\ncorrection_sd_ugal = 27";
    let found = column(project + sds, "sd_ugal");
    // Between two bases, a point has its own scale correction and a share of each base's.
    for (at, share) in [(1, 0.1_f64), (3, 0.35), (5, 0.5)] {
        let own = 27.0 * (1.0 + share.powi(2) + (1.0 - share).powi(2)).sqrt();
        let expected = own.hypot(1e3 * (scale[at] - plain[at]).hypot(warmth[at] - plain[at]));
        assert!((found[at] - expected).abs() < 0.01, "{found:?} {expected}");
    }
    assert!(found[0] < 1e-3 && found[6] < 1e-3);
}
