//! Checks what the user wrote against a [`Shape`], and gives each value its type.

use microgal_survey::{Time, Zone};
use serde_json::{Map, Value};

use super::shape::{Bounds, Shape};
use super::{rules, suggest};

/// Something wrong with the value at `path`.
pub(crate) struct Fault {
    pub(crate) path: Vec<String>,
    pub(crate) message: String,
}

/// The value as `serde` expects it, or everything that is wrong with it.
pub(crate) fn conform(value: Value, shape: &Shape) -> Result<Value, Vec<Fault>> {
    let mut walk = Walk { root: shape, path: Vec::new(), faults: Vec::new() };
    let value = walk.value(value, shape, "");
    if walk.faults.is_empty() { Ok(value) } else { Err(walk.faults) }
}

struct Walk<'a> {
    root: &'a Shape,
    path: Vec<String>,
    faults: Vec<Fault>,
}

impl Walk<'_> {
    /// More faults than a message shows are not worth a search for their lines.
    const MOST_FAULTS: usize = 20;

    /// `key` is the nearest key of ours above the value.
    fn value(&mut self, value: Value, shape: &Shape, key: &str) -> Value {
        if self.faults.len() >= Self::MOST_FAULTS {
            return Value::Null;
        }
        let conformed = match (shape, rules::spell_out(key, shape, value)) {
            (Shape::Either(_, table), value @ Value::Object(_)) => {
                Ok(self.value(value, table, key))
            }
            (Shape::Either(single, _), value) => {
                scalar(&value, single, key).map_err(|_| mismatch(&value, shape))
            }
            (Shape::List(item), Value::Array(items)) => {
                let items = items.into_iter().enumerate();
                Ok(items.map(|(i, value)| self.under(i.to_string(), value, item, key)).collect())
            }
            (Shape::List(item), value) => Ok(Value::Array(vec![self.value(value, item, key)])),
            (Shape::Map(inner), Value::Object(entries)) => Ok(self.map(entries, inner, key)),
            (Shape::Table(_), Value::Object(entries)) => self.table(entries, shape, key),
            (_, value) => scalar(&value, shape, key),
        };
        conformed.unwrap_or_else(|message| {
            self.faults.push(Fault { path: self.path.clone(), message });
            Value::Null
        })
    }

    fn under(&mut self, step: String, value: Value, shape: &Shape, key: &str) -> Value {
        self.path.push(step);
        let value = self.value(value, shape, key);
        self.path.pop();
        value
    }

    /// Records the fault that `find` sees in the entry `name`, unless enough faults are known.
    fn check_entry(&mut self, name: &str, find: impl FnOnce() -> Option<String>) {
        if self.faults.len() < Self::MOST_FAULTS
            && let Some(message) = find()
        {
            let path = [&self.path[..], &[name.to_owned()]].concat();
            self.faults.push(Fault { path, message });
        }
    }

    fn map(&mut self, entries: Map<String, Value>, inner: &Shape, key: &str) -> Value {
        let entry = |(name, value): (String, Value)| {
            self.check_entry(&name, || rules::unfit_name(key, &name, &value));
            (name.clone(), self.under(name, value, inner, key))
        };
        entries.into_iter().map(entry).collect()
    }

    fn table(
        &mut self,
        entries: Map<String, Value>,
        shape: &Shape,
        key: &str,
    ) -> Result<Value, String> {
        let faults_before = self.faults.len();
        let mut table = Map::new();
        for (name, value) in entries.into_iter().filter(|(_, value)| !value.is_null()) {
            if let Some(known) = shape.key(&name) {
                table.insert(name.clone(), self.under(name, value, &known.shape, &known.name));
            } else {
                let root = self.root;
                self.check_entry(&name, || Some(suggest::unknown_key(&name, shape, root)));
            }
        }
        if self.faults.len() == faults_before {
            let mut required = shape.keys().iter().filter(|key| key.required);
            if let Some(missing) = required.find(|key| !table.contains_key(&key.name)) {
                return Err(format!("the key `{}` is missing", missing.name));
            }
            rules::check_table(key, &table)?;
        }
        Ok(Value::Object(table))
    }
}

fn mismatch(value: &Value, shape: &Shape) -> String {
    let found = match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "a table".to_owned(),
        Value::String(text) => format!("{:?}", suggest::shortened(text)),
        Value::Null | Value::Bool(_) | Value::Number(_) => value.to_string(),
    };
    format!("expected {}, found {found}", shape.expectation())
}

/// Files and options give every single value as text, so that the name `2016.10` keeps its zero.
fn scalar(value: &Value, shape: &Shape, key: &str) -> Result<Value, String> {
    let wrong = || mismatch(value, shape);
    let text = match value {
        Value::String(text) => text.trim().to_owned(),
        Value::Number(_) | Value::Bool(_) => value.to_string(),
        Value::Null | Value::Array(_) | Value::Object(_) => return Err(wrong()),
    };
    match shape {
        Shape::Bool => match text.to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true.into()),
            "false" | "no" | "off" => Ok(false.into()),
            _ => Err(wrong()),
        },
        Shape::Number(bounds) => {
            let number = text.parse::<f64>().ok().filter(|x| x.is_finite()).ok_or_else(wrong)?;
            within(number, *bounds, key).map(|()| number.into())
        }
        Shape::Integer(bounds) => {
            let number = text.parse::<i128>().map_err(|_| wrong())?;
            within(number as f64, *bounds, key)?;
            serde_json::to_value(number).map_err(|_| format!("{number} is too large"))
        }
        Shape::Text if text.is_empty() && key != "reason" => Err("this is empty".to_owned()),
        Shape::Text => Ok(text.into()),
        Shape::Time => text.parse::<Time>().map(|_| text.into()).map_err(|_| wrong()),
        Shape::Zone => text.parse::<Zone>().map(|_| text.into()),
        Shape::Choice(choices) => {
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
        Shape::List(_) | Shape::Map(_) | Shape::Table(_) | Shape::Either(..) => Err(wrong()),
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
