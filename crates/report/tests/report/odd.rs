//! Every command's tables, filled with whatever their types allow.

use microgal_report::{html, summary};
use microgal_results::Document;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::samples::AWKWARD;

const COMMANDS: &str = "adjust read runs gradient pressure-test compare-meters check tide diff";

fn load(result: &Value) -> Option<Document> {
    serde_json::from_value(result.clone()).ok()
}

/// The values to draw from for a column, found by trying what it takes.
fn choices(command: &str, table: &str, single: bool, column: &str) -> Vec<Value> {
    let words = ["", "before", "after", "falling", "simultaneous"];
    let kinds = [
        json!([-2.5, 0.0, 0.0, 1.0, 1.0 + 1e-15, 31.0, 89.0, 979_000.1, 1e-300, -1e308, 1e99]),
        json!([0, 1, 2, 4_000_000]),
        json!([true, false]),
        match column {
            "stage" | "leg" | "method" => json!(words),
            _ => json!([AWKWARD[0], AWKWARD[2], AWKWARD[3], AWKWARD[6], ""]),
        },
        json!(["2016-04-02T10:30:00Z", "2016-04-02T10:30:01Z", "1955-01-01T00:00:00", "09:12:00"]),
    ];
    let takes = |values: &Value| {
        let row = json!({ column: values[0] });
        let rows = if single { row } else { json!([row]) };
        load(&json!({ "schema": 1, "command": command, table: rows })).is_some()
    };
    let mut values = kinds.into_iter().find(takes).unwrap().as_array().unwrap().clone();
    values.push(Value::Null);
    values
}

fn odd_results(command: &str) -> impl Iterator<Item = Document> {
    let empty = json!({ "schema": 1, "command": command });
    let blank = load(&empty).unwrap();
    let tables = blank.tables.all().into_iter().map(|named| {
        let of = |&column| (column, choices(command, named.name, named.single, column));
        (named.name, named.single, named.table.columns().iter().map(of).collect::<Vec<_>>())
    });
    let tables: Vec<_> = tables.collect();
    (0..40).map(move |seed| {
        let (mut rng, mut result) = (ChaCha8Rng::seed_from_u64(seed), empty.clone());
        // Few distinct values make rows that belong together, and many make wild ranges.
        let variety = seed as usize % 12 + 1;
        for (name, single, columns) in &tables {
            let count = if *single { 1 } else { rng.random_range(0..=seed) };
            let mut cell = |(column, values): &(&'static str, Vec<Value>)| {
                (*column, values[..variety.min(values.len())].choose(&mut rng).unwrap().clone())
            };
            let rows: Vec<Value> =
                (0..count).map(|_| columns.iter().map(&mut cell).collect()).collect();
            result[name] = if *single { rows[0].clone() } else { rows.into() };
        }
        load(&result).unwrap()
    })
}

#[test]
fn any_result_is_presented_and_its_text_stays_text() {
    for result in COMMANDS.split(' ').flat_map(odd_results) {
        let command = result.tables.command();
        let stored: Value = serde_json::from_slice(&crate::data::json(&result)).unwrap();
        assert_eq!(stored, serde_json::to_value(&result).unwrap());

        let (page, text) = (html(&result), summary(&result, false));
        assert_eq!(page.matches("<script").count(), 1 + usize::from(command == "adjust"));
        for stray in ["<img", "NaN", "\x1b", "\0"] {
            assert!(!page.contains(stray), "{command}: {stray:?}");
        }
        assert!(!text.contains(['\x1b', '\0']) && !text.contains("NaN"), "{text}");
    }
}
