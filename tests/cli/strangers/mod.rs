//! Other people's files: right at once, or after doing what a message says.
//!
//! `fixtures/faults/README.md` gives the right answers for its files. In the others, B is 10 mGal
//! above A and the meter drifts evenly.

mod columns;
mod dumps;
mod folders;
mod times;
mod workbooks;

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows};

const ROWS: [[&str; 3]; 3] =
    [["A", "08:00", "1000.000"], ["B", "09:00", "1010.010"], ["A", "10:00", "1000.020"]];

/// A table of those rows, each as `line` writes it from its station, time and reading.
fn table(header: &str, line: impl Fn(usize, [&str; 3]) -> String) -> String {
    let lines = ROWS.into_iter().enumerate().map(|(at, cells)| line(at, cells) + "\n");
    [header, if header.is_empty() { "" } else { "\n" }].concat() + &lines.collect::<String>()
}

fn plain(header: &str) -> String {
    table(header, |_, cells| cells.join(","))
}

fn faults() -> Sandbox {
    Sandbox::with_fixture("faults")
}

/// A sandbox that holds `contents` as the file `f`.
fn with(contents: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("f", contents);
    sandbox
}

#[track_caller]
fn g_mgal(result: &Value, station: &str) -> f64 {
    number(row(result, "stations", "station", station), "g_mgal")
}

/// Expects the second station 10 mGal above the first. Two tide models differ by a few µGal.
#[track_caller]
fn assert_ten(result: &Value, [first, second]: [&str; 2]) {
    assert_abs_diff_eq!(g_mgal(result, second) - g_mgal(result, first), 10.0, epsilon = 0.004);
}

/// The warning of this code.
#[track_caller]
fn warning<'a>(result: &'a Value, code: &str) -> &'a Value {
    row(result, "warnings", "code", code)
}

/// The messages of all warnings of this code.
fn said(result: &Value, code: &str) -> String {
    let own = rows(result, "warnings").iter().filter(|it| it["code"] == code);
    own.map(|it| it["message"].as_str().unwrap()).collect::<Vec<_>>().join("\n")
}

/// The option that does what the `nth` mention of `key = …` in a message says.
#[track_caller]
fn hint(message: &str, key: &str, nth: usize) -> String {
    let lead = format!("{key} = ");
    let rest = message.split(&lead).nth(nth + 1).unwrap_or_else(|| panic!("no {lead}in {message}"));
    let value = match rest.split_at(1) {
        ("\"", text) => text.split('"').next().unwrap(),
        ("[", _) if rest.starts_with("[{") => &rest[..rest.find("}]").unwrap() + 2],
        ("[", _) => &rest[..=rest.find(']').unwrap()],
        _ => &rest[..=rest.find('}').unwrap()],
    };
    format!("'--{}={value}'", key.replace('_', "-"))
}

/// Runs `line`, which must be refused, and then again with the message's entry for `key`.
#[track_caller]
fn follow(sandbox: &Sandbox, line: &str, key: &str) -> Value {
    let message = sandbox.run(line).status(2).stderr;
    assert!(message.lines().count() <= 6, "{message}");
    sandbox.json(&format!("{line} {}", hint(&message, key, 0)))
}

#[test]
fn the_ordinary_files_are_read_at_once() {
    let sandbox = faults();
    for (stations, inputs) in [
        (["A", "B"], "minutes.csv day-fraction.csv note-beside.xlsx repeat-columns.csv"),
        (["A", "B"], "location.csv es.csv points.csv sensor-temp.csv two-sheets.xlsx"),
        (["1", "2"], "junk-last-line.txt remarks.txt cg6-rows.txt cg3.txt"),
    ] {
        for input in inputs.split(' ') {
            assert_ten(&sandbox.json(&format!("adjust refused/{input}")), stations);
        }
    }
}
