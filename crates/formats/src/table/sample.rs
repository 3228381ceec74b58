//! The first rows of a table, which show what its columns hold.

use super::fields::Field;
use super::header::{Column, Unit};
use super::records::{Records, Split};
use crate::text::{Line, Lines, Text};
use crate::value::{Moment, Number, is_missing};

const ROWS: usize = 60;
/// No number, time or name is longer, and so the sample stays small.
const CELL_BYTES: usize = 256;

/// Rows of cells.
pub(super) struct Sample(pub(super) Vec<Vec<String>>);

impl Sample {
    pub(super) fn of(body: &Lines, split: &Split) -> Self {
        Self(rows(body.clone(), split).into_iter().map(|(.., cells)| cells).collect())
    }

    /// The cells of a column that have a value.
    pub(super) fn cells(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.0.iter().filter_map(move |row| row.get(index));
        cells.map(String::as_str).filter(|cell| !is_missing(cell))
    }

    /// Those of them that are numbers.
    pub(super) fn numbers(&self, index: usize) -> Vec<f64> {
        self.cells(index).filter_map(Number::parse).map(|number| number.value).collect()
    }

    /// Whether a column has cells, and most of them pass `test`.
    pub(super) fn mostly(&self, index: usize, test: impl Fn(&str) -> bool) -> bool {
        2 * self.cells(index).filter(|cell| test(cell)).count() > self.cells(index).count()
    }

    /// Whether a column's cells differ.
    pub(super) fn varies(&self, index: usize) -> bool {
        let mut cells = self.cells(index);
        cells.next().is_some_and(|first| cells.any(|cell| cell != first))
    }

    /// Whether the cells of `column` can be `field`.
    pub(super) fn can_be(&self, field: Field, column: Column) -> bool {
        let has_digit = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
        // A column that only counts the rows names no meter, run or campaign.
        let distinct: foldhash::HashSet<&str> = self.cells(column.index).collect();
        let is_shared = matches!(field, Field::Meter | Field::Run | Field::Campaign);
        if is_shared && self.0.len() > 2 && distinct.len() == self.0.len() {
            return false;
        }
        self.mostly(column.index, |cell| match (field.quantity(), Number::parse(cell)) {
            (Some(_), Some(number)) if field == Field::Sd && number.value < 0.0 => false,
            // The unit of these is settled later.
            (Some(_), Some(_)) if !column.has_unit_for(field) => true,
            (Some(_), Some(_)) if field == Field::Gravity && column.unit == Unit::Unnamed => true,
            (Some(quantity), Some(number)) => quantity.allows(number.value * column.factor),
            (Some(_), None) => has_digit(cell),
            (None, _) if matches!(field, Field::Date | Field::DateTime) => is_dated(cell),
            (None, Some(_)) => true,
            (None, None) if matches!(field, Field::Time | Field::Hour) => has_digit(cell),
            (None, None) if field == Field::Day => is_dated(cell),
            (None, None) => !matches!(field, Field::Year | Field::Minute | Field::Second),
        })
    }
}

pub(super) fn is_dated(cell: &str) -> bool {
    Moment::parse(cell).is_some_and(|moment| moment.date.is_some())
}

/// A row with the lines from it on.
type Placed<'a> = (Lines<'a>, Line<'a>, Vec<String>);

fn rows<'a>(lines: Lines<'a>, split: &Split) -> Vec<Placed<'a>> {
    let (mut records, mut rows) = (Records::new(lines, split.clone()), Vec::new());
    while rows.len() < ROWS {
        let start = records.rest();
        let Some(Ok(line)) = records.next_row() else { break };
        let cells =
            records.cells().iter().map(|it| it[..it.floor_char_boundary(CELL_BYTES)].into());
        rows.push((start, line, cells.collect()));
    }
    rows
}

/// Rows of numbers and times, found without the help of any header.
pub(super) struct Grid<'a> {
    /// The line above the rows if it can be their header, or else the first of them.
    pub(super) line: Line<'a>,
    /// The cells of that header; empty without one.
    pub(super) names: Vec<String>,
    pub(super) width: usize,
    pub(super) separator: Option<u8>,
    pub(super) body: Lines<'a>,
}

impl<'a> Grid<'a> {
    /// Takes the separator that leaves the most cells that are numbers or times.
    pub(super) fn find(text: &'a Text) -> Option<Self> {
        let separators = [Some(b'\t'), Some(b';'), Some(b'|'), Some(b','), None];
        let separators = separators.into_iter().take(if text.sheet.is_some() { 1 } else { 5 });
        let grids = separators.filter_map(|separator| Self::with(text, separator));
        grids.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, grid)| grid)
    }

    fn with(text: &'a Text, separator: Option<u8>) -> Option<(usize, Self)> {
        let rows = rows(text.lines(), &separator.map_or(Split::Words(false), Split::By));
        let is_value =
            |cell: &&String| Number::parse(cell).is_some() || Moment::parse(cell).is_some();
        let values =
            |row: &Placed| if row.2.len() > 1 { row.2.iter().filter(is_value).count() } else { 0 };
        let counts: Vec<usize> = rows.iter().map(values).collect();
        let least = counts.iter().copied().max().filter(|most| *most > 0)?.min(2);
        let first = counts.iter().position(|count| *count >= least)?;
        let width = rows[first..].iter().map(|row| row.2.len()).max()?;
        let header = first.checked_sub(1).map(|above| &rows[above]);
        let header = header.filter(|row| row.2.len() >= rows[first].2.len());
        let grid = Self {
            line: header.unwrap_or(&rows[first]).1,
            names: header.map(|row| row.2.clone()).unwrap_or_default(),
            width: header.map_or(width, |row| row.2.len()),
            separator,
            body: rows[first].0.clone(),
        };
        Some((counts.iter().sum(), grid))
    }
}
