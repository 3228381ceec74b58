//! The `.dat` file of a Scintrex CG-6.

use microgal_survey::settings::DateOrder;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Logged, Maybe, Reading, Stamp, listed, record};

use super::surveys::Surveys;
use super::{DriftSetting, Setups, fields, header_entry, remarks, stamp_ms};
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::repairs::Key;
use crate::table;
use crate::text::{Line, Text};
use crate::value::*;

pub(crate) const FORMAT: Fixed = Fixed { name: "cg6", roles: super::ROLES, detect, read };

/// The columns as the meter writes them, each with our name for it.
#[rustfmt::skip]
const COLUMNS: [(&str, &str); 24] = [
    ("Station", "station"), ("Date", "date"), ("Time", "time"), ("CorrGrav", "reading"),
    ("Line", "survey_line"), ("StdDev", "scatter_ugal"), ("StdErr", ""), ("RawGrav", ""),
    ("X", "tilt_x_arcsec"), ("Y", "tilt_y_arcsec"), ("SensorTemp", ""),
    ("TideCorr", "applied_tide_ugal"), ("TiltCorr", ""), ("TempCorr", ""),
    ("DriftCorr", "meter_drift_correction_ugal"), ("MeasurDur", "duration_s"),
    ("InstrHeight", "height_m"), ("LatUser", "lat_deg"), ("LonUser", "lon_deg"),
    ("ElevUser", "elevation_m"), ("LatGPS", "gps_lat_deg"), ("LonGPS", "gps_lon_deg"),
    ("ElevGPS", ""), (FLAGS, "meter_flags"),
];
const FLAGS: &str = "Corrections";
const NEEDED: [&str; 6] = ["Station", "Date", "Time", "CorrGrav", "TideCorr", FLAGS];

fn is_column_line(line: &str) -> bool {
    line.contains("CorrGrav") && line.contains("Station")
}

fn names(line: &str) -> Vec<&str> {
    let names = fields(line.trim_start_matches('/')).into_iter().take(crate::limits::COLUMNS);
    names.map(|name| name.split('[').next().unwrap_or(name)).collect()
}

/// Our name for a column of the meter's; none for any other column.
fn ours(name: &str) -> Option<&'static str> {
    COLUMNS.iter().find(|column| column.0 == name).map(|column| column.1)
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    let is_banner = |line: &&str| {
        line.starts_with('/') && (line.contains("CG-6 Survey") || line.contains("CG-6 Calibration"))
    };
    // With columns taken out or added, it is someone's table.
    let is_whole = |line: &&str| {
        let names = names(line);
        NEEDED.iter().all(|name| names.contains(name)) && names.iter().all(|it| ours(it).is_some())
    };
    let is_row = |line: &&str| {
        matches!(fields(line)[..], [_, date, time, ref numbers @ .., flags]
            if numbers.len() + 4 == COLUMNS.len()
                && stamp_ms(date, time, DateOrder::Dmy).is_ok()
                && numbers.iter().all(|number| NUMBER.read_optional(number, 1.0).is_ok())
                && plain(flags).is_some())
    };
    match head.iter().find(|line| line.to_ascii_lowercase().contains("corrgrav")) {
        _ if head.iter().any(is_banner) => true,
        Some(columns) => is_whole(columns),
        None => head.iter().take(3).any(is_row),
    }
}

#[derive(Default)]
struct Reader<'a> {
    serial: &'a str,
    columns: Vec<&'a str>,
    drift: DriftSetting<'a>,
    surveys: Surveys<'a>,
    setups: Setups,
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader { columns: COLUMNS.map(|it| it.0).to_vec(), ..Reader::default() };
    intake.each_line(text.lines().filled(), |intake, line| {
        let content = line.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        if is_column_line(content) {
            reader.set_columns(content)
        } else if let Some(header) = content.strip_prefix('/') {
            reader.set(header_entry(header).unwrap_or_default());
            Ok(())
        } else if let Some(row) = content.strip_prefix('#') {
            // What is no row is a comment.
            reader.row(line, row, true, intake).or(Ok(()))
        } else {
            remarks::forgive(reader.row(line, content, false, intake), line, intake)
        }
    });
    intake.columns(reader.columns.iter().map(|name| (*name, ours(name).unwrap_or_default())));
    let added = listed(
        reader
            .columns
            .iter()
            .filter(|name| ours(name).is_none() && table::is_notable(name))
            .map(|it| quoted(it)),
    );
    if !added.is_empty() {
        let message = format!(
            "the meter does not write the column {added}, which is ignored; to have it read, take out \
             the header lines above the columns, and the file counts as a table"
        );
        intake.doubt("ignored-column", &message);
    }
    reader.surveys.finish(intake);
}

