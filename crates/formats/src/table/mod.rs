//! The one reader of tables, which forgives what people and spreadsheets do to them.

mod aligned;
mod bare_time;
mod columns;
mod dialect;
mod fields;
mod habits;
mod header;
mod heights;
mod kind;
mod layout;
mod lists;
mod mismatch;
mod observations;
mod pieces;
mod propose;
mod records;
mod resemblance;
mod row;
mod sample;
mod strays;
mod sub_header;
mod vet;
mod when;
mod width;

use std::cell::Cell;

pub(crate) use header::{Choice, squash};
pub use header::{column_names, is_column};
pub(crate) use layout::TableLayout;
pub(crate) use records::is_decoration;
pub(crate) use resemblance::is_notable;

use fields::Field;
use observations::Observations;
use records::Records;
use row::{Row, Table};
use strays::Stray;
use width::Width;

use crate::intake::{Flaw, Intake};
use crate::repairs::Key;
use crate::text::{Lines, Text};
use crate::{Role, limits};

/// Reads the table that `first` describes, and those beside and below it that belong with it.
pub(crate) fn read<'a>(first: TableLayout<'a>, text: &'a Text<'a>, intake: &mut Intake<'a>) {
    if let Some(encoding) = text.guessed {
        let message = format!(
            "not in UTF-8, and read as {}; if names look wrong, set `encoding`",
            encoding.name()
        );
        intake.warn("encoding", &message);
    }
    let (wanted, main) = (intake.input.role, first.role);
    let (mut waiting, mut count) = (vec![first], 0);
    while let Some(mut layout) = waiting.pop().filter(|_| !intake.is_stopped()) {
        count += 1;
        if count > limits::TABLES {
            return intake.flaw(layout.header, Flaw::last(limits::too_many_tables()));
        }
        let beside = std::mem::take(&mut layout.beside);
        let is_input = layout.role == main
            || layout.role == Role::Readings && wanted == Role::Any && main != Role::Ties
            || layout.role == Role::Stations && layout.columns.has(Field::Latitude);
        let is_below = !layout.is_beside;
        let rest = if is_input {
            // As for control, such stations are a by-product that a station list outranks.
            let is_aside = layout.role == Role::Stations && main != Role::Stations;
            intake.input.role = if is_aside { Role::Control } else { wanted };
            read_one(layout, text, intake)
        } else {
            let (line, noun) = (layout.header.number, layout.role.noun());
            let message = format!(
                "line {line}: a further table, of {noun}, is taken for a result and not read; if \
                 it is an input, give it a sheet or a file of its own"
            );
            match layout.role == Role::Control && layout.has_full_gravity() {
                true => intake.doubt("skipped-table", &message),
                false => intake.warn("skipped-table", &message),
            }
            Some(layout.body)
        };
        if let Some(rest) = rest.filter(|_| is_below) {
            waiting.extend(next_table(rest, is_input, text, intake));
        }
        waiting.extend(beside.into_iter().rev());
    }
}

/// The next table in `rest`. With `tell`, what comes before it is reported as passed over.
fn next_table<'a>(
    rest: Lines<'a>,
    tell: bool,
    text: &'a Text,
    intake: &mut Intake,
) -> Option<TableLayout<'a>> {
    let next = TableLayout::below(rest.clone(), text, intake.input.settings);
    let end = next.as_ref().map_or(u32::MAX, |layout| layout.header.number);
    let mut passed = rest.filled().take_while(|line| line.number < end);
    if let Some(first) = passed.next().filter(|_| tell) {
        let has_times = passed.clone().filter(|line| line.text.contains(':')).nth(1).is_some();
        let message = format!(
            "lines {} to {}: a further table whose header we do not know, which is not read; if \
             its rows belong to the table above, take that header out",
            first.number,
            passed.last().unwrap_or(first).number,
        );
        match has_times {
            true => intake.doubt("skipped-table", &message),
            false => intake.warn("skipped-table", &message),
        }
    }
    next
}

