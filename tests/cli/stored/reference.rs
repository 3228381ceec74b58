//! The manual's references, made from the command's help and its schemas.

use serde_json::Value;

use super::expect_generated;
use crate::sandbox::{Outcome, Sandbox};

struct Schema(Value);

impl Schema {
    fn of(what: &str) -> Self {
        Self(Sandbox::new().run(&format!("schema {what}")).success().json())
    }

    /// Follows references, and steps over "or null".
    fn resolve<'a>(&'a self, value: &'a Value) -> &'a Value {
        match (value["$ref"].as_str(), value["anyOf"].as_array().map(Vec::as_slice)) {
            (Some(reference), _) => self.resolve(self.0.pointer(&reference[1..]).unwrap()),
            (_, Some([inner, null])) if null["type"] == "null" => self.resolve(inner),
            _ => value,
        }
    }

    /// The keys of a table, or of each table in a list or map.
    fn keys<'a>(&'a self, value: &'a Value) -> Vec<(&'a String, &'a Value)> {
        let value = self.resolve(value);
        let inner = [&value["items"], &value["additionalProperties"], &value["anyOf"][1]];
        match (value["properties"].as_object(), inner.into_iter().find(|v| v.is_object())) {
            (Some(keys), _) => keys.iter().collect(),
            (None, inner) => inner.map_or(Vec::new(), |inner| self.keys(inner)),
        }
    }

    /// The words that a key may hold, each with its meaning.
    fn words(&self, value: &Value) -> String {
        let value = self.resolve(value);
        let choices = self.resolve(value.get("items").unwrap_or(value))["oneOf"].as_array();
        let word = |choice: &Value| {
            format!("<br>`{}`: {}", choice["const"].as_str().unwrap(), meaning(choice))
        };
        choices.into_iter().flatten().map(word).collect()
    }

    fn table_of_keys(&self, title: &str, keys: &[(&String, &Value)]) -> String {
        let mut text = format!("## {title}\n\n| key | default | meaning |\n|---|---|---|\n");
        for (name, key) in keys {
            let default = match &key["default"] {
                Value::Null | Value::Array(_) | Value::Object(_) => String::new(),
                value @ (Value::Bool(_) | Value::Number(_) | Value::String(_)) => {
                    format!("`{value}`")
                }
            };
            text += &format!("| `{name}` | {default} | {}{}", meaning(key), self.words(key));
            for (name, inner) in self.keys(key).into_iter().filter(|_| *name != "campaign") {
                text += &format!("<br>`{name} =` {}", meaning(inner));
            }
            text += " |\n";
        }
        text + "\n"
    }
}

fn meaning(value: &Value) -> String {
    value["description"].as_str().unwrap().replace('\n', " ").replace('|', "\\|")
}

#[test]
fn the_project_files_reference_has_every_key() {
    let schema = Schema::of("project");
    let (sections, top): (Vec<_>, Vec<_>) = schema
        .keys(&schema.0)
        .into_iter()
        .partition(|key| key.0 == "meter" || schema.resolve(key.1).get("properties").is_some());
    let mut text = schema.table_of_keys("Keys above the first section", &top);
    for (name, section) in sections {
        let header = if name == "meter" { "meter.NAME" } else { name };
        text += &schema.table_of_keys(&format!("`[{header}]`"), &schema.keys(section));
    }
    expect_generated("docs/project-file.md", &text);
}

#[test]
fn the_results_reference_has_every_column() {
    let schema = Schema::of("result");
    let mut text = String::new();
    for result in schema.0["oneOf"].as_array().unwrap() {
        text += &format!("## `{}`\n\n", result["properties"]["command"]["const"].as_str().unwrap());
        for (name, table) in schema.keys(result) {
            text += &format!("### `{name}`\n\n{}\n\n", meaning(table));
            text += "| column | meaning |\n|---|---|\n";
            for (name, column) in schema.keys(table) {
                text += &format!("| `{name}` | {} |\n", meaning(column));
            }
            text += "\n";
        }
    }
    expect_generated("docs/results.md", &text);
}

#[test]
fn the_commands_reference_is_their_help() {
    let mut text = String::new();
    for name in crate::command::names() {
        let sandbox = Sandbox::new();
        let help = Outcome::of(sandbox.command().env_remove("COLUMNS").args([&name, "-h"])).stdout;
        // The keys of the project file have a page of their own.
        let shared = ["Input:", "Reductions:", "Model:"];
        let own = help.split("\n\n").filter(|part| !shared.iter().any(|s| part.starts_with(s)));
        let own: Vec<&str> = own.collect();
        text += &format!("## `{name}`\n\n```text\n{}\n```\n\n", own.join("\n\n").trim_end());
    }
    expect_generated("docs/commands.md", &text);
}
