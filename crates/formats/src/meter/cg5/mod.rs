//! The text dump of a Scintrex CG-5.

mod header;
mod notes;

use microgal_survey::settings::DateOrder;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Logged, Maybe, Reading, Stamp, record};

use super::surveys::Surveys;
use super::{Setups, clock_ms, day, header_entry, remarks};
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Input, Intake};
use crate::table::squash;
use crate::text::{Line, Text};
use crate::value::*;
use header::Header;
use notes::Note;

pub(crate) const FORMAT: Fixed = Fixed { name: "cg5", roles: super::ROLES, detect, read };

/// The fields of a row, without the date that the old layout lacks.
const FIELDS: usize = 14;

/// The fields after the first three, each with our name for it.
#[rustfmt::skip]
const COLUMNS: [(&str, &str); 12] = [
    ("GRAV.", "reading"), ("SD.", "scatter_ugal"), ("TILTX", "tilt_x_arcsec"),
    ("TILTY", "tilt_y_arcsec"), ("TEMP", ""), ("TIDE", "applied_tide_ugal"), ("DUR", "duration_s"),
    ("REJ", ""), ("TIME", "time"), ("DEC.TIME+DATE", ""), ("TERRAIN", ""), ("DATE", "date"),
];

fn is_column_line(line: &str) -> bool {
    line.starts_with("/-") && line.contains("GRAV.")
}

/// The fields of a row. A spreadsheet may have put semicolons or commas between them.
fn fields(row: &str) -> Vec<&str> {
    let words: Vec<&str> = row.split_whitespace().collect();
    if words.len() >= FIELDS && !row.contains(';') { words } else { super::fields(row) }
}

/// The first field of a line that has the shape of a row.
fn first_of_row(line: &str) -> Option<f64> {
    let fields: Vec<&str> = line.split_whitespace().take(FIELDS + 2).collect();
    let is_row = fields.len() >= FIELDS
        && fields[..11].iter().all(|field| plain(field).is_some())
        && clock_ms(fields[11]).is_ok()
        && fields.get(FIELDS + 1).is_none_or(|remark| plain(remark).is_none());
    is_row.then(|| plain(fields[0]))?
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    head.iter().any(|line| line.starts_with('/') && line.contains("CG-5 S") || is_column_line(line))
        || head
            .iter()
            .find(|line| !line.starts_with(['/', '#', 'L']))
            .is_some_and(|row| first_of_row(row).is_some())
}

#[derive(Default)]
struct Reader<'a> {
    header: Header<'a>,
    /// Whether rows start with latitude and longitude, not with line and station.
    by_position: bool,
    /// The fields of a row, once the column line or a row has shown it.
    width: Option<usize>,
    /// The station and the height of the case, from the last note.
    noted: Option<(String, Maybe)>,
    /// Where the readings since that note start.
    noted_from: usize,
    setups: Setups,
    surveys: Surveys<'a>,
    /// What `ALT.` holds, if the project says.
    altitude: Option<(&'static str, f64)>,
    /// Whether any row came before the header said if its tide is applied.
    tide_assumed: bool,
    /// Whether any row had only its position for a name.
    nameless: bool,
}

fn read(text: &Text, intake: &mut Intake) {
    // Survey lines are whole numbers, and latitudes are not.
    let layout_of = |line: Line| match is_column_line(line.text) {
        true => Some(line.text.contains("LAT")),
        false => first_of_row(line.text).map(|first| first.fract() != 0.0),
    };
    let mut reader = Reader {
        by_position: text.lines().find_map(layout_of).unwrap_or(false),
        noted_from: intake.survey.readings.len(),
        altitude: altitude_use(intake.input),
        ..Reader::default()
    };
    intake.each_line(text.lines().filled(), |intake, line| reader.line(line, intake));
    intake.columns(reader.columns());
    reader.surveys.finish(intake);
    if reader.tide_assumed {
        let message = "no header says whether the meter applied its tide; it is taken to have, as \
                       it does unless switched off";
        intake.warn("meter-tide-assumed", message);
    }
    if reader.nameless {
        let message = "rows without a note that names their station are named by their position; \
                       `rename` gives them names";
        intake.warn("unnamed-stations", message);
    }
}

