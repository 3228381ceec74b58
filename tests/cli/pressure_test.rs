//! `pressure-test`, on chamber runs made from published slopes.

use crate::classical::{clock, expect, normal, records, rms, warned};
use crate::sandbox::{Sandbox, number, row, rows};

const ALTITUDES_M: [f64; 10] = [0.0, 300.0, 600.0, 900.0, 1200.0, 1200.0, 900.0, 600.0, 300.0, 0.0];
const HPA_PER_M: f64 = -20.0 * 1.333_224 / 240.0;

/// The published runs with drift, each leg by the slope in one of `legs`.
fn published(sandbox: &Sandbox, legs: [&str; 2], column: &str, value: impl Fn(f64) -> f64) {
    let mut text = format!("meter,run,time,{column},reading\n");
    for (number, run) in records(sandbox, "chamber-slopes.csv").iter().enumerate() {
        for (step, altitude) in ALTITUDES_M.into_iter().enumerate() {
            let slope: f64 = run[legs[step / 5]].parse().unwrap();
            let mgal = 500.0 + (slope * altitude + (number as f64 - 6.0) * step as f64) / 1e3;
            let (meter, name, time) = (&run["meter"], &run["run"], clock(9 * step));
            text += &format!("{meter},{name},{time},{},{mgal:.7}\n", value(altitude));
        }
    }
    sandbox.write("r.csv", text);
}

#[test]
fn the_published_coefficients_come_back_from_altitude_or_pressure() {
    let sandbox = Sandbox::with_fixture("cases/pressure");
    for (column, at_zero, per_m) in [
        ("altitude_m", 0.0, 1.0),
        ("pressure_mmhg", 700.0, -1.0 / 12.0),
        ("pressure_hpa", 930.0, HPA_PER_M),
    ] {
        published(&sandbox, ["both_ugal_per_m"; 2], column, |altitude| at_zero + per_m * altitude);
        // Neither a configured coefficient nor the atmosphere's attraction may be applied.
        sandbox.write("p.toml", "readings = 'r.csv'\nmeter.W-1210.pressure_ugal_per_hpa = 9");
        let result = sandbox.json("pressure-test p.toml");
        assert_eq!(rows(&result, "runs").len(), 18);
        for (found, run) in
            rows(&result, "runs").iter().zip(records(&sandbox, "chamber-slopes.csv"))
        {
            let slope = run["both_ugal_per_m"].parse::<f64>().unwrap() / HPA_PER_M;
            let legs = ["falling_ugal_per_hpa", "rising_ugal_per_hpa", "both_ugal_per_hpa"];
            expect(found, 1e-4, &legs.map(|leg| (leg, slope)));
        }
        // These two printed coefficients are within 0.5% of the means of the printed slopes.
        for (meter, per_mmhg) in [("C-327", 0.816), ("W-1210", 3.434)] {
            let found = row(&result, "meters", "meter", meter);
            expect(found, 0.008, &[("pressure_ugal_per_mmhg", per_mmhg)]);
            assert_eq!(found["hysteresis"], false);
        }
    }
}

#[test]
fn the_published_slopes_of_each_leg_come_back() {
    let sandbox = Sandbox::with_fixture("cases/pressure");
    let legs = ["falling_ugal_per_m", "rising_ugal_per_m"];
    published(&sandbox, legs, "altitude_m", |altitude| altitude);
    let result = sandbox.json("pressure-test r.csv");
    for (found, run) in rows(&result, "runs").iter().zip(records(&sandbox, "chamber-slopes.csv")) {
        expect(found, 1e-5, &legs.map(|leg| (leg, run[leg].parse().unwrap())));
    }
}

#[test]
fn a_meter_that_does_not_come_back_shows_hysteresis() {
    // It follows 2 µGal/hPa down and 1.5 up, drifts by 60 µGal/h, and rests before and after.
    let pressures = [900, 900, 900, 860, 820, 780, 820, 860, 900, 900, 900];
    let mut text = "time,pressure_hpa,reading\n".to_owned();
    for (step, hpa) in pressures.into_iter().enumerate() {
        let ugal = f64::from(hpa - 780) * if step < 5 { 2.0 } else { 1.5 } + 10.0 * step as f64;
        text += &format!("{},{hpa},{}\n", clock(10 * step), 100.0 + ugal / 1e3);
    }
    let result = Sandbox::new().write("r.csv", text).json("pressure-test r.csv");
    expect(
        &result["runs"][0],
        1e-4,
        &[("falling_ugal_per_hpa", 2.0), ("rising_ugal_per_hpa", 1.5)],
    );
    assert!(warned(&result, "hysteresis").contains("-0.500"));
}

