//! Faults that other gravity and adjustment programs have had, each with a small invented input.

mod corrections;
mod identity;
mod several;
mod statistics;
mod time;
mod unsolvable;

use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows};

/// B − A is 10.000 mGal and the drift 10 µGal/h, with no redundancy.
const LOOP: [(&str, &str, f64); 3] =
    [("A", "08:00", 1000.0), ("B", "09:00", 1010.01), ("A", "10:00", 1000.02)];

/// With A held at zero, B is 10.010 and C 15.020, with one degree of freedom.
const TRIANGLE: &str = "from,to,dg_mgal,sd_ugal\nA,B,10.000,10\nB,C,5.000,10\nC,A,-15.030,10\n";

/// The rows of [`LOOP`] on these days of March, each ending in `more`.
fn loop_rows(days: &[u8], more: &str) -> String {
    let on =
        |day| LOOP.map(|(at, time, mgal)| format!("{at},2021-03-0{day}T{time}Z,{mgal}{more}\n"));
    days.iter().flat_map(on).collect()
}

/// A sandbox in which `control.csv` holds A at zero.
fn held_at_a() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("control.csv", "station,g_mgal\nA,0\n");
    sandbox
}

/// [`held_at_a`], with [`LOOP`] on these days in `loop.csv`.
fn with_loop(days: &[u8]) -> Sandbox {
    let sandbox = held_at_a();
    sandbox.write("loop.csv", format!("station,time,reading\n{}", loop_rows(days, "")));
    sandbox
}

/// [`held_at_a`], with [`TRIANGLE`] and `more` in `ties.csv`.
fn with_triangle(more: &str) -> Sandbox {
    let sandbox = held_at_a();
    sandbox.write("ties.csv", format!("{TRIANGLE}{more}"));
    sandbox
}

/// A CG-6 file whose rows are `station, time, CorrGrav, TideCorr, position, flags`.
fn cg6(rows: &[(&str, &str, f64, f64, &str, &str)]) -> String {
    let mut file = "/\t\tCG-6 Survey\n/\t\tInstrument Serial Number:\t000000020010001\n/\n\
        /Station\tDate\tTime\tCorrGrav\tLine\tStdDev\tStdErr\tRawGrav\tX\tY\tSensorTemp\tTideCorr\t\
        TiltCorr\tTempCorr\tDriftCorr\tMeasurDur\tInstrHeight\tLatUser\tLonUser\tElevUser\tLatGPS\t\
        LonGPS\tElevGPS\tCorrections[drift-temp-na-tide-tilt]\n"
        .to_owned();
    for (station, time, mgal, tide, position, flags) in rows {
        let raw = mgal - if flags.as_bytes()[3] == b'1' { *tide } else { 0.0 };
        let row = format!(
            "{station} 2021-03-01 {time}:00 {mgal:.4} 1 0.0070 0.0009 {raw:.4} 1.0 -1.0 0.0 \
             {tide:.4} 0.0 0.0 0.0 60 0.000 {position} -- -- -- {flags}\n"
        );
        file += &row.replace(' ', "\t");
    }
    file
}

/// A CG-5 file at 40°N 116°E, with one reading of two minutes and no tide applied.
fn cg5(gmt_diff: f64, date: &str, time: &str) -> String {
    format!(
        "/\tCG-5 SURVEY\n/\tInstrument S/N:\t1234\n/\tLONG:\t116.0000000 E\n/\tLAT:\t40.0000000 N\n\
         /\tGMT DIFF.:\t{gmt_diff:.1}\n\n/\tCG-5 OPTIONS\n/\tTide Correction:    NO\n\
         /------LINE-----STATION-----ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ-----\
         TIME----DEC.TIME+DATE--TERRAIN---DATE\n\
         1.0000000 1.0000000 0.0000 4000.000 0.010 1.0 -1.0 0.50 0.040 120 0 {time} 44000.25000 \
         0.0000 {date}\n"
    )
}

#[track_caller]
fn of_station(result: &Value, station: &str, column: &str) -> f64 {
    number(row(result, "stations", "station", station), column)
}

/// Expects a station's gravity to a hundredth of a µGal.
#[track_caller]
fn assert_gravity(result: &Value, station: &str, g_mgal: f64) {
    approx::assert_abs_diff_eq!(of_station(result, station, "g_mgal"), g_mgal, epsilon = 1e-5);
}

#[track_caller]
fn column(result: &Value, table: &str, column: &str) -> Vec<f64> {
    rows(result, table).iter().map(|row| number(row, column)).collect()
}

/// The message of the warning with this code.
#[track_caller]
fn warning<'a>(result: &'a Value, code: &str) -> &'a str {
    row(result, "warnings", "code", code)["message"].as_str().unwrap()
}
