//! What the keys' types cannot say: ranges, keys that exclude each other, and short forms.

use microgal_formats::is_column;
use microgal_survey::{Level, Time, Warning};
use serde_json::{Map, Value, json};

use super::suggest;
use super::value_type::ValueType;

/// Pairs of keys that give one quantity in two units.
const TWINS: [[&str; 2]; 4] = [
    ["scale", "scale_by_date"],
    ["pressure_ugal_per_hpa", "pressure_ugal_per_mmhg"],
    ["pressure_sd_ugal_per_hpa", "pressure_sd_ugal_per_mmhg"],
    ["dp_hpa", "dp_mmhg"],
];

/// The key that gives the same quantity in another unit.
pub(crate) fn twin(key: &str) -> Option<&'static str> {
    TWINS.iter().find(|pair| pair.contains(&key))?.iter().copied().find(|other| *other != key)
}

/// Replaces a short form by the long one.
pub(crate) fn spell_out(key: &str, value_type: &ValueType, value: Value) -> Value {
    match (key, value_type, value) {
        ("decimal", _, Value::String(mark)) if mark == "." => "point".into(),
        ("decimal", _, Value::String(mark)) if mark == "," => "comma".into(),
        ("span" | "campaigns", ValueType::Table(_), span) => whole_days({
            if let Some([from, to]) = span.as_array().map(Vec::as_slice) {
                json!({ "from": from, "to": to })
            } else if span.as_str().is_some_and(is_date) {
                json!({ "from": span, "to": span })
            } else {
                span
            }
        }),
        ("lines", ValueType::List(_), Value::Array(items)) => {
            let mut room = MOST_LINES;
            items.into_iter().flat_map(|item| lines_of(item, &mut room)).collect()
        }
        // On the command line, the names of several pairs follow each other.
        ("pairs" | "between", ValueType::List(pair), Value::Array(names))
            if matches!(**pair, ValueType::List(_)) && names.iter().all(|it| !it.is_array()) =>
        {
            names.chunks(2).collect()
        }
        ("lines", ValueType::List(_), one) => spell_out(key, value_type, json!([one])),
        (_, _, value) => value,
    }
}

/// The lines that one entry of `exclude` may give as ranges; a `span` leaves out more.
const MOST_LINES: u32 = 100_000;

/// The numbers that a text such as `1-18, 25` stands for. What is no range stays as it is.
fn lines_of(item: Value, room: &mut u32) -> Vec<Value> {
    let Some(text) = item.as_str() else { return vec![item] };
    let mut range = |piece: &str| {
        let (first, last) = piece.split_once(['-', '–'])?;
        let (first, last) = (first.trim().parse::<u32>().ok()?, last.trim().parse::<u32>().ok()?);
        *room = room.checked_sub(last.checked_sub(first)?)?;
        Some((first..=last).map(Value::from).collect())
    };
    text.split(',').flat_map(|piece| range(piece).unwrap_or_else(|| vec![piece.into()])).collect()
}

/// What `key` expects beyond its type, for a message.
pub(crate) fn short_form(key: &str) -> String {
    match key {
        "lines" => format!("; a range is written \"1-18\", and may hold {MOST_LINES} lines"),
        _ => String::new(),
    }
}

fn is_date(text: &str) -> bool {
    matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _])
}

/// A span that ends on a date includes that day.
fn whole_days(mut span: Value) -> Value {
    if let Some(Value::String(end)) = span.get_mut("to")
        && is_date(end)
    {
        end.push_str("T23:59:59.999");
    }
    span
}

