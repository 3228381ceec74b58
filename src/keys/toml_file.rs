//! A TOML file as a tree of texts, and the way back from a key to its line.

use microgal_survey::{Diagnostic, Result};
use serde_json::Value;
use toml::de::{DeTable, DeValue};

/// The text of a project file.
pub(crate) struct TomlFile {
    name: String,
    text: String,
}

impl TomlFile {
    /// Far above any real project, and parsed well within a second.
    const MOST_BYTES: usize = 4 << 20;
    /// The deepest key of ours has 7 steps.
    const MOST_DEPTH: usize = 16;

    pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        if bytes.len() > Self::MOST_BYTES {
            return Err(Diagnostic::new("a project file may hold 4 MiB").in_file(name).into());
        }
        let text = microgal_formats::decode_text(name, bytes)?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { name: name.to_owned(), text })
    }

    pub(crate) fn tree(&self) -> Result<Value> {
        let table = DeTable::parse(&self.text).map_err(|error| self.syntax_error(&error))?;
        let root = DeValue::Table(table.into_inner());
        Ok(tree(&root, 0, 0).map_err(|offset| self.at(offset, TOO_DEEP.to_owned()))?)
    }

    /// A flaw on the line of the key at `path`.
    pub(crate) fn flaw(&self, path: &[String], message: String) -> Diagnostic {
        let root = DeValue::Table(DeTable::parse_recoverable(&self.text).0.into_inner());
        let (mut value, mut offset) = (&root, 0);
        for step in path {
            let item = step.parse::<usize>().ok().and_then(|index| value.get(index));
            let Some(inner) = item.or_else(|| value.get(step.as_str())) else { break };
            (value, offset) = (inner.get_ref(), inner.span().start);
        }
        self.at(offset, message)
    }

    fn line_at(&self, offset: usize) -> (u32, &str) {
        let before = self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        (before as u32 + 1, self.text.lines().nth(before).unwrap_or_default())
    }

    fn at(&self, offset: usize, message: String) -> Diagnostic {
        let (number, line) = self.line_at(offset);
        Diagnostic::new(message).in_file(&self.name).on_line(number).quoting(line)
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Diagnostic {
        let offset = error.span().map_or(0, |span| span.start);
        let (cause, line) = (error.message(), self.line_at(offset).1);
        let hint = if cause.contains("recurs") {
            return self.at(offset, TOO_DEEP.to_owned());
        } else if line.contains(['“', '”', '„', '‘', '’']) {
            "; type plain quotes (\") in place of typographic ones"
        } else if line.contains('\\') {
            "; write paths with / in place of \\"
        } else if has_decimal_comma(line) {
            "; numbers in a project file take a decimal point"
        } else if cause.contains("duplicate") {
            "; each key and each [section] may appear once"
        } else {
            "; text goes in quotes, as in time_zone = \"+08:00\""
        };
        self.at(offset, format!("this is not valid TOML: {cause}{hint}"))
    }
}

const TOO_DEEP: &str = "lists and tables are nested more than 16 deep";

fn has_decimal_comma(line: &str) -> bool {
    let comma_in_digits = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    !line.contains('[') && line.as_bytes().windows(3).any(comma_in_digits)
}

/// A list or table as TOML writes it after the `=`.
pub(crate) fn inline(text: &str) -> Result<Value, String> {
    let value = DeValue::parse(text).map_err(|error| error.message().to_owned())?;
    tree(value.get_ref(), 0, 0).map_err(|_| TOO_DEEP.to_owned())
}

/// Fails with the offset of a value that lies too deep.
fn tree(value: &DeValue<'_>, offset: usize, depth: usize) -> Result<Value, usize> {
    if depth > TomlFile::MOST_DEPTH {
        return Err(offset);
    }
    let inner = |value: &toml::Spanned<_>| tree(value.get_ref(), value.span().start, depth + 1);
    Ok(match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(number) => number.to_string().into(),
        DeValue::Float(number) => number.as_str().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(time) => time.to_string().into(),
        DeValue::Array(items) => items.iter().map(inner).collect::<Result<_, _>>()?,
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|(key, _)| key.span().start);
            let entries = entries.iter().map(|(key, value)| Ok((key.to_string(), inner(value)?)));
            entries.collect::<Result<_, usize>>()?
        }
    })
}

/// A key as TOML writes it.
pub(crate) fn written_key(key: &str) -> String {
    let bare = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !key.is_empty() && key.chars().all(bare) { key.to_owned() } else { written(&key.into()) }
}

/// A value as TOML writes it on one line.
pub(crate) fn written(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(written).collect::<Vec<_>>().join(", "))
        }
        Value::Object(table) => {
            let entries = table.iter().filter(|(_, value)| !value.is_null());
            let entry =
                |(key, value): (&String, _)| format!(" {} = {}", written_key(key), written(value));
            format!("{{{} }}", entries.map(entry).collect::<Vec<_>>().join(","))
        }
        // JSON's strings, numbers and booleans are TOML's, but for the character DEL.
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => {
            value.to_string().replace('\u{7f}', "\\u007f")
        }
    }
}
