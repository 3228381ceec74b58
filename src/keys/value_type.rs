//! What a key may hold, read off the JSON Schema of the type behind it.
//!
//! A field of a settings type is thereby a key of the project file, an option of the command and a
//! keyword in Python, with its doc comment as help.

use schemars::JsonSchema;
use serde_json::Value;

/// The form of a value.
#[derive(Clone, Debug)]
pub(crate) enum ValueType {
    Bool,
    Number(Bounds),
    Integer(Bounds),
    Text,
    Time,
    Zone,
    /// One of these words, each with its meaning.
    Choice(Vec<(String, String)>),
    List(Box<ValueType>),
    /// A table whose keys are the user's names.
    Map(Box<ValueType>),
    Table(Vec<Key>),
    /// A single value of the first type, or a table of the second.
    Either(Box<ValueType>, Box<ValueType>),
}

/// The least and greatest value allowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
}

/// A key of a table.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) name: String,
    pub(crate) help: String,
    pub(crate) value_type: ValueType,
    pub(crate) default: Value,
    pub(crate) required: bool,
}

impl ValueType {
    pub(crate) fn of<T: JsonSchema>() -> Self {
        let schema = schemars::schema_for!(T);
        let mut reader = Reader { root: schema.as_value(), open: Vec::new() };
        reader.value_type(schema.as_value()).unwrap_or(Self::Table(Vec::new()))
    }

    /// The keys of a table; none for any other type.
    pub(crate) fn keys(&self) -> &[Key] {
        match self {
            Self::Table(keys) => keys,
            Self::Either(_, table) => table.keys(),
            Self::Bool
            | Self::Number(_)
            | Self::Integer(_)
            | Self::Text
            | Self::Time
            | Self::Zone
            | Self::Choice(_)
            | Self::List(_)
            | Self::Map(_) => &[],
        }
    }

    pub(crate) fn key(&self, name: &str) -> Option<&Key> {
        self.keys().iter().find(|key| key.name == name)
    }

    /// The type of the entry `name`.
    pub(crate) fn child(&self, name: &str) -> Option<&ValueType> {
        if let Self::Map(value) = self {
            return Some(value);
        }
        self.key(name).map(|key| &key.value_type)
    }

    /// What a message says was expected.
    pub(crate) fn expectation(&self) -> String {
        match self {
            Self::Bool => "true or false".to_owned(),
            Self::Number(_) => "a number".to_owned(),
            Self::Integer(_) => "a whole number".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Time => "a time such as 2016-04-02T10:30".to_owned(),
            Self::Zone => "a time zone such as \"+08:00\"".to_owned(),
            Self::Choice(choices) => {
                let words: Vec<&str> = choices.iter().map(|(word, _)| word.as_str()).collect();
                words.join(" | ")
            }
            Self::List(item) => format!("a list of {}", item.expectation()),
            Self::Map(_) => "a table such as { name = value }".to_owned(),
            Self::Table(keys) => {
                let names: Vec<&str> = keys.iter().map(|key| key.name.as_str()).collect();
                format!("a table with the keys {}", names.join(", "))
            }
            Self::Either(single, table) => {
                format!("{}, or {}", single.expectation(), table.expectation())
            }
        }
    }
}

struct Reader<'a> {
    root: &'a Value,
    /// The definitions being read.
    open: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    /// `None` for `null`, and for a type inside itself twice: a campaign has no campaigns.
    fn value_type(&mut self, schema: &'a Value) -> Option<ValueType> {
        if let Some(reference) = schema["$ref"].as_str() {
            if self.open.iter().filter(|open| **open == reference).count() > 1 {
                return None;
            }
            let definition = self.root.pointer(reference.trim_start_matches('#'))?;
            self.open.push(reference);
            let value_type = self.value_type(definition);
            self.open.pop();
            return value_type;
        }
        if let Some(alternatives) = schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
            let shapes: Vec<ValueType> =
                alternatives.iter().filter_map(|s| self.value_type(s)).collect();
            return shapes.into_iter().reduce(either);
        }
        let words = schema["enum"].as_array().into_iter().flatten().chain(schema.get("const"));
        let choices: Vec<_> =
            words.filter_map(|word| Some((word.as_str()?.to_owned(), help(schema)))).collect();
        if !choices.is_empty() {
            return Some(ValueType::Choice(choices));
        }
        let bounds = Bounds { min: schema["minimum"].as_f64(), max: schema["maximum"].as_f64() };
        Some(match schema["type"].as_str().or(schema["type"][0].as_str())? {
            "boolean" => ValueType::Bool,
            "number" => ValueType::Number(bounds),
            "integer" => ValueType::Integer(bounds),
            "string" if schema["title"] == "Time" => ValueType::Time,
            "string" if schema["title"] == "Zone" => ValueType::Zone,
            "string" => ValueType::Text,
            "array" => ValueType::List(self.value_type(&schema["items"])?.into()),
            "object" if schema["additionalProperties"].is_object() => {
                ValueType::Map(self.value_type(&schema["additionalProperties"])?.into())
            }
            "object" => ValueType::Table(self.keys(schema)),
            _ => return None,
        })
    }

    fn keys(&mut self, table: &'a Value) -> Vec<Key> {
        let required = table["required"].as_array().map_or(&[][..], Vec::as_slice);
        let properties = table["properties"].as_object().into_iter().flatten();
        let keys = properties.filter_map(|(name, schema)| {
            Some(Key {
                value_type: self.value_type(schema)?,
                name: name.clone(),
                help: help(schema),
                default: schema["default"].clone(),
                required: required.iter().any(|key| key == name),
            })
        });
        keys.collect()
    }
}

fn help(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ")
}

fn either(first: ValueType, second: ValueType) -> ValueType {
    match (first, second) {
        (ValueType::Choice(first), ValueType::Choice(second)) => {
            ValueType::Choice([first, second].concat())
        }
        // One item stands for a list of one anywhere.
        (list @ ValueType::List(_), _) | (_, list @ ValueType::List(_)) => list,
        (table @ ValueType::Table(_), single) | (single, table) => {
            ValueType::Either(single.into(), table.into())
        }
    }
}
