//! Chosen rows and columns of a table, as text.

use microgal_results::{Cell, Table};

use super::column::Column;
use super::words::zone;

/// The value of a column that makes its row worth a look.
const FLAGS: &[(&str, bool)] = &[
    ("outlier", true),
    ("suspect", true),
    ("significant", true),
    ("local", true),
    ("exceeds", true),
    ("within_tolerance", false),
    ("linear", false),
    ("use", false),
];

/// A table for people.
pub(crate) struct Grid {
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<GridRow>,
}

pub(crate) struct GridRow {
    pub(crate) cells: Vec<String>,
    pub(crate) flagged: bool,
    /// The part of the page that its first cell leads to.
    pub(crate) link: Option<String>,
}

impl Grid {
    /// The given rows under the columns named in `names`, less those that are empty throughout.
    pub(crate) fn new<'n>(
        table: &dyn Table,
        names: impl IntoIterator<Item = &'n str>,
        rows: impl IntoIterator<Item = usize>,
    ) -> Self {
        let read = |row| {
            let mut cells = Vec::new();
            table.read_row(row, &mut cells);
            cells
        };
        let rows: Vec<Vec<Cell<'_>>> = rows.into_iter().map(read).collect();
        let describe = |name: &str| {
            let at = table.columns().iter().position(|column| *column == name)?;
            let is_filled = |cell: &Cell<'_>| !matches!(cell, Cell::Null | Cell::Text(""));
            let mut column = Column::named(name);
            if table.columns().contains(&"exceeds") {
                // A tolerance may be far below what a survey can resolve.
                column.decimals = 4;
            }
            if name == "stable" {
                let is_tested = table.columns().contains(&"declared");
                column.label =
                    if is_tested { "found stable" } else { "declared stable" }.to_owned();
            }
            match rows.iter().map(|cells| cells[at]).find(is_filled)? {
                Cell::Count(_) | Cell::Number(_) => column.numeric = true,
                Cell::Time(time) => column.unit = zone(time.clock()),
                Cell::Null | Cell::Bool(_) | Cell::Text(_) => {}
                // A column of another kind is set like text.
                _ => {}
            }
            Some((at, column))
        };
        let (positions, columns): (Vec<_>, Vec<_>) = names.into_iter().filter_map(describe).unzip();
        let flags = Flags::of(table);
        let show = |cells: &Vec<Cell<'_>>| GridRow {
            cells: positions.iter().zip(&columns).map(|(&at, c)| c.show(cells[at])).collect(),
            flagged: flags.raised(cells),
            link: None,
        };
        Self { rows: rows.iter().map(show).collect(), columns }
    }

    /// Rows of text that come from no table.
    pub(crate) fn of_text<const N: usize>(labels: [&str; N], rows: Vec<[String; N]>) -> Self {
        let columns = Vec::from(labels.map(Column::of_text));
        let row = |texts: [String; N]| GridRow {
            cells: texts.iter().zip(&columns).map(|(text, c)| c.show(Cell::Text(text))).collect(),
            flagged: false,
            link: None,
        };
        Self { rows: rows.into_iter().map(row).collect(), columns }
    }

    pub(crate) fn has_units(&self) -> bool {
        self.columns.iter().any(|column| !column.unit.is_empty())
    }

    /// The first row, with a row for each of its columns.
    pub(crate) fn transposed(&self) -> Self {
        let cells = self.rows.iter().take(1).flat_map(|row| row.cells.iter().zip(&self.columns));
        let rows = cells.map(|(cell, column)| {
            [column.label.clone(), format!("{cell} {}", column.unit).trim_end().to_owned()]
        });
        Self::of_text(["quantity", "value"], rows.collect())
    }

    /// Drops each column of a correction that is zero throughout.
    pub(crate) fn without_zero_corrections(mut self) -> Self {
        for at in (0..self.columns.len()).rev() {
            let is_zero = |row: &GridRow| row.cells[at].trim_matches(['0', '.']).is_empty();
            if self.columns[at].label.ends_with("correction") && self.rows.iter().all(is_zero) {
                self.columns.remove(at);
                self.rows.iter_mut().for_each(|row| drop(row.cells.remove(at)));
            }
        }
        self
    }
}

/// The columns of one table that can flag a row.
pub(crate) struct Flags(Vec<(usize, bool)>);

impl Flags {
    pub(crate) fn of(table: &dyn Table) -> Self {
        let find = |&(name, value)| Some((table.columns().iter().position(|c| *c == name)?, value));
        Self(FLAGS.iter().filter_map(find).collect())
    }

    pub(crate) fn raised(&self, cells: &[Cell<'_>]) -> bool {
        self.0.iter().any(|&(at, value)| cells[at] == Cell::Bool(value))
    }
}
