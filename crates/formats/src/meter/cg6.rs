//! The `.dat` file of a Scintrex CG-6.

use microgal_survey::settings::DateOrder;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Clock, Logged, Maybe, Reading, Stamp, Time, record};

use super::setups::Setups;
use super::{fields, header_entry, stamp_ms};
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::text::{Line, Text};
use crate::value::*;

pub(crate) const FORMAT: Fixed = Fixed { name: "cg6", roles: super::ROLES, detect, read };

/// The columns as the meter writes them.
#[rustfmt::skip]
const COLUMNS: [&str; 24] = [
    "Station", "Date", "Time", "CorrGrav", "Line", "StdDev", "StdErr", "RawGrav", "X", "Y",
    "SensorTemp", "TideCorr", "TiltCorr", "TempCorr", "DriftCorr", "MeasurDur", "InstrHeight",
    "LatUser", "LonUser", "ElevUser", "LatGPS", "LonGPS", "ElevGPS", FLAGS,
];
const FLAGS: &str = "Corrections";
const NEEDED: [&str; 6] = ["Station", "Date", "Time", "CorrGrav", "TideCorr", FLAGS];

fn is_column_line(line: &str) -> bool {
    line.contains("CorrGrav") && line.contains("Station")
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    let is_banner = |line: &str| {
        line.starts_with('/') && (line.contains("CG-6 Survey") || line.contains("CG-6 Calibration"))
    };
    head.iter().any(|line| is_banner(line) || is_column_line(line) && line.contains("TideCorr"))
}

struct Reader<'a> {
    serial: &'a str,
    columns: Vec<&'a str>,
    setups: Setups,
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader { serial: "", columns: COLUMNS.to_vec(), setups: Setups::default() };
    intake.each_line(text.lines().filled(), |intake, line| {
        let content = line.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        if is_column_line(content) {
            reader.set_columns(content.trim_start_matches('/'))
        } else if let Some(header) = content.strip_prefix('/') {
            if let Some(("Instrument Serial Number", serial)) = header_entry(header) {
                reader.serial = serial.trim_start_matches('0');
            }
            Ok(())
        } else if let Some(row) = content.strip_prefix('#') {
            // What is no row is a comment.
            reader.row(line, row, true, intake).or(Ok(()))
        } else {
            reader.row(line, content, false, intake)
        }
    });
}

impl<'a> Reader<'a> {
    fn set_columns(&mut self, line: &'a str) -> Result<(), Flaw> {
        let without_note = |name: &'a str| name.split('[').next().unwrap_or(name);
        self.columns =
            fields(line).into_iter().take(crate::limits::COLUMNS).map(without_note).collect();
        match NEEDED.iter().find(|name| !self.columns.contains(name)) {
            Some(name) => Err(Flaw::last(format!("this CG-6 file lacks the column {name}"))),
            None => Ok(()),
        }
    }

    fn row(
        &mut self,
        line: Line,
        row: &str,
        disabled: bool,
        intake: &mut Intake,
    ) -> Result<(), Flaw> {
        let fields = fields(row);
        if fields.len() != self.columns.len() {
            return Err(Flaw::field_count(line, fields.len(), &self.columns.len().to_string()));
        }
        let cell = |name| {
            self.columns.iter().position(|column| *column == name).map_or("", |at| fields[at])
        };
        let number = |quantity: &Quantity, name| quantity.read_optional(cell(name), 1.0);
        let ugal = |quantity: &Quantity, name| quantity.read_optional(cell(name), UGAL_PER_MGAL);

        let tide_ugal = ugal(TIDE, "TideCorr")?;
        let applied_tide_ugal = match is_tide_applied(cell(FLAGS), line)? {
            true => TIDE.read_times(cell("TideCorr"), UGAL_PER_MGAL)?.into(),
            false => Maybe::NONE,
        };
        let duration_s = number(DURATION, "MeasurDur")?;
        // The scatter overflows its field when the sensor fails; the error of the mean does not.
        let error_ugal = ugal(SCATTER, "StdErr")?.get().zip(duration_s.get());
        let scatter_ugal =
            ugal(SCATTER, "StdDev")?.get().or(error_ugal.map(|(error, s)| error * s.sqrt()));
        let logged = record!(Logged {
            duration_s,
            stamp: Stamp::End,
            scatter_ugal: scatter_ugal.into(),
            tilt_x_arcsec: number(TILT, "X")?,
            tilt_y_arcsec: number(TILT, "Y")?,
            meter_tide_correction_ugal: tide_ugal,
            position: logged_position(cell("LatUser"), cell("LonUser"))?,
            gps_position: logged_position(cell("LatGPS"), cell("LonGPS"))?,
            elevation_m: number(ELEVATION, "ElevUser")?,
        });
        let reading = record!(Reading {
            origin: intake.origin(line),
            time: Time::new(utc_ms(cell("Date"), cell("Time"), intake)?, Clock::Utc),
            reading: READING.read(cell("CorrGrav"))?,
            applied_tide_ugal,
            height_m: number(HEIGHT, "InstrHeight")?,
            disabled,
            logged: Some(Box::new(logged)),
            meter: intake.meter(self.serial)?,
            station: intake.station(cell("Station"))?,
        });
        self.setups.add(reading, cell("Station"), plain(cell("Line")).into(), intake);
        Ok(())
    }
}

/// The meter writes the year first, but a spreadsheet may have saved the file since.
fn utc_ms(date: &str, time: &str, intake: &Intake) -> Result<i64, Flaw> {
    match (intake.input.settings.date_order, Date::parse(date)) {
        (None, Some(Date::Open { dotted: false, .. })) => Err(Flaw::last(format!(
            "the date {} is not as the meter writes it; set `date_order` to \"dmy\" or \"mdy\"",
            quoted(date)
        ))),
        (order, _) => stamp_ms(date, time, order.unwrap_or(DateOrder::Dmy)),
    }
}

/// The flags are drift, temperature, unused, tide and tilt. A spreadsheet drops leading zeros.
fn is_tide_applied(flags: &str, line: Line) -> Result<bool, Flaw> {
    let lengths = if line.ended { 1..=5 } else { 5..=5 };
    if lengths.contains(&flags.len()) && flags.bytes().all(|flag| flag == b'0' || flag == b'1') {
        return Ok(flags.bytes().rev().nth(1) == Some(b'1'));
    }
    let cause = if line.ended { "" } else { "; the file seems to be cut off" };
    Err(format!("expected five flags such as 11011, found {}{cause}", quoted(flags)).into())
}
