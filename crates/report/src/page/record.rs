//! What produced a result: its settings and its inputs.

use microgal_results::Document;
use serde_json::Value;

use super::{Block, Sheet};
use crate::view::grid::Grid;
use crate::view::words::thousands;

const MOST_ROWS: usize = 1000;

pub(super) fn blocks(document: &Document) -> Vec<Block> {
    let mut settings = Vec::new();
    document.settings.iter().for_each(|(key, value)| flatten(key, value, &mut settings));
    let inputs = document.inputs.iter();
    let inputs =
        inputs.map(|input| [&input.file, &input.format, &input.hash].map(|t| t.to_string()));
    let sheets = [
        sheet("Settings", "Under the keys of the project file.", ["key", "value"], settings),
        sheet("Inputs", "", ["file", "format", "BLAKE3 hash"], inputs.collect()),
    ];
    sheets.into_iter().flatten().collect()
}

/// A row for each value that is set, under its dotted key.
fn flatten(key: &str, value: &Value, rows: &mut Vec<[String; 2]>) {
    match value {
        Value::Null => {}
        Value::Object(members) => {
            members.iter().for_each(|(name, value)| flatten(&format!("{key}.{name}"), value, rows));
        }
        Value::Array(items) if items.is_empty() || items.iter().any(Value::is_object) => {
            rows.extend(items.iter().map(|item| [key.to_owned(), item.to_string()]));
        }
        Value::Bool(_) | Value::Number(_) | Value::String(_) | Value::Array(_) => {
            rows.push([key.to_owned(), value.to_string()])
        }
    }
}

fn sheet<const N: usize>(
    title: &str,
    note: &str,
    labels: [&str; N],
    mut rows: Vec<[String; N]>,
) -> Option<Block> {
    let (mut note, count) = (note.to_owned(), rows.len());
    if count > MOST_ROWS {
        rows.truncate(MOST_ROWS);
        note += &format!(" Shown: the first {}; result.json has all.", thousands(MOST_ROWS));
    }
    let sheet = Sheet::new(title.to_owned(), note, Grid::of_text(labels, rows));
    (count > 0).then_some(Block::Sheet(Sheet {
        id: format!("table-{}", title.to_lowercase()),
        rows: count,
        ..sheet
    }))
}
