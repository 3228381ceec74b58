//! Loading a stored result.
//!
//! One pass over the JSON reads everything but the tables and finds the command. A second reads
//! that command's tables straight into their rows, so that nothing is buffered.

use std::borrow::Cow;
use std::fmt;

use microgal_survey::{Diagnostic, Overlay, Result, SourceFile, Warning};
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::{Map, Value};

use crate::{Document, SCHEMA, Tables};

/// Results nest about six deep, in the settings of a meter's campaign.
const MAX_DEPTH: usize = 64;

/// For results that name no command: a table that tells it, the more telling ones first.
const TELLING_TABLES: [(&str, &str); 9] = [
    ("ledger", "runs"),
    ("stations", "adjust"),
    ("gradients", "gradient"),
    ("pairs", "compare-meters"),
    ("differences", "diff"),
    ("findings", "check"),
    ("tides", "tide"),
    ("readings", "read"),
    ("meters", "pressure-test"),
];

impl Document {
    /// Loads a result of this schema or an older one; errors call it `name`.
    ///
    /// Unknown keys are skipped, and missing ones other than `schema` are empty.
    pub fn from_json(name: &str, bytes: &[u8]) -> Result<Self> {
        load(&as_utf8(bytes)).map_err(|flaw| flaw.in_file(name).into())
    }
}

fn load(json: &[u8]) -> Result<Document, Diagnostic> {
    check_depth(json)?;
    let head: Head = serde_json::from_slice(json).map_err(flaw)?;
    let no_result =
        |why: &str| Diagnostic::new(format!("not a result of microgal: {why}")).on_line(1);
    let schema = head.schema.ok_or_else(|| no_result("it has no \"schema\""))?;
    let told = head.telling_table.ok_or_else(|| no_result("it has none of the result tables"))?;
    let command = head.command.as_deref().unwrap_or(TELLING_TABLES[told].1);
    let tables = Tables::from_json(command, json)
        .ok_or_else(|| no_result(&format!("there is no command {command:?}")))?
        .map_err(flaw)?;
    let Head { version, warnings, settings, inputs, overlays, .. } = head;
    Ok(Document { schema, version, warnings, settings, inputs, overlays, tables })
}

/// Undoes what Windows shells and editors do to a saved result: a byte-order mark, or UTF-16.
fn as_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.into(),
        [0xFF, 0xFE, rest @ ..] => {
            let units = rest.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
            let chars = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
            chars.collect::<String>().into_bytes().into()
        }
        _ => bytes.into(),
    }
}

