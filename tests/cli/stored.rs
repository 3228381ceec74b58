//! Files of the repository that the command makes: fixtures, schemas and guards.
//!
//! `REGENERATE=1 cargo test --test cli stored` writes them anew, and the manual's generated parts.

mod reference;
mod tutorial;

use std::{env, fs};

use serde_json::Value;

use crate::sandbox::{Sandbox, repository, rows};

const ADVICE: &str = "if that is meant, run `REGENERATE=1 cargo test --test cli stored`";

fn regenerating() -> bool {
    env::var_os("REGENERATE").is_some()
}

/// Expects the repository's file to hold `text`.
#[track_caller]
fn expect_stored(path: &str, text: &str) {
    let file = repository(path);
    let stored = fs::read_to_string(&file).unwrap_or_default();
    if stored != text && regenerating() {
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        // Other tests read these files meanwhile, and must not meet half of one.
        let staged = file.with_extension("new");
        fs::write(&staged, text).unwrap();
        fs::rename(staged, file).unwrap();
    } else {
        let first = stored.lines().zip(text.lines()).find(|(old, new)| old != new);
        assert!(stored == text, "{path} has changed, first at {first:?}; {ADVICE}");
    }
}

/// Expects `text` between a page's `<!-- generated -->` and `<!-- end -->`.
#[track_caller]
fn expect_generated(page: &str, text: &str) {
    let stored = fs::read_to_string(repository(page)).unwrap();
    let (head, rest) = stored.split_once("<!-- generated -->\n").unwrap();
    let (_, tail) = rest.split_once("<!-- end -->").unwrap();
    expect_stored(page, &format!("{head}<!-- generated -->\n{}\n<!-- end -->{tail}", text.trim()));
}

#[test]
fn each_simulated_fixture_is_what_the_command_in_its_project_file_writes() {
    for folder in ["fixtures/example", "fixtures/mountain"] {
        let project = fs::read_to_string(repository(folder).join("project.toml")).unwrap();
        let command = project.lines().find_map(|line| line.strip_prefix("#   microgal ")).unwrap();
        let sandbox = Sandbox::new();
        for file in rows(&sandbox.json(&format!("{command} --out .")), "files") {
            let name = file["file"].as_str().unwrap();
            expect_stored(&format!("{folder}/{name}"), &sandbox.read(name));
        }
    }
}

#[test]
fn the_published_schemas_are_the_commands() {
    for of in ["project", "result"] {
        let schema = Sandbox::new().run(&format!("schema {of}")).success().stdout;
        expect_stored(&format!("schemas/{of}.schema.json"), &schema);
    }
}

#[test]
fn the_readme_shows_what_the_main_job_prints() {
    let summary = Sandbox::with_fixture("example").run("adjust project.toml").success().stdout;
    let start: Vec<&str> = summary.lines().take(14).collect();
    expect_generated("README.md", &format!("```text\n{}\n…\n```", start.join("\n").trim_end()));
}

#[test]
fn the_manual_shows_a_term_as_it_is() {
    let source = fs::read_to_string(repository("crates/model/src/terms/nonlinear.rs")).unwrap();
    expect_generated("docs/architecture.md", &format!("```rust\n{source}```"));
}

/// Each guard's name, and the command that it guards, run in `fixtures/`.
const GUARDS: &[[&str; 2]] = &[
    ["example", "adjust example"],
    ["example-rates", "adjust example --change rate --datum stable"],
    ["example-ties", "adjust example --drift linear --drift-per meter --errors ties"],
    ["tutorial", "adjust tutorial/2021 tutorial/control.csv --robust --estimate scale"],
    ["mountain", "adjust mountain"],
    ["runs", "runs cases/runs"],
    ["sectional", "runs cases/sectional"],
    ["gradient", "gradient cases/gradient/readings.csv"],
];

/// A result cut down to what `diff` reads, a row to a line.
fn guard(result: &Value) -> String {
    let kept = "schema version command settings inputs stations rates ledger gradients".split(' ');
    let entries = kept.filter_map(|key| {
        let value = result.get(key)?;
        let Some(rows) = value.as_array() else { return Some(format!("\"{key}\":{value}")) };
        let rows: Vec<String> = rows.iter().map(|row| format!("\n{row}")).collect();
        Some(format!("\"{key}\":[{}]", rows.join(",")))
    });
    format!("{{{}}}\n", entries.collect::<Vec<_>>().join(",\n"))
}

#[test]
fn no_value_or_sd_of_a_fixture_has_moved() {
    let sandbox = Sandbox::with_fixture(".");
    for [name, command] in GUARDS {
        let result = sandbox.json(command);
        sandbox.write("new.json", result.to_string());
        let diff = sandbox.run(&format!("diff guards/{name}.json new.json --tolerance-ugal 0.01"));
        if regenerating() {
            expect_stored(&format!("fixtures/guards/{name}.json"), &guard(&result));
        } else {
            assert_eq!(diff.code, Some(0), "{command}:\n{}{}{ADVICE}", diff.stdout, diff.stderr);
        }
    }
}

/// These guards are results of release 0.1, and are never written anew.
#[test]
fn edition_1_gives_the_numbers_of_the_release() {
    let sandbox = Sandbox::with_fixture(".");
    for [name, command] in GUARDS {
        sandbox.write("new.json", sandbox.json(&format!("{command} --edition 1")).to_string());
        let line = format!("diff guards/edition-1/{name}.json new.json --tolerance-ugal 0.01");
        sandbox.run(&line).success();
    }
}

#[test]
fn a_stored_result_of_schema_1_loads_and_keeps_every_value() {
    let file = repository("fixtures/schema-1.json");
    let stored: Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
    let outcome = microgal::Outcome::load(&file).unwrap();
    expect_within(&stored, &serde_json::to_value(outcome.document()).unwrap(), "");
    assert!(outcome.html().contains("S1") && outcome.to_string().contains("S1"));
    Sandbox::with_fixture(".").run("diff schema-1.json schema-1.json --tolerance-ugal 0").success();
}

/// Expects `new` to hold all of `old`. It may have more keys.
fn expect_within(old: &Value, new: &Value, path: &str) {
    match old {
        Value::Object(entries) => entries.iter().for_each(|(key, old)| {
            let path = format!("{path}.{key}");
            expect_within(old, new.get(key).unwrap_or_else(|| panic!("{path} is lost")), &path);
        }),
        Value::Array(rows) => {
            rows.iter().enumerate().for_each(|(index, old)| expect_within(old, &new[index], path));
        }
        Value::Number(number) => assert_eq!(number.as_f64(), new.as_f64(), "{path}"),
        Value::Null | Value::Bool(_) | Value::String(_) => assert_eq!(old, new, "{path}"),
    }
}
