//! The time of a row: from one column, from a date and a time, or from `year` to `second`.

use foldhash::HashMap;
use microgal_survey::settings::DateOrder;
use microgal_survey::{Clock, Reading, Time, Zone};

use super::bare_time;
use super::fields::Field;
use super::row::Row;
use crate::Role;
use crate::clock::Stated;
use crate::intake::{Flaw, Intake};
use crate::value::{
    Date, MS_PER_DAY, Moment, Number, day_number, is_digits, month_by_name, plain, quoted,
};

/// The zone that a header such as `time_utc` or `Time (UTC+8)` names.
pub(super) fn zone_in(header: &str) -> Option<Zone> {
    let header = header.to_ascii_uppercase();
    let Some(at) = header.find("UTC").or(header.find("GMT")) else {
        return header.contains("(UT)").then(|| "UTC".parse().ok())?;
    };
    let offset =
        header[at + 3..].split(|c: char| !c.is_ascii_digit() && !"+-−:. ".contains(c)).next();
    format!(
        "UTC{}",
        offset.filter(|offset| offset.contains(|c: char| c.is_ascii_digit())).unwrap_or("")
    )
    .parse()
    .ok()
}

/// The day and the time of day of the latest row.
#[derive(Clone, Copy, Default)]
pub(super) struct Above {
    day: Option<i64>,
    clock_ms: Option<i64>,
}

