//! The readers, through the crate's public functions. The files in `samples/` are invented.
#![allow(clippy::unwrap_used)]

mod ambiguity;
mod bad_input;
mod facts;
mod lists;
mod meters;
mod more_meters;
mod properties;
mod sets;
mod tables;
mod workbook;

use std::path::{Path, PathBuf};

use microgal_formats::{Role, Source};
use microgal_survey::{Result, Settings, Survey};

fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples")
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(samples().join(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    microgal_formats::decode_text(name, &sample(name)).unwrap()
}

/// Reads one file, named `f`, under the settings that `json` spells.
fn read_as(bytes: impl AsRef<[u8]>, role: Role, json: &str) -> Result<Survey> {
    let settings: Settings = serde_json::from_str(json).unwrap();
    microgal_formats::read(vec![Source::new("f", bytes.as_ref(), role)], &settings)
}

#[track_caller]
fn read_with(bytes: impl AsRef<[u8]>, json: &str) -> Survey {
    match read_as(&bytes, Role::Any, json) {
        Ok(survey) => survey,
        Err(error) => panic!("{error}\nin\n{}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Survey {
    read_with(bytes, "{}")
}

/// Expects an error that has each of `parts`.
#[track_caller]
fn assert_says(result: Result<Survey>, parts: &[&str]) {
    let message = result.expect_err("no error").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "no {parts:?} in\n{message}");
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, parts: &[&str]) {
    assert_says(read_as(bytes, Role::Any, "{}"), parts);
}

/// Each reading as `station time value`.
fn readings(survey: &Survey) -> Vec<String> {
    let rows = survey.readings.iter();
    rows.map(|row| format!("{} {} {}", survey.stations[row.station], row.time, row.reading))
        .collect()
}

fn values(survey: &Survey) -> Vec<f64> {
    survey.readings.iter().map(|row| row.reading).collect()
}

fn codes(survey: &Survey) -> Vec<&str> {
    survey.warnings.iter().map(|warning| warning.code.as_str()).collect()
}
