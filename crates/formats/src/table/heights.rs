//! Tables of heights: a row for each station and campaign, or a column for each campaign or step.

use microgal_survey::{Height, record};

use super::each_row;
use super::fields::Field;
use super::header::{split_note, words};
use super::row::{Row, Table};
use crate::intake::{Flaw, Intake};
use crate::text::Lines;
use crate::value::{ELEVATION, Number, clean_name, is_any, is_missing, quoted};

/// The words of a title or a header by which the numbers below are not what we would take them for.
const NO_UPLIFT: [&str; 8] =
    ["rate", "rates", "velocity", "yr", "subsidence", "settlement", "sinking", "lowering"];

/// A column of a wide table: its index, its campaign or two, and what turns its numbers into metres.
type Period<'a> = (usize, &'a str, f64);

pub(super) fn read<'a>(table: &Table<'a>, intake: &mut Intake) -> Option<Lines<'a>> {
    let (columns, body) = (&table.layout.columns, table.layout.body.clone());
    if let Some(field) = [Field::Uplift, Field::Elevation].into_iter().find(|it| columns.has(*it)) {
        return each_row(table, body, intake, |row, intake| long(row, field, intake));
    }
    let periods = periods(table).map_err(|flaw| intake.flaw(table.layout.header, flaw)).ok()?;
    // These columns were recorded as ignored, for want of a name of ours.
    let recorded = intake.survey.columns.iter_mut().rev().take(table.layout.names.len());
    let file = intake.input.file;
    recorded
        .filter(|it| it.file == file && periods.iter().any(|(at, ..)| at + 1 == it.number as usize))
        .for_each(|column| column.read_as = Some(Field::Uplift.name().into()));
    each_row(table, body, intake, |row, intake| wide(row, &periods, intake))
}

/// Programs write `nan` where a height could not be had.
fn is_unknown(cell: &str) -> bool {
    is_missing(cell) || is_any(cell, &["nan"])
}

/// Programs also write a minus and nines, as in -999 or -99.99. That may as well be a true height.
fn refuse_mark(cell: &str) -> Result<(), Flaw> {
    let is_mark =
        |value: f64| value < -99.0 && value.to_string().chars().all(|c| "-9.".contains(c));
    let number = Number::parse(cell.trim_end_matches(char::is_alphabetic).trim_end());
    if !number.is_some_and(|it| is_mark(it.value)) {
        return Ok(());
    }
    let remedy = "if so, leave the cell empty, and if not, change it by 0.001";
    Err(format!("the height {} may be a mark for no value; {remedy}", quoted(cell)).into())
}

fn long(row: &Row, field: Field, intake: &mut Intake) -> Result<(), Flaw> {
    let station = row.station(Field::Station, intake)?;
    if is_unknown(row.text(field)) {
        return Ok(());
    }
    refuse_mark(row.text(field))?;
    let period = intake.input.source.campaign.as_deref().unwrap_or(row.label(Field::Campaign));
    if period.is_empty() {
        let message =
            "a height needs its campaign, from a `campaign` column or from the file's entry";
        return Err(Flaw::last(message.to_owned()));
    }
    let height = record!(Height {
        origin: intake.origin(row.line),
        station,
        period: (*clean_name(period)?).into(),
        uplift_m: row.needed(field)?,
        sd_m: row.number(Field::UpliftSd)?,
    });
    intake.survey.heights.push(height);
    Ok(())
}

/// The columns whose headers have a digit, as a campaign's name does. Their unit may stand in a title.
fn periods<'a>(table: &'a Table) -> Result<Vec<Period<'a>>, Flaw> {
    let unit = |text: &str| words(split_note(text).1).first().and_then(|it| ELEVATION.factor(it));
    let above = table.text.lines().take(table.layout.header.number as usize).map(|line| line.text);
    let is_other = |text: &&str| {
        words(text).iter().any(|word| NO_UPLIFT.contains(&word.as_str()))
            || ["/a)", "/y", "per year"].iter().any(|it| text.contains(it))
    };
    if let Some(text) = above.clone().find(is_other) {
        return Err(Flaw::last(format!(
            "{} seems to speak of rates or of subsidence; give the uplift itself, positive upwards",
            quoted(text.trim())
        )));
    }
    // The header is the last of those lines. Titles that name different units settle nothing.
    let mut units =
        Vec::from_iter(above.take(table.layout.header.number as usize - 1).filter_map(unit));
    units.dedup();
    let in_title = units.first().copied().filter(|_| units.len() == 1);
    let names = table.layout.names.iter().enumerate();
    let named = names.filter(|(at, name)| {
        name.contains(char::is_numeric) && table.layout.columns.field_at(*at).is_none()
    });
    let period = |(index, name): (usize, &'a String)| match unit(name).or(in_title) {
        Some(factor) => Ok((index, split_note(name).0.trim(), factor)),
        None => Err(Flaw::last(format!(
            "the heights under {} have no unit that is clear; put one such as (cm) into the header or a title above it",
            quoted(name)
        ))),
    };
    let periods: Vec<Period> = named.map(period).collect::<Result<_, _>>()?;
    let lack = "a table of heights needs `campaign` and `uplift_m`, or a column for each campaign";
    if periods.is_empty() { Err(Flaw::last(lack.to_owned())) } else { Ok(periods) }
}

fn wide(row: &Row, periods: &[Period], intake: &mut Intake) -> Result<(), Flaw> {
    let station = row.station(Field::Station, intake)?;
    for &(index, period, factor) in periods {
        let Some(cell) = row.cells.get(index).filter(|cell| !is_unknown(cell)) else { continue };
        refuse_mark(cell)?;
        let height = record!(Height {
            origin: intake.origin(row.line),
            station,
            period: (*clean_name(period)?).into(),
            uplift_m: ELEVATION.read_times(cell, factor)?,
            sd_m: row.number(Field::UpliftSd)?,
        });
        intake.survey.heights.push(height);
    }
    Ok(())
}