impl Row<'_> {
    /// The row's time, in UTC where its zone is known.
    #[inline]
    pub(super) fn time(&self, intake: &mut Intake) -> Result<Time, Flaw> {
        let above = self.above.get();
        let (mut day, mut moment) = self.moment(Field::Time)?;
        let is_inherited =
            day.is_none() && [Field::Date, Field::Day].iter().all(|it| self.text(*it).is_empty());
        let mut counted_days = 0;
        if day.is_none() && self.counts_days() {
            counted_days = i64::from(self.whole(Field::Day, 366)?);
        } else if day.is_none() {
            day = self.day(&mut moment)?;
        }
        if moment.clock_ms.is_none() && self.has(Field::Hour) {
            moment.clock_ms = Some(self.split_clock()?);
        }
        let Some(clock_ms) = moment.clock_ms else {
            let field = if self.has(Field::Time) { Field::Time } else { Field::Date };
            let found = Some(self.text(field)).filter(|text| !text.is_empty());
            let found = found.map_or("nothing".to_owned(), quoted);
            return Err(self.blame(field, format!("expected a time of day, found {found}").into()));
        };
        let clock_ms = match self.text(Field::Half).bytes().next().map(|it| it.to_ascii_lowercase())
        {
            Some(half) if clock_ms < MS_PER_DAY / 24 * 13 => {
                clock_ms % (MS_PER_DAY / 2) + if half == b'p' { MS_PER_DAY / 2 } else { 0 }
            }
            _ => clock_ms,
        };
        if is_inherited
            && above.clock_ms.is_some_and(|last| last - clock_ms > MS_PER_DAY / 2)
            && let Some(day) = &mut day
        {
            *day += 1;
            intake.note(self.line, "midnight", "the time steps back by over 12 h and has no date of its own, which is read as passing midnight");
        }
        if clock_ms > MS_PER_DAY && self.table.time_format.is_none() && day != above.day {
            return Err(
                self.blame(Field::Time, "a time past 24:00 needs the date of the row above".into())
            );
        }
        self.above.set(Above { day, clock_ms: Some(clock_ms) });
        let is_reading = self.table.layout.role != Role::TidePoints;
        let Some(day) = day else {
            let offset_ms = if is_reading { intake.clock_offset_ms() } else { 0 };
            return Ok(Time::new(
                counted_days * MS_PER_DAY + clock_ms + offset_ms,
                Clock::TimeOfDay,
            ));
        };
        let ms = day * MS_PER_DAY + clock_ms;
        let stated = match (moment.offset_ms, &self.table.zone_in_header) {
            (Some(offset_ms), _) => Stated::Written(offset_ms),
            (None, Some(zone)) => Stated::Zone(zone),
            _ if self.table.layout.columns.dialect.is_some_and(|it| it.is_utc) => {
                Stated::UsuallyUtc
            }
            (None, None) => Stated::Nothing,
        };
        if is_reading {
            intake.reading_time(self.line, ms, stated)
        } else {
            intake.time(ms, stated)
        }
    }

    /// The row's date alone, as days from 1970-01-01. It also holds for rows below that have none.
    pub(super) fn date(&self) -> Result<Option<i64>, Flaw> {
        match self.moment(Field::Time)?.0 {
            None if self.text(Field::Date).is_empty() && self.text(Field::Day).is_empty() => {
                Ok(None)
            }
            None => self.day(&mut Moment::default()),
            day => Ok(day),
        }
    }

    /// Whether `day` just numbers the days of a survey that has no dates.
    pub(super) fn counts_days(&self) -> bool {
        !self.table.layout.columns.has_any(&[Field::Date, Field::Month, Field::Year])
            && is_digits(self.text(Field::Day))
            && self.text(Field::Day).len() < 4
    }

    /// What the cell of `field` says, with its date as days from 1970-01-01.
    #[inline]
    fn moment(&self, field: Field) -> Result<(Option<i64>, Moment), Flaw> {
        let text = self.text(field);
        if text.is_empty() {
            return Ok((None, Moment::default()));
        }
        let unreadable = || {
            let example = match matches!(field, Field::Date | Field::Day) {
                true => "a date such as 2021-04-30",
                false => "a time such as 2021-04-30T10:30 or 10:30",
            };
            self.blame(field, format!("expected {example}, found {}", quoted(text)).into())
        };
        let number = || Number::parse(text).filter(|_| field == Field::Time);
        let moment = match self.table.time_format.and_then(|format| Some((format, number()?))) {
            Some((format, number)) => {
                bare_time::moment(self.table.settle_number(field, number, text)?, text, format)
            }
            None => {
                let is_dated =
                    field == Field::Time && (self.has(Field::Date) || self.has(Field::Month));
                let compact = is_dated.then(|| Moment::compact_clock(text)).flatten();
                let is_seconds = |moment: &Moment| {
                    let numbers = self.table.bare_times.as_ref().filter(|_| field == Field::Time);
                    numbers.is_some_and(|it| !it.can_be_serials(is_dated))
                        && moment.date.is_some()
                        && plain(text).is_some_and(|number| number < 1e6)
                };
                let whole = || Moment::parse(text).filter(|moment| !is_seconds(moment));
                compact.or_else(whole).or_else(|| self.late_clock(text))
            }
        };
        let moment = moment.ok_or_else(|| match (&self.table.bare_times, self.table.time_format) {
            (Some(numbers), None) if number().is_some() => {
                let message = format!(
                    "expected a time, found the bare number {}; say what it is, as in time_format \
                     = \"{}\", out of hours, minutes, seconds, days and hhmm",
                    quoted(text),
                    numbers.likeliest(),
                );
                self.blame(field, Flaw::last(message))
            }
            _ => unreadable(),
        })?;
        let Some(date) = moment.date else { return Ok((None, moment)) };
        let day = self.table.settle_date(date, text)?.ok_or_else(unreadable)?;
        // Eight digits are a date written out, and five a workbook's own count of days.
        let shift = self.table.text.serial_shift_days;
        let is_serial = shift != 0 && plain(text).is_some_and(|days| days < 1e6);
        Ok((Some(if is_serial { day + shift } else { day }), moment))
    }

    /// A time such as 24:30, which goes on counting past midnight from the row above.
    #[cold]
    fn late_clock(&self, text: &str) -> Option<Moment> {
        let (hours, rest) = text.split_once(':')?;
        let hours = hours.parse::<u8>().ok()?.checked_sub(24)?;
        let clock_ms = MS_PER_DAY + Moment::parse(&format!("{hours}:{rest}"))?.clock_ms?;
        let goes_on = (0..MS_PER_DAY / 4).contains(&(clock_ms - self.above.get().clock_ms?));
        goes_on.then(|| Moment { clock_ms: Some(clock_ms), ..Moment::default() })
    }

    /// The day, from the columns beside `time`. A date column may hold the time of day too.
    fn day(&self, moment: &mut Moment) -> Result<Option<i64>, Flaw> {
        let (field, day) = if self.has(Field::Date) {
            let (day, dated) = self.moment(Field::Date)?;
            if !self.has(Field::Time) && !self.has(Field::Hour) {
                *moment = dated;
            }
            (Field::Date, day)
        } else if self.has(Field::Month) && self.has(Field::Day) {
            (Field::Day, self.split_date()?)
        } else if self.has(Field::Year) && self.has(Field::Day) {
            let new_year = day_number(self.whole(Field::Year, 9999)?, 1, 1);
            let day_of_year = i64::from(self.whole(Field::Day, 366)?);
            (Field::Year, new_year.map(|day| day + day_of_year - 1))
        } else if self.has(Field::Day) {
            (Field::Day, self.moment(Field::Day)?.0)
        } else {
            return Ok(None);
        };
        let day = day.or(self.above.get().day.filter(|_| self.text(field).is_empty()));
        self.above.set(Above { day, clock_ms: None });
        if day.is_none() && !self.text(field).is_empty() {
            let message = format!("expected a date, found {}", quoted(self.text(field)));
            return Err(self.blame(field, message.into()));
        }
        Ok(day)
    }

    fn split_date(&self) -> Result<Option<i64>, Flaw> {
        let fields = [Field::Year, Field::Month, Field::Day];
        if fields.iter().all(|&field| self.text(field).is_empty()) {
            return Ok(None);
        }
        let month = match month_by_name(self.text(Field::Month)) {
            Some(month) => month,
            None => self.whole(Field::Month, 12)?,
        };
        let parts = [self.whole(Field::Year, 9999)?, month, self.whole(Field::Day, 31)?];
        let day = Date::Open { parts, dotted: false }.resolve(DateOrder::Ymd);
        let [year, month, day_of_month] = parts;
        day.map(Some)
            .ok_or_else(|| format!("there is no date {year}-{month:02}-{day_of_month:02}").into())
    }

    fn split_clock(&self) -> Result<i64, Flaw> {
        if let Some(clock_ms) = Some(self.text(Field::Hour))
            .filter(|text| text.contains(':'))
            .and_then(|text| Moment::parse(text)?.clock_ms)
        {
            return Ok(clock_ms);
        }
        let hour = self.whole(Field::Hour, 23)?;
        let minute = if self.has(Field::Minute) { self.whole(Field::Minute, 59)? } else { 0 };
        let seconds = match self.text(Field::Second) {
            "" => 0.0,
            _ => self.part(Field::Second, 60, |_| true)?,
        };
        Ok(i64::from(hour * 60 + minute) * 60_000 + (seconds * 1000.0).round() as i64)
    }

    fn whole(&self, field: Field, most: u32) -> Result<u32, Flaw> {
        Ok(self.part(field, most, |value| value.fract() == 0.0)? as u32)
    }

    fn part(&self, field: Field, most: u32, fits: fn(f64) -> bool) -> Result<f64, Flaw> {
        let text = self.text(field);
        let value = Number::parse(text).map(|number| number.value);
        value.filter(|&value| (0.0..=f64::from(most)).contains(&value) && fits(value)).ok_or_else(
            || {
                let message =
                    format!("expected a {} up to {most}, found {}", field.name(), quoted(text));
                self.blame(field, message.into())
            },
        )
    }
}

/// Moves times of day that follow a midnight to the next day, and says whether there were any.
///
/// A run passes midnight if its rows are in order but for steps back of over twelve hours.
/// With any other step back, its rows are just unsorted.
pub(super) fn pass_midnights(readings: &mut [Reading]) -> bool {
    let run_of = |reading: &Reading| (reading.meter, reading.campaign, reading.run);
    let mut runs: HashMap<_, (i64, bool)> = HashMap::default();
    for reading in readings.iter() {
        let (last, in_order) = runs.entry(run_of(reading)).or_insert((0, true));
        let back = std::mem::replace(last, reading.time.ms()) - reading.time.ms();
        *in_order &= back <= 0 || back > MS_PER_DAY / 2;
    }
    runs.values_mut().for_each(|(last, _)| *last = 0);
    let mut passed = false;
    for reading in readings {
        if let Some((last, true)) = runs.get_mut(&run_of(reading)) {
            let days = (*last - reading.time.ms() + MS_PER_DAY - 1).div_euclid(MS_PER_DAY).max(0);
            *last = reading.time.ms() + days * MS_PER_DAY;
            reading.time = Time::new(*last, Clock::TimeOfDay);
            passed |= days > 0;
        }
    }
    passed
}
