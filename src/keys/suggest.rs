//! What the user may have meant by a key or word that we do not know.

use microgal_formats::{column_names, is_column};
use serde_json::Value;

use super::value_type::ValueType;

/// The start of a text that a message quotes.
pub(crate) fn shortened(text: &str) -> String {
    let mut chars = text.chars();
    let start: String = chars.by_ref().take(60).collect();
    if chars.next().is_some() { start + "…" } else { start }
}

/// The most similar candidate, with its similarity from 0 to 1.
fn best<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<(&'a str, f64)> {
    let word = shortened(word).to_lowercase().replace('-', "_");
    let similarity = |known: &str| {
        let by_edits = strsim::normalized_damerau_levenshtein(&word, known);
        (by_edits + strsim::jaro_winkler(&word, known)) / 2.0
    };
    let scored = candidates.map(|known| (known, similarity(&known.replace('-', "_"))));
    scored.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// The most similar candidate, if it is similar enough to be a slip.
pub(crate) fn similar<'a>(
    word: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    best(word, candidates).filter(|(_, similarity)| *similarity > 0.65).map(|(known, _)| known)
}

/// The most similar candidate, however unlike.
pub(crate) fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> &'a str {
    best(word, candidates).map_or("", |(known, _)| known)
}

/// The message for a key that `table` lacks, which may belong to another section of `root`.
pub(crate) fn unknown_key(name: &str, table: &ValueType, root: &ValueType) -> String {
    let here = || table.keys().iter().map(|key| key.name.as_str());
    let homes = homes(root);
    let exact = homes.iter().find(|(key, _)| *key == name);
    let elsewhere = exact.or_else(|| {
        let near = similar(name, here().chain(homes.iter().map(|(key, _)| *key)))?;
        homes.iter().find(|(key, _)| *key == near && table.key(key).is_none())
    });
    let near = nearest(name, here());
    match (elsewhere, similar(name, here())) {
        (Some((key, home)), Some(_)) if exact.is_some() => {
            format!("unknown key here; `{key}` belongs {home}, or did you mean `{near}`?")
        }
        (Some((key, home)), Some(_)) => {
            format!("unknown key; did you mean `{near}`, or `{key}`, which belongs {home}?")
        }
        (Some((key, home)), None) => format!("unknown key here; `{key}` belongs {home}"),
        (None, Some(_)) => format!("unknown key; did you mean `{near}`?"),
        (None, None) => format!("unknown key; the nearest known one is `{near}`"),
    }
}

/// The message for a key of `columns` that is no column of ours, which was to stand for `header`.
pub(crate) fn unknown_column(name: &str, header: &Value) -> String {
    match (header.as_str().filter(|header| is_column(header)), similar(name, column_names())) {
        (_, Some(near)) => format!("no column of ours; did you mean `{near}`?"),
        (Some(ours), None) => {
            format!("no column of ours; our name comes first: {ours} = {:?}", shortened(name))
        }
        (None, None) => {
            format!(
                "no column of ours, which are {}",
                column_names().collect::<Vec<_>>().join(", ")
            )
        }
    }
}

/// Every key of the top level and of its sections, with where it belongs.
fn homes(root: &ValueType) -> Vec<(&str, String)> {
    let top = root.keys().iter();
    let mut homes: Vec<_> =
        top.map(|key| (&*key.name, "at the top, above the first [section]".to_owned())).collect();
    for section in root.keys() {
        let (keys, home) = if let ValueType::Map(each) = &section.value_type {
            (each.keys(), format!("under [{}.NAME]", section.name))
        } else {
            (section.value_type.keys(), format!("under [{}]", section.name))
        };
        homes.extend(keys.iter().map(|key| (&*key.name, home.clone())));
    }
    homes
}
