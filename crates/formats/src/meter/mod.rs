//! The files of relative gravimeters.

pub(crate) mod burris;
pub(crate) mod cg3;
pub(crate) mod cg5;
pub(crate) mod cg6;
pub(crate) mod chinese;
pub(crate) mod gravs2;
pub(crate) mod lynx;
pub(crate) mod pygrav;
mod remarks;
mod setups;
mod surveys;

use microgal_survey::Name;
use microgal_survey::settings::DateOrder;

pub(crate) use setups::Setups;

use crate::Role;
use crate::intake::Flaw;
use crate::value::{MS_PER_DAY, Moment, Number, day_number, quoted};

const ROLES: &[Role] = &[Role::Readings, Role::Chamber];

/// The fields of a line that tabs, semicolons, commas or else spaces part.
fn fields(line: &str) -> Vec<&str> {
    let line = line.trim();
    let parts_fields = |separator: &char| line.matches(*separator).nth(5).is_some();
    let is_spaced = || {
        line.split(' ').filter(|word| word.contains(',')).nth(2).is_some() && !line.contains(", ")
    };
    match ['\t', ';', ','].into_iter().find(parts_fields) {
        Some(separator) if separator != ',' || !is_spaced() => {
            let fields = line.trim_end_matches(separator).split(separator);
            fields.map(|field| field.trim().trim_matches('"')).collect()
        }
        _ => line.split_whitespace().collect(),
    }
}

/// The short way for `2024-05-01` and `08:30:00`: three numbers, with one of `marks` at each of `at`.
#[inline]
fn triple(text: &str, at: [usize; 2], marks: &[u8]) -> Option<[u32; 3]> {
    let bytes = Some(text.as_bytes()).filter(|bytes| bytes.len() == at[1] + 3)?;
    let number = |digits: &[u8]| {
        digits.iter().try_fold(0, |sum, digit| Some(sum * 10 + char::from(*digit).to_digit(10)?))
    };
    at.iter().all(|at| marks.contains(&bytes[*at])).then_some(())?;
    Some([
        number(&bytes[..at[0]])?,
        number(&bytes[at[0] + 1..at[1]])?,
        number(&bytes[at[1] + 1..])?,
    ])
}

/// Days from 1970-01-01 of a date, which is in `order` if it does not start with its year.
pub(crate) fn day(text: &str, order: DateOrder) -> Result<i64, Flaw> {
    let as_logged = triple(text, [4, 7], b"-/").and_then(|[y, m, d]| day_number(y, m, d));
    let day = as_logged.or_else(|| Moment::parse(text)?.date?.resolve(order));
    day.ok_or_else(|| format!("expected a date, found {}", quoted(text)).into())
}

/// Milliseconds from midnight of a time of day.
pub(crate) fn clock_ms(text: &str) -> Result<i64, Flaw> {
    if let Some([hour @ ..24, minute @ ..60, second @ ..60]) = triple(text, [2, 5], b":") {
        return Ok(i64::from((hour * 60 + minute) * 60 + second) * 1000);
    }
    let clock_ms = Moment::parse(text).filter(|_| text.contains(':')).and_then(|at| at.clock_ms);
    clock_ms.ok_or_else(|| format!("expected a time of day, found {}", quoted(text)).into())
}

/// Milliseconds from 1970-01-01T00:00 of a date and a time of day.
pub(crate) fn stamp_ms(date: &str, time: &str, order: DateOrder) -> Result<i64, Flaw> {
    Ok(day(date, order)? * MS_PER_DAY + clock_ms(time)?)
}

/// What a Scintrex meter adds to its clock to get UTC, from the hours in its header.
fn behind_utc_ms(hours: &str) -> Result<i64, Flaw> {
    let value = Number::parse(hours).map(|number| number.value).filter(|it| it.abs() <= 24.0);
    let unfit = || format!("GMT DIFF. expects hours from -24 to 24, found {}", quoted(hours));
    Ok((value.ok_or_else(unfit)? * 3_600_000.0).round() as i64)
}

/// The key and value of a header line of a Scintrex meter, without its slash.
fn header_entry(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once(':')?;
    let is_padding = |c: char| c.is_whitespace() || c == ',' || c == ';';
    Some((key.trim_matches(is_padding), value.trim_matches(is_padding)))
}

/// The drift correction that is set in a Scintrex meter, as its header gives it.
#[derive(Default)]
pub(crate) struct DriftSetting<'a> {
    rate: &'a str,
    date: &'a str,
    time: &'a str,
    /// What [`Self::name`] gave last; the caller clears it with any change.
    named: Option<Name>,
}

impl DriftSetting<'_> {
    /// The same words for the same setting, however the header pads its numbers.
    fn name(&mut self) -> Option<Name> {
        if self.named.is_none() {
            let rate = Number::parse(self.rate)?.value + 0.0;
            let numbers = [self.date, self.time].map(|it| it.split(|c: char| !c.is_ascii_digit()));
            let numbers = numbers.into_iter().flatten().filter(|digits| !digits.is_empty());
            let since: Vec<String> =
                numbers.take(6).map(|digits| format!("{digits:0>2}")).collect();
            self.named = Some(match &since[..] {
                [y, m, d, time @ ..] if rate != 0.0 => {
                    format!("{rate} mGal/day from {y}-{m}-{d} {}", time.join(":")).trim_end().into()
                }
                _ => format!("{rate} mGal/day").into(),
            });
        }
        self.named.clone()
    }
}
