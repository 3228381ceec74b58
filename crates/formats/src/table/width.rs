//! Rows that do not have the width of their table: too wide, too narrow, or cut off.

use super::fields::Field;
use super::layout::TableLayout;
use super::records::{Records, Split};
use super::row::{Row, Table};
use crate::intake::{Flaw, Intake};
use crate::text::{Line, Lines};
use crate::value::{is_digits, quoted};

/// Holds rows to the width of the header.
pub(super) struct Width<'a> {
    table: &'a Table<'a>,
    /// The fewest cells of any row so far.
    fewest: Option<usize>,
    /// The two rows above.
    above: [Line<'a>; 2],
}

impl<'a> Width<'a> {
    pub(super) fn new(table: &'a Table<'a>) -> Self {
        Self { table, fewest: None, above: Default::default() }
    }

    #[inline]
    pub(super) fn check(
        &mut self,
        line: Line<'a>,
        row: &Row,
        intake: &mut Intake,
    ) -> Result<(), Flaw> {
        let (width, found) = (self.table.layout.names.len(), row.cells.len());
        if found != width {
            self.check_odd_width(row, intake)?;
        }
        self.fewest = Some(self.fewest.map_or(found, |fewest| fewest.min(found)));

        if !line.ended {
            self.check_last_number(row, intake)?;
        }
        self.above = [self.above[1], line];
        Ok(())
    }

    /// A file that ends within a number shows it only by the digits that the rows above have.
    fn check_last_number(&self, row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
        let [Some(first), Some(second), Some(last)] = [self.above[0], self.above[1], row.line]
            .map(|line| last_digits(line.text, self.table.layout.separator))
        else {
            return Ok(());
        };
        let is_last = |field| {
            self.table
                .layout
                .columns
                .get(field)
                .is_some_and(|column| column.index + 1 == row.cells.len())
        };
        if first.1 != second.1 || last.1 >= second.1 {
            Ok(())
        } else if last.1.is_none()
            && last.0 < first.0.min(second.0)
            && (is_last(Field::Reading) || is_last(Field::Gravity))
        {
            let cell = quoted(row.cells.last().map_or("", |cell| cell));
            Err(format!(
                "the file seems to be cut off in the number {cell}; if it is whole, end the line"
            )
            .into())
        } else {
            let message = "the last number is shorter than those above and ends the file, which \
                           may be cut off";
            intake.note(row.line, "cut-off", message);
            Ok(())
        }
    }

    fn check_odd_width(&self, row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
        let TableLayout { names, columns, separator, .. } = &self.table.layout;
        let (width, found) = (names.len(), row.cells.len());
        let is_words = matches!(self.table.split, Split::Words(_));
        // Free text in a last column that we do not use may have any number of words.
        let ends_in_remarks = is_words && columns.all().all(|(_, column)| column.index + 1 < width);
        let extra = row.cells.iter().skip(width).find(|cell| !cell.is_empty());
        let is_remark = |cell: &str| cell.starts_with(char::is_alphabetic);
        let fits = match extra {
            // The cells of a sheet cannot slip, and no number has these separators in it.
            Some(cell)
                if self.table.text.sheet.is_some()
                    || matches!(separator, Some(b';' | b'\t' | b'|'))
                        && !is_words
                        && is_remark(cell) =>
            {
                intake.note(row.line, "remark", "cells to the right of the table are not read");
                true
            }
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
    pub(super) fn comment(&self, line: Line, intake: &mut Intake) {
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

/// The digits before and after the decimal mark of the number that ends `line`.
fn last_digits(line: &str, separator: Option<u8>) -> Option<(usize, Option<usize>)> {
    let cell = line.rsplit([separator.map_or(' ', char::from), ' ', '\t', '-']).next()?;
    match cell.split_once(['.', ',']) {
        Some((whole, part)) => (is_digits(whole) && (part.is_empty() || is_digits(part)))
            .then_some((whole.len(), Some(part.len()))),
        None => is_digits(cell).then_some((cell.len(), None)),
    }
}
