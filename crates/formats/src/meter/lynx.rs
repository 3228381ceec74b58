//! The files of LynxLG, the CG-6's tablet: a row for each second, or a row for each reading.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Logged, Maybe, Reading, record};

use super::surveys::Surveys;
use super::{DriftSetting, Setups, header_entry, remarks};
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::table::squash;
use crate::text::{Line, Text};
use crate::value::*;

pub(crate) const FORMAT: Fixed = Fixed { name: "cg6-lynx", roles: super::ROLES, detect, read };

/// Our name for each field of a row, or "" if we have no use for it.
type Layout = &'static [&'static str];

#[rustfmt::skip]
const BY_SECOND: Layout = &[
    "year", "month", "day", "hour", "minute", "second", "millisecond",
    "lat_deg", "lon_deg", "elevation_m", "", "reading", "tilt_x_arcsec", "tilt_y_arcsec",
    "", "", "", "", "", "applied_tide_ugal", "applied_loading_ugal", "",
    "meter_drift_correction_ugal", "gps_lat_deg", "gps_lon_deg", "", "", "", "", "height_m", "", "",
];
#[rustfmt::skip]
const BY_READING: Layout = &[
    "year", "month", "day", "hour", "minute", "second", "millisecond",
    "survey", "station", "occupation", "survey_line", "lat_deg", "lon_deg", "elevation_m",
    "reading", "", "scatter_ugal", "tilt_x_arcsec", "tilt_y_arcsec", "", "", "applied_tide_ugal",
    "applied_loading_ugal", "", "meter_drift_correction_ugal", "gps_lat_deg", "gps_lon_deg",
    "", "", "", "", "duration_s", "", "height_m", "",
];
/// The place of the station in a row for a reading.
const STATION: usize = 8;

fn detect(head: &[&str], _: crate::Role) -> bool {
    head.iter().take(3).any(|line| line.starts_with('/') && line.contains("CG-6 Gravity Survey"))
}

#[derive(Default)]
struct Reader<'a> {
    serial: &'a str,
    /// The station and the line of the set-up, where rows are seconds.
    station: &'a str,
    survey_line: &'a str,
    /// Whether the tide, the loading and the drift are left out of the corrected value.
    switched_off: [bool; 3],
    drift: DriftSetting<'a>,
    /// The names under `Column Headers`, once that line has come.
    headers: Option<Vec<&'a str>>,
    layout: Option<Layout>,
    surveys: Surveys<'a>,
    setups: Setups,
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader::default();
    intake.each_line(text.lines().filled(), |intake, line| {
        let content = line.text.trim().trim_start_matches('\u{FEFF}');
        if let Some(header) = content.strip_prefix('/') {
            reader.header(header.trim())
        } else if let Some(row) = content.strip_prefix('#') {
            // What is no row is a comment.
            reader.row(line, row, true, intake).or(Ok(()))
        } else {
            remarks::forgive(reader.row(line, content, false, intake), line, intake)
        }
    });
    let (headers, layout) = (reader.headers.unwrap_or_default(), reader.layout.unwrap_or_default());
    let headers = headers.into_iter().chain(std::iter::repeat(""));
    intake.columns(headers.zip(layout.iter().copied()));
    reader.surveys.finish(intake);
}

impl<'a> Reader<'a> {
    fn header(&mut self, header: &'a str) -> Result<(), Flaw> {
        let Some((key, value)) = header_entry(header) else {
            if let Some(names) = self.headers.as_mut().filter(|it| it.len() < BY_READING.len()) {
                names.extend(Some(header).filter(|name| !name.is_empty()));
            }
            return Ok(());
        };
        let squashed = squash(key);
        let switches = ["tidalcorrection", "oceanloadcorrection", "driftcorrection"];
        if let Some(switch) = switches.iter().position(|name| squashed.ends_with(name)) {
            if !is_any(value, &["enabled", "disabled"]) {
                let found = quoted(value);
                return Err(format!("{key} expects Enabled or Disabled, found {found}").into());
            }
            self.switched_off[switch] = is_any(value, &["disabled"]);
        }
        match &*squashed {
            "meter" => self.serial = value.trim_start_matches('0'),
            "survey" => self.surveys.current = value,
            "station" => self.station = value,
            "line" => self.survey_line = value,
            "occupation" => self.setups.end(),
            "driftratemgalsday" => (self.drift.rate, self.drift.named) = (value, None),
            "driftzerodate" => (self.drift.date, self.drift.named) = (value, None),
            "driftzerotime" => (self.drift.time, self.drift.named) = (value, None),
            "columnheaders" => self.headers = Some(Vec::new()),
            _ => {}
        }
        Ok(())
    }

