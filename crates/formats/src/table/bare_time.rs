//! Times that are bare numbers: minutes, decimal hours, fractions of a day and the like.

use microgal_survey::settings::TimeFormat;

use super::header::words;
use super::sample::Sample;
use crate::value::{Date, MS_PER_DAY, Moment, Number};

/// More seconds than this count from 1970, as computers do.
const UNIX_SECONDS: f64 = 1e8;

/// What a word of a header says that the numbers are.
pub(super) fn unit(word: &str) -> Option<TimeFormat> {
    Some(match word {
        "h" | "hr" | "hrs" | "hour" | "hours" | "hh" | "horas" | "heures" | "stunden" | "ч"
        | "час" | "时" => TimeFormat::Hours,
        "min" | "mins" | "minute" | "minutes" | "minuto" | "minutos" | "minuten" | "menit"
        | "мин" | "分" => TimeFormat::Minutes,
        "s" | "sec" | "secs" | "seconds" | "seg" | "detik" | "сек" | "秒" => {
            TimeFormat::Seconds
        }
        "d" | "day" | "days" => TimeFormat::Days,
        "hhmm" => TimeFormat::Hhmm,
        _ => return None,
    })
}

fn decimals(cell: &str) -> usize {
    cell.rsplit_once(['.', ',']).map_or(0, |(_, digits)| digits.len())
}

/// Whether a number can be hours and minutes, as 930 and 9.30 can.
fn hours_and_minutes(value: f64) -> Option<f64> {
    let digits = if value < 30.0 { value * 100.0 } else { value };
    let (hours, minutes) = ((digits.round() / 100.0).floor(), digits.round() % 100.0);
    let fits = (digits - digits.round()).abs() < 1e-6 && (0.0..30.0).contains(&hours);
    (fits && minutes < 60.0).then_some(hours * 60.0 + minutes)
}

/// The numbers of a column of times.
pub(super) struct Numbers {
    values: Vec<f64>,
    most_decimals: usize,
}

impl Numbers {
    /// None if the column has no bare number.
    pub(super) fn of(sample: &Sample, index: usize) -> Option<Self> {
        let cells = sample.cells(index).filter(|cell| Number::parse(cell).is_some());
        Some(Self { most_decimals: cells.map(decimals).max()?, values: sample.numbers(index) })
    }

    fn all(&self, test: impl Fn(f64) -> bool) -> bool {
        self.values.iter().all(|value| test(*value))
    }

    /// Whether so many could be hours and minutes that they are hardly decimal hours or minutes.
    fn looks_like_a_clock(&self) -> bool {
        let telling = self.values.iter().filter(|it| **it >= 100.0 || (*it * 4.0).fract() != 0.0);
        self.all(|value| hours_and_minutes(value).is_some()) && telling.count() > 2
    }

    /// What the header, or else the numbers themselves, show them to be.
    pub(super) fn format(&self, header: &str) -> Option<TimeFormat> {
        let words = words(header);
        let is_pattern = words.ends_with(&["hh".to_owned(), "mm".to_owned()]);
        let named = words.iter().rev().find_map(|word| unit(word));
        // A spreadsheet keeps a time as a fraction of a day, with many decimals.
        let is_fraction = self.most_decimals > 4
            && (self.all(|days| 0.0 < days && days < 1.0)
                || self.all(|days| (0.25..1.5).contains(&days)));
        match named {
            Some(TimeFormat::Hours | TimeFormat::Hhmm)
                if is_pattern || named == Some(TimeFormat::Hhmm) =>
            {
                Some(if is_fraction { TimeFormat::Days } else { TimeFormat::Hhmm })
            }
            Some(TimeFormat::Hours) if words.iter().any(|word| word == "ss") => None,
            // People head 9.30 and 930 with an h too.
            Some(TimeFormat::Hours) if self.looks_like_a_clock() => None,
            Some(format) => Some(format),
            None => is_fraction.then_some(TimeFormat::Days),
        }
    }

    /// The word of `time_format` that suits them best.
    pub(super) fn likeliest(&self) -> &'static str {
        if self.looks_like_a_clock() && self.all(|value| value > 0.0) {
            "hhmm"
        } else if self.all(|value| value < 1.0) {
            "days"
        } else if self.all(|value| value < 30.0) {
            "hours"
        } else if self.all(|value| value < 3000.0) {
            "minutes"
        } else {
            "seconds"
        }
    }

    /// Whether they count from the first row, and not from midnight.
    pub(super) fn start_at_zero(&self) -> bool {
        self.values.first() == Some(&0.0)
    }
}

/// The time that `value`, written as `text`, stands for. It may lie days after its midnight.
pub(super) fn moment(value: f64, text: &str, format: TimeFormat) -> Option<Moment> {
    let unit_ms = match format {
        TimeFormat::Hours => 3_600_000.0,
        TimeFormat::Minutes => 60_000.0,
        TimeFormat::Seconds if (UNIX_SECONDS..100.0 * UNIX_SECONDS).contains(&value) => {
            let ms = (value * 1000.0).round() as i64;
            let date = Some(Date::Known(ms / MS_PER_DAY));
            return Some(Moment { date, clock_ms: Some(ms % MS_PER_DAY), offset_ms: Some(0) });
        }
        TimeFormat::Seconds => 1000.0,
        // From here on it is a spreadsheet's date.
        TimeFormat::Days if value > 10_000.0 => return Moment::parse(text),
        TimeFormat::Days => MS_PER_DAY as f64,
        TimeFormat::Hhmm => {
            // 0015 is a quarter past midnight, and 15 is three in the afternoon.
            let is_padded = text.len() > 2 && decimals(text) == 0 && value < 30.0;
            let minutes = if is_padded { value } else { hours_and_minutes(value)? };
            return moment(minutes, text, TimeFormat::Minutes);
        }
        _ => return None,
    };
    let seconds = value * unit_ms / 1000.0;
    let ms =
        if format == TimeFormat::Seconds { seconds * 1000.0 } else { seconds.round() * 1000.0 };
    (0.0..1e12)
        .contains(&ms)
        .then(|| Moment { clock_ms: Some(ms.round() as i64), ..Moment::default() })
}
