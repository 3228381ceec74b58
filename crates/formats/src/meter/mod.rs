//! The files of relative gravimeters.

pub(crate) mod burris;
pub(crate) mod cg5;
pub(crate) mod cg6;
pub(crate) mod chinese;
mod setups;

use microgal_survey::settings::DateOrder;

use crate::Role;
use crate::intake::Flaw;
use crate::value::{MS_PER_DAY, Moment, quoted};

const ROLES: &[Role] = &[Role::Readings, Role::Chamber];

/// The fields of a line that tabs, semicolons, commas or else spaces part.
fn fields(line: &str) -> Vec<&str> {
    let line = line.trim();
    let parts_fields = |separator: &char| line.matches(*separator).nth(5).is_some();
    let is_spaced =
        line.split(' ').filter(|word| word.contains(',')).nth(2).is_some() && !line.contains(", ");
    match ['\t', ';', ','].into_iter().find(parts_fields) {
        Some(separator) if separator != ',' || !is_spaced => {
            let fields = line.trim_end_matches(separator).split(separator);
            fields.map(|field| field.trim().trim_matches('"')).collect()
        }
        _ => line.split_whitespace().collect(),
    }
}

/// Days from 1970-01-01 of a date, which is in `order` if it does not start with its year.
pub(crate) fn day(text: &str, order: DateOrder) -> Result<i64, Flaw> {
    let day = Moment::parse(text).and_then(|moment| moment.date?.resolve(order));
    day.ok_or_else(|| format!("expected a date, found {}", quoted(text)).into())
}

/// Milliseconds from midnight of a time of day.
pub(crate) fn clock_ms(text: &str) -> Result<i64, Flaw> {
    let clock_ms = Moment::parse(text).filter(|_| text.contains(':')).and_then(|at| at.clock_ms);
    clock_ms.ok_or_else(|| format!("expected a time of day, found {}", quoted(text)).into())
}

/// Milliseconds from 1970-01-01T00:00 of a date and a time of day.
pub(crate) fn stamp_ms(date: &str, time: &str, order: DateOrder) -> Result<i64, Flaw> {
    Ok(day(date, order)? * MS_PER_DAY + clock_ms(time)?)
}

/// The key and value of a header line of a Scintrex meter, without its slash.
fn header_entry(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once(':')?;
    let is_padding = |c: char| c.is_whitespace() || c == ',' || c == ';';
    Some((key.trim_matches(is_padding), value.trim_matches(is_padding)))
}
