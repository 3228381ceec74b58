//! What the tests of the classical methods share.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use serde_json::Value;

use crate::sandbox::{Sandbox, number, rows};

/// The rows of a CSV file, by column name.
pub(crate) fn records(sandbox: &Sandbox, name: &str) -> Vec<BTreeMap<String, String>> {
    let mut reader = csv::Reader::from_path(sandbox.path(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

/// Seeded standard normal numbers.
pub(crate) fn normal(seed: u64) -> impl FnMut() -> f64 {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    move || StandardNormal.sample(&mut generator)
}

/// The time of day this many minutes after eight.
pub(crate) fn clock(minutes: usize) -> String {
    format!("{:02}:{:02}", 8 + minutes / 60, minutes % 60)
}

pub(crate) fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = values.into_iter().map(|value| value * value).collect();
    assert!(!squares.is_empty());
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

/// Expects each of a row's columns within `tolerance` of its value.
#[track_caller]
pub(crate) fn expect(row: &Value, tolerance: f64, values: &[(&str, f64)]) {
    for &(column, value) in values {
        assert!((number(row, column) - value).abs() <= tolerance, "{column} is not {value}: {row}");
    }
}

/// The messages of the warnings with this code, joined.
pub(crate) fn warned(result: &Value, code: &str) -> String {
    let found = rows(result, "warnings").iter().filter(|warning| warning["code"] == code);
    found.map(|warning| warning["message"].as_str().unwrap()).collect()
}

/// A project for the CG-5 meters of 2015, or for the meters of spring 2016.
pub(crate) fn north_china(year: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    let files = match year {
        2015 => {
            "readings = ['QSCW201508p.*']\nmeter.C098.scale = 1.00009\nmeter.C099.scale = 1.000637"
        }
        _ => "readings = ['QSCW2016*']\nmeter.G570.table = 'table.dat'",
    };
    sandbox.copy(&crate::sandbox::shared("data/cea"), ".");
    sandbox.write("p.toml", format!("stations = 'SDQSX8.DZJ'\n{files}\n"));
    sandbox
}

#[test]
fn a_network_whose_factor_would_not_fit_is_refused_with_its_size() {
    use rand::{RngExt, SeedableRng};
    const STATIONS: usize = 40_000;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let tie = |at: usize| {
        let step = if at < STATIONS { 1 } else { random.random_range(1..STATIONS) };
        format!("S{},S{},0.01\n", at % STATIONS, (at + step) % STATIONS)
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.csv",
        "from,to,dg_mgal\n".to_owned() + &String::from_iter((0..5 * STATIONS).map(tie)),
    );
    sandbox.run("adjust t.csv").refused(&["GB of memory", "in parts"]);
}