/// Returns the lines from the header of another table on, if one follows.
fn read_one<'a>(
    layout: TableLayout<'a>,
    text: &'a Text<'a>,
    intake: &mut Intake<'a>,
) -> Option<Lines<'a>> {
    let repairs = intake.input.repairs;
    layout.names.iter().for_each(|name| repairs.meet_header(name));
    if layout.by_number {
        layout.columns.settled.iter().for_each(|at| repairs.meet_header(&(at + 1).to_string()));
    }
    let header = layout.header;
    let table = Table::new(layout, text, intake).map_err(|flaw| intake.flaw(header, flaw)).ok()?;
    let body = table.layout.body.clone();
    let rest = match table.layout.role {
        Role::Readings | Role::Chamber | Role::Schedule | Role::Ties => {
            let first = intake.survey.readings.len();
            Observations::make_room(&table, body.rest(), intake);
            let (observations, rest) = match pieces::read(&table, intake) {
                Some(observations) => (observations, None),
                None => Observations::read(&table, body, intake),
            };
            observations.finish(&table, first, intake);
            rest
        }
        Role::Control => each_row(&table, body, intake, lists::control),
        Role::ScaleCorrections => each_row(&table, body, intake, lists::scale_correction),
        Role::Legs => each_row(&table, body, intake, lists::leg),
        Role::Heights => heights::read(&table, intake),
        Role::TidePoints => each_row(&table, body, intake, lists::tide_point),
        Role::Any
        | Role::Stations
        | Role::CalibrationTable
        | Role::OceanLoading
        | Role::Outline
        | Role::Overlay
        | Role::TideSeries => each_row(&table, body, intake, lists::site),
    };
    if table.time_format.is_some() {
        repairs.obey(Key::TimeFormat);
    }
    if table.year_may_be_first.into_inner() {
        let message = "dates with a year of two digits are read as day, month, year; set \
                       `date_order` to \"dmy\" to confirm it, or to \"ymd\"";
        intake.warn("date-order", message);
    }
    rest
}

/// Reads rows up to the end of `lines` or to another table, whose lines it then returns.
fn each_row<'a>(
    table: &Table<'a>,
    lines: Lines<'a>,
    intake: &mut Intake,
    mut read: impl FnMut(&Row, &mut Intake) -> Result<(), Flaw>,
) -> Option<Lines<'a>> {
    let mut records = Records::new(lines.clone(), table.split.clone());
    let above = &Cell::default();
    let mut width = Width::new(table);
    // The line after the last row that was read, and the lines from there on.
    let (mut next_line, mut start) = (lines.number() + 1, lines);
    while let Some(record) = records.next().filter(|_| !intake.is_stopped()) {
        let line = record.map_err(|(line, flaw)| intake.flaw(line, flaw)).ok()?;
        let row =
            Row { table, line, cells: records.cells(), above, after_gap: line.number > next_line };
        if row.cells.is_empty() {
            width.comment(line, intake);
        } else if row.is_total(&records) {
            intake.note(line, "skipped-line", "a row of totals");
        } else if row.is_footnote(&records) {
            intake.note(line, "skipped-line", "a note below the table");
        } else if !row.is_header_again() {
            match width.check(line, &row, intake).and_then(|()| read(&row, intake)) {
                Ok(()) => next_line = line.number + 1,
                Err(flaw) if flaw.is_final => intake.flaw(line, flaw),
                Err(flaw) => match row.stray() {
                    Some(Stray::Header) => return Some(start),
                    Some(Stray::Beside) if table.layout.has_neighbours => {}
                    Some(Stray::Beside) => {
                        intake.note(line, "skipped-line", "a note beside the table")
                    }
                    Some(Stray::Note(cause)) => {
                        // A date on a row of its own holds for the rows below it.
                        drop(row.date());
                        intake.note(line, "skipped-line", cause);
                    }
                    None if matches!(row.is_disabled(), Ok(true)) => {
                        intake.note(line, "skipped-line", "unreadable, and switched off by `use`");
                    }
                    None => {
                        next_line = line.number + 1;
                        intake.flaw(line, flaw);
                    }
                },
            }
        }
        start = records.rest();
    }
    None
}
