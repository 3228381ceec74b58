//! Dates in the usual spellings.

use jiff::civil;
use microgal_survey::settings::DateOrder;

use super::{is_any, is_digits};

/// A date outside these years is a slip of the pen.
const YEARS: std::ops::RangeInclusive<u32> = 1850..=2200;

#[rustfmt::skip]
const MONTHS: [&[&str]; 12] = [
    &["jan", "january"], &["feb", "february"], &["mar", "march"], &["apr", "april"], &["may"],
    &["jun", "june"], &["jul", "july"], &["aug", "august"], &["sep", "sept", "september"],
    &["oct", "october"], &["nov", "november"], &["dec", "december"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// Days from 1970-01-01, if there is such a date.
pub(crate) fn day_number(year: u32, month: u32, day: u32) -> Option<i64> {
    let year = Some(year).filter(|year| YEARS.contains(year))?;
    let date = civil::Date::new(year as i16, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(civil::date(1970, 1, 1)).as_hours() / 24)
}

/// The number of an English month.
pub(crate) fn month_by_name(name: &str) -> Option<u32> {
    MONTHS.iter().zip(1..).find(|(names, _)| is_any(name, names)).map(|(_, number)| number)
}

/// A date as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Date {
    /// Days from 1970-01-01.
    Known(i64),
    /// Three numbers of which the first is no full year, such as 03/04/2021.
    Open {
        parts: [u32; 3],
        /// Only those who put the day first write dots.
        dotted: bool,
    },
}

impl Date {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if text.len() == 8 && is_digits(text) {
            let digits: u32 = text.parse().ok()?;
            return day_number(digits / 10_000, digits / 100 % 100, digits % 100).map(Self::Known);
        }
        let (mut parts, mut count, mut named) = ([0; 3], 0, None);
        for word in text.split(['-', '/', '.', ' ', ',', '年', '月', '日']) {
            let digits = word.trim_end_matches(|c: char| c.is_ascii_alphabetic());
            let suffix = &word[digits.len()..];
            let is_ordinal = || is_any(suffix, &["st", "nd", "rd", "th"]);
            let part = if is_digits(digits) && (suffix.is_empty() || is_ordinal()) {
                digits.parse().ok().filter(|&part| part >= 100 || digits.len() <= 2)?
            } else if word.is_empty() || word.get(..3).is_some_and(|day| is_any(day, &WEEKDAYS)) {
                continue;
            } else {
                named = Some(count);
                month_by_name(word)?
            };
            *parts.get_mut(count)? = part;
            count += 1;
        }
        let open = Self::Open { parts, dotted: text.contains('.') };
        match named {
            _ if count < 3 => None,
            None | Some(1) if parts[0] > 31 => open.resolve(DateOrder::Ymd).map(Self::Known),
            Some(0) => open.resolve(DateOrder::Mdy).map(Self::Known),
            Some(1) => open.resolve(DateOrder::Dmy).map(Self::Known),
            Some(_) => None,
            None => Some(open),
        }
    }

    /// Days from 1970-01-01, if there is such a date in `order`.
    pub(crate) fn resolve(self, order: DateOrder) -> Option<i64> {
        let [year, month, day] = match (self, order) {
            (Self::Known(days), _) => return Some(days),
            (Self::Open { parts: [month, day, year], .. }, DateOrder::Mdy) => [year, month, day],
            (Self::Open { parts, .. }, DateOrder::Ymd) => parts,
            (Self::Open { parts: [day, month, year], .. }, DateOrder::Dmy) => [year, month, day],
            (Self::Open { .. }, _) => return None,
        };
        let century = match year {
            0..=50 => 2000,
            51..=99 => 1900,
            _ => 0,
        };
        day_number(year + century, month, day)
    }
}
