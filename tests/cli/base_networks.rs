//! Known calibrations, drifts, weights and epochs, on readings that were made to have them.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

/// Six stations, each 7.3 mGal above the last, read out and back twice. `reading` makes the
/// meter's reading of gravity in mGal and the hours since the start.
fn line(meter: &str, date: &str, reading: impl Fn(f64, f64) -> f64) -> String {
    let stop = |step: usize| {
        let (station, hours) = ((step % 10).min(10 - step % 10), step as f64 / 2.0);
        let (clock, value) = (
            format!("{:02}:{:02}", 8 + step / 2, step % 2 * 30),
            reading(7.3 * station as f64, hours),
        );
        format!("{meter},S{station},{date}T{clock}Z,{value:.7}\n")
    };
    (0..=20).map(stop).collect()
}

fn surveyed(readings: &str, keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", format!("meter,station,time,reading\n{readings}"));
    sandbox.write(
        "project.toml",
        format!("readings = 'r.csv'\nbase = 'S0'\nreduce.tide = 'none'\n{keys}"),
    );
    sandbox
}

#[track_caller]
fn expect_the_line(result: &Value) {
    for station in rows(result, "stations") {
        let steps: f64 = station["station"].as_str().unwrap()[1..].parse().unwrap();
        assert_abs_diff_eq!(number(station, "g_mgal"), 7.3 * steps, epsilon = 5e-5);
    }
}

/// The reading z for which `z − E(z)` is this, where E has a polynomial and a screw.
fn with_errors(mgal: f64) -> f64 {
    let error =
        |z: f64| 5e-4 * z + 1e-7 * z * z + 0.06 * (TAU * z / 11.0 + 200_f64.to_radians()).sin();
    (0..20).fold(mgal, |z, _| mgal + error(z))
}

#[test]
fn a_known_polynomial_and_screw_are_subtracted() {
    let keys = "[meter.G]\npolynomial_mgal = [5e-4, 1e-7]\nscrew = [{ period = 11, amplitude_ugal = 60, phase_deg = 200 }]";
    let sandbox = surveyed(&line("G", "2020-01-01", |g, _| with_errors(3000.0 + g)), keys);
    expect_the_line(&sandbox.json("adjust project.toml"));
}

#[test]
fn an_estimated_screw_is_printed_whole_as_the_project_takes_it() {
    let readings = line("G", "2020-01-01", |g, _| with_errors(3000.0 + g))
        + &line("R", "2020-01-01", |g, _| g);
    let known = "model.drift = 'linear'\n[meter.G]\npolynomial_mgal = [5e-4, 1e-7]\n";
    for start in
        ["periods = [11]", "screw = [{ period = 11, amplitude_ugal = 25, phase_deg = 70 }]"]
    {
        let sandbox = surveyed(&readings, &format!("{known}estimate = ['periodic']\n{start}"));
        let screw = &sandbox.json("adjust project.toml")["screws"][0];
        assert_abs_diff_eq!(number(screw, "amplitude_ugal"), 60.0, epsilon = 0.01);
        assert_abs_diff_eq!(number(screw, "phase_deg"), 200.0, epsilon = 0.01);
        assert!(number(screw, "amplitude_sd_ugal") > 0.0 && number(screw, "phase_sd_deg") > 0.0);
        let text = sandbox.run("adjust project.toml").success().stdout;
        let printed = text.lines().find(|line| line.starts_with("screw = ")).unwrap();
        expect_the_line(
            &surveyed(&readings, &format!("{known}{printed}")).json("adjust project.toml"),
        );
    }
}

#[test]
fn a_scale_by_date_is_linear_between_the_dates_and_constant_outside() {
    let keys = "[meter.S]\nscale_by_date = { '2004.40' = 1.0001853, '2018-07-17' = 0.9995464 }";
    let dates =
        [("2001-01-01", 1.0001853), ("2010-07-06", 1.0 - 90.8e-6), ("2024-01-01", 0.9995464)];
    let lines = dates.map(|(date, scale)| line("S", date, |g, _| (5000.0 + g) / scale));
    for (readings, (_, scale)) in lines.iter().zip(dates) {
        let result = surveyed(readings, keys).json("adjust project.toml");
        assert_abs_diff_eq!(number(&result["meters"][0], "scale"), scale, epsilon = 1e-7);
    }
    expect_the_line(&surveyed(&lines.concat(), keys).json("adjust project.toml --drift linear"));
}

#[test]
fn a_meter_or_a_run_has_its_own_degree_of_drift() {
    let bent = |g: f64, hours: f64| g + 0.002 * hours * hours;
    let readings = [
        line("A", "2020-01-01", bent),
        line("B", "2020-01-01", |g, hours| g + 0.01 * hours),
        line("B", "2020-01-02", |g, h| bent(g, h) - 1e-4 * h.powi(3)),
    ];
    for run in ["run = '2'", "span = '2020-01-02'"] {
        let keys = format!(
            "drifts = [{{ meter = 'B', {run}, drift = 'cubic' }}]\nmeter.A.drift = 'quadratic'"
        );
        let result =
            surveyed(&readings.concat(), &keys).json("adjust project.toml --variance given");
        expect_the_line(&result);
        // Five stations beside the base, three offsets, and two, one and three powers.
        assert_eq!(result["summary"]["unknowns"], 5 + 3 + 6);
        assert_eq!(result["summary"]["drift"], "linear or quadratic or cubic per run");
        assert!(warning_codes(&result).contains(&"drift-classical"));
    }
}

