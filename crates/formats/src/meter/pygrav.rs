//! The loop files of pyGrav, which hold a choice of a CG-5's readings.

use microgal_survey::settings::DateOrder;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Logged, Reading, Stamp, record};

use super::Setups;
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::text::Text;
use crate::value::*;

pub(crate) const FORMAT: Fixed = Fixed { name: "pygrav-loop", roles: super::ROLES, detect, read };

#[rustfmt::skip]
const COLUMNS: [(&str, &str); 17] = [
    ("station", "station"), ("gravity", "reading"), ("SD", "scatter_ugal"),
    ("duration", "duration_s"), ("rejections", ""), ("tilt x", "tilt_x_arcsec"),
    ("tilt y", "tilt_y_arcsec"), ("temperature", ""), ("tide", "applied_tide_ugal"),
    ("day of year", ""), ("minute of day", ""), ("date", "date"), ("time", "time"), ("", ""),
    ("", ""), ("difference", ""), ("flag", "use"),
];

/// Milliseconds from 1970-01-01T00:00 of `ddmmyy` and `hhmmss`.
fn stamp_ms(date: &str, time: &str) -> Option<i64> {
    let digits: u32 = Some(date).filter(|_| date.len() == 6 && time.len() == 6)?.parse().ok()?;
    let parts = [digits / 10_000, digits / 100 % 100, digits % 100];
    let day = Date::Open { parts, dotted: false }.resolve(DateOrder::Dmy)?;
    Some(day * MS_PER_DAY + Moment::compact_clock(time)?.clock_ms?)
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    let fields: Vec<&str> = head.iter().take(1).flat_map(|it| it.split_whitespace()).collect();
    fields.len() == COLUMNS.len()
        && fields[1..].iter().all(|field| plain(field).is_some())
        && stamp_ms(fields[11], fields[12]).is_some()
        && matches!(fields[16], "0" | "1")
}

fn read(text: &Text, intake: &mut Intake) {
    let mut setups = Setups::default();
    intake.each_line(text.lines().filled(), |intake, line| {
        let fields: Vec<&str> = line.text.split_whitespace().collect();
        let [station, value, sd, duration, _, x, y, _, tide, _, _, date, time, _, _, _, flag] =
            fields[..]
        else {
            return Err(Flaw::field_count(line, fields.len(), "17"));
        };
        let ms = stamp_ms(date, time).ok_or("expected a date and a time as ddmmyy hhmmss")?;
        let tide_ugal = TIDE.read_times(tide, UGAL_PER_MGAL)?.into();
        let logged = record!(Logged {
            duration_s: DURATION.read(duration)?.into(),
            stamp: Stamp::Start,
            scatter_ugal: SCATTER.read_optional(sd, UGAL_PER_MGAL)?,
            tilt_x_arcsec: TILT.read_optional(x, 1.0)?,
            tilt_y_arcsec: TILT.read_optional(y, 1.0)?,
            meter_tide_correction_ugal: tide_ugal,
        });
        let reading = record!(Reading {
            origin: intake.origin(line),
            time: intake.reading_time(line, ms, Stated::UsuallyUtc)?,
            reading: READING.read(value)?,
            applied_tide_ugal: tide_ugal,
            disabled: flag == "0",
            logged: Some(Box::new(logged)),
            meter: intake.meter("")?,
            station: intake.station(station)?,
        });
        setups.add(reading, station, intake);
        Ok(())
    });
    intake.columns(COLUMNS);
}
