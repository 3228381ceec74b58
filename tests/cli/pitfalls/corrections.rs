//! A correction applied twice, stale, or with the wrong sign.

use super::*;

/// B is read at 3000.050 between two readings of A at 3000.000 without a tide.
fn tide_of_fifty(flags: &'static str) -> Sandbox {
    let sandbox = held_at_a();
    let rows =
        [("A", "08:00", 3000.0, 0.0), ("B", "09:00", 3000.05, 0.05), ("A", "10:00", 3000.0, 0.0)];
    sandbox.write(
        "a.dat",
        cg6(&rows.map(|(at, time, g, tide)| (at, time, g, tide, "40 116 0", flags))),
    );
    sandbox
}

#[test]
fn the_meters_tide_is_undone_exactly_once() {
    let sandbox = tide_of_fifty("11011");
    assert_gravity(&sandbox.json("adjust a.dat control.csv --tide none"), "B", 0.0);
    assert_gravity(&sandbox.json("adjust a.dat control.csv --tide meter"), "B", 0.05);

    let rows = "A,08:00,3000,0,0\nB,09:00,3000.050,50,48\nA,10:00,3000,0,0\n";
    sandbox.write(
        "a.csv",
        format!("station,time,reading,applied_tide_ugal,tide_correction_ugal\n{rows}"),
    );
    assert_gravity(&sandbox.json("adjust a.csv control.csv"), "B", 0.048);
}

#[test]
fn nothing_is_undone_where_the_file_says_that_the_tide_was_off() {
    assert_gravity(&tide_of_fifty("11001").json("adjust a.dat control.csv --tide none"), "B", 0.05);
}

#[test]
fn scale_is_a_factor_and_no_key_takes_it_for_an_error() {
    let sandbox = held_at_a();
    sandbox.write("ties.csv", "meter,from,to,dg_mgal\nM,A,B,100.000\n");
    let project = "ties = 'ties.csv'\ncontrol = 'control.csv'\n[meter.M]\n";
    sandbox.write("factor.toml", format!("{project}scale = 1.0005\n"));
    assert_gravity(&sandbox.json("adjust factor.toml"), "B", 100.05);
    sandbox.write("error.toml", format!("{project}scale_error = 500e-6\n"));
    sandbox.run("adjust error.toml").refused(&["error.toml:4", "scale_error"]);
}

/// The sensor is at the mark on A, and `depth_m` under a top at `top_m` on B.
fn with_top(top_m: f64, depth_m: f64) -> Sandbox {
    let sandbox = held_at_a();
    let rows =
        format!("M,A,08:00,1000,{depth_m}\nM,B,09:00,1000,{top_m}\nM,A,10:00,1000,{depth_m}\n");
    sandbox.write("a.csv", format!("meter,station,time,reading,top_height_m\n{rows}"));
    let project = "readings = 'a.csv'\ncontrol = 'control.csv'\n[meter.M]\n";
    sandbox.write("project.toml", format!("{project}sensor_below_top_m = {depth_m}\n"));
    sandbox
}

#[test]
fn a_sensor_above_the_mark_reads_too_little() {
    assert_gravity(&with_top(0.4, 0.211).json("adjust project.toml"), "B", 0.058_325);
}

#[test]
fn a_sensor_below_the_mark_reads_too_much() {
    assert_gravity(&with_top(-0.1, 0.099).json("adjust project.toml"), "B", -0.061_411);
}

#[test]
fn nothing_of_an_earlier_run_survives_in_its_folder() {
    let sandbox = with_top(0.4, 0.211);
    sandbox.run("adjust project.toml --out out").success();
    sandbox.write("stations.csv", "station,gradient_ugal_per_cm\nB,-2.5\n");
    for folder in ["out", "fresh"] {
        sandbox
            .run(&format!("adjust project.toml --stations stations.csv --out {folder}"))
            .success();
    }
    assert_gravity(&serde_json::from_str(&sandbox.read("out/result.json")).unwrap(), "B", 0.047_25);
    let contents = |folder: &str| {
        let entries = std::fs::read_dir(sandbox.path(folder)).unwrap().map(Result::unwrap);
        let files = entries.map(|entry| (entry.file_name(), std::fs::read(entry.path()).unwrap()));
        files.collect::<std::collections::BTreeMap<_, _>>()
    };
    assert!(contents("out") == contents("fresh"));
}

#[test]
fn a_correction_that_is_neutral_or_switched_off_changes_nothing() {
    let sandbox = held_at_a();
    let header = "station,time,reading,meter,tide_ugal,applied_tide_ugal,height_m,temperature_c";
    sandbox.write("a.csv", format!("{header}\n{}", loop_rows(&[1], ",M,0,0,0,20")));
    sandbox.write("table.csv", "counter_reading,value_mgal,interval_factor\n0,0,1\n2000,2000,\n");
    sandbox.write("f.csv", "reading,correction_ugal\n0,0\n2000,0\n");
    let sections = [
        "",
        "[reduce]\ntide = 'none'",
        "[reduce]\ntide = 'meter'",
        "[reduce]\ntide = 'file'",
        "[reduce]\nair_pressure = false",
        "[meter.M]\nscale = 1.0\nscale_per_c = 0.0\npressure_ugal_per_hpa = 0.0",
        "[meter.M]\ntable = 'table.csv'",
        "[meter.M]\nsections = [{ up_to = 1005, scale = 1.0 }, { up_to = 2000, scale = 1.0 }]",
        "[meter.M]\nscale_corrections = 'f.csv'",
    ];
    for section in sections {
        sandbox.write(
            "project.toml",
            format!("readings = 'a.csv'\ncontrol = 'control.csv'\n{section}\n"),
        );
        assert_gravity(&sandbox.json("adjust project.toml"), "B", 10.0);
    }
}
