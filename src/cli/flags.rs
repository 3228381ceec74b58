//! Keys as flags, and flags back as options.

use std::ffi::{OsStr, OsString};

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint};
use microgal_survey::{Error, Result};
use serde_json::Value;

use crate::Job;
use crate::keys::{Key, ValueType};

/// Starts the identifier of every flag that stands for a key.
const KEY: &str = "key ";

const FILE_KEYS: [&str; 10] = [
    "overlay",
    "schedule",
    "legs",
    "readings",
    "ties",
    "stations",
    "control",
    "heights",
    "tide_file",
    "ocean_loading",
];

/// The flag for a key and, for a switch, its hidden `--no-…`.
pub(super) fn of_key(key: &Key) -> Vec<Arg> {
    let long = key.name.replace('_', "-");
    let is_file =
        FILE_KEYS.contains(&&*key.name) && !matches!(key.value_type, ValueType::Integer(_));
    let flag = Arg::new(format!("{KEY}{long}"))
        .long(&long)
        .help(help(key))
        .action(ArgAction::Append)
        .value_name(if is_file { "FILE" } else { value_name(&key.value_type) })
        .value_hint(if is_file { ValueHint::AnyPath } else { ValueHint::Other })
        .value_parser(Offered::of(&key.value_type));
    match key.value_type {
        ValueType::Bool => {
            let off = Arg::new(format!("{KEY}no-{long}")).long(format!("no-{long}")).hide(true);
            vec![switch(flag, "true"), switch(off, "false").num_args(0)]
        }
        ValueType::Zone | ValueType::Number(_) | ValueType::Integer(_) => {
            vec![flag.allow_hyphen_values(true)]
        }
        ValueType::List(ref item) if matches!(**item, ValueType::Number(_)) => {
            vec![flag.allow_hyphen_values(true)]
        }
        ValueType::Text
        | ValueType::Time
        | ValueType::Choice(_)
        | ValueType::List(_)
        | ValueType::Map(_)
        | ValueType::Table(_)
        | ValueType::Either(..) => vec![flag.allow_negative_numbers(true)],
    }
}

fn switch(flag: Arg, alone: &'static str) -> Arg {
    let flag = flag.action(ArgAction::Append).num_args(0..=1);
    flag.require_equals(alone == "true").default_missing_value(alone)
}

fn help(key: &Key) -> String {
    let text = key.help.trim_end_matches('.');
    match &key.default {
        Value::String(word) => format!("{text} [default: {word}]"),
        Value::Number(number) => format!("{text} [default: {}]", number.as_f64().unwrap_or(0.0)),
        Value::Array(items) if items.first().is_some_and(Value::is_number) => {
            let items: Vec<String> =
                items.iter().filter_map(Value::as_f64).map(|item| item.to_string()).collect();
            format!("{text} [default: {}]", items.join(","))
        }
        Value::Bool(true) => format!("{text} [default: true]"),
        Value::Null | Value::Bool(false) | Value::Array(_) | Value::Object(_) => text.to_owned(),
    }
}

fn value_name(value_type: &ValueType) -> &'static str {
    match value_type {
        ValueType::Bool => "BOOL",
        ValueType::Number(_) => "NUMBER",
        ValueType::Integer(_) => "N",
        ValueType::Text => "TEXT",
        ValueType::Time => "TIME",
        ValueType::Zone => "ZONE",
        ValueType::Choice(_) | ValueType::Either(..) => "WORD",
        ValueType::List(item) if item.keys().is_empty() => "A,B",
        ValueType::List(_) | ValueType::Table(_) => "KEY=VALUE,…",
        ValueType::Map(_) => "NAME=VALUE",
    }
}

/// Offers a key's words to help and completion, and leaves the judging to the keys' own checks.
#[derive(Clone)]
struct Offered(Vec<PossibleValue>);

impl Offered {
    fn of(value_type: &ValueType) -> Self {
        let offer = |(word, meaning): &(String, String)| {
            PossibleValue::new(word).help(meaning.trim_end_matches('.').to_owned())
        };
        match value_type {
            ValueType::Choice(choices) => Self(choices.iter().map(offer).collect()),
            ValueType::List(inner) | ValueType::Either(inner, _) => Self::of(inner),
            ValueType::Bool
            | ValueType::Number(_)
            | ValueType::Integer(_)
            | ValueType::Text
            | ValueType::Time
            | ValueType::Zone
            | ValueType::Map(_)
            | ValueType::Table(_) => Self(Vec::new()),
        }
    }
}

impl TypedValueParser for Offered {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.0.is_empty()).then(|| Box::new(self.0.iter().cloned()) as _)
    }
}

/// Joins `--robust false` into `--robust=false`, so that a switch never swallows an input.
pub(super) fn join_booleans(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_flag = |text: &str| text.len() > 2 && text.starts_with("--") && !text.contains('=');
        let is_boolean = ["true", "false"].iter().any(|word| argument.eq_ignore_ascii_case(word));
        match joined.last_mut() {
            Some(flag) if is_boolean && flag.to_str().is_some_and(is_flag) => {
                flag.push("=");
                flag.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}

/// Adds the flags that stand for keys, and each `--set`, in the order typed.
pub(super) fn add_to(job: Job, matches: &ArgMatches) -> Result<Job> {
    let mut options = Vec::new();
    for id in matches.ids().map(clap::Id::as_str).filter(|id| id.starts_with(KEY) || *id == "set") {
        let values = matches.get_many::<String>(id).into_iter().flatten();
        for (position, text) in matches.indices_of(id).into_iter().flatten().zip(values) {
            options.push(match (id.strip_prefix(KEY), text.split_once('=')) {
                (Some(long), _) => (position, format!("--{long}"), &**text),
                (None, Some((key, value))) => (position, key.trim().to_owned(), unquoted(value)),
                (None, None) => {
                    let example = "as in --set meter.C098.scale=1.00009";
                    return Err(Error::new(format!("--set {text}: expected KEY=VALUE, {example}")));
                }
            });
        }
    }
    options.sort();
    Ok(options.into_iter().fold(job, |job, (_, key, value)| job.option(&key, value)))
}

fn unquoted(value: &str) -> &str {
    let value = value.trim();
    value.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(value)
}
