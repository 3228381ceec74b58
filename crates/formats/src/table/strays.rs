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

    /// Whether it starts with one of `words`, and has no time but a bare number, which can be summed.
    fn is_sum(&self, words: &[&str]) -> bool {
        self.starts_with(words) && (!self.has_time() || self.table.bare_times.is_some())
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
            && self.is_sum(&SUMS[..TOTALS])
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
    #[cold]
    pub(super) fn stray(&self) -> Option<Stray> {
        let layout = &self.table.layout;
        let own = layout.columns.all().map(|(field, _)| self.text(field));
        let own: Vec<&str> = own.filter(|cell| !cell.is_empty()).collect();
        if own.is_empty() {
            Some(Stray::Beside)
        } else if !self.line.ended && !self.after_gap || self.may_rule_those_below() {
            None
        } else if !own.iter().any(|cell| Number::parse(cell).is_some()) && self.is_header() {
            Some(Stray::Header)
        } else if self.is_sum(SUMS) {
            Some(Stray::Note("a row of totals"))
        } else if self.is_title() {
            Some(Stray::Note("a title or a note"))
        } else {
            self.holds_no_reading()
                .then_some(Stray::Note("no reading, as it lacks a value or a time"))
        }
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    /// Whether it is a title such as `Meter: G-2`, without which the rows below would be wrong.
    fn may_rule_those_below(&self) -> bool {
        let first = self.filled().next().unwrap_or_default();
        let label = first.split([':', '=', ' ']).next().and_then(Column::named);
        let field = label.map(|(field, _)| field).filter(|field| !self.has(*field));
        self.filled().count() <= 2 && matches!(field, Some(Field::Meter | Field::Campaign))
    }

    /// A header has two of our words, or else follows a gap and has words over the values.
    fn is_header(&self) -> bool {
        let known = self.filled().filter(|cell| Column::named(cell).is_some()).count();
        let words = self.filled().filter(|cell| !has_digit(cell)).count();
        let covers_values = !self.text(self.value_field()).is_empty();
        !self.has_time() && (known > 1 || self.after_gap && words > 1 && covers_values)
    }

    /// A single word may as well be what is left of a row, unless a gap sets it apart.
    fn is_title(&self) -> bool {
        let [only] = self.filled().collect::<Vec<_>>()[..] else { return false };
        let is_prose = only.contains(' ') && only.split(' ').filter(|it| has_digit(it)).count() < 2;
        self.table.text.sheet.is_some() && self.table.layout.role != Role::Control
            || is_prose
            || self.after_gap && !has_digit(only) && self.table.layout.role != Role::Control
    }

    /// Whether a row of readings has nothing to lose: it is a form's unfilled line, or a sum.
    fn holds_no_reading(&self) -> bool {
        let (value, is_named) = (self.text(Field::Reading), !self.text(Field::Station).is_empty());
        let is_unfilled = self.table.text.sheet.is_some() && value.is_empty();
        let lacks = [!self.has_time(), !has_digit(value), !is_named];
        self.table.layout.role == Role::Readings
            && self.cells.len() > 1
            && (is_unfilled || lacks.iter().filter(|it| **it).count() > 1)
    }
}
