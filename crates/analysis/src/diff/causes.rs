//! What differs in the making of two results: version, settings and inputs.

use std::collections::{BTreeMap, BTreeSet};

use microgal_results::diff::Cause;
use microgal_results::{Document, Tables};
use microgal_survey::settings::ModelSettings;
use microgal_survey::{Name, Warning};
use serde_json::{Map, Value, json};

/// Names, each with its value as text.
type Record = BTreeMap<String, String>;

pub(super) fn between(old: &Document, new: &Document) -> Vec<Cause> {
    let mut causes = differing("version", &version(old), &version(new));
    causes.extend(differing("setting", &settings(old), &settings(new)));
    causes.extend(differing("input", &inputs(old), &inputs(new)));
    causes
}

/// The warning that two results of a model which has editions are of different ones.
pub(super) fn edition(causes: &[Cause], new: &Document) -> Option<Warning> {
    let cause =
        causes.iter().find(|cause| (&*cause.kind, &*cause.name) == ("setting", "edition"))?;
    let (from, to) = (cause.old.as_ref()?, cause.new.as_ref()?);
    let is_smooth = if let Tables::Adjust(tables) = &new.tables {
        &*tables.summary.drift == "smooth"
    } else {
        matches!(new.tables, Tables::Gradient(_))
    };
    let message = format!(
        "The old result is of edition {from} and the new one of edition {to}, whose model differs. \
         Set `edition = {from}` to get the old numbers, or keep the new result as the reference."
    );
    is_smooth.then(|| Warning::new("edition-differs", message))
}

fn differing(kind: &str, old: &Record, new: &Record) -> Vec<Cause> {
    let names: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    let text = |record: &Record, name: &str| record.get(name).map(|text| Name::from(&**text));
    let differing = names.into_iter().filter(|name| old.get(*name) != new.get(*name));
    differing
        .map(|name| {
            Cause::default().kind(kind).name(&**name).old(text(old, name)).new(text(new, name))
        })
        .collect()
}

fn version(document: &Document) -> Record {
    let stated = Some(document.version.clone()).filter(|version| !version.is_empty());
    stated.map(|version| ("microgal".to_owned(), version)).into_iter().collect()
}

fn inputs(document: &Document) -> Record {
    document.inputs.iter().map(|input| (input.file.to_string(), input.hash.to_string())).collect()
}

fn settings(document: &Document) -> Record {
    let mut record = Record::new();
    // Release 0.1 recorded no edition. It had the first, with the defaults of the keys added since.
    if document.settings.contains_key("model") && !document.settings.contains_key("edition") {
        let implied = json!({
            "edition": 1,
            "fail_on": [],
            "sheet": [],
            "survey": [],
            "station_from": "station",
            "model": ModelSettings::default().in_edition(1),
        });
        implied.as_object().into_iter().for_each(|implied| flatten("", implied, &mut record));
    }
    flatten("", &document.settings, &mut record);
    record
}

/// Records each setting under its dotted key, such as `model.drift`. Null is as good as absent.
fn flatten(prefix: &str, settings: &Map<String, Value>, record: &mut Record) {
    for (key, value) in settings {
        let name = format!("{prefix}{key}");
        match value {
            Value::Null => {}
            Value::Object(section) => flatten(&format!("{name}."), section, record),
            Value::Bool(_) | Value::Number(_) | Value::String(_) | Value::Array(_) => {
                record.insert(name, as_text(value));
            }
        }
    }
}

/// 8 and 8.0 read alike, since other programs may have rewritten the JSON.
fn as_text(value: &Value) -> String {
    match (value.as_str(), value.as_f64()) {
        (Some(text), _) => text.to_owned(),
        (_, Some(number)) => number.to_string(),
        _ => value.to_string(),
    }
}