#[test]
fn weights_give_chosen_readings_their_sd() {
    let readings =
        "M,S0,2020-01-01T08:00Z,0\nM,S1,2020-01-01T09:00Z,1\nM,S0,2020-01-01T10:00Z,0.1\n";
    let keys = "weights = [{ station = 'S0', sd_ugal = 50 }, { file = 'r.csv', lines = 4, sd_ugal = 100, reason = 'wind' }, { run = 'x', sd_ugal = 1 }]";
    let result = surveyed(readings, keys).json("adjust project.toml --drift none --variance given");
    // The base is the mean of 0 ± 50 and 100 ± 100, which is 20 ± √2000.
    let station = row(&result, "stations", "station", "S1");
    assert_abs_diff_eq!(number(station, "g_mgal"), 0.98, epsilon = 1e-7);
    assert_abs_diff_eq!(number(station, "sd_ugal"), 2100_f64.sqrt(), epsilon = 1e-4);
    assert!(warning_codes(&result).contains(&"unused-exclude"));
}

#[test]
fn readings_and_dated_control_are_reduced_to_the_epoch() {
    let sandbox = Sandbox::new();
    let readings = "station,time,reading,pressure_hpa\nA,2010-07-06T08:00Z,0,1013.25\nB,2010-07-06T09:00Z,1,1003.25\nA,2010-07-06T10:00Z,0,1013.25\n";
    sandbox.write("r.csv", readings).write("c.csv", "station,g_mgal,date\nA,981000,2020-01-01\n");
    sandbox.write("s.csv", "station,elevation_m,rate_ugal_per_year\nA,0,-0.19\nB,0,1\n");
    let result = sandbox.json(
        "adjust r.csv c.csv s.csv --tide none --drift linear --epoch 2000.0 --air-ugal-per-hpa 0.4",
    );
    let ugal = |station| {
        1e3 * (number(row(&result, "stations", "station", station), "g_mgal") - 981_000.0)
    };
    assert_abs_diff_eq!(ugal("A"), 3.8, epsilon = 0.01);
    assert_abs_diff_eq!(ugal("B") - ugal("A"), 1000.0 - 4.0 - 10.51 * 1.19, epsilon = 0.01);
    assert!(!warning_codes(&result).contains(&"control-date"));
}

#[test]
fn a_period_a_date_or_a_drift_that_makes_no_sense_is_refused() {
    let cases = [
        ("meter.G.screw = [{ period = 0, amplitude_ugal = 5, phase_deg = 0 }]", "above zero"),
        ("meter.G.screw = [{ period = 7, amplitude_ugal = 5 }]", "`phase_deg` is missing"),
        ("meter.G.scale_by_date = { '2004-13-01' = 1.0 }", "expected a date"),
        ("meter.G.scale_by_date = { 2004 = -185.3, 2018 = 453.6 }", "not ppm"),
        ("meter.G = { scale = 1, scale_by_date = { 2004 = 1.0 } }", "give one"),
        ("meter.G.polynomial_mgal = [673.86]", "over 5%"),
        ("reduce.epoch = 20100", "expected a date"),
        ("model.drift = 'linear'\nmeter.G.drift = 'smooth'", "does not mix"),
        ("weights = [{ sd_ugal = 5 }]", "weigh everything"),
    ];
    let readings = line("G", "2020-01-01", |g, _| 3000.0 + g);
    for (keys, cause) in cases {
        surveyed(&readings, keys).run("adjust project.toml").refused(&[cause]);
    }
}

#[test]
fn the_printed_lines_lose_neither_a_held_screw_nor_a_scale_by_date() {
    let readings = line("G", "2020-01-01", |g, _| with_errors(3000.0 + g))
        + &line("R", "2020-01-01", |g, _| g);
    let keys = "model.drift = 'linear'\n[meter.R]\nscale = 1\n[meter.G]\nestimate = ['scale', 'periodic']\n\
                periods = [25]\nscale_by_date = { 2010 = 1.0, 2030 = 1.0001 }\n\
                screw = [{ period = 11, amplitude_ugal = 60, phase_deg = 200 }]";
    let text = surveyed(&readings, keys).run("adjust project.toml").success().stdout;
    assert!(
        text.contains("{ period = 11.0, amplitude_ugal = 60.000")
            && text.contains("{ period = 25.0"),
        "{text}"
    );
    assert!(text.contains("# For scale_by_date") && !text.contains("\nscale = "), "{text}");
}

#[test]
fn under_an_epoch_control_may_be_dated_by_its_year_and_two_rates_are_doubted() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "r.csv",
        format!("meter,station,time,reading\n{}", line("G", "2000-01-01", |g, _| g)),
    );
    sandbox.write("s.csv", "station,rate_ugal_per_year\nS0,-1\n");
    sandbox.write("other.csv", "station,rate_ugal_per_year\nS0,-2\n");
    let call = "adjust r.csv s.csv c.csv --epoch 2000 --tide none";
    sandbox.write("c.csv", "station,g_mgal,sd_ugal,date\nS0,-0.015,2,2015.0\n");
    expect_the_line(&sandbox.json(call));
    sandbox.run(&format!("{call} other.csv --fail-on station-conflict")).status(1);
    sandbox.write("c.csv", "station,g_mgal,sd_ugal,date\nS0,-0.015,2,spring\n");
    sandbox.run(call).refused(&["c.csv:2"]);
}
