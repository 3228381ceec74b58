//! What the header blocks of a CG-5 dump say. They may repeat, and the latest value holds.

use microgal_survey::Position;
use microgal_survey::settings::DateOrder;

use crate::intake::Flaw;
use crate::meter::{DriftSetting, behind_utc_ms, clock_ms, day};
use crate::value::{LATITUDE, LONGITUDE, Quantity, is_any, quoted, sexagesimal};

#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) serial: &'a str,
    /// `GMT DIFF.`, which counts positive westward.
    pub(super) behind_utc_ms: Option<i64>,
    pub(super) applies_tide: Option<bool>,
    pub(super) drift: DriftSetting<'a>,
    lat_deg: f64,
    lon_deg: f64,
    /// When the survey was created: its day, and its time of day.
    created: (Option<i64>, i64),
    /// What turns the old layout's count of days into days from 1970-01-01.
    day_shift: Option<i64>,
}

impl<'a> Header<'a> {
    pub(super) fn set(&mut self, key: &str, value: &'a str) -> Result<(), Flaw> {
        let expected = |what| Flaw::from(format!("{key} expects {what}, found {}", quoted(value)));
        let angle = |quantity: &Quantity, sides| {
            quantity
                .check(sexagesimal(value, sides).ok_or_else(|| quantity.unreadable(value))?, value)
        };
        match key {
            "Instrument S/N" => self.serial = value,
            "Drift" => (self.drift.rate, self.drift.named) = (value, None),
            "DriftDate Start" => (self.drift.date, self.drift.named) = (value, None),
            "DriftTime Start" => (self.drift.time, self.drift.named) = (value, None),
            "LAT" => self.lat_deg = angle(LATITUDE, ['N', 'S'])?,
            "LONG" => self.lon_deg = angle(LONGITUDE, ['E', 'W'])?,
            "GMT DIFF." => self.behind_utc_ms = Some(behind_utc_ms(value)?),
            "Tide Correction" if is_any(value, &["yes", "no"]) => {
                self.applies_tide = Some(is_any(value, &["yes"]));
            }
            "Tide Correction" => return Err(expected("YES or NO")),
            "Date" => (self.created.0, self.day_shift) = (day(value, DateOrder::Ymd).ok(), None),
            "Time" => self.created.1 = clock_ms(&value.replace(' ', "0")).unwrap_or(0),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn position(&self) -> Option<Position> {
        Some(Position { lat_deg: self.lat_deg, lon_deg: self.lon_deg })
            .filter(|at| *at != Position::default())
    }

    /// The day of a row that has no date, from its `DEC.TIME+DATE`, whose origin is unknown.
    ///
    /// The first row is taken to come within a day of the survey's creation.
    pub(super) fn day_of_old_row(&mut self, count: f64, clock_ms: i64) -> Result<i64, Flaw> {
        let (Some(created), created_ms) = self.created else {
            return Err(Flaw::last("the rows have no date, and no header gives one".to_owned()));
        };
        let count = count.floor() as i64;
        let day = count
            + *self.day_shift.get_or_insert(created + i64::from(clock_ms < created_ms) - count);
        if (created..created + 3660).contains(&day) {
            return Ok(day);
        }
        Err("DEC.TIME+DATE puts this row before the header's date, or years after it".into())
    }
}