/// Operators use `ALT.` for what they like; `columns = { height_cm = "ALT." }` says for what.
fn altitude_use(input: Input) -> Option<(&'static str, f64)> {
    input.repairs.meet_header("ALT.");
    let (ours, _) = input.settings.columns.iter().find(|(_, theirs)| squash(theirs) == "alt")?;
    let ours = squash(ours);
    [("height", HEIGHT), ("topheight", HEIGHT), ("temperature", TEMPERATURE)]
        .into_iter()
        .find_map(|(stem, quantity)| Some((stem, quantity.factor(ours.strip_prefix(stem)?)?)))
}

impl<'a> Reader<'a> {
    fn columns(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        let place = match self.by_position {
            true => [("LAT", "gps_lat_deg"), ("LONG", "gps_lon_deg")],
            false => [("LINE", "survey_line"), ("STATION", "station")],
        };
        let altitude = match self.altitude {
            Some(("height", _)) => "height_m",
            Some(("topheight", _)) => "top_height_m",
            Some(_) => "temperature_c",
            None => "elevation_m",
        };
        let mut rest = COLUMNS;
        if self.header.applies_tide == Some(false) {
            rest[5].1 = "meter_tide_correction_ugal";
        }
        let all = place.into_iter().chain([("ALT.", altitude)]).chain(rest);
        all.take(self.width.unwrap_or(FIELDS))
    }

    fn line(&mut self, line: Line<'a>, intake: &mut Intake) -> Result<(), Flaw> {
        // A spreadsheet pads short lines with its separator.
        let content = line.text.trim().trim_start_matches('\u{FEFF}').trim_end_matches([',', ';']);
        if is_column_line(content) {
            self.by_position = content.contains("LAT");
            self.width = Some(FIELDS + usize::from(content.ends_with("-DATE")));
        } else if let Some(header) = content.strip_prefix('/') {
            match header_entry(header) {
                Some(("Note", note)) if self.by_position => self.note(line, note, intake)?,
                Some(("Survey name", name)) => self.surveys.current = name,
                Some((key, value)) => self.header.set(key, value)?,
                None => {}
            }
        } else if let Some(row) = content.strip_prefix('#') {
            if first_of_row(row).is_some() && self.row(line, row, true, intake).is_err() {
                intake.note(line, "skipped-line", "unreadable, and switched off by #");
            }
        } else if !content.starts_with("Line") && !content.is_empty() {
            remarks::forgive(self.row(line, content, false, intake), line, intake)?;
        }
        Ok(())
    }

    fn note(&mut self, line: Line, note: &str, intake: &mut Intake) -> Result<(), Flaw> {
        let readings = &mut intake.survey.readings;
        match Note::parse(note)? {
            Note::Station(name, top_height_m) => self.noted = Some((name, top_height_m)),
            Note::Pressure(hpa) => {
                readings[self.noted_from..]
                    .iter_mut()
                    .for_each(|read| read.pressure_hpa = hpa.into());
            }
            Note::Other => {
                let message = "a note that is neither `name height [height]` nor a pressure";
                intake.note(line, "skipped-line", message);
                return Ok(());
            }
        }
        self.noted_from = readings.len();
        self.setups.end();
        Ok(())
    }

