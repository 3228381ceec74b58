//! The `.obs` files of GRAVS2.

use microgal_survey::settings::DateOrder;
use microgal_survey::{Logged, Maybe, Reading, record};

use super::{Setups, remarks, stamp_ms};
use crate::clock::Stated;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::text::{Line, Text};
use crate::value::*;

pub(crate) const FORMAT: Fixed = Fixed { name: "gravs2-obs", roles: super::ROLES, detect, read };

#[rustfmt::skip]
const COLUMNS: [(&str, &str); 7] = [
    ("station", "station"), ("date", "date"), ("time", "time"), ("reading", "reading"),
    ("SD", "scatter_ugal"), ("height", "top_height_m"), ("pressure", "pressure_hpa"),
];

/// The meter of a line such as `# G-191  a remark`, or `# S- 36` for S-36.
fn meter(line: &str) -> Option<String> {
    let (kind, rest) = line.strip_prefix('#')?.trim_start().split_once('-')?;
    let number = rest.split_whitespace().next().filter(|number| is_digits(number))?;
    let is_kind = (1..=3).contains(&kind.len()) && kind.bytes().all(|it| it.is_ascii_uppercase());
    is_kind.then(|| format!("{kind}-{number}"))
}

fn detect(head: &[&str], _: crate::Role) -> bool {
    let is_row = |line: &&&str| {
        matches!(line.split_whitespace().take(7).collect::<Vec<_>>()[..],
            [_, date, time, ref numbers @ ..] if numbers.len() == 4
                && stamp_ms(date, time, DateOrder::Ymd).is_ok()
                && numbers.iter().all(|number| plain(number).is_some()))
    };
    head.first().is_some_and(|line| meter(line).is_some())
        && head.iter().find(|line| !line.starts_with(['#', '!'])).filter(is_row).is_some()
}

fn read(text: &Text, intake: &mut Intake) {
    let (mut name, mut setups) = (String::new(), Setups::default());
    intake.each_line(text.lines().filled(), |intake, line| {
        let content = line.text.trim();
        if let Some(next) = meter(content) {
            name = next;
            setups.end();
            return Ok(());
        }
        let row = content.trim_start_matches(['#', '!']);
        let read = add(line, row, row.len() < content.len(), &name, &mut setups, intake);
        // What is switched off and no row is a comment.
        if row.len() < content.len() { Ok(()) } else { remarks::forgive(read, line, intake) }
    });
    intake.columns(COLUMNS);
}

fn add(
    line: Line,
    row: &str,
    disabled: bool,
    meter: &str,
    setups: &mut Setups,
    intake: &mut Intake,
) -> Result<(), Flaw> {
    let fields: Vec<&str> = row.split_whitespace().collect();
    let [station, date, time, value, scatter, height, pressure, ..] = fields[..] else {
        return Err(Flaw::field_count(line, fields.len(), "7"));
    };
    let known = |quantity: &Quantity, text: &str, factor| match plain(text) {
        Some(unknown) if unknown <= -999.0 => Ok(Maybe::NONE),
        _ => quantity.read_optional(text, factor),
    };
    let logged = record!(Logged {
        scatter_ugal: known(SCATTER, scatter, 1e3)?,
        top_height_m: known(HEIGHT, height, 1e-3)?,
    });
    let ms = stamp_ms(date, time, DateOrder::Ymd)?;
    let reading = record!(Reading {
        origin: intake.origin(line),
        time: intake.reading_time(line, ms, Stated::UsuallyUtc)?,
        reading: READING.read(value)?,
        pressure_hpa: known(PRESSURE, pressure, 1.0)?,
        disabled,
        logged: Some(Box::new(logged)),
        meter: intake.meter(meter)?,
        station: intake.station(station)?,
    });
    setups.add(reading, station, intake);
    Ok(())
}
