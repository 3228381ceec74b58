//! Finds our columns in a header.

use std::sync::LazyLock;

use foldhash::HashMap;
use microgal_survey::{Settings, listed};

use super::fields::{Field, Holds};
use crate::value::narrow;

/// Every stem, with its field and its rank.
static STEMS: LazyLock<HashMap<&str, (Field, usize)>> = LazyLock::new(|| {
    let of = |&field: &Field| {
        field.stems().zip(Column::SYNONYM..).map(move |(stem, rank)| (stem, (field, rank)))
    };
    Field::ALL.iter().flat_map(of).collect()
});

/// Longer text is no header of ours.
const LONGEST_BYTES: usize = 120;

/// QazTRF's table of absolute stations names no units. Its first column tells it.
const EFFECTIVE_HEIGHT: [(&str, &str); 5] = [
    ("gravityeff", "g_ugal"),
    ("steeff", "sd_ugal"),
    ("heff", "height_m"),
    ("a", "gradient_a_ugal_per_m"),
    ("b", "gradient_b_ugal_per_m2"),
];

/// A header in small letters, without spaces and punctuation.
pub(crate) fn squash(header: &str) -> String {
    let letters = header.chars().map(narrow).flat_map(char::to_lowercase).map(|c| match c {
        'µ' | 'μ' => 'u',
        'δ' | '∆' => 'd',
        '²' => '2',
        '℃' => 'c',
        'º' => '°',
        _ => c,
    });
    letters.filter(|c| c.is_alphanumeric()).collect()
}

/// Whether `name` stands for a column of ours, and so can be a key of `columns`.
pub fn is_column(name: &str) -> bool {
    Column::named(name).is_some()
}

/// Our names of the columns.
pub fn column_names() -> impl Iterator<Item = &'static str> {
    Field::ALL.iter().map(|field| field.name())
}

/// What an entry of `columns` says, unless a header is spelt just so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice {
    Header,
    /// The column with this index.
    At(usize),
    /// No file has the column.
    Absent,
}

impl Choice {
    pub(crate) fn of(text: &str) -> Self {
        match text.trim().parse::<usize>() {
            Ok(number @ 1..=crate::limits::COLUMNS) => Self::At(number - 1),
            _ if text.trim().eq_ignore_ascii_case("false") => Self::Absent,
            _ => Self::Header,
        }
    }
}

/// A column of a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) index: usize,
    /// What turns its numbers into the field's unit.
    pub(super) factor: f64,
    pub(super) unit: Unit,
    /// How good its claim is, the best being 0.
    pub(super) rank: usize,
    /// Another column with as good a claim.
    pub(super) twin: Option<usize>,
}

/// What a header says about its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unit {
    Named,
    Unnamed,
    Unknown,
}

impl Column {
    pub(super) const REPAIRED: usize = 0;
    const OURS: usize = 1;
    /// The rank of a field's first stem, as in our name with another unit.
    pub(super) const SYNONYM: usize = 2;

    /// The field that `header` stands for.
    fn named(header: &str) -> Option<(Field, Self)> {
        if header.len() > LONGEST_BYTES {
            return None;
        }
        let column = |rank, factor, unit| Self { index: 0, factor, unit, rank, twin: None };
        let squashed = squash(header);
        if let Some(&(field, rank)) = STEMS.get(squashed.as_str()) {
            return Some((field, column(rank, 1.0, Unit::Unnamed)));
        }
        for (at, _) in squashed.char_indices().rev() {
            let (stem, unit) = squashed.split_at(at);
            let Some(&(field, rank)) = STEMS.get(stem) else { continue };
            let factor = match field.quantity() {
                Some(quantity) => quantity.factor(unit.strip_prefix("in").unwrap_or(unit)),
                None => is_clock_note(field, unit).then_some(1.0),
            };
            if let Some(factor) = factor {
                return Some((field, column(rank, factor, Unit::Named)));
            }
        }
        if matches!(squashed.as_str(), "utc" | "utctime" | "utcdatetime" | "gmt") {
            return Some((Field::Time, column(usize::MAX, 1.0, Unit::Named)));
        }
        let (before, _) = header.split_once(['(', '[', '（'])?;
        let (field, column) = Self::named(before)?;
        let is_any_unit = field.quantity().is_none() || field == Field::Reading;
        let unit =
            if is_any_unit || column.unit == Unit::Named { column.unit } else { Unit::Unknown };
        Some((field, Self { unit, ..column }))
    }

