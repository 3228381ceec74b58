//! The one reader of tables, which forgives what people and spreadsheets do to them.

mod aligned;
mod fields;
mod habits;
mod header;
mod kind;
mod layout;
mod lists;
mod observations;
mod records;
mod row;
mod when;

pub(crate) use header::{check_repairs, squash};
pub(crate) use layout::Layout;

use fields::Field;
use observations::Observations;
use records::{Records, Split, is_decoration};
use row::{Row, Table};

use crate::Role;
use crate::intake::{Fault, Intake};
use crate::text::{Line, Lines, Text};
use crate::value::{is_any, is_digits, quoted};

/// The fewest bytes of a row of readings, for a guess of how many there can be.
const SHORTEST_ROW: usize = 12;

pub(crate) fn read(mut layout: Layout, text: &Text, intake: &mut Intake) {
    if let Err(fault) = vet_columns(&mut layout, intake) {
        return intake.fault(layout.header, fault);
    }
    if let Some(encoding) = text.guessed {
        let message = format!(
            "not in UTF-8, and read as {}; if names look wrong, set `encoding`",
            encoding.name()
        );
        intake.warn("encoding", &message);
    }
    let table = Table::new(layout, intake.settings, text.sheet.is_some());
    let (mut observations, first) = (Observations::default(), intake.survey.readings.len());
    match table.layout.role {
        Role::Readings | Role::Chamber => {
            let body = table.layout.body.rest().as_bytes();
            let rows = (Lines::count_ends(body) + 1).min(body.len() / SHORTEST_ROW);
            // Without the room, the list grows as the rows come.
            let _ = intake.survey.readings.try_reserve(rows);
            each_row(&table, intake, |row, intake| observations.reading(row, intake));
        }
        Role::Ties => each_row(&table, intake, |row, intake| observations.tie(row, intake)),
        Role::Control => each_row(&table, intake, lists::control),
        Role::ScaleCorrections => each_row(&table, intake, lists::scale_correction),
        Role::TidePoints => each_row(&table, intake, lists::tide_point),
        _ => each_row(&table, intake, lists::site),
    }
    observations.finish(first, intake);
    if table.year_may_be_first.get() {
        let message = "dates with a year of two digits are read as day, month, year; set \
                       `date_order` to \"dmy\" to confirm it, or to \"ymd\"";
        intake.warn("date-order", message);
    }
}

/// Refuses two columns for one thing, and drops with a warning those whose unit is in doubt.
fn vet_columns(layout: &mut Layout, intake: &mut Intake) -> Result<(), Fault> {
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
            return Err(Fault::last(format!(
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
    intake: &mut Intake,
    mut read: impl FnMut(&Row, &mut Intake) -> Result<(), Fault>,
) {
    let mut records = Records::new(table.layout.body.clone(), table.split.clone());
    let mut shape = Shape::new(table);
    while let Some(record) = records.next().filter(|_| !intake.is_stopped()) {
        let line = match record {
            Ok(line) => line,
            Err((line, fault)) => return intake.fault(line, fault),
        };
        let row = Row { table, line, cells: records.cells() };
        if row.cells.is_empty() {
            shape.comment(line, intake);
        } else if is_total(&row, &records) {
            intake.note(line, "skipped-line", "a row of totals");
        } else if !is_header_again(&row)
            && let Err(fault) = shape.check(&row, intake).and_then(|()| read(&row, intake))
        {
            match row.is_disabled() {
                Ok(true) if !fault.is_final => {
                    intake.note(line, "skipped-line", "unreadable, and switched off by `use`");
                }
                _ => intake.fault(line, fault),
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
        && row.text(Field::Time).is_empty()
        && rest.clone().all(|line| is_decoration(line.text))
}

/// Holds rows to the width of the header.
struct Shape<'a> {
    table: &'a Table<'a>,
    /// The fewest cells of any row so far.
    fewest: Option<usize>,
    /// The decimals of the last cell, and how many rows on end have had that many.
    decimals: (usize, usize),
}

impl<'a> Shape<'a> {
    fn new(table: &'a Table<'a>) -> Self {
        Self { table, fewest: None, decimals: (0, 0) }
    }

    #[inline]
    fn check(&mut self, row: &Row, intake: &mut Intake) -> Result<(), Fault> {
        let (width, found) = (self.table.layout.names.len(), row.cells.len());
        if found != width {
            self.check_odd_width(row)?;
        }
        self.fewest = Some(self.fewest.map_or(found, |fewest| fewest.min(found)));

        let last = row.cells.last().map_or("", |cell| cell);
        let mark = last.bytes().rev().position(|byte| !byte.is_ascii_digit());
        let decimals =
            mark.filter(|at| matches!(last.as_bytes()[last.len() - 1 - at], b'.' | b','));
        let (decimals, (usual, rows)) = (decimals.unwrap_or(0), self.decimals);
        if !row.line.ended
            && decimals < usual
            && rows >= 2
            && is_digits(&last.replace(['.', ',', '-'], ""))
        {
            let message = "the last number is shorter than those above and ends the file, which \
                           may be cut off";
            intake.note(row.line, "cut-off", message);
        }
        self.decimals = (decimals, if decimals == usual { rows + 1 } else { 1 });
        Ok(())
    }

    fn check_odd_width(&self, row: &Row) -> Result<(), Fault> {
        let Layout { names, columns, separator, .. } = &self.table.layout;
        let (width, found) = (names.len(), row.cells.len());
        let is_words = matches!(self.table.split, Split::Words(_));
        // Free text in a last column that we do not use may have any number of words.
        let ends_in_remarks = is_words && columns.all().all(|(_, column)| column.index + 1 < width);
        let extra = row.cells.iter().skip(width).find(|cell| !cell.is_empty());
        let fits = match extra {
            Some(cell) => {
                cell.starts_with('#')
                    || ends_in_remarks
                        && !row.cells[width - 1].starts_with(|c: char| c.is_ascii_digit())
            }
            None if found > width => true,
            None if is_words => ends_in_remarks && found + 1 == width,
            None => row.line.ended || self.fewest.is_none_or(|fewest| fewest <= found),
        };
        if fits {
            return Ok(());
        }
        let hint = match separator {
            _ if found < width && !row.line.ended => "; the file seems to be cut off",
            _ if is_words => {
                "; line the columns up, or write NA in empty cells and quote names with spaces"
            }
            Some(b',') => "; a decimal comma, or a comma in a name, needs quotes around its cell",
            _ => "",
        };
        Err(format!("the header has {width} columns and this row {found}{hint}").into())
    }

    /// Warns about a comment that looks like a row.
    fn comment(&self, line: Line, intake: &mut Intake) {
        let mut records = Records::new(
            Lines::new(line.text.trim_start_matches([' ', '#'])),
            self.table.split.clone(),
        );
        let is_row = matches!(records.next(), Some(Ok(_)))
            && records.cells().len() == self.table.layout.names.len()
            && line.text.contains(|c: char| c.is_ascii_digit());
        if is_row {
            let message = "a comment, as it starts with #; quote a name that starts so";
            intake.note(line, "skipped-line", message);
        }
    }
}