#[test]
fn the_errors_of_the_slopes_are_true() {
    let (mut text, mut noise) = ("run,time,pressure_hpa,reading\n".to_owned(), normal(3));
    for run in 0..400 {
        for (step, hpa) in ALTITUDES_M.map(|m| 900.0 - m / 10.0).into_iter().enumerate() {
            let ugal = 2.0 * hpa + 7.0 * step as f64 + 5.0 * noise();
            text += &format!("{run},{},{hpa},{:.5}\n", clock(9 * step), ugal / 1e3);
        }
    }
    let result = Sandbox::new().write("r.csv", text).json("pressure-test r.csv");
    let column = |name: String| rows(&result, "runs").iter().map(move |run| number(run, &name));
    for (slope, truth) in [("both", 2.0), ("falling", 2.0), ("rising", 2.0), ("hysteresis", 0.0)] {
        let error = rms(column(format!("{slope}_ugal_per_hpa")).map(|found| found - truth));
        let ratio = error / rms(column(format!("{slope}_sd_ugal_per_hpa")));
        assert!((0.85..1.15).contains(&ratio), "{slope}: {ratio}");
    }
    let scatter = rms(column("both_ugal_per_hpa".into()).map(|found| found - 2.0));
    expect(&result["meters"][0], 1e-4, &[("pressure_sd_ugal_per_hpa", scatter / 20.0)]);
}

#[test]
fn the_printed_lines_are_a_project_files() {
    let sandbox = Sandbox::with_fixture("cases/pressure");
    let printed = sandbox.run("pressure-test chamber.csv").success().stdout;
    let pasted = |line: &&str| line.starts_with("[meter.") || line.contains("_per_hpa = ");
    let lines: Vec<_> = printed.lines().map(str::trim).filter(pasted).collect();
    sandbox.write("p.toml", format!("readings = 'chamber.csv'\n{}", lines.join("\n")));
    let result = sandbox.json("pressure-test p.toml");
    let found = number(row(&result, "meters", "meter", "W-1210"), "pressure_ugal_per_hpa");
    expect(&result["settings"]["meter"]["W-1210"], 1e-4, &[("pressure_ugal_per_hpa", found)]);
}

#[test]
fn one_leg_gives_a_slope_with_a_warning_and_one_pressure_is_refused() {
    let sandbox = Sandbox::new();
    sandbox
        .write("leg.csv", "time,pressure_hpa,reading\n8:00,900,1.2\n8:10,850,1.1\n8:20,800,1.0\n");
    let result = sandbox.json("pressure-test leg.csv");
    expect(&result["runs"][0], 1e-6, &[("falling_ugal_per_hpa", 2.0)]);
    assert!(result["runs"][0]["rising_ugal_per_hpa"].is_null());
    assert!(warned(&result, "chamber-drift").contains("run 1"));
    sandbox.write("flat.csv", "time,pressure_hpa,reading\n8:00,900,1.2\n8:10,900,1.1\n");
    sandbox.run("pressure-test flat.csv").refused(&["flat.csv:2", "pressure changes in no run"]);
}

#[test]
fn the_published_tie_corrections_come_out() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "from,to,dg_mgal,dp_mmhg\nA,B,100,0\nA,C,0,10\n");
    sandbox.write("c.csv", "station,g_mgal\nA,0\n");
    for (per_mmhg, factor) in [(0.816, 0.000_272), (1.013, 0.000_338), (3.434, 0.001_145)] {
        let project = format!(
            "ties = [{{ path = 't.csv', meter = 'M' }}]\ncontrol = 'c.csv'\n[meter.M]\n\
             pressure_ugal_per_mmhg = {per_mmhg}\n\
             calibration_line = {{ dg_mgal = 62.074, dp_mmhg = 20.7 }}"
        );
        let result = sandbox.write("p.toml", project).json("adjust p.toml");
        expect(
            row(&result, "stations", "station", "B"),
            5e-5,
            &[("g_mgal", 100.0 + 100.0 * factor)],
        );
        expect(row(&result, "stations", "station", "C"), 1e-6, &[("g_mgal", -per_mmhg / 100.0)]);
    }
}