    fn row(
        &mut self,
        line: Line,
        row: &str,
        disabled: bool,
        intake: &mut Intake,
    ) -> Result<(), Flaw> {
        let mut fields = fields(row);
        let has_date = fields.get(FIELDS).is_some_and(|it| it.starts_with(char::is_numeric));
        let width = self.width.unwrap_or(FIELDS + usize::from(has_date));
        remarks::trim(&mut fields, width, line, intake);
        let Some((
            &[
                first,
                second,
                altitude,
                gravity,
                scatter,
                tilt_x,
                tilt_y,
                _,
                tide,
                duration,
                _,
                time,
                days,
                _,
            ],
            date,
        )) = fields.split_first_chunk::<FIELDS>().filter(|_| fields.len() == width)
        else {
            return Err(Flaw::field_count(line, fields.len(), &width.to_string()));
        };
        let clock_ms = clock_ms(time)?;
        self.width = Some(width);
        let day = match date.first() {
            Some(date) if !line.ended && date.len() < 10 => {
                return Err(
                    format!("the file seems to be cut off in the date {}", quoted(date)).into()
                );
            }
            Some(date) => day(date, DateOrder::Ymd)?,
            None => self.header.day_of_old_row(NUMBER.read(days)?, clock_ms)?,
        };
        let stated = self.header.behind_utc_ms.map_or(Stated::Nothing, |ms| Stated::Setting(-ms));
        let time = intake.reading_time(line, day * MS_PER_DAY + clock_ms, stated)?;
        self.surveys.count(time);
        if !self.surveys.is_wanted(intake) {
            return Ok(());
        }
        let survey_line = if self.by_position { "" } else { first };
        let tide_ugal = TIDE.read_times(tide, UGAL_PER_MGAL)?.into();
        let mut logged = record!(Logged {
            duration_s: DURATION.read(duration)?.into(),
            stamp: Stamp::Start,
            scatter_ugal: SCATTER.read_optional(scatter, UGAL_PER_MGAL)?,
            tilt_x_arcsec: TILT.read_optional(tilt_x, 1.0)?,
            tilt_y_arcsec: TILT.read_optional(tilt_y, 1.0)?,
            meter_tide_correction_ugal: tide_ugal,
            position: self.header.position(),
            survey_line: plain(survey_line).into(),
            drift_setting: self.header.drift.name(),
        });
        let mut reading = record!(Reading {
            origin: intake.origin(line),
            time,
            reading: READING.read(gravity)?,
            applied_tide_ugal: if self.header.applies_tide == Some(false) {
                Maybe::NONE
            } else {
                tide_ugal
            },
            disabled,
        });
        let name = if self.by_position {
            logged.gps_position = logged_position(first, second)?;
            self.nameless |= self.noted.is_none();
            let name;
            (name, logged.top_height_m) =
                self.noted.clone().unwrap_or_else(|| (format!("{first} {second}"), Maybe::NONE));
            name
        } else {
            station_name(second)?
        };
        match self.altitude {
            Some(("height", factor)) => {
                reading.height_m = HEIGHT.read_optional(altitude, factor)?
            }
            Some(("topheight", factor)) => {
                logged.top_height_m = HEIGHT.read_optional(altitude, factor)?
            }
            Some(_) => reading.temperature_c = TEMPERATURE.read_optional(altitude, 1.0)?,
            None => {
                logged.elevation_m = NUMBER
                    .read_optional(altitude, 1.0)?
                    .get()
                    .filter(|&m| ELEVATION.allows(m))
                    .into()
            }
        }
        self.tide_assumed |= self.header.applies_tide.is_none();
        (reading.meter, reading.station) =
            (intake.meter(self.header.serial)?, intake.station_on(survey_line, &name)?);
        reading.logged = Some(Box::new(logged));
        self.setups.add(reading, &name, intake);
        Ok(())
    }
}

/// The number that the operator typed, which the meter keeps in 32 bits: 963.0300293 is 963.03.
pub(super) fn station_name(field: &str) -> Result<String, Flaw> {
    // Someone may have put a name in its place.
    if field.starts_with(char::is_alphabetic) && plain(field).is_none() {
        return Ok(field.to_owned());
    }
    let value = plain(field)
        .or_else(|| plain(&field.replace(',', ".")))
        .filter(|&value| NUMBER.allows(value));
    let value =
        value.ok_or_else(|| format!("expected a station's number, found {}", quoted(field)))?;
    let is_stored = (f64::from(value as f32) - value).abs() < 1e-7;
    Ok(if is_stored && value.fract() != 0.0 {
        (value as f32).to_string()
    } else {
        (value + 0.0).to_string()
    })
}
