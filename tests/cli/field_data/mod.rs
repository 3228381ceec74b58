//! Real surveys from their raw files, against other programs' results and published values.
//!
//! With `--nocapture` these tests print the figures of `docs/field-data.md`.

mod agreement;
mod cea;
mod gravs2;
mod pygrav;
mod scintrex;
mod spring_meters;

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::{Sandbox, number, rows, shared, table};

/// Gravity in mGal by station.
type Values = BTreeMap<String, f64>;

/// A sandbox with one folder of the field data.
fn with_data(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&shared("data").join(folder), ".");
    sandbox
}

fn text(row: &Value, column: &str) -> String {
    row[column].as_str().unwrap_or_default().to_owned()
}

/// A result's stations in one campaign; `""` where it has none.
fn gravity(result: &Value, campaign: &str) -> Values {
    let stations = rows(result, "stations").iter().filter(|it| text(it, "campaign") == campaign);
    stations.map(|it| (text(it, "station"), number(it, "g_mgal"))).collect()
}

fn published(path: &Path, station: &str, g_mgal: &str) -> Values {
    table(path).iter().map(|row| (row[station].clone(), row[g_mgal].parse().unwrap())).collect()
}

fn reference(path: &str) -> Values {
    published(&shared("reference").join(path), "station", "g_mgal")
}

/// The size of some differences in µGal.
struct Misfit {
    rms: f64,
    largest: f64,
}

impl Misfit {
    fn of(label: &str, ugal: impl IntoIterator<Item = f64>) -> Self {
        let ugal: Vec<f64> = ugal.into_iter().collect();
        let rms = (ugal.iter().map(|it| it * it).sum::<f64>() / ugal.len() as f64).sqrt();
        let largest = ugal.iter().fold(0.0, |largest, it| it.abs().max(largest));
        println!("{label}: {} values, {rms:.2} µGal RMS, {largest:.2} at most", ugal.len());
        assert!(rms.is_finite(), "{label}");
        Self { rms, largest }
    }

    /// Over all of `theirs`, each of which we must have.
    fn between(label: &str, ours: &Values, theirs: &Values) -> Self {
        Self::of(label, theirs.iter().map(|(station, g_mgal)| 1e3 * (ours[station] - g_mgal)))
    }
}

/// Prints what is to be said of a result as a whole.
fn describe(label: &str, result: &Value) {
    let keys = [
        "readings",
        "stations",
        "runs",
        "dof",
        "median_sd_ugal",
        "max_sd_ugal",
        "suspects",
        "verdict",
    ];
    let summary = keys.map(|key| format!("{key} {}", result["summary"][key]));
    let codes = crate::sandbox::warning_codes(result);
    println!("{label}: {}; warnings {codes:?}", summary.join(", "));
    assert_eq!(result["summary"]["converged"], true, "{label}");
}

/// Prints each pair of campaigns, and returns the rows of `changes` for one of them.
fn changes<'a>(label: &str, result: &'a Value, pair: [&str; 2]) -> Vec<&'a Value> {
    rows(result, "change_tests").iter().for_each(|test| println!("{label}: {test}"));
    let changes = rows(result, "changes").iter();
    changes.filter(|it| it["from"] == pair[0] && it["to"] == pair[1]).collect()
}