    /// Whether its numbers can be read as `field`.
    pub(super) fn has_unit_for(self, field: Field) -> bool {
        match field.holds() {
            Holds::Stated(_) => self.unit == Unit::Named,
            Holds::Text | Holds::Usual(_) => self.unit != Unit::Unknown,
        }
    }
}

fn is_clock_note(field: Field, note: &str) -> bool {
    let zone = note.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_pattern = note.len() > 3 && note.chars().all(|c| "ymdhs".contains(c));
    matches!(field, Field::Time | Field::Date | Field::DateTime | Field::Hour)
        && (is_pattern || matches!(zone, "utc" | "gmt" | "ut" | "local"))
}

/// The columns of a file, by field.
#[derive(Clone, Debug)]
pub(super) struct Columns([Option<Column>; Field::ALL.len()]);

impl Columns {
    pub(super) fn of(headers: &[impl AsRef<str>], settings: &Settings) -> Self {
        let mut columns = Self([None; Field::ALL.len()]);
        let headers = || headers.iter().map(AsRef::as_ref);
        let mut repairs: Vec<(&str, &str)> =
            settings.columns.iter().map(|(ours, theirs)| (theirs.trim(), ours.as_str())).collect();
        if headers().any(|header| header.len() < 20 && squash(header) == EFFECTIVE_HEIGHT[0].0) {
            repairs.extend(EFFECTIVE_HEIGHT);
        }
        let mut repaired = Vec::new();
        for (theirs, ours) in repairs {
            let squashed = squash(theirs);
            let is_like = |header: &str| !squashed.is_empty() && squash(header) == squashed;
            let index = headers().position(|header| header == theirs);
            let index = index.or_else(|| headers().position(is_like));
            if let (Some(index), Some((field, column))) = (index, Column::named(ours)) {
                columns.0[field as usize].get_or_insert(Column {
                    index,
                    rank: Column::REPAIRED,
                    ..column
                });
                repaired.push(index);
            }
        }
        for (index, header) in headers().enumerate() {
            let is_word = !header.starts_with(|c: char| c.is_ascii_digit());
            let named = (is_word && !repaired.contains(&index)).then(|| Column::named(header));
            if let Some((field, column)) = named.flatten() {
                let rank =
                    if squash(header) == squash(field.name()) { Column::OURS } else { column.rank };
                columns.offer(field, Column { index, rank, ..column });
            }
        }
        columns.fall_back(Field::Time, Field::DateTime);
        columns.fall_back(Field::Date, Field::DateTime);
        columns
    }

    fn offer(&mut self, field: Field, column: Column) {
        let merit = |column: &Column| (column.rank.min(Column::SYNONYM), column.unit, column.rank);
        match &mut self.0[field as usize] {
            Some(held) if merit(held) == merit(&column) && held.factor == column.factor => {
                held.twin = Some(column.index);
            }
            Some(held) if merit(held) <= merit(&column) => {}
            slot => *slot = Some(column),
        }
    }

    #[inline]
    pub(super) fn get(&self, field: Field) -> Option<&Column> {
        self.0[field as usize].as_ref()
    }

    #[inline]
    pub(super) fn has(&self, field: Field) -> bool {
        self.get(field).is_some()
    }

    pub(super) fn has_any(&self, fields: &[Field]) -> bool {
        fields.iter().any(|&field| self.has(field))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (Field, Column)> {
        Field::ALL.iter().zip(self.0).filter_map(|(&field, column)| Some((field, column?)))
    }

    pub(super) fn remove(&mut self, field: Field) -> Option<Column> {
        self.0[field as usize].take()
    }

    /// Numbers the columns as if those without a name were not there.
    pub(super) fn close_up(&mut self, names: &[String]) {
        for column in self.0.iter_mut().flatten() {
            column.index -= names[..column.index].iter().filter(|name| name.is_empty()).count();
        }
    }

    /// Lets the column of `stand_in` serve as `field`, if that has none.
    pub(super) fn fall_back(&mut self, field: Field, stand_in: Field) {
        if !self.has(field) {
            self.0[field as usize] = self.remove(stand_in);
        }
    }
}

/// The headers of a file, for a message.
pub(super) fn describe(headers: &[String]) -> String {
    let named = headers.iter().filter(|header| !header.is_empty());
    listed(named.map(|header| crate::value::quoted(header)))
}
