//! Tables for the page, which share a fixed number of bytes.

use microgal_results::{NamedTable, Table, Tables};

use super::Figure;
use super::catalogue::describe;
use crate::view::grid::{Flags, Grid};
use crate::view::words::{counted, thousands};

/// What all tables together, and any one of them, may add to the page.
const BYTES: usize = 1_600_000;
const BYTES_OF_ONE: usize = 1_200_000;
/// The markup of a cell.
const BYTES_PER_CELL: usize = 13;
/// A table of no more rows than this starts unfolded.
const SHORT: usize = 30;

/// A table as the page shows it.
pub(super) struct Sheet {
    /// What links to it name; it may be empty.
    pub(super) id: String,
    /// A plot that folds with it.
    pub(super) figure: Option<Figure>,
    pub(super) title: String,
    pub(super) note: String,
    pub(super) grid: Grid,
    pub(super) open: bool,
    /// The rows there are, shown or not.
    pub(super) rows: usize,
}

impl Sheet {
    /// An unfolded sheet of all that `grid` holds.
    pub(super) fn new(title: String, note: String, grid: Grid) -> Self {
        Self {
            id: String::new(),
            figure: None,
            title,
            note,
            rows: grid.rows.len(),
            grid,
            open: true,
        }
    }

    pub(super) fn count(&self) -> String {
        counted(self.rows, "row")
    }
}

/// The tables of a result that are not yet on the page.
pub(super) struct Sheets<'a> {
    command: &'static str,
    tables: Vec<NamedTable<'a>>,
    /// The bytes that one table may take.
    share: usize,
}

impl<'a> Sheets<'a> {
    pub(super) fn of(tables: &'a Tables) -> Self {
        let (command, mut tables) = (tables.command(), tables.all());
        // The maps show the grid, whose cells nobody would read one by one.
        tables.retain(|named| named.table.rows() > 0 && named.name != "field_grid");
        let mut sizes: Vec<usize> =
            tables.iter().map(|named| named.table.rows() * row_bytes(named.table)).collect();
        sizes.sort_unstable();
        // Short tables are shown whole, and long ones share what those leave.
        let (mut left, mut share) = (BYTES, BYTES);
        for (done, size) in sizes.iter().enumerate() {
            share = left / (sizes.len() - done);
            left -= share.min(*size);
        }
        Self { command, tables, share: share.min(BYTES_OF_ONE) }
    }

    /// Takes a table off the list.
    pub(super) fn remove(&mut self, name: &str) -> Option<NamedTable<'a>> {
        Some(self.tables.remove(self.tables.iter().position(|named| named.name == name)?))
    }

    pub(super) fn take(&mut self, name: &str) -> Option<Sheet> {
        self.remove(name).map(|named| Sheet { open: true, ..self.sheet(named) })
    }

    pub(super) fn rest(&self) -> impl Iterator<Item = Sheet> {
        self.tables.iter().map(|named| self.sheet(*named))
    }

    fn sheet(&self, NamedTable { name, table, single, .. }: NamedTable<'_>) -> Sheet {
        let (title, note) = describe(self.command, name);
        let (mut note, rows) = (note.to_owned(), table.rows());
        let shown = chosen_rows(table, (self.share / row_bytes(table)).max(1));
        if shown.len() < rows {
            let (shown, all) = (thousands(shown.len()), thousands(rows));
            note += &format!(" Shown: {shown} of {all} rows, flagged ones before others.");
            note += &format!(" {name}.csv has all.");
        }
        let mut grid = Grid::new(table, table.columns().iter().copied(), shown);
        if single {
            grid = grid.transposed();
        }
        let rows = rows.max(grid.rows.len());
        let (id, open) = (format!("table-{name}"), rows <= SHORT && !single);
        Sheet { id, open, rows, ..Sheet::new(title, note, grid) }
    }
}

/// About what a row adds to the page.
fn row_bytes(table: &dyn Table) -> usize {
    let sample = (0..table.rows()).step_by(table.rows() / 64 + 1);
    let grid = Grid::new(table, table.columns().iter().copied(), sample);
    let cells = grid.rows.iter().flat_map(|row| &row.cells);
    cells.map(|cell| cell.len() + BYTES_PER_CELL).sum::<usize>() / grid.rows.len().max(1) + 20
}

/// At most `limit` rows: the flagged ones, and then the first of the others.
fn chosen_rows(table: &dyn Table, limit: usize) -> Vec<usize> {
    if table.rows() <= limit {
        return (0..table.rows()).collect();
    }
    let (flags, mut cells) = (Flags::of(table), Vec::new());
    let (mut flagged, others): (Vec<usize>, Vec<usize>) = (0..table.rows()).partition(|&row| {
        table.read_row(row, &mut cells);
        flags.raised(&cells)
    });
    flagged.extend(others.into_iter().take(limit));
    flagged.truncate(limit);
    flagged
}
