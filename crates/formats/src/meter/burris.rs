//! The log of a ZLS Burris meter.

use microgal_survey::settings::DateOrder;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Logged, Reading, record};

use super::{Setups, fields, remarks, stamp_ms};
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::repairs::Key;
use crate::text::{Line, Text};
use crate::value::{ELEVATION, HEIGHT, NUMBER, READING, TIDE, logged_position};

pub(crate) const FORMAT: Fixed = Fixed { name: "burris", roles: super::ROLES, detect, read };

/// The fields from the meter's name on. The station and perhaps the operator come before them.
const TAIL: usize = 14;

/// The fields of a row that has an operator, each with our name for it.
#[rustfmt::skip]
const COLUMNS: [(&str, &str); 16] = [
    ("station", "station"), ("operator", ""), ("meter", "meter"), ("date", "date"),
    ("time", "time"), ("gravity", "reading"), ("dial", "dial"), ("feedback", ""),
    ("tide", "applied_tide_ugal"), ("level", ""), ("temperature", ""), ("beam", ""),
    ("height", "height_m"), ("elevation", "elevation_m"), ("latitude", "lat_deg"),
    ("longitude", "lon_deg"),
];

fn is_title(line: &str) -> bool {
    let start = line.trim_start().trim_start_matches('"').get(..7);
    start.is_some_and(|word| word.eq_ignore_ascii_case("station")) && !line.contains(':')
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    let is_row = |line: &&str| {
        let fields = fields(line);
        (TAIL + 1..=TAIL + 2).contains(&fields.len())
            && matches!(&fields[fields.len() - TAIL..], [_, date, time, numbers @ ..]
                if stamp_ms(date, time, DateOrder::Mdy).is_ok()
                    && numbers.iter().all(|number| NUMBER.read(number).is_ok()))
    };
    // A header with our units belongs to a table that only happens to have this shape.
    match head {
        [title, rows @ ..] if is_title(title) => {
            !title.contains("_ugal") && rows.iter().take(2).any(is_row)
        }
        _ => head.iter().take(2).any(is_row) && head.first().is_some_and(|line| line.contains(':')),
    }
}

fn read(text: &Text, intake: &mut Intake) {
    let (mut setups, mut width) = (Setups::default(), None);
    intake.each_line(text.lines().filled().filter(|line| !is_title(line.text)), |intake, line| {
        let (disabled, row) = match line.text.trim_start().strip_prefix('#') {
            Some(row) => (true, row),
            None => (false, line.text),
        };
        let mut fields = fields(row);
        remarks::trim(&mut fields, width.unwrap_or(TAIL + 2), line, intake);
        match reading(line, &fields, &mut width, intake) {
            Ok(reading) => setups.add(record!(Reading { disabled, ..reading }), fields[0], intake),
            Err(_) if disabled => {}
            Err(flaw) => remarks::forgive(Err(flaw), line, intake)?,
        }
        Ok(())
    });
    let has_operator = width != Some(TAIL + 1);
    intake.columns(COLUMNS.into_iter().filter(|(name, _)| has_operator || *name != "operator"));
}

fn reading(
    line: Line,
    fields: &[&str],
    width: &mut Option<usize>,
    intake: &mut Intake,
) -> Result<Reading, Flaw> {
    let miscounted =
        || Flaw::field_count(line, fields.len(), &width.unwrap_or(TAIL + 2).to_string());
    let (
        &[station] | &[station, _],
        &[
            meter,
            date,
            time,
            gravity,
            dial,
            _,
            tide,
            _,
            _,
            _,
            height,
            elevation,
            latitude,
            longitude,
        ],
    ) = fields.split_last_chunk::<TAIL>().ok_or_else(miscounted)?
    else {
        return Err(miscounted());
    };
    let order = intake.input.settings.date_order.unwrap_or(DateOrder::Mdy);
    intake.input.repairs.obey(Key::DateOrder);
    // With a field too few or too many, it is the date that is out of place.
    let is_usual = width.is_none_or(|width| width == fields.len());
    let ms =
        stamp_ms(date, time, order).map_err(|flaw| if is_usual { flaw } else { miscounted() })?;
    *width = Some(fields.len());
    let tide_ugal = TIDE.read_times(tide, UGAL_PER_MGAL)?.into();
    let height_m = HEIGHT.read_optional(height, 1.0)?;
    let logged = record!(Logged {
        top_height_m: height_m,
        meter_tide_correction_ugal: tide_ugal,
        position: logged_position(latitude, longitude)?,
        elevation_m: ELEVATION.read_optional(elevation, 1.0)?,
        dial: READING.read_optional(dial, 1.0)?,
    });
    Ok(record!(Reading {
        origin: intake.origin(line),
        time: intake.reading_time(line, ms, Stated::UsuallyUtc)?,
        reading: READING.read(gravity)?,
        applied_tide_ugal: tide_ugal,
        height_m,
        logged: Some(Box::new(logged)),
        meter: intake.meter(meter)?,
        station: intake.station(station)?,
    }))
}
