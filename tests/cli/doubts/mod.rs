//! Input that would give a wrong answer in silence. Each test also does what the message says.

mod clocks;
mod control;
mod parts;
mod places;
mod set_ups;
mod zero_points;

use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

fn misread() -> Sandbox {
    Sandbox::with_fixture("faults/misread")
}

fn refused() -> Sandbox {
    Sandbox::with_fixture("faults/refused")
}

/// A table of readings, one every `minutes` from 08:00 UTC on 1 May 2024.
fn table(minutes: usize, readings: &[(&str, f64)]) -> String {
    let rows = readings.iter().enumerate().map(|(index, (station, mgal))| {
        let (hour, minute) = (8 + index * minutes / 60, index * minutes % 60);
        format!("{station},2024-05-01T{hour:02}:{minute:02}Z,{mgal}\n")
    });
    format!("station,time,reading\n{}", String::from_iter(rows))
}

/// A CG-6 file without tide, with a row every 20 minutes: station, line, reading, drift correction,
/// typed position and the receiver's.
fn cg6(rows: &[(&str, u8, f64, f64, &str, &str)]) -> String {
    let mut file = "/\t\tCG-6 Survey\n/\t\tInstrument Serial Number:\t000000020010001\n/\n\
        /Station\tDate\tTime\tCorrGrav\tLine\tStdDev\tStdErr\tRawGrav\tX\tY\tSensorTemp\tTideCorr\t\
        TiltCorr\tTempCorr\tDriftCorr\tMeasurDur\tInstrHeight\tLatUser\tLonUser\tElevUser\tLatGPS\t\
        LonGPS\tElevGPS\tCorrections[drift-temp-na-tide-tilt]\n"
        .to_owned();
    for (index, (station, line, raw, drift, typed, fixed)) in rows.iter().enumerate() {
        let (hour, minute, mgal) = (8 + index / 3, index % 3 * 20, raw + drift);
        let row = format!(
            "{station} 2024-05-01 {hour:02}:{minute:02}:00 {mgal:.4} {line} 0.0070 0.0009 {raw:.4} \
             1.0 -1.0 0.0 0.0 0.0 0.0 {drift:.4} 60 0.000 {typed} 100.0 {fixed} -- 11001\n"
        );
        file += &row.replace(' ', "\t");
    }
    file
}

#[track_caller]
fn gravity(result: &Value, station: &str) -> f64 {
    number(row(result, "stations", "station", station), "g_mgal")
}

/// Expects a difference of gravity to a µGal.
#[track_caller]
fn assert_tie(result: &Value, from: &str, to: &str, mgal: f64) {
    approx::assert_abs_diff_eq!(gravity(result, to) - gravity(result, from), mgal, epsilon = 1e-3);
}

/// The message of the warning with this code, which must have this level.
#[track_caller]
fn warning<'a>(result: &'a Value, code: &str, level: &str) -> &'a str {
    let warning = row(result, "warnings", "code", code);
    assert_eq!(warning["level"], level, "{warning}");
    warning["message"].as_str().unwrap()
}

#[track_caller]
fn assert_no(result: &Value, code: &str) {
    assert!(!warning_codes(result).contains(&code), "{}", result["warnings"]);
}

/// The line of a project file that a message proposes for `key`.
#[track_caller]
fn hint<'a>(message: &'a str, key: &str) -> &'a str {
    let start = message.find(&format!("{key} = ")).unwrap_or_else(|| panic!("no {key}: {message}"));
    let mut starts = message.char_indices().map(|(at, _)| at).chain([message.len()]);
    let is_whole =
        |end: &usize| *end > start && message[start..*end].parse::<toml::Table>().is_ok();
    &message[start..starts.find(is_whole).unwrap()]
}

/// Adjusts a project of these readings and lines.
#[track_caller]
fn with_keys(sandbox: &Sandbox, readings: &str, keys: &str) -> Value {
    sandbox.write("hinted.toml", format!("readings = '{readings}'\n{keys}\n"));
    sandbox.json("adjust hinted.toml")
}

const NO_TIDE: &str = "\n[reduce]\ntide = 'none'";
