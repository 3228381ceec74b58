//! Lines, paragraphs and aligned tables for a terminal.

use microgal_results::Table;
use unicode_width::UnicodeWidthStr;

use crate::view::grid::Grid;
use crate::view::words::{harmless, shortened, thousands};

const WIDTH: usize = 100;
/// The longest text in any column but the last, which can run on without harm.
const LONGEST_CELL: usize = 48;

/// A style, as its ANSI code.
#[derive(Clone, Copy)]
pub(super) enum Style {
    Plain = 0,
    Bold = 1,
    Dim = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
    Cyan = 36,
}

/// Text on its way to a terminal. Whatever is added loses its control characters.
pub(super) struct Screen {
    text: String,
    colour: bool,
}

impl Screen {
    pub(super) fn new(colour: bool) -> Self {
        Self { text: String::new(), colour }
    }

    pub(super) fn finish(self) -> String {
        self.text
    }

    fn put(&mut self, style: Style, text: &str) {
        let text = harmless(text);
        if self.colour && !matches!(style, Style::Plain) {
            self.text += &format!("\x1b[{}m{text}\x1b[0m", style as u8);
        } else {
            self.text += &text;
        }
    }

    pub(super) fn line(&mut self, style: Style, text: &str) {
        self.put(style, text.trim_end());
        self.text.push('\n');
    }

    /// Lines that are all in one style.
    pub(super) fn wrapped(&mut self, style: Style, text: &str) {
        let mut plain = Self::new(false);
        plain.paragraph(Style::Plain, "", text);
        plain.finish().lines().for_each(|line| self.line(style, line));
    }

    pub(super) fn heading(&mut self, title: &str) {
        self.text.push('\n');
        self.line(Style::Bold, title);
    }

    /// A styled label, and text that wraps beside it.
    pub(super) fn paragraph(&mut self, style: Style, label: &str, text: &str) {
        self.put(style, label);
        let margin = label.width().min(9);
        let mut used = label.width();
        for (index, word) in harmless(text).split(' ').enumerate() {
            if index > 0 && used + 1 + word.width() > WIDTH {
                self.text += &format!("\n{:margin$}", "");
                used = margin;
            } else if index > 0 {
                self.text.push(' ');
                used += 1;
            }
            self.text += word;
            used += word.width();
        }
        self.text.push('\n');
    }

    /// The first `limit` rows of a table, under the columns that `names` lists between spaces.
    pub(super) fn table(&mut self, title: &str, table: &dyn Table, names: &str, limit: usize) {
        self.rows(title, table, names, 0..table.rows(), limit);
    }

    /// Like [`Self::table`], for chosen rows. Nothing is shown if there are none.
    pub(super) fn rows(
        &mut self,
        title: &str,
        table: &dyn Table,
        names: &str,
        rows: impl IntoIterator<Item = usize>,
        limit: usize,
    ) {
        let mut rows = rows.into_iter();
        let grid = Grid::new(table, names.split_whitespace(), rows.by_ref().take(limit));
        if !grid.rows.is_empty() {
            self.heading(title);
            self.grid(&grid);
            self.omitted(rows.count());
        }
    }

    pub(super) fn omitted(&mut self, count: usize) {
        if count > 0 {
            let text = format!("  … and {} more; --out and --json give all", thousands(count));
            self.line(Style::Dim, &text);
        }
    }

    fn grid(&mut self, grid: &Grid) {
        let columns = &grid.columns;
        let mut lines: Vec<(Style, Vec<String>)> =
            vec![(Style::Dim, columns.iter().map(|column| column.label.clone()).collect())];
        if grid.has_units() {
            lines.push((Style::Dim, columns.iter().map(|column| column.unit.into()).collect()));
        }
        for row in &grid.rows {
            let mut cells = row.cells.clone();
            cells.iter_mut().rev().skip(1).for_each(|cell| *cell = shortened(cell, LONGEST_CELL));
            lines.push((if row.flagged { Style::Yellow } else { Style::Plain }, cells));
        }
        let widest = |at: usize| lines.iter().map(|(_, cells)| cells[at].width()).max();
        let widths: Vec<usize> = (0..columns.len()).filter_map(widest).collect();
        for (style, cells) in &lines {
            let padded = cells.iter().zip(columns).zip(&widths).map(|((cell, column), width)| {
                let padding = " ".repeat(width - cell.width());
                if column.numeric {
                    format!("  {padding}{cell}")
                } else {
                    format!("  {cell}{padding}")
                }
            });
            self.line(*style, &padded.collect::<String>());
        }
    }
}