/// The range of `key`, if `number` lies outside it.
pub(crate) fn unmet_range(key: &str, number: f64) -> Option<&'static str> {
    let has_word = |words: &[&str]| key.split('_').any(|word| words.contains(&word));
    let (met, range) = match key {
        "seed" => return None,
        "polynomial_mgal" if number.abs() <= 1.0 => return None,
        _ if number.abs() > 1e12 => (false, "a number of a size below 1e12"),
        _ if number != 0.0 && number.abs() < 1e-20 => (false, "a number of a size above 1e-20"),
        "significance" => {
            (number > 0.0 && number < 1.0, "a fraction between 0 and 1, such as 0.05")
        }
        "scale" | "scale_by_date" | "dg_mgal" => (number != 0.0, "a number other than zero"),
        "lines" => ((1.0..4e9).contains(&number), "a line's number, from 1"),
        "clock_offset_s" => (number.abs() <= 4e9, "seconds, up to a century"),
        "sensor_below_top_m" => (number.abs() <= 2.0, "a depth in metres, below 2"),
        "sd_ugal" | "run_gap_h" | "period" | "periods" | "m_per_10_mmhg" | "max_tilt_arcsec"
        | "max_scatter_ugal" => (number > 0.0, "a number above zero"),
        _ if has_word(&["sd", "jolts", "wander", "settling", "tolerance"]) => {
            (number >= 0.0, "zero or more")
        }
        _ => return None,
    };
    (!met).then_some(range)
}

/// A text as `key` takes it.
pub(crate) fn checked_text(key: &str, text: String) -> Result<String, String> {
    if key == "epoch" {
        return Time::of_epoch(&text).map(|_| text);
    } else if key != "fail_on" {
        return Ok(text);
    }
    let word = text.to_lowercase().replace('_', "-");
    let known = || Level::ALL.iter().map(|level| level.name()).chain(Warning::codes());
    if known().any(|known| known == word) {
        return Ok(word);
    }
    let near = suggest::similar(&word, known()).map(|near| format!("; did you mean \"{near}\"?"));
    let (found, near) = (suggest::shortened(&text), near.unwrap_or_default());
    Err(format!("expected note, doubtful, unsound or a warning's code, found {found:?}{near}"))
}

/// Why the map under `key` cannot have the entry `name`.
pub(crate) fn unfit_name(key: &str, name: &str, value: &Value) -> Option<String> {
    match key {
        "columns" => (!is_column(name)).then(|| suggest::unknown_column(name, value)),
        "scale_by_date" => Time::of_epoch(name).err(),
        _ => None,
    }
}

/// Checks that the keys of the table under `key` agree with each other.
pub(crate) fn check_table(key: &str, table: &Map<String, Value>) -> Result<(), String> {
    let has = |key: &str| table.get(key).is_some_and(|value| *value != json!([]));
    if let Some([one, other]) = TWINS.iter().find(|pair| pair.iter().all(|key| has(key))) {
        return Err(format!("`{one}` and `{other}` are the same quantity; give one of them"));
    }
    let flaw = match key {
        "exclude" if !table.keys().any(|key| key != "reason" && has(key)) => {
            "this would leave out everything; name a file, station, meter, run, campaign or span"
        }
        "weights" if !table.keys().any(|key| key != "reason" && key != "sd_ugal" && has(key)) => {
            "this would weigh everything; name a file, station, meter, run, campaign or span"
        }
        "calibration_line" if !has("dp_hpa") && !has("dp_mmhg") => {
            "the pressure difference is missing; give `dp_hpa` or `dp_mmhg`"
        }
        "span" | "campaigns" if ends_before_it_starts(table) => "`to` lies before `from`",
        _ if table.get("sections").is_some_and(|sections| !rise(sections)) => {
            "`sections` needs at least one section, and each `up_to` above the one before"
        }
        _ => return Ok(()),
    };
    Err(flaw.to_owned())
}

fn ends_before_it_starts(span: &Map<String, Value>) -> bool {
    let end = |key: &str| span.get(key)?.as_str()?.parse::<Time>().ok();
    end("from").zip(end("to")).is_some_and(|(from, to)| from.clock() == to.clock() && to < from)
}

fn rise(sections: &Value) -> bool {
    let sections = sections.as_array().map_or(&[][..], Vec::as_slice);
    let end = |section: &Value| section["up_to"].as_f64();
    !sections.is_empty() && sections.is_sorted_by(|a, b| end(a) < end(b))
}
