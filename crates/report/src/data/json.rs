//! The result as JSON, a row per line.

use std::io::{self, Write};

use microgal_results::{Cell, Document, NamedTable, Table};
use serde_json::{Value, json};

use super::rows::{push_bare, write_rows};

/// Writes a result as JSON, with each row on a line of its own so that two results diff well.
///
/// The content is that of the document's `Serialize`.
pub fn write_json(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let mut head = json!({
        "schema": document.schema,
        "version": document.version,
        "command": document.tables.command(),
        "warnings": document.warnings,
        "settings": document.settings,
        "inputs": document.inputs,
    });
    if !document.overlays.is_empty() {
        head["overlays"] = json!(document.overlays);
    }
    let members = head.as_object().into_iter().flatten();
    let members = members.map(|(key, value)| format!("  \"{key}\": {}", unfolded(value)));
    write!(out, "{{\n{}", members.collect::<Vec<_>>().join(",\n"))?;
    for table in document.tables.all() {
        write_table(table, out)?;
    }
    out.write_all(b"\n}\n")?;
    out.flush()
}

/// A value with each of its items or members on a line.
fn unfolded(value: &Value) -> String {
    let (open, lines, close): (_, Vec<String>, _) = match value {
        Value::Array(items) if !items.is_empty() => {
            ('[', items.iter().map(Value::to_string).collect(), ']')
        }
        Value::Object(members) if !members.is_empty() => {
            let lines = members.iter().map(|(key, value)| format!("{}: {value}", json!(key)));
            ('{', lines.collect(), '}')
        }
        Value::Null
        | Value::Bool(_)
        | Value::Number(_)
        | Value::String(_)
        | Value::Array(_)
        | Value::Object(_) => return value.to_string(),
    };
    format!("{open}\n    {}\n  {close}", lines.join(",\n    "))
}

fn write_table(named: NamedTable<'_>, out: &mut dyn Write) -> io::Result<()> {
    let NamedTable { name, table, .. } = named;
    let object = RowObject::of(table);
    write!(out, ",\n  \"{name}\": ")?;
    if named.single {
        return write_rows(table, out, |_, cells, text| object.push(cells, text));
    }
    out.write_all(b"[")?;
    write_rows(table, out, |row, cells, text| {
        text.extend_from_slice(if row == 0 { b"\n    " } else { b",\n    " });
        object.push(cells, text);
    })?;
    out.write_all(if table.rows() == 0 { b"]" } else { b"\n  ]" })
}

/// Formats the rows of one table as JSON objects.
pub(super) struct RowObject {
    /// What comes before each value: `{"first":`, `,"second":`, …
    keys: Vec<String>,
}

impl RowObject {
    pub(super) fn of(table: &dyn Table) -> Self {
        let key = |(index, name)| format!("{}\"{name}\":", if index == 0 { '{' } else { ',' });
        Self { keys: table.columns().iter().enumerate().map(key).collect() }
    }

    pub(super) fn push(&self, cells: &[Cell<'_>], out: &mut Vec<u8>) {
        for (key, &cell) in self.keys.iter().zip(cells) {
            out.extend_from_slice(key.as_bytes());
            match cell {
                Cell::Bool(_) | Cell::Count(_) | Cell::Number(_) => push_bare(cell, out),
                Cell::Text(text) => push_string(text, out),
                Cell::Time(_) => {
                    out.push(b'"');
                    push_bare(cell, out);
                    out.push(b'"');
                }
                Cell::Null => out.extend_from_slice(b"null"),
                // A cell of another kind is given as text, so that no value is lost.
                unknown => push_string(&format!("{unknown:?}"), out),
            }
        }
        out.push(b'}');
    }
}

#[inline]
fn push_string(text: &str, out: &mut Vec<u8>) {
    if text.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        out.extend_from_slice(json!(text).to_string().as_bytes());
    } else {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        out.push(b'"');
    }
}
