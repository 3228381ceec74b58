//! The results that release 0.1 wrote for the lines of `stored/commands.txt`.

use std::fs;

use microgal::Outcome;
use serde_json::Value;

use crate::{Scratch, frozen};

/// Each command's name, its line and its stored result.
fn stored() -> impl Iterator<Item = (&'static str, &'static str, Value)> {
    include_str!("stored/commands.txt").lines().map(|line| {
        let name = line.split(' ').next().unwrap();
        let json = fs::read(frozen(&format!("stored/{name}.json"))).unwrap();
        (name, line, serde_json::from_slice(&json).unwrap())
    })
}

#[test]
fn each_loads_keeps_every_value_and_renders() {
    let scratch = Scratch::new();
    for (name, _, old) in stored() {
        let outcome = Outcome::load(frozen(&format!("stored/{name}.json"))).unwrap();
        assert_eq!(outcome.document().tables.command(), name);
        assert_eq!(outcome.limit_exceeded(), matches!(name, "check" | "diff"), "{name}");
        assert!(outcome.html().contains("<html") && !outcome.to_string().is_empty(), "{name}");
        outcome.save(scratch.path(name)).unwrap();
        let saved = fs::read(scratch.path(name).join("result.json")).unwrap();
        expect_values(&old, &serde_json::from_slice(&saved).unwrap(), name);
    }
}

/// The other commands' results hold no values that `diff` compares.
#[test]
fn diff_finds_each_equal_to_itself() {
    let scratch = Scratch::new();
    for name in ["adjust", "runs", "gradient", "tide"] {
        fs::copy(frozen(&format!("stored/{name}.json")), scratch.path("old.json")).unwrap();
        let line = "diff old.json old.json --tolerance-ugal 0";
        scratch.expect(&[0], line);
        assert!(scratch.json(line)["summary"]["compared"].as_u64().unwrap() > 0, "{name}");
    }
}

#[test]
fn a_fresh_result_has_every_stored_key_with_its_type() {
    let scratch = Scratch::new();
    for (folder, scale) in [("old", 1.0), ("new", 1.001)] {
        let line = "adjust triangle.csv control.csv --variance given --drift linear";
        scratch.expect(&[0], &format!("{line} --set meter.M1.scale={scale} --out {folder}"));
    }
    for (name, line, old) in stored() {
        expect_types(&old, &scratch.json(line), name);
    }
}

/// Expects `new` to hold all of `old`. It may have more keys, and more rows at a table's end.
fn expect_values(old: &Value, new: &Value, path: &str) {
    match old {
        Value::Object(entries) => entries.iter().for_each(|(key, old)| {
            let path = format!("{path}.{key}");
            expect_values(old, new.get(key).unwrap_or_else(|| panic!("{path} is lost")), &path);
        }),
        Value::Array(rows) => {
            assert!(new.is_array(), "{path}");
            rows.iter().enumerate().for_each(|(index, old)| expect_values(old, &new[index], path));
        }
        Value::Number(number) => assert_eq!(number.as_f64(), new.as_f64(), "{path}"),
        _ => assert_eq!(old, new, "{path}"),
    }
}

/// Expects the keys of `old` in `new`, each with a value of its type. A null fits any type.
fn expect_types(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().for_each(|(key, old)| {
            let path = format!("{path}.{key}");
            expect_types(old, new.get(key).unwrap_or_else(|| panic!("{path} is lost")), &path);
        }),
        (Value::Array(old), Value::Array(new)) => {
            assert!(old.is_empty() || !new.is_empty() || path.ends_with("warnings"), "{path}");
            old.iter().for_each(|old| new.iter().for_each(|new| expect_types(old, new, path)));
        }
        (Value::Null, _) | (_, Value::Null) => {}
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}"),
    }
}
