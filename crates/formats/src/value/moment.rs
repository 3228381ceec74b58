//! A date, a time of day, or both, with or without a zone.

use std::borrow::Cow;

pub(crate) use microgal_survey::units::MS_PER_DAY;

use super::{Date, Number, day_number, is_any, is_digits, narrow};

/// A spreadsheet's number for 1970-01-01.
const SERIAL_OF_1970: f64 = 25_569.0;
/// The numbers that are taken for a spreadsheet's dates: 1954 to 2091.
const SERIALS: std::ops::Range<f64> = 20_000.0..70_000.0;

/// Milliseconds from 1970-01-01 for a spreadsheet's count of days.
pub(crate) fn serial_ms(days: f64) -> i64 {
    ((days - SERIAL_OF_1970) * MS_PER_DAY as f64).round() as i64
}

/// What a cell says about when.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub(crate) date: Option<Date>,
    /// Milliseconds from midnight.
    pub(crate) clock_ms: Option<i64>,
    /// How far the clock is ahead of UTC.
    pub(crate) offset_ms: Option<i64>,
}

impl Moment {
    #[inline]
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::iso(text).or_else(|| Self::spelled(&respell(text)))
    }

    /// Reads `0930`, `093000` and `9.30.00`, which are times of day only beside a date.
    pub(crate) fn compact_clock(text: &str) -> Option<Self> {
        // With one point it may be decimal hours.
        if text.matches('.').count() == 2 {
            return Self::dotted_clock(text);
        }
        let digits: i64 = Some(text).filter(|text| is_digits(text))?.parse().ok()?;
        let hhmmss = match text.len() {
            3 | 4 => digits * 100,
            6 => digits,
            _ => return None,
        };
        let clock_ms = clock_ms(hhmmss / 10_000, hhmmss / 100 % 100, hhmmss % 100 * 1000)?;
        Some(Self { clock_ms: Some(clock_ms), ..Self::default() })
    }

    /// `9.30` or `9.30.00`, as Finnish, Danish and Indonesian spreadsheets write a time.
    fn dotted_clock(text: &str) -> Option<Self> {
        let clock_ms = clock(&text.replace('.', ":")).filter(|(_, rest)| rest.is_empty())?.0;
        Some(Self { clock_ms: Some(clock_ms), ..Self::default() })
    }

    /// The short way for `2015-08-21T11:34…`, which large files have.
    #[inline]
    fn iso(text: &str) -> Option<Self> {
        let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1, b'T' | b' ', ..] = text.as_bytes() else {
            return None;
        };
        let pair = |tens: u8, ones: u8| {
            let valid = tens.is_ascii_digit() && ones.is_ascii_digit();
            valid.then(|| u32::from((tens - b'0') * 10 + (ones - b'0')))
        };
        let days = day_number(pair(y0, y1)? * 100 + pair(y2, y3)?, pair(m0, m1)?, pair(d0, d1)?)?;
        let (clock_ms, rest) = clock(&text[11..])?;
        let offset_ms = if rest.is_empty() { None } else { Some(offset(rest)?) };
        Some(Self { date: Some(Date::Known(days)), clock_ms: Some(clock_ms), offset_ms })
    }

    fn spelled(text: &str) -> Option<Self> {
        if let Some(moment) = Self::compact(text).or_else(|| Self::serial(text)) {
            return Some(moment);
        }
        let Some(colon) = text.find(':') else {
            let whole = Date::parse(text).map(|date| Self { date: Some(date), ..Self::default() });
            return whole.or_else(|| {
                let (date, time) = text.rsplit_once(' ')?;
                Some(Self { date: Some(Date::parse(date)?), ..Self::dotted_clock(time)? })
            });
        };
        let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let (clock_ms, rest) = clock(&text[before.len()..])?;
        let mut moment = Self { clock_ms: Some(clock_ms), ..Self::default() };
        if !before.is_empty() {
            moment.date = Some(Date::parse(before.trim_end_matches(['T', 't', '_']))?);
        }
        match offset(rest) {
            _ if rest.is_empty() => {}
            None if before.is_empty() => moment.date = Some(Date::parse(rest)?),
            offset => moment.offset_ms = Some(offset?),
        }
        Some(moment)
    }

    /// `20150821T113400Z`, `201508211134`.
    fn compact(text: &str) -> Option<Self> {
        let (date, rest) = text.split_at_checked(8).filter(|(date, _)| is_digits(date))?;
        let rest = rest.trim_start_matches(['T', 't', ' ', '_']);
        let zone = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = Some(&rest[..rest.len() - zone.len()]).filter(|digits| digits.len() > 3)?;
        let offset_ms = if zone.is_empty() { None } else { Some(offset(zone)?) };
        Some(Self { date: Some(Date::parse(date)?), offset_ms, ..Self::compact_clock(digits)? })
    }

    /// A spreadsheet's day number, or its fraction of a day, to the second.
    fn serial(text: &str) -> Option<Self> {
        let days = Number::parse(text).filter(|number| number.open.is_none())?.value;
        let ms = (serial_ms(days) as f64 / 1000.0).round() as i64;
        let (day, clock_ms) = (ms.div_euclid(86_400), ms.rem_euclid(86_400) * 1000);
        if SERIALS.contains(&days) {
            Some(Self { date: Some(Date::Known(day)), clock_ms: Some(clock_ms), offset_ms: None })
        } else {
            // Fewer digits, as in 0.30, may be hours and minutes.
            let is_fraction = (0.0..1.0).contains(&days) && text.len() > 4;
            is_fraction.then(|| Self { clock_ms: Some(clock_ms), ..Self::default() })
        }
    }
}