impl<'a> Reader<'a> {
    fn set(&mut self, (key, value): (&str, &'a str)) {
        match key {
            "Instrument Serial Number" => self.serial = value.trim_start_matches('0'),
            "Survey Name" => self.surveys.current = value,
            "Drift Rate [mGal/day]" => (self.drift.rate, self.drift.named) = (value, None),
            "Drift Zero Time" => (self.drift.date, self.drift.named) = (value, None),
            _ => {}
        }
    }

    fn set_columns(&mut self, line: &'a str) -> Result<(), Flaw> {
        self.columns = names(line);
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
        let mut fields = fields(row);
        // A remark after a space shares the last field.
        if let Some((flags, remark)) = fields.last().and_then(|last| last.split_once(' ')) {
            fields.pop();
            fields.extend([flags, remark]);
        }
        remarks::trim(&mut fields, self.columns.len(), line, intake);
        if fields.len() != self.columns.len() {
            return Err(Flaw::field_count(line, fields.len(), &self.columns.len().to_string()));
        }
        let cell = |name| {
            self.columns.iter().position(|column| *column == name).map_or("", |at| fields[at])
        };
        let number = |quantity: &Quantity, name| quantity.read_optional(cell(name), 1.0);
        let ugal = |quantity: &Quantity, name| quantity.read_optional(cell(name), UGAL_PER_MGAL);

        let ms = stamp(cell("Date"), cell("Time"), intake)?;
        let time = intake.reading_time(line, ms, Stated::Setting(0))?;
        self.surveys.count(time);
        if !self.surveys.is_wanted(intake) {
            return Ok(());
        }
        let tide_ugal = ugal(TIDE, "TideCorr")?;
        let flags = Applied::parse(cell(FLAGS), line)?;
        let applied_tide_ugal = match flags.tide {
            true => TIDE.read_times(cell("TideCorr"), UGAL_PER_MGAL)?.into(),
            false => Maybe::NONE,
        };
        let duration_s = number(DURATION, "MeasurDur")?;
        // The scatter overflows its field when the sensor fails; the error of the mean does not.
        let error_ugal = ugal(SCATTER, "StdErr")?.get().zip(duration_s.get());
        let scatter_ugal =
            ugal(SCATTER, "StdDev")?.get().or(error_ugal.map(|(error, s)| error * s.sqrt()));
        // The file does not say which point of the meter this is the height of.
        let height_m = number(HEIGHT, "InstrHeight")?;
        let logged = record!(Logged {
            top_height_m: height_m,
            survey_line: plain(cell("Line")).into(),
            drift_setting: self.drift.name(),
            meter_drift_correction_ugal: match flags.drift {
                true => ugal(DRIFT, "DriftCorr").unwrap_or_default(),
                false => 0.0.into(),
            },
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
            time,
            reading: READING.read(cell("CorrGrav"))?,
            applied_tide_ugal,
            height_m,
            disabled,
            logged: Some(Box::new(logged)),
            meter: intake.meter(self.serial)?,
            station: intake.station_on(cell("Line"), cell("Station"))?,
        });
        self.setups.add(reading, cell("Station"), intake);
        Ok(())
    }
}

/// The meter writes the year first, but a spreadsheet may have saved the file since.
fn stamp(date: &str, time: &str, intake: &Intake) -> Result<i64, Flaw> {
    let is_as_logged = date.as_bytes().get(4) == Some(&b'-');
    match (intake.input.settings.date_order, (!is_as_logged).then(|| Date::parse(date)).flatten()) {
        (None, Some(Date::Open { dotted: false, .. })) => Err(Flaw::last(format!(
            "the date {} is not as the meter writes it; set `date_order` to \"dmy\" or \"mdy\"",
            quoted(date)
        ))),
        (Some(order), Some(Date::Open { .. })) => {
            intake.input.repairs.obey(Key::DateOrder);
            stamp_ms(date, time, order)
        }
        _ => stamp_ms(date, time, DateOrder::Dmy),
    }
}

/// Which corrections are part of `CorrGrav`.
pub(crate) struct Applied {
    pub(crate) drift: bool,
    pub(crate) tide: bool,
}

impl Applied {
    /// The flags are drift, temperature, unused, tide and tilt. A spreadsheet drops leading zeros.
    pub(crate) fn parse(flags: &str, line: Line) -> Result<Self, Flaw> {
        let flags = flags.strip_suffix(".0").unwrap_or(flags);
        let lengths = if line.ended { 1..=5 } else { 5..=5 };
        if lengths.contains(&flags.len()) && flags.bytes().all(|it| it == b'0' || it == b'1') {
            let is_set = |from_end| flags.bytes().rev().nth(from_end) == Some(b'1');
            return Ok(Self { drift: is_set(4), tide: is_set(1) });
        }
        let cause = if line.ended { "" } else { "; the file seems to be cut off" };
        Err(format!("expected five flags such as 11011, found {}{cause}", quoted(flags)).into())
    }
}
