//! Checks what the user wrote against a [`ValueType`], and gives each value its type.

use microgal_survey::{Time, Zone};
use serde_json::{Map, Value};

use super::value_type::{Bounds, ValueType};
use super::{rules, suggest};

/// Something wrong with the value at `path`.
pub(crate) struct Flaw {
    pub(crate) path: Vec<String>,
    pub(crate) message: String,
}

/// The value as `serde` expects it, or everything that is wrong with it.
pub(crate) fn conform(value: Value, value_type: &ValueType) -> Result<Value, Vec<Flaw>> {
    let mut walk = Walk { root: value_type, path: Vec::new(), flaws: Vec::new() };
    let value = walk.value(value, value_type, "");
    if walk.flaws.is_empty() { Ok(value) } else { Err(walk.flaws) }
}

struct Walk<'a> {
    root: &'a ValueType,
    path: Vec<String>,
    flaws: Vec<Flaw>,
}

impl Walk<'_> {
    /// More flaws than a message shows are not worth a search for their lines.
    const MOST_FAULTS: usize = 20;

    /// `key` is the nearest key of ours above the value.
    fn value(&mut self, value: Value, value_type: &ValueType, key: &str) -> Value {
        if self.flaws.len() >= Self::MOST_FAULTS {
            return Value::Null;
        }
        let conformed = match (value_type, rules::spell_out(key, value_type, value)) {
            (ValueType::Either(_, table), value @ Value::Object(_)) => {
                Ok(self.value(value, table, key))
            }
            (ValueType::Either(single, _), value) => {
                scalar(&value, single, key).map_err(|_| mismatch(&value, value_type))
            }
            (ValueType::List(item), Value::Array(items)) => {
                let items = items.into_iter().enumerate();
                Ok(items.map(|(i, value)| self.under(i.to_string(), value, item, key)).collect())
            }
            (ValueType::List(item), value) => Ok(Value::Array(vec![self.value(value, item, key)])),
            (ValueType::Map(inner), Value::Object(entries)) => Ok(self.map(entries, inner, key)),
            (ValueType::Table(_), Value::Object(entries)) => self.table(entries, value_type, key),
            (_, value) => scalar(&value, value_type, key),
        };
        conformed.unwrap_or_else(|message| {
            self.flaws.push(Flaw { path: self.path.clone(), message });
            Value::Null
        })
    }

    fn under(&mut self, step: String, value: Value, value_type: &ValueType, key: &str) -> Value {
        self.path.push(step);
        let value = self.value(value, value_type, key);
        self.path.pop();
        value
    }

    /// Records the flaw that `find` sees in the entry `name`, unless enough flaws are known.
    fn check_entry(&mut self, name: &str, find: impl FnOnce() -> Option<String>) {
        if self.flaws.len() < Self::MOST_FAULTS
            && let Some(message) = find()
        {
            let path = [&self.path[..], &[name.to_owned()]].concat();
            self.flaws.push(Flaw { path, message });
        }
    }

    fn map(&mut self, entries: Map<String, Value>, inner: &ValueType, key: &str) -> Value {
        let entry = |(name, value): (String, Value)| {
            self.check_entry(&name, || rules::unfit_name(key, &name, &value));
            (name.clone(), self.under(name, value, inner, key))
        };
        entries.into_iter().map(entry).collect()
    }

    fn table(
        &mut self,
        entries: Map<String, Value>,
        value_type: &ValueType,
        key: &str,
    ) -> Result<Value, String> {
        let flaws_before = self.flaws.len();
        let mut table = Map::new();
        for (name, value) in entries.into_iter().filter(|(_, value)| !value.is_null()) {
            if let Some(known) = value_type.key(&name) {
                table.insert(name.clone(), self.under(name, value, &known.value_type, &known.name));
            } else {
                let root = self.root;
                self.check_entry(&name, || Some(suggest::unknown_key(&name, value_type, root)));
            }
        }
        if self.flaws.len() == flaws_before {
            let mut required = value_type.keys().iter().filter(|key| key.required);
            if let Some(missing) = required.find(|key| !table.contains_key(&key.name)) {
                return Err(format!("the key `{}` is missing", missing.name));
            }
            rules::check_table(key, &table)?;
        }
        Ok(Value::Object(table))
    }
}

fn mismatch(value: &Value, value_type: &ValueType) -> String {
    let found = match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "a table".to_owned(),
        Value::String(text) => format!("{:?}", suggest::shortened(text)),
        Value::Null | Value::Bool(_) | Value::Number(_) => value.to_string(),
    };
    format!("expected {}, found {found}", value_type.expectation())
}

/// Files and options give every single value as text, so that the name `2016.10` keeps its zero.
fn scalar(value: &Value, value_type: &ValueType, key: &str) -> Result<Value, String> {
    let wrong = || mismatch(value, value_type);
    let text = match value {
        Value::String(text) => text.trim().to_owned(),
        Value::Number(_) | Value::Bool(_) => value.to_string(),
        Value::Null | Value::Array(_) | Value::Object(_) => return Err(wrong()),
    };
    match value_type {
        ValueType::Bool => match text.to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true.into()),
            "false" | "no" | "off" => Ok(false.into()),
            _ => Err(wrong()),
        },
        ValueType::Number(bounds) => {
            let number = text.parse::<f64>().ok().filter(|x| x.is_finite()).ok_or_else(wrong)?;
            within(number, *bounds, key).map(|()| number.into())
        }
        ValueType::Integer(bounds) => {
            let number = text.parse::<i128>().map_err(|_| wrong() + &rules::short_form(key))?;
            within(number as f64, *bounds, key)?;
            serde_json::to_value(number).map_err(|_| format!("{number} is too large"))
        }
        ValueType::Text if text.is_empty() && key != "reason" => Err("this is empty".to_owned()),
        ValueType::Text => rules::checked_text(key, text).map(Value::from),
        ValueType::Time => text.parse::<Time>().map(|_| text.into()).map_err(|_| wrong()),
        ValueType::Zone => text.parse::<Zone>().map(|_| text.into()),
        ValueType::Choice(choices) => {
            let word = text.to_lowercase().replace(['_', ' '], "-");
            let words = || choices.iter().map(|(word, _)| word.as_str());
            if words().any(|known| known == word) {
                return Ok(word.into());
            }
            Err(match suggest::similar(&word, words()) {
                Some(near) => format!("{}; did you mean \"{near}\"?", wrong()),
                None => wrong(),
            })
        }
        ValueType::List(_) | ValueType::Map(_) | ValueType::Table(_) | ValueType::Either(..) => {
            Err(wrong())
        }
    }
}

fn within(number: f64, bounds: Bounds, key: &str) -> Result<(), String> {
    let expected = match (bounds.min, bounds.max) {
        (Some(min), _) if number < min => Some(format!("at least {min}")),
        (_, Some(max)) if number > max => Some(format!("at most {max}")),
        _ => rules::unmet_range(key, number).map(str::to_owned),
    };
    let found = format!("{number:?}");
    let found = found.trim_end_matches(".0");
    expected.map_or(Ok(()), |expected| Err(format!("expected {expected}, found {found}")))
}