    /// The fields of a row, one for each of its layout's.
    fn fields(
        &mut self,
        line: Line,
        row: &'a str,
        intake: &mut Intake,
    ) -> Result<(Layout, Vec<&'a str>), Flaw> {
        let mut fields: Vec<&str> = row.split_whitespace().collect();
        let layout = if self.station.is_empty() { BY_READING } else { BY_SECOND };
        let layout = self.layout.unwrap_or(match &self.headers {
            Some(names) if names.len() == BY_READING.len() => BY_READING,
            _ => layout,
        });
        if layout == BY_READING {
            // The occupation and the line may be empty. The latitude is the first decimal number.
            let is_decimal = |field: &&str| field.contains('.') && plain(field).is_some();
            let filled = fields.iter().skip(STATION + 1).take(2).position(is_decimal).unwrap_or(2);
            let lacks_occupation = fields.get(STATION + 1).is_some_and(|next| {
                row[..next.as_ptr().addr() - row.as_ptr().addr()].ends_with("  ")
            });
            let at = STATION + 1 + if lacks_occupation { 0 } else { filled };
            if at <= fields.len() {
                fields.splice(at..at, std::iter::repeat_n("", 2 - filled));
            }
        }
        remarks::trim(&mut fields, layout.len(), line, intake);
        if fields.len() != layout.len() {
            return Err(Flaw::field_count(line, fields.len(), &layout.len().to_string()));
        }
        Ok((*self.layout.insert(layout), fields))
    }

    fn row(
        &mut self,
        line: Line,
        row: &'a str,
        disabled: bool,
        intake: &mut Intake,
    ) -> Result<(), Flaw> {
        let (layout, fields) = self.fields(line, row, intake)?;
        let cell = |name| layout.iter().position(|it| *it == name).map_or("", |at| fields[at]);
        let number = |quantity: &Quantity, name| quantity.read_optional(cell(name), 1.0);
        let ugal = |quantity: &Quantity, name| quantity.read_times(cell(name), UGAL_PER_MGAL);
        let by_second = layout.len() == BY_SECOND.len();
        let (station, survey_line) = match by_second {
            true => (self.station, self.survey_line),
            false => {
                self.surveys.current = cell("survey");
                (cell("station"), cell("survey_line"))
            }
        };
        let ms = stamp_ms(&fields).ok_or("expected a date and a time in the first seven fields")?;
        let time = intake.reading_time(line, ms, Stated::UsuallyUtc)?;
        self.surveys.count(time);
        if !self.surveys.is_wanted(intake) {
            return Ok(());
        }
        let [no_tide, no_loading, no_drift] = self.switched_off;
        let tide_ugal = ugal(TIDE, "applied_tide_ugal")?;
        let loading_ugal = Some(ugal(TIDE, "applied_loading_ugal")?).filter(|_| !no_loading);
        let drift_ugal = ugal(DRIFT, "meter_drift_correction_ugal")?;
        let height_m =
            HEIGHT.read_optional(cell("height_m"), if by_second { 0.01 } else { 1.0 })?;
        let logged = record!(Logged {
            duration_s: if by_second { 1.0.into() } else { number(DURATION, "duration_s")? },
            scatter_ugal: SCATTER.read_optional(cell("scatter_ugal"), UGAL_PER_MGAL)?,
            tilt_x_arcsec: number(TILT, "tilt_x_arcsec")?,
            tilt_y_arcsec: number(TILT, "tilt_y_arcsec")?,
            meter_tide_correction_ugal: tide_ugal.into(),
            applied_loading_ugal: loading_ugal.into(),
            meter_drift_correction_ugal: if no_drift { 0.0 } else { drift_ugal }.into(),
            drift_setting: self.drift.name(),
            position: logged_position(cell("lat_deg"), cell("lon_deg"))?,
            gps_position: logged_position(cell("gps_lat_deg"), cell("gps_lon_deg"))?,
            elevation_m: number(ELEVATION, "elevation_m")?,
            top_height_m: height_m,
            survey_line: plain(survey_line).into(),
        });
        let applied = [Some(tide_ugal).filter(|_| !no_tide), loading_ugal].into_iter().flatten();
        let reading = record!(Reading {
            origin: intake.origin(line),
            time,
            reading: READING.read(cell("reading"))?,
            applied_tide_ugal: Maybe::from(applied.reduce(|tide, loading| tide + loading)),
            height_m,
            disabled,
            logged: Some(Box::new(logged)),
            meter: intake.meter(self.serial)?,
            station: intake.station_on(survey_line, station)?,
        });
        self.setups.add(reading, &format!("{station} {}", cell("occupation")), intake);
        Ok(())
    }
}

/// Milliseconds from 1970-01-01T00:00 of the fields from the year to the millisecond.
fn stamp_ms(fields: &[&str]) -> Option<i64> {
    let part = |at: usize, end: u32| fields.get(at)?.parse().ok().filter(|part: &u32| *part < end);
    let day = day_number(part(0, 10_000)?, part(1, 13)?, part(2, 32)?)?;
    let seconds = (part(3, 24)? * 60 + part(4, 60)?) * 60 + part(5, 61)?;
    Some(day * MS_PER_DAY + i64::from(seconds * 1000 + part(6, 1000)?))
}
