//! Times as field books have them: in UTC, in an unknown zone, or without a date.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, civil};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::units::MS_PER_DAY;

const MS_PER_HOUR: f64 = 3_600_000.0;

/// How much is known about a [`Time`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// An instant. Only this kind serves for a tide.
    Utc,
    /// A date and time in an unknown zone.
    Local,
    /// A time of day, on some day counted from the first.
    TimeOfDay,
}

/// A time to the millisecond, with its [`Clock`] in the two lowest bits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// The time `ms` after 1970-01-01T00:00 on `clock`.
    #[inline]
    pub fn new(ms: i64, clock: Clock) -> Self {
        Self(ms << 2 | clock as i64)
    }

    /// A date and time on `clock`.
    pub fn from_civil(civil: civil::DateTime, clock: Clock) -> Self {
        let since_epoch = civil.duration_since(civil::date(1970, 1, 1).at(0, 0, 0, 0));
        Self::new(since_epoch.as_millis() as i64, clock)
    }

    /// Milliseconds since 1970-01-01T00:00 on this time's clock.
    #[inline]
    pub fn ms(self) -> i64 {
        self.0 >> 2
    }

    /// What is known about this time.
    #[inline]
    pub fn clock(self) -> Clock {
        match self.0 & 3 {
            0 => Clock::Utc,
            1 => Clock::Local,
            _ => Clock::TimeOfDay,
        }
    }

    /// Hours from `earlier` to this time.
    #[inline]
    pub fn hours_since(self, earlier: Time) -> f64 {
        (self.ms() - earlier.ms()) as f64 / MS_PER_HOUR
    }

    /// The time `hours` later.
    #[must_use]
    pub fn plus_hours(self, hours: f64) -> Self {
        Self::new(self.ms().saturating_add((hours * MS_PER_HOUR).round() as i64), self.clock())
    }

    /// The moment that a date or a year such as 2004.4 stands for, from 1850 to 2200.
    #[doc(hidden)]
    pub fn of_epoch(text: &str) -> Result<Self, String> {
        const START_OF_2000_MS: i64 = 946_684_800_000;
        let start = Self::new(START_OF_2000_MS, Clock::Utc);
        let of_year = |year: f64| {
            (year.abs() < 1e4)
                .then(|| start.plus_hours((year - 2000.0) * crate::units::HOURS_PER_YEAR))
        };
        let time = text.trim().parse().map_or_else(|_| text.trim().parse::<Self>().ok(), of_year);
        let is_plausible = |it: &Self| {
            it.clock() != Clock::TimeOfDay && (-150.0..200.0).contains(&it.years_since(start))
        };
        time.filter(is_plausible).ok_or_else(|| {
            format!("expected a date such as 2004-05-26 or a year such as 2004.4, found {text:?}")
        })
    }

    /// The Julian years from `earlier` to this time.
    pub fn years_since(self, earlier: Self) -> f64 {
        self.hours_since(earlier) / crate::units::HOURS_PER_YEAR
    }

    /// The date and time on this time's clock.
    pub fn civil(self) -> civil::DateTime {
        Offset::UTC.to_datetime(Timestamp::from_millisecond(self.ms()).unwrap_or(Timestamp::MAX))
    }
}

/// ISO 8601: `2015-08-21T03:34:00Z`; without the `Z` in an unknown zone; `03:34:00` without a date.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.clock() {
            Clock::Utc => write!(f, "{}Z", self.civil()),
            Clock::Local => write!(f, "{}", self.civil()),
            Clock::TimeOfDay => write!(f, "{}", self.civil().time()),
        }
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads ISO 8601, with or without an offset or a date.
impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Ok(instant) = text.parse::<Timestamp>() {
            Ok(Self::new(instant.as_millisecond(), Clock::Utc))
        } else if let Ok(civil) = text.parse::<civil::DateTime>() {
            Ok(Self::from_civil(civil, Clock::Local))
        } else if let Ok(time) = text.parse::<civil::Time>() {
            let on_any_day = Self::from_civil(civil::Date::ZERO.to_datetime(time), Clock::Local);
            Ok(Self::new(on_any_day.ms().rem_euclid(MS_PER_DAY), Clock::TimeOfDay))
        } else {
            Err(format!("expected a time such as 2016-04-02T10:30, found {text:?}"))
        }
    }
}

