//! Options by key, as the command, Rust and Python all give them.

use microgal_survey::{Error, Result};
use serde_json::{Map, Value};

use super::value_type::{Key, ValueType};
use super::{rules, suggest, toml_file};

/// The keys of one command.
pub(crate) struct Keys<'a> {
    pub(crate) root: &'a ValueType,
    /// The sections whose keys need no prefix, the first to have a key winning. "" is the top.
    pub(crate) sections: Vec<&'a str>,
}

/// An option, with its place among the keys.
pub(crate) struct Override {
    /// The key as the caller wrote it.
    pub(crate) spelling: String,
    /// The value, within the tables that lead to it.
    pub(crate) tree: Value,
    /// How many tables lead to it.
    pub(crate) depth: usize,
}

impl<'a> Keys<'a> {
    /// The keys of a table without sections.
    pub(crate) fn flat(root: &'a ValueType) -> Self {
        Self { root, sections: vec![""] }
    }

    /// Every key that needs no prefix, with its section.
    pub(crate) fn plain(&self) -> Vec<(&'a str, &'a Key)> {
        let mut plain: Vec<(&str, &Key)> = Vec::new();
        for section in &self.sections {
            for key in self.root.child(section).unwrap_or(self.root).keys() {
                if plain.iter().all(|(_, earlier)| earlier.name != key.name) {
                    plain.push((section, key));
                }
            }
        }
        plain
    }

    /// Places an option such as `drift`, `--time-zone` or `meter.C098.scale`.
    pub(crate) fn place(&self, spelling: &str, value: Value) -> Result<Override> {
        let flaw = |message: String| Error::new(format!("{spelling}: {message}"));
        // The command line gives a switch that is turned off as it was typed.
        let switched_off = spelling.strip_prefix("--no-").filter(|_| value == "false");
        let mut path = steps(switched_off.unwrap_or(spelling.trim_start_matches('-')));
        let plain = self.plain();
        let first = path.first().map(|step| step.replace('-', "_")).unwrap_or_default();
        match plain.iter().find(|(_, key)| key.name == first) {
            Some((section, _)) if !section.is_empty() => path.insert(0, (*section).to_owned()),
            Some(_) => {}
            None => {
                let near = suggest::nearest(&first, plain.iter().map(|(_, key)| &*key.name));
                return Err(flaw(format!("unknown option; the nearest known one is `{near}`")));
            }
        }
        let mut value_type = self.root;
        for step in &mut path {
            if !matches!(value_type, ValueType::Map(_)) {
                *step = step.replace('-', "_");
            }
            value_type = match value_type.child(step) {
                Some(inner) => inner,
                None if value_type.keys().is_empty() => {
                    return Err(flaw(format!("`{step}` is one step too many")));
                }
                None => return Err(flaw(suggest::unknown_key(step, value_type, self.root))),
            };
        }
        let value = match (value, value_type) {
            (Value::String(text), _) => from_text(&text, value_type).map_err(flaw)?,
            (single @ (Value::Object(_) | Value::Number(_)), ValueType::List(_)) => {
                vec![single].into()
            }
            (value, _) => value,
        };
        let depth = path.len();
        let tree = path.into_iter().rfold(value, |inner, step| Value::from_iter([(step, inner)]));
        Ok(Override { spelling: spelling.to_owned(), tree, depth })
    }
}

impl Override {
    /// The path to each value that this option gives. A list is one value, and a null is none.
    pub(crate) fn paths(&self) -> Vec<Vec<&str>> {
        let (mut paths, mut open) = (Vec::new(), vec![(Vec::new(), &self.tree)]);
        while let Some((path, value)) = open.pop() {
            if let Some(table) = value.as_object().filter(|table| !table.is_empty()) {
                let inner = table.iter().rev();
                open.extend(
                    inner.map(|(step, value)| ([&path[..], &[step.as_str()]].concat(), value)),
                );
            } else if !value.is_null() {
                paths.push(path);
            }
        }
        paths
    }

    /// Whether this option gave the value at `path`.
    pub(crate) fn covers(&self, path: &[String]) -> bool {
        let reached = path.iter().try_fold(&self.tree, |value, step| {
            value.as_object().map_or(Some(value), |table| table.get(step))
        });
        reached.is_some()
    }
}

/// How two lists under one key combine.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lists {
    Join,
    Replace,
}

/// Lays `upper` over `lower`, table by table.
pub(crate) fn overlay(lower: &mut Value, upper: Value, lists: Lists) {
    match (lower, upper) {
        (Value::Object(lower), Value::Object(upper)) => {
            for twin in upper.keys().filter_map(|key| rules::twin(key)) {
                lower.shift_remove(twin);
            }
            for (key, value) in upper {
                overlay(lower.entry(key).or_insert(Value::Null), value, lists);
            }
        }
        (Value::Array(lower), Value::Array(upper)) if lists == Lists::Join => lower.extend(upper),
        (lower, upper) => *lower = upper,
    }
}

/// Splits at the points that no quotes enclose.
fn steps(key: &str) -> Vec<String> {
    let mut quoted = false;
    let steps = key.split(|c| {
        quoted ^= c == '"';
        c == '.' && !quoted
    });
    steps.map(|step| step.trim().trim_matches('"').to_owned()).collect()
}

/// Reads TOML's `[…]` and `{…}`, and the shorter `a,b` and `a=1,b=2`.
fn from_text(text: &str, value_type: &ValueType) -> Result<Value, String> {
    let bracketed = |open, close| text.starts_with(open) && text.ends_with(close);
    let (inline_list, inline_table) = (bracketed('[', ']'), bracketed('{', '}'));
    Ok(match value_type {
        ValueType::List(_) if inline_list => toml_file::inline(text)?,
        ValueType::List(item) => match **item {
            _ if text.is_empty() || text == "none" => Value::Array(Vec::new()),
            ValueType::Table(_) | ValueType::Either(..) => vec![from_text(text, item)?].into(),
            ValueType::Bool
            | ValueType::Number(_)
            | ValueType::Integer(_)
            | ValueType::Text
            | ValueType::Time
            | ValueType::Zone
            | ValueType::Choice(_)
            | ValueType::List(_)
            | ValueType::Map(_) => text.split(',').collect(),
        },
        ValueType::Map(_) | ValueType::Table(_) | ValueType::Either(..) if inline_table => {
            toml_file::inline(text)?
        }
        ValueType::Map(_) | ValueType::Table(_) => pairs(text)?,
        ValueType::Bool
        | ValueType::Number(_)
        | ValueType::Integer(_)
        | ValueType::Text
        | ValueType::Time
        | ValueType::Zone
        | ValueType::Choice(_)
        | ValueType::Either(..) => text.into(),
    })
}

/// In `file=a.csv,lines=4,5` a piece without `=` lengthens the value before it into a list.
fn pairs(text: &str) -> Result<Value, String> {
    let mut entries: Vec<(&str, Vec<&str>)> = Vec::new();
    for piece in text.split(',') {
        match (piece.split_once('='), entries.last_mut()) {
            (Some((key, value)), _) => entries.push((key.trim(), vec![value])),
            (None, Some((_, values))) => values.push(piece),
            (None, None) => return Err(format!("expected NAME=VALUE, found {piece:?}")),
        }
    }
    let entries = entries.into_iter().map(|(key, values)| {
        (key.to_owned(), if let [one] = values[..] { one.into() } else { values.into() })
    });
    Ok(entries.collect::<Map<_, _>>().into())
}