fn check_depth(json: &[u8]) -> Result<(), Diagnostic> {
    let (mut depth, mut line) = (0_usize, 1_u32);
    let (mut in_text, mut escaped) = (false, false);
    for &byte in json {
        match byte {
            _ if escaped => escaped = false,
            b'\n' => line = line.saturating_add(1),
            b'"' => in_text = !in_text,
            _ if in_text => escaped = byte == b'\\',
            b'[' | b'{' if depth == MAX_DEPTH => {
                let message = format!("not a result of microgal: it nests over {MAX_DEPTH} deep");
                return Err(Diagnostic::new(message).on_line(line));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn flaw(error: serde_json::Error) -> Diagnostic {
    const SHOWN_CHARS: usize = 200;
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
    let cause: String = cause.chars().take(SHOWN_CHARS).collect();
    let message = if error.is_eof() {
        "the result is empty or cut off".to_owned()
    } else if error.is_syntax() {
        format!(
            "not JSON ({cause} in column {}); give a result.json, or the folder that holds one",
            error.column()
        )
    } else {
        cause
    };
    Diagnostic::new(message).on_line(u32::try_from(error.line().max(1)).unwrap_or(u32::MAX))
}

/// A result without its tables.
#[derive(Default)]
struct Head {
    schema: Option<u32>,
    command: Option<String>,
    version: String,
    warnings: Vec<Warning>,
    settings: Map<String, Value>,
    inputs: Vec<SourceFile>,
    overlays: Vec<Overlay>,
    /// The first of [`TELLING_TABLES`] that it has.
    telling_table: Option<usize>,
}

impl<'de> Deserialize<'de> for Head {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Head {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a result of microgal")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "schema" => self.schema = Some(map.next_value::<KnownSchema>()?.0),
                "command" => self.command = map.next_value()?,
                "version" => self.version = next_or_default(&mut map)?,
                "warnings" => self.warnings = next_or_default(&mut map)?,
                "settings" => self.settings = next_or_default(&mut map)?,
                "inputs" => self.inputs = next_or_default(&mut map)?,
                "overlays" => self.overlays = next_or_default(&mut map)?,
                table => {
                    let rank = TELLING_TABLES.iter().position(|(name, _)| *name == table);
                    self.telling_table = self.telling_table.into_iter().chain(rank).min();
                    map.next_value::<IgnoredAny>()?;
                }
            }
        }
        Ok(self)
    }
}

fn next_or_default<'de, T, A>(map: &mut A) -> Result<T, A::Error>
where
    T: Deserialize<'de> + Default,
    A: MapAccess<'de>,
{
    map.next_value::<Option<T>>().map(Option::unwrap_or_default)
}

/// The number of a schema that this version can read.
struct KnownSchema(u32);

impl<'de> Deserialize<'de> for KnownSchema {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            schema @ 1..=SCHEMA => Ok(Self(schema)),
            0 => Err(de::Error::custom("not a result of microgal: there is no schema 0")),
            newer => Err(de::Error::custom(format_args!(
                "the result has schema {newer}, and this microgal reads up to schema {SCHEMA}; \
                 install a newer one"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adjust::{Adjustment, Station};

    fn refusal(json: &str) -> String {
        Document::from_json("r.json", json.as_bytes()).unwrap_err().to_string()
    }

    #[test]
    fn a_result_loads_as_it_was_stored_in_any_encoding() {
        let mut tables = Adjustment::default();
        tables.stations.push(Station::default().station("兰州 \"[{\\").g_mgal(979_123.456_789_1));
        let mut document = Document::new(tables, vec![Warning::new("a-code", "a message")]);
        document.inputs.push(SourceFile::new("a.csv", "csv", "00"));
        let json = serde_json::to_string(&document).unwrap();
        let marked = format!("\u{feff}{json}");
        let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [json.as_bytes(), marked.as_bytes(), &utf16] {
            assert_eq!(Document::from_json("r.json", bytes).unwrap(), document);
        }
    }

    #[test]
    fn missing_null_and_unknown_keys_are_no_flaw() {
        let json = br#"{"new": [{}], "summary": {"dof": null}, "meters": [], "rates": null,
            "stations": [{"station": "A", "control": null, "new": 1}], "schema": 1}"#;
        let Tables::Adjust(tables) = Document::from_json("r.json", json).unwrap().tables else {
            panic!("stations tell a result of adjust");
        };
        assert_eq!(tables.stations, [Station::default().station("A")]);
    }

    #[test]
    fn what_is_no_result_is_refused_with_its_line() {
        let deep = format!("{{\"schema\": 1,\n\"x\": {}", "[".repeat(1_000_000));
        for (json, start) in [
            ("", "r.json:1: the result is empty or cut off"),
            ("station,g_mgal\n", "r.json:1: not JSON"),
            ("[1]", "r.json:1: invalid type: sequence, expected a result of microgal"),
            ("{\"stations\": []}", "r.json:1: not a result of microgal: it has no \"schema\""),
            ("{\"schema\": 1}", "r.json:1: not a result of microgal: it has none"),
            ("{\n\"schema\": 2, \"warnings\": 7}", "r.json:2: the result has schema 2"),
            ("{\"schema\": 1, \"stations\": [\n\n{\"g_mgal\": \"x\"}]}", "r.json:3: invalid type"),
            (&deep, "r.json:2: not a result of microgal: it nests"),
        ] {
            assert!(refusal(json).starts_with(start), "{}", refusal(json));
        }
    }
}
