//! Survey files of the China Earthquake Administration.

use microgal_survey::settings::DateOrder;
use microgal_survey::{Clock, Label, Maybe, Reading, Time, record};

use super::remarks;
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::text::{Line, Text};
use crate::value::{
    Date, MS_PER_DAY, Moment, PRESSURE, READING, TEMPERATURE, is_digits, plain, quoted,
};

pub(crate) const FORMAT: Fixed = Fixed { name: "cea", roles: super::ROLES, detect, read };

/// Beijing time.
const CLOCK_AHEAD_MS: i64 = 8 * 3_600_000;
const END_OF_RUN: [&str; 4] = ["33333", "44444", "55555", "66666"];
pub(crate) const END_OF_DATA: &str = "99999";

fn detect(head: &[&str], _: crate::Role) -> bool {
    let is_row = |line: &&str| match line.split_whitespace().take(8).collect::<Vec<_>>()[..] {
        [meter, _, stamp, _, reading, ref weather @ ..] => {
            meter.starts_with(|c: char| c.is_ascii_alphabetic())
                && (stamp.len() == 10 && is_digits(stamp))
                && plain(reading).is_some()
                && weather.len() <= 2
        }
        _ => false,
    };
    match head {
        [title, ..] if title.split_whitespace().eq(["ai", "CAR"]) => true,
        [title, row, ..] if title.split_whitespace().nth(4).is_none() => is_row(row),
        _ => head.first().is_some_and(is_row),
    }
}

fn read(text: &Text, intake: &mut Intake) {
    let (mut run, mut is_first, mut ended) = (None, true, false);
    intake.each_line(text.lines().filled(), |intake, line| {
        let mut fields: Vec<&str> = line.text.split_whitespace().collect();
        let is_title = std::mem::take(&mut is_first) && fields.len() < 5;
        match fields[..] {
            [END_OF_DATA] => ended = true,
            [code] if END_OF_RUN.contains(&code) => run = None,
            _ if ended => intake.note(line, "skipped-line", "after the 99999 that ends the data"),
            [first, ..] if is_title || first.starts_with(['#', '/']) => {}
            _ => {
                remarks::trim(&mut fields, 7, line, intake);
                remarks::forgive(reading(line, &fields, &mut run, intake), line, intake)?;
            }
        }
        Ok(())
    });
    if !ended && !intake.has_flaws() {
        intake.warn("cut-off", "no 99999 ends the data, so the file may be cut off");
    }
}

fn reading(
    line: Line,
    fields: &[&str],
    run: &mut Option<Label>,
    intake: &mut Intake,
) -> Result<(), Flaw> {
    let (meter, stamp, station, value, pressure, temperature) = match *fields {
        [meter, _, stamp, station, value, pressure, temperature] => {
            (meter, stamp, station, value, pressure, temperature)
        }
        [meter, _, stamp, station, value] if line.ended => (meter, stamp, station, value, "", ""),
        _ => return Err(Flaw::field_count(line, fields.len(), "7")),
    };
    let clock_ms = stamp_ms(stamp)
        .ok_or_else(|| format!("expected a time as yymmddhhmm, found {}", quoted(stamp)))?;
    if run.is_none() {
        // Unlike a count, its start names a run whatever other files are read.
        let start = Time::new(clock_ms, Clock::Local).civil().strftime("%Y-%m-%d %H:%M");
        *run = intake.label(&start.to_string())?;
    }
    let reading = record!(Reading {
        origin: intake.origin(line),
        campaign: intake.campaign,
        run: *run,
        time: intake.reading_time(line, clock_ms, Stated::Setting(CLOCK_AHEAD_MS))?,
        reading: READING.read(value)?,
        pressure_hpa: if plain(pressure) == Some(0.0) {
            Maybe::NONE
        } else {
            PRESSURE.read_optional(pressure, 1.0)?
        },
        temperature_c: TEMPERATURE.read_optional(temperature, 1.0)?,
        meter: intake.meter(meter)?,
        station: intake.station(station)?,
    });
    intake.survey.readings.push(reading);
    Ok(())
}

fn stamp_ms(stamp: &str) -> Option<i64> {
    let stamp = Some(stamp).filter(|stamp| stamp.len() == 10 && is_digits(stamp))?;
    let pair = |at: usize| stamp[at..at + 2].parse().ok();
    let date = Date::Open { parts: [pair(0)?, pair(2)?, pair(4)?], dotted: false };
    Some(date.resolve(DateOrder::Ymd)? * MS_PER_DAY + Moment::compact_clock(&stamp[6..])?.clock_ms?)
}