/// A time zone: a fixed offset such as `+08:00`, or a name such as `Asia/Shanghai`.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    name: String,
    rules: TimeZone,
}

impl Zone {
    /// Moves a time of unknown zone from this zone to UTC. Any other time is returned as it is.
    ///
    /// Fails for a time that a change to or from summer time skips or repeats.
    pub fn to_utc(&self, time: Time) -> Result<Time, String> {
        if time.clock() != Clock::Local {
            return Ok(time);
        }
        match self.rules.to_ambiguous_timestamp(time.civil()).unambiguous() {
            Ok(instant) => Ok(Time::new(instant.as_millisecond(), Clock::Utc)),
            Err(_) => Err(format!(
                "the clocks of {self} changed around {time}; give time_zone as the fixed offset \
                 that the observer's clock kept"
            )),
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl FromStr for Zone {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim();
        let rules = fixed_offset(name).map(TimeZone::fixed).or_else(|| TimeZone::get(name).ok());
        rules.map(|rules| Self { name: name.to_owned(), rules }).ok_or_else(|| {
            format!("expected a time zone such as \"+08:00\" or \"Asia/Shanghai\", found {text:?}")
        })
    }
}

/// Reads `Z`, `UTC`, `+8`, `+0800`, `-05:30`, `+5.5` and `UTC+8`.
fn fixed_offset(text: &str) -> Option<Offset> {
    let text = text.to_ascii_uppercase().replace('−', "-").replace(' ', "");
    let offset = ["UTC", "GMT", "Z"].iter().find_map(|p| text.strip_prefix(p)).unwrap_or(&text);
    if offset.is_empty() {
        return (!text.is_empty()).then_some(Offset::UTC);
    }
    let sign = if offset.starts_with('-') { -1.0 } else { 1.0 };
    let digits = offset.strip_prefix(['+', '-']).unwrap_or(offset);
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 && !digits.contains('.') => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let (hours, minutes) = (hours.parse::<f64>().ok()?, minutes.parse::<u8>().ok()?);
    if !(0.0..=14.0).contains(&hours) || minutes >= 60 {
        return None;
    }
    Offset::from_seconds((sign * (hours * 3600.0 + f64::from(minutes) * 60.0)) as i32).ok()
}

macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }

        impl JsonSchema for $name {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                schemars::json_schema!({ "type": "string", "title": stringify!($name) })
            }
        }
    )*};
}

stored_as_text!(Time, Zone);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_time_reads_back_as_written() {
        for text in ["1955-03-01T22:00:00Z", "2045-12-31T23:59:46.5", "09:12:00"] {
            assert_eq!(text.parse::<Time>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn spellings_of_a_zone_agree() {
        let noon: Time = "2015-08-21T12:00".parse().unwrap();
        for name in ["+08:00", "+8", "+0800", "utc+8", "Asia/Shanghai"] {
            let utc = name.parse::<Zone>().unwrap().to_utc(noon).unwrap();
            assert_eq!(utc.to_string(), "2015-08-21T04:00:00Z", "{name}");
        }
        assert!(["", "+25", "Mars/Olympus"].iter().all(|name| name.parse::<Zone>().is_err()));
    }

    #[test]
    fn an_hour_that_summer_time_repeats_is_refused() {
        let vienna: Zone = "Europe/Vienna".parse().unwrap();
        assert!(vienna.to_utc("2022-10-30T02:30".parse().unwrap()).is_err());
    }
}
