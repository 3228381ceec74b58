//! What stands among and below a table's rows without being one: titles, notes, sums, further tables.

use super::fields::Field;
use super::header::Column;
use super::records::{Records, is_decoration};
use super::row::Row;
use crate::Role;
use crate::value::{Number, is_any};

#[rustfmt::skip]
const SUMS: &[&str] = &[
    "total", "totals", "sum", "mean", "average", "итого", "合计", "avg", "median", "min", "max", "std",
    "stdev", "sd", "count", "suma", "promedio", "media", "soma", "média", "somme", "moyenne", "summe",
    "mittel", "mittelwert", "jumlah", "rata-rata", "сумма", "среднее", "平均", "平均值",
];
/// The totals that can end a list, where any other word may be a station's name.
const TOTALS: usize = 7;

/// What a row is that cannot be read as one of its table.
pub(super) enum Stray {
    /// No cell of the table's own columns is filled.
    Beside,
    /// It is passed over, for this reason.
    Note(&'static str),
    /// The header of another table.
    Header,
}

fn has_digit(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
}

impl Row<'_> {
    /// The field without whose number a row of this table says nothing.
    fn value_field(&self) -> Field {
        let fields = [Field::Reading, Field::Difference, Field::Gravity, Field::Latitude];
        fields.into_iter().find(|field| self.has(*field)).unwrap_or(Field::Gradient)
    }

    fn has_time(&self) -> bool {
        [Field::Time, Field::Hour].iter().any(|field| has_digit(self.text(*field)))
    }

    fn starts_with(&self, words: &[&str]) -> bool {
        let first = self.cells.iter().find(|cell| !cell.is_empty());
        first.is_some_and(|cell| is_any(cell.trim_end_matches([':', '.', '=', ' ']), words))
    }

    /// Whether it repeats the header, as where files were joined.
    #[inline]
    pub(super) fn is_header_again(&self) -> bool {
        let names = &self.table.layout.names;
        self.cells.iter().zip(names).all(|(cell, name)| cell == name || name.is_empty())
            && names.iter().skip(self.cells.len()).all(String::is_empty)
    }

    /// Whether it is the last, and sums up the others.
    #[inline]
    pub(super) fn is_total(&self, records: &Records) -> bool {
        let rest = records.rest();
        rest.rest().len() < 4096
            && self.starts_with(&SUMS[..TOTALS])
            && !self.has_time()
            && rest.clone().all(|line| is_decoration(line.text))
    }

    /// Whether it is a note such as `Observer: N. N.`, with only its like below it.
    #[inline]
    pub(super) fn is_footnote(&self, records: &Records) -> bool {
        let is_note = |text: &str| {
            let label = text.split_once([':', '：']).map_or("", |(label, _)| label);
            !label.is_empty() && label.chars().all(|c| c.is_alphabetic() || c == ' ')
        };
        let rest = records.rest();
        rest.rest().len() < 4096
            && self.cells.iter().skip(1).all(|cell| cell.is_empty())
            && is_note(self.line.text)
            && rest.clone().all(|line| is_decoration(line.text) || is_note(line.text))
    }

    /// What a row that could not be read is, unless it is a damaged row of the table.
    ///
    /// `after_gap` says whether an empty row or a title stands above it.
    #[cold]
    pub(super) fn stray(&self, after_gap: bool) -> Option<Stray> {
        let (layout, is_sheet) = (&self.table.layout, self.table.text.sheet.is_some());
        let own =
            || layout.columns.all().map(|(field, _)| self.text(field)).filter(|it| !it.is_empty());
        let value = self.text(self.value_field());
        let filled: Vec<&str> =
            self.cells.iter().map(|it| &**it).filter(|it| !it.is_empty()).collect();
        let is_word = |cell: &&str| !has_digit(cell) || Column::named(cell).is_some();
        let known = filled.iter().filter(|cell| Column::named(cell).is_some()).count();
        let has_numbers = own().any(|cell| Number::parse(cell).is_some());
        let is_named = [Field::Station, Field::From].iter().any(|it| !self.text(*it).is_empty());
        let is_readings = matches!(layout.role, Role::Readings | Role::Chamber);
        let words = filled.iter().copied().filter(is_word).count();
        if own().next().is_none() {
            Some(Stray::Beside)
        } else if !self.line.ended && !after_gap {
            // It may be a row that was cut off.
            None
        } else if !has_numbers
            && !self.has_time()
            && (known > 1 || after_gap && words > 1 && !value.is_empty())
        {
            Some(Stray::Header)
        } else if self.starts_with(SUMS) && !self.has_time() {
            Some(Stray::Note("a row of totals"))
        } else if filled.len() == 1
            && (is_sheet
                || !has_digit(filled[0]) && filled[0].contains(' ')
                || is_readings && filled[0].len() < 20)
            || is_readings && !self.has_time() && (!has_digit(value) || !is_named)
            || is_readings && !has_digit(value) && (is_sheet && value.is_empty() || !is_named)
        {
            Some(Stray::Note(
                "no row of the table, as it lacks a value or both its station and time",
            ))
        } else {
            None
        }
    }
}
