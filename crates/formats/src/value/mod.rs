//! Single values as people write them: numbers, angles, dates, times and names.

mod angle;
mod date;
mod moment;
mod name;
mod number;
mod quantity;

pub(crate) use angle::sexagesimal;
pub(crate) use date::{Date, day_number, month_by_name};
pub(crate) use microgal_survey::narrow;
pub(crate) use moment::{MS_PER_DAY, Moment, serial_ms};
pub(crate) use name::clean_name;
pub(crate) use number::{Marks, Number, plain};
pub(crate) use quantity::*;

/// Text in quotes for a message, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut shown: String = chars.by_ref().take(SHOWN).collect();
    shown.extend(chars.next().map(|_| '…'));
    format!("\"{shown}\"")
}

/// A number's cell without a remark such as ` # windy`.
pub(crate) fn before_comment(cell: &str) -> &str {
    cell.split_once(" #").map_or(cell, |(value, _)| value.trim_end())
}

/// Whether `text` is one or more ASCII digits.
pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is one of `words`, in any letter case.
pub(crate) fn is_any(text: &str, words: &[&str]) -> bool {
    let same = |word: &&str| text.chars().flat_map(char::to_lowercase).eq(word.chars());
    words.iter().any(same)
}

/// Whether a cell says that it has no value.
pub(crate) fn is_missing(text: &str) -> bool {
    text.chars().all(|c| matches!(c, '-' | '–' | '—' | '*'))
        || is_any(text, &["na", "n/a", "n.a.", "#n/a", "null", "none"])
}
