//! The one reader of tables, which forgives what people and spreadsheets do to them.

mod aligned;
mod fields;
mod habits;
mod header;
mod kind;
mod layout;
mod lists;
mod observations;
mod pieces;
mod records;
mod row;
mod when;
mod width;

use std::cell::Cell;

pub(crate) use header::{Choice, squash};
pub use header::{column_names, is_column};
pub(crate) use layout::TableLayout;
pub(crate) use records::is_decoration;

use fields::Field;
use observations::Observations;
use records::Records;
use row::{Row, Table};
use width::Width;

use crate::Role;
use crate::intake::{Flaw, Intake};
use crate::text::{Lines, Text};
use crate::value::{is_any, quoted};

pub(crate) fn read(mut layout: TableLayout, text: &Text, intake: &mut Intake) {
    layout.names.iter().for_each(|name| intake.input.repairs.meet_header(name));
    if let Err(flaw) = vet_columns(&mut layout, intake) {
        return intake.flaw(layout.header, flaw);
    }
    if let Some(encoding) = text.guessed {
        let message = format!(
            "not in UTF-8, and read as {}; if names look wrong, set `encoding`",
            encoding.name()
        );
        intake.warn("encoding", &message);
    }
    let table = Table::new(layout, intake.input.settings, text.sheet.is_some());
    let body = table.layout.body.clone();
    match table.layout.role {
        Role::Readings | Role::Chamber | Role::Ties => {
            let first = intake.survey.readings.len();
            Observations::make_room(&table, body.rest(), intake);
            let observations = pieces::read(&table, intake);
            observations
                .unwrap_or_else(|| Observations::read(&table, body, intake))
                .finish(first, intake);
        }
        Role::Control => each_row(&table, body, intake, lists::control),
        Role::ScaleCorrections => each_row(&table, body, intake, lists::scale_correction),
        Role::TidePoints => each_row(&table, body, intake, lists::tide_point),
        Role::Any
        | Role::Stations
        | Role::CalibrationTable
        | Role::OceanLoading
        | Role::TideSeries => each_row(&table, body, intake, lists::site),
    }
    if table.year_may_be_first.into_inner() {
        let message = "dates with a year of two digits are read as day, month, year; set \
                       `date_order` to \"dmy\" to confirm it, or to \"ymd\"";
        intake.warn("date-order", message);
    }
}

/// Refuses two columns for one thing, and drops with a warning those whose unit is in doubt.
fn vet_columns(layout: &mut TableLayout, intake: &mut Intake) -> Result<(), Flaw> {
    for (field, column) in layout.columns.all().collect::<Vec<_>>() {
        let (ours, theirs) = (field.name(), quoted(&layout.names[column.index]));
        if !column.has_unit_for(field) {
            layout.columns.remove(field);
            let message = format!(
                "the column {theirs} is ignored, as it names no unit that we know; if it is \
                 `{ours}`, say so by columns = {{ {ours} = {theirs} }}"
            );
            intake.warn("column-unit", &message);
        } else if let Some(twin) = column.twin.filter(|_| field != Field::Name) {
            return Err(Flaw::last(format!(
                "columns {} and {} ({theirs} and {}) are both `{ours}`; keep one, or name it in \
                 `columns`",
                column.index + 1,
                twin + 1,
                quoted(&layout.names[twin]),
            )));
        }
    }
    Ok(())
}

fn each_row(
    table: &Table,
    lines: Lines,
    intake: &mut Intake,
    mut read: impl FnMut(&Row, &mut Intake) -> Result<(), Flaw>,
) {
    let mut records = Records::new(lines, table.split.clone());
    let last_day = &Cell::new(None);
    let mut width = Width::new(table);
    while let Some(record) = records.next().filter(|_| !intake.is_stopped()) {
        let line = match record {
            Ok(line) => line,
            Err((line, flaw)) => return intake.flaw(line, flaw),
        };
        let row = Row { table, line, cells: records.cells(), last_day };
        if row.cells.is_empty() {
            width.comment(line, intake);
        } else if is_total(&row, &records) {
            intake.note(line, "skipped-line", "a row of totals");
        } else if is_footnote(&row, &records) {
            intake.note(line, "skipped-line", "a note below the table");
        } else if !is_header_again(&row)
            && let Err(flaw) = width.check(line, &row, intake).and_then(|()| read(&row, intake))
        {
            match row.is_disabled() {
                Ok(true) if !flaw.is_final => {
                    intake.note(line, "skipped-line", "unreadable, and switched off by `use`");
                }
                _ => intake.flaw(line, flaw),
            }
        }
    }
}

/// Whether a row repeats the header, as where files were joined.
#[inline]
fn is_header_again(row: &Row) -> bool {
    row.cells.iter().zip(&row.table.layout.names).all(|(cell, name)| cell == name)
        && row.cells.len() >= row.table.layout.names.len()
}

/// Whether a row is the last, and sums up the others.
#[inline]
fn is_total(row: &Row, records: &Records) -> bool {
    const WORDS: &[&str] = &["total", "totals", "sum", "mean", "average", "итого", "合计"];
    let rest = records.rest();
    let first = || row.cells.iter().find(|cell| !cell.is_empty()).map_or("", |cell| cell);
    rest.rest().len() < 4096
        && is_any(first().trim_end_matches(':'), WORDS)
        && !row.text(Field::Time).contains(|c: char| c.is_ascii_digit())
        && rest.clone().all(|line| is_decoration(line.text))
}

/// Whether a row is a note such as `Observer: N. N.`, with only its like below it.
#[inline]
fn is_footnote(row: &Row, records: &Records) -> bool {
    let is_note = |text: &str| {
        let label = text.split_once([':', '：']).map_or("", |(label, _)| label);
        !label.is_empty() && label.chars().all(|c| c.is_alphabetic() || c == ' ')
    };
    let rest = records.rest();
    rest.rest().len() < 4096
        && row.cells.iter().skip(1).all(|cell| cell.is_empty())
        && is_note(row.line.text)
        && rest.clone().all(|line| is_decoration(line.text) || is_note(line.text))
}