/// Gives `10h30`, `10时30分` and full-width digits their usual form.
fn respell(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let between_digits = |at: usize| {
        at > 0
            && bytes[at - 1].is_ascii_digit()
            && bytes.get(at + 1).is_some_and(u8::is_ascii_digit)
    };
    if text.is_ascii() && !text.contains('h') {
        return Cow::Borrowed(text);
    }
    let usual = text.char_indices().map(|(at, c)| match c {
        'h' if between_digits(at) => ':',
        '时' | '分' | '秒' => ':',
        '−' => '-',
        _ => narrow(c),
    });
    Cow::Owned(usual.collect::<String>().trim_end_matches(':').to_owned())
}

fn clock_ms(hour: i64, minute: i64, ms: i64) -> Option<i64> {
    let total = (hour * 60 + minute) * 60_000 + ms;
    (minute < 60 && ms <= 60_000 && total <= MS_PER_DAY).then_some(total)
}

/// Takes from `least` to two digits off the front of `text`.
#[inline]
fn take_digits(text: &str, least: usize) -> Option<(i64, &str)> {
    let count = text.bytes().take(2).take_while(u8::is_ascii_digit).count();
    let value = text.bytes().take(count).fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
    (count >= least).then(|| (value, &text[count..]))
}

/// Takes `h:mm`, `h:mm:ss` or `h:mm:ss.fff`, and any `am` or `pm`, off the front of `text`.
#[inline]
fn clock(text: &str) -> Option<(i64, &str)> {
    let (mut hour, rest) = take_digits(text, 1)?;
    let (minute, mut rest) = take_digits(rest.strip_prefix(':')?, 2)?;
    let mut ms = 0;
    if let Some(seconds) = rest.strip_prefix(':') {
        (ms, rest) = take_digits(seconds, 2).map(|(seconds, rest)| (seconds * 1000, rest))?;
        if let Some(fraction) = rest.strip_prefix(['.', ',']) {
            rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = fraction.bytes().take_while(u8::is_ascii_digit).zip([1000, 100, 10, 1]);
            ms +=
                (digits.map(|(digit, unit)| i64::from(digit - b'0') * unit).sum::<i64>() + 5) / 10;
        }
    }
    rest = rest.trim_ascii_start();
    if let Some(&half @ (b'a' | b'A' | b'p' | b'P')) = rest.as_bytes().first() {
        // A Spanish spreadsheet has a space within "a. m.".
        let from = if rest[1..].starts_with(". m") { 3 } else { 0 };
        let (word, after) =
            rest.split_at(rest[from..].find(' ').map_or(rest.len(), |at| from + at));
        let after = after.trim_ascii_start();
        if is_any(word, &["am", "pm", "a.m.", "p.m.", "a. m.", "p. m."]) && hour <= 12 {
            hour = hour % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 };
            rest = after;
        }
    }
    Some((clock_ms(hour, minute, ms)?, rest))
}

/// Reads `Z`, `UTC`, `+08:00`, `-0530`, `+8` and `GMT+8`.
#[inline]
fn offset(text: &str) -> Option<i64> {
    if text == "Z" {
        return Some(0);
    }
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let name = &text[..text.len() - rest.len()];
    if !name.is_empty() && !is_any(name, &["z", "utc", "gmt", "ut"]) {
        return None;
    }
    let rest = rest.trim_ascii_start();
    let sign = match rest.as_bytes().first() {
        None if !name.is_empty() => return Some(0),
        Some(b'+') => 1,
        Some(b'-') => -1,
        _ => return None,
    };
    let (hours, rest) = take_digits(&rest[1..], 1)?;
    let (minutes, rest) = match rest {
        "" => (0, ""),
        _ => take_digits(rest.strip_prefix(':').unwrap_or(rest), 2)?,
    };
    (rest.is_empty() && hours <= 14 && minutes < 60).then(|| sign * (hours * 60 + minutes) * 60_000)
}
