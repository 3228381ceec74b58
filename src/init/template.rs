//! The text of a new project file: chosen keys in force, and the others as comments.

use microgal_survey::settings::ModelSettings;
use microgal_survey::{Settings, Warning};
use serde_json::{Value, json};

use super::sort::Sorted;
use crate::Command;
use crate::keys::{Key, ValueType, written, written_key};
use crate::project::Project;

/// What to show for a key that has no default. Keys without an example are left to the manual.
const EXAMPLES: &[(&str, &str)] = &[
    ("readings", r#"["2015/*.dat", { path = "b.csv", meter = "G-570", campaign = "2016a" }]"#),
    ("stations", r#""stations.csv""#),
    ("control", r#""control.csv""#),
    ("time_zone", r#""+08:00""#),
    ("date_order", r#""dmy""#),
    ("columns", r#"{ station = "Punkt" }"#),
    ("rename", r#"{ "110A3" = "13" }"#),
    ("exclude", r#"[{ file = "b.csv", lines = [41, 42], reason = "lorry" }]"#),
    ("tares", r#"[{ meter = "G-570", time = "2016-04-02T10:30", reason = "knocked" }]"#),
    ("campaigns", r#"{ spring = { from = 2016-03-01, to = 2016-05-31 } }"#),
    ("fail_on", r#"["doubtful"]"#),
    ("ocean_loading", r#""sites.blq""#),
    ("pressure_from_elevation", r#""standard""#),
    ("estimate", r#"["scale"]"#),
    ("scale", "1.0"),
    ("pressure_ugal_per_hpa", "0.0"),
    ("sd_ugal", "10"),
];

/// The first lines, with what is left to do.
pub(super) fn head(warnings: &[Warning]) -> String {
    let mut text = "# A project of microgal: `microgal adjust` with this file's name runs it.\n\
                    # Paths are relative to this file. A key behind a # shows its default or an example.\n"
        .to_owned();
    for warning in warnings {
        text.push_str("#\n");
        for line in format!("TO DO: {}", warning.message).lines() {
            text.push_str(&format!("# {}\n", line.replace(char::is_control, " ")));
        }
    }
    text
}

pub(super) fn body(project: &Project, sorted: &Sorted) -> String {
    let (mut values, mut defaults) = (json!(project), json!(Project::default()));
    // The edition is always written, so that a later one leaves this project's numbers alone.
    let Settings { edition, model, .. } = &project.settings;
    values["model"] = json!(model.in_edition(*edition));
    defaults["model"] = json!(ModelSettings::default().in_edition(*edition));
    defaults["edition"] = Value::Null;
    let root = Project::value_type();
    let mut text = String::new();
    for key in root.keys().iter().filter(|key| !Project::is_section(key)) {
        text += &paragraph(key, &values[&key.name], &defaults[&key.name]);
    }
    for section in ["reduce", "model"] {
        text += &format!("\n[{section}]\n");
        for key in root.child(section).map_or(&[][..], ValueType::keys) {
            text += &paragraph(key, &values[section][&key.name], &defaults[section][&key.name]);
        }
    }
    let mut meters = sorted.meters.clone();
    meters.extend(project.settings.meter.keys().cloned());
    for meter in meters {
        text += &format!("\n[meter.{}]\n", written_key(&meter));
        let keys = root.child("meter").and_then(|each| each.child(&meter));
        for key in keys.map_or(&[][..], ValueType::keys) {
            let value = &values["meter"][&meter][&key.name];
            // The example of `estimate` stands once, under [model].
            if key.name != "estimate" || !value.is_null() {
                text.extend(line(key, value, &Value::Null));
            }
        }
    }
    // A command's own section holds only what options changed.
    for section in Command::ALL.iter().filter_map(|command| command.section()) {
        let (values, defaults) = (&values[section], &defaults[section]);
        if values != defaults {
            text += &format!("\n[{section}]\n");
            let keys = root.child(section).map_or(&[][..], ValueType::keys).iter();
            for key in keys.filter(|key| values[&key.name] != defaults[&key.name]) {
                text += &paragraph(key, &values[&key.name], &defaults[&key.name]);
            }
        }
    }
    text
}

/// A key under its meaning.
fn paragraph(key: &Key, value: &Value, default: &Value) -> String {
    let Some(line) = line(key, value, default) else { return String::new() };
    let choices = match &key.value_type {
        ValueType::List(item) if matches!(**item, ValueType::Choice(_)) => item.expectation(),
        choice @ ValueType::Choice(_) => choice.expectation(),
        ValueType::Bool
        | ValueType::Number(_)
        | ValueType::Integer(_)
        | ValueType::Text
        | ValueType::Time
        | ValueType::Zone
        | ValueType::List(_)
        | ValueType::Map(_)
        | ValueType::Table(_)
        | ValueType::Either(..) => return format!("\n# {}\n{line}", key.help),
    };
    format!("\n# {}\n# {choices}\n{line}", key.help)
}

fn line(key: &Key, value: &Value, default: &Value) -> Option<String> {
    let name = &key.name;
    Some(match value {
        Value::Array(items) if value != default && written(value).len() > 80 => {
            let items: String =
                items.iter().map(|item| format!("    {},\n", written(item))).collect();
            format!("{name} = [\n{items}]\n")
        }
        Value::Object(entries) if value != default && written(value).len() > 80 => {
            let line = |(key, value): (&String, _)| {
                format!("{name}.{} = {}\n", written_key(key), written(value))
            };
            entries.iter().map(line).collect()
        }
        _ if value != default => format!("{name} = {}\n", written(value)),
        Value::Null | Value::Array(_) | Value::Object(_) => {
            let (_, example) = EXAMPLES.iter().find(|(known, _)| known == name)?;
            format!("# {name} = {example}\n")
        }
        Value::Bool(_) | Value::Number(_) | Value::String(_) => {
            format!("# {name} = {}\n", written(value))
        }
    })
}
