//! The text dump of a Scintrex CG-3.

use microgal_survey::settings::DateOrder;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Logged, Maybe, Position, Reading, Stamp, record};

use super::cg5::station_name;
use super::{DriftSetting, Setups, clock_ms, day, remarks};
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::table::is_decoration;
use crate::text::{Line, Text};
use crate::value::*;

pub(crate) const FORMAT: Fixed = Fixed { name: "cg3", roles: super::ROLES, detect, read };

#[rustfmt::skip]
const COLUMNS: [(&str, &str); 10] = [
    ("Station", "station"), ("Grav.", "reading"), ("SD.", "scatter_ugal"),
    ("Tilt x", "tilt_x_arcsec"), ("Tilt y", "tilt_y_arcsec"), ("Temp.", ""),
    ("E.T.C.", "applied_tide_ugal"), ("Dur", "duration_s"), ("# Rej", ""), ("Time", "time"),
];

fn is_banner(line: &str) -> bool {
    line.contains("SCINTREX") && line.contains("AUTOGRAV")
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    head.iter().any(|line| is_banner(line))
}

/// What follows `label` and its colon on a line of the header, up to the next label.
fn value_of<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let rest = line.split_once(label)?.1.split_once(':')?.1.trim_start();
    // A date may be padded with spaces, and a unit may touch its number.
    let end = rest.find(|c: char| c.is_alphabetic()).unwrap_or(rest.len());
    Some(rest[..end].trim_end())
}

#[derive(Default)]
struct Reader<'a> {
    /// Whether the lines since the last banner are still those of its header.
    in_header: bool,
    serial: &'a str,
    survey_line: &'a str,
    position: Position,
    behind_utc_ms: Option<i64>,
    drift: DriftSetting<'a>,
    /// The day of the latest row, or else of the header.
    day: Option<i64>,
    /// The time of day of the latest row under this header.
    clock_ms: Option<i64>,
    setups: Setups,
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader::default();
    intake.each_line(text.lines().filter(|line| !is_decoration(line.text)), |intake, line| {
        let content = line.text.trim();
        if is_banner(content) {
            (reader.in_header, reader.day, reader.clock_ms) = (true, None, None);
        } else if content.starts_with("Station") && content.contains("Grav") {
            reader.in_header = false;
        } else if reader.in_header && !content.starts_with(|c: char| c.is_ascii_digit()) {
            reader.header(content)?;
        } else {
            reader.in_header = false;
            match content.strip_prefix('#') {
                Some(row) => drop(reader.row(line, row, true, intake)),
                None => remarks::forgive(reader.row(line, content, false, intake), line, intake)?,
            }
        }
        Ok(())
    });
    intake.columns(COLUMNS);
}

impl<'a> Reader<'a> {
    fn header(&mut self, line: &'a str) -> Result<(), Flaw> {
        let value = |label| value_of(line, label);
        if let Some(serial) = value("Ser No") {
            self.serial = serial.trim_end_matches('.');
        }
        if line.starts_with("Line") {
            self.survey_line = value("Line").unwrap_or_default();
        }
        // The first date is the survey's, and the second the origin of the drift.
        match (value("Date"), self.day) {
            (Some(date), None) => self.day = Some(day(&date.replace(' ', "0"), DateOrder::Ymd)?),
            (Some(date), Some(_)) => (self.drift.date, self.drift.named) = (date, None),
            (None, _) => {}
        }
        if let Some(rate) = value("Drift const") {
            (self.drift.rate, self.drift.named) = (rate, None);
        }
        if let Some(time) = value("Time") {
            (self.drift.time, self.drift.named) = (time, None);
        }
        if let Some(degrees) = value("Deg.Lat") {
            self.position.lat_deg = LATITUDE.read(degrees)?;
        }
        // This meter counts longitude, like its offset from UTC, positive westward.
        if let Some(degrees) = value("Deg.Long") {
            self.position.lon_deg = 0.0 - LONGITUDE.read(degrees)?;
        }
        if let Some(hours) = value("GMT Diff") {
            self.behind_utc_ms = Some(super::behind_utc_ms(hours)?);
        }
        Ok(())
    }

    fn row(
        &mut self,
        line: Line,
        row: &str,
        disabled: bool,
        intake: &mut Intake,
    ) -> Result<(), Flaw> {
        // A star marks a value that is corrected for tilt.
        let is_gap = |c: char| c.is_whitespace() || c == '*';
        let mut fields: Vec<&str> = row.split(is_gap).filter(|it| !it.is_empty()).collect();
        remarks::trim(&mut fields, COLUMNS.len(), line, intake);
        let [station, gravity, scatter, tilt_x, tilt_y, _, tide, duration, _, time] = fields[..]
        else {
            return Err(Flaw::field_count(line, fields.len(), "10"));
        };
        if !line.ended && time.len() < 7 {
            return Err(format!("the file seems to be cut off in the time {}", quoted(time)).into());
        }
        let clock_ms = clock_ms(time)?;
        let Some(day) = &mut self.day else {
            return Err(Flaw::last("the rows have no date, and no header gives one".to_owned()));
        };
        // The meter writes its rows in order, so a time well before the last is of the next day.
        if self.clock_ms.replace(clock_ms).is_some_and(|last| last - clock_ms > MS_PER_DAY / 12) {
            *day += 1;
            intake.note(line, "midnight", "the time steps back, which is read as the next day");
        }
        let ms = *day * MS_PER_DAY + clock_ms;
        let stated = self.behind_utc_ms.map_or(Stated::Nothing, |ms| Stated::Setting(-ms));
        let tide_ugal: Maybe = TIDE.read_times(tide, UGAL_PER_MGAL)?.into();
        let logged = record!(Logged {
            duration_s: DURATION.read(duration)?.into(),
            stamp: Stamp::Start,
            scatter_ugal: SCATTER.read_optional(scatter, UGAL_PER_MGAL)?,
            tilt_x_arcsec: TILT.read_optional(tilt_x, 1.0)?,
            tilt_y_arcsec: TILT.read_optional(tilt_y, 1.0)?,
            meter_tide_correction_ugal: tide_ugal,
            position: Some(self.position).filter(|at| *at != Position::default()),
            survey_line: plain(self.survey_line).into(),
            drift_setting: self.drift.name(),
        });
        let name = station_name(station)?;
        let reading = record!(Reading {
            origin: intake.origin(line),
            time: intake.reading_time(line, ms, stated)?,
            reading: READING.read(gravity)?,
            applied_tide_ugal: tide_ugal,
            disabled,
            logged: Some(Box::new(logged)),
            meter: intake.meter(self.serial)?,
            station: intake.station_on(self.survey_line, &name)?,
        });
        self.setups.add(reading, &name, intake);
        Ok(())
    }
}
