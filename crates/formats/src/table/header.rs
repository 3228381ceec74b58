//! What a single header stands for.

use std::sync::LazyLock;

use foldhash::HashMap;
use microgal_survey::listed;
use unicode_normalization::UnicodeNormalization;

use super::bare_time;
use super::fields::{Field, Holds};
use crate::value::{HEIGHT_SD, narrow};

/// A header without its unit, squashed; its field; and the rank of its claim.
pub(super) type Stem = (String, Field, usize);

/// Every synonym, in the order of its file.
pub(super) static SYNONYMS: LazyLock<Vec<Stem>> = LazyLock::new(|| {
    let (mut stems, mut counts) = (Vec::new(), [0; Field::ALL.len()]);
    for line in include_str!("synonyms.txt").lines() {
        let mut words = line.split_whitespace();
        let (ours, language) = (words.next(), words.next());
        let Some(&field) = Field::ALL.iter().find(|it| Some(it.name()) == ours) else { continue };
        let first = if language == Some("*") { Column::SYNONYM } else { Column::LOOSE };
        for word in words {
            stems.push((squash(word), field, first + counts[field as usize]));
            counts[field as usize] += 1;
        }
    }
    stems
});

/// The first meaning of each stem.
static STEMS: LazyLock<HashMap<&str, (Field, usize)>> = LazyLock::new(|| {
    SYNONYMS.iter().rev().map(|(stem, field, rank)| (stem.as_str(), (*field, *rank))).collect()
});

/// Longer text is no header of ours.
pub(super) const LONGEST_BYTES: usize = 120;

/// A header in small letters, without accents, spaces and punctuation.
pub(crate) fn squash(header: &str) -> String {
    if header.is_ascii() {
        let kept = header.chars().filter(char::is_ascii_alphanumeric);
        return kept.map(|c| c.to_ascii_lowercase()).collect();
    }
    let letters = header.nfd().map(narrow).flat_map(char::to_lowercase).map(|c| match c {
        'µ' | 'μ' => 'u',
        'δ' | '∆' => 'd',
        '²' => '2',
        '℃' => 'c',
        'º' => '°',
        _ => c,
    });
    letters.filter(|c| c.is_alphanumeric()).collect()
}

/// The words of a header, each squashed. A capital after a small letter starts one, but not in mGal.
pub(super) fn words(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (at, c) in header.char_indices() {
        let starts = c.is_uppercase() && spaced.ends_with(char::is_lowercase);
        let is_unit = ["Gal", "Pa", "Hg"].iter().any(|unit| header[at..].starts_with(unit));
        spaced.extend((starts && !is_unit).then_some(' ').into_iter().chain([c]));
    }
    let words = spaced.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric()).map(squash);
    words.filter(|word| !word.is_empty()).collect()
}

/// A header up to any bracket, and what the bracket holds.
pub(super) fn split_note(header: &str) -> (&str, &str) {
    header.split_once(['(', '[', '（']).unwrap_or((header, ""))
}

/// Whether `name` stands for a column of ours, and so can be a key of `columns`.
pub fn is_column(name: &str) -> bool {
    Column::named(name).is_some_and(|(field, it)| it.rank < Column::LOOSE || name == field.name())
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
    pub(super) const OURS: usize = 1;
    /// The rank of a field's first stem, as in our name with another unit.
    pub(super) const SYNONYM: usize = 2;
    /// The rank of a header such as `UTC`, which is only a zone.
    const ZONE: usize = Self::LOOSE - 1;
    /// From this rank on, a header counts only if the cells below it agree.
    pub(super) const LOOSE: usize = 1000;

    /// The field that `header` stands for.
    pub(super) fn named(header: &str) -> Option<(Field, Self)> {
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
                Some(quantity) => {
                    quantity.factor(unit).or_else(|| quantity.factor(unit.strip_prefix("in")?))
                }
                None => is_clock_note(field, unit).then_some(1.0),
            };
            if let Some(factor) = factor {
                return Some((field, column(rank, factor, Unit::Named)));
            }
            // An sd in metres is that of a height.
            if let Some(factor) = HEIGHT_SD.factor(unit).filter(|_| field == Field::Sd) {
                return Some((Field::UpliftSd, column(rank, factor, Unit::Named)));
            }
        }
        if matches!(squashed.as_str(), "utc" | "utctime" | "utcdatetime" | "gmt") {
            return Some((Field::Time, column(Self::ZONE, 1.0, Unit::Named)));
        }
        let (before, note) = Some(split_note(header)).filter(|(before, _)| *before != header)?;
        let (field, column) = Self::named(before)?;
        if let Some(sign) = hemisphere(field, &squash(note)) {
            return Some((field, Self { factor: sign, unit: Unit::Named, ..column }));
        }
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

/// The sign of the hemisphere that a word names, for a field that has one.
pub(super) fn hemisphere(field: Field, word: &str) -> Option<f64> {
    match word.trim_start_matches("deg") {
        "n" | "north" | "lu" if field == Field::Latitude => Some(1.0),
        "s" | "south" | "ls" if field == Field::Latitude => Some(-1.0),
        "e" | "east" | "bt" if field == Field::Longitude => Some(1.0),
        "w" | "west" | "bb" if field == Field::Longitude => Some(-1.0),
        _ => None,
    }
}

fn is_clock_note(field: Field, note: &str) -> bool {
    let zone = note.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_pattern = note.len() > 3 && note.chars().all(|c| "ymdhs".contains(c));
    matches!(field, Field::Time | Field::Date | Field::DateTime | Field::Hour)
        && (is_pattern || matches!(zone, "utc" | "gmt" | "ut" | "local"))
        || field == Field::Time && bare_time::unit(note).is_some()
}

/// The headers of a file, for a message.
pub(super) fn describe(headers: &[String]) -> String {
    let named = headers.iter().filter(|header| !header.is_empty());
    listed(named.map(|header| crate::value::quoted(header)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_of_the_synonyms_names_a_column_and_every_column_has_its_own_name() {
        let lines = include_str!("synonyms.txt").lines().filter(|line| !line.starts_with('#'));
        for ours in lines.filter_map(|line| line.split_whitespace().next()) {
            assert!(column_names().any(|name| name == ours), "{ours}");
        }
        for &field in Field::ALL {
            assert_eq!(Column::named(field.name()).unwrap().0, field);
        }
    }

    #[test]
    fn only_words_for_both_a_time_and_an_hour_have_two_meanings() {
        let second = SYNONYMS.iter().filter(|(stem, field, _)| STEMS[stem.as_str()].0 != *field);
        let second: Vec<&str> = second.map(|(stem, ..)| stem.as_str()).collect();
        assert_eq!(second, ["hora", "heure", "jam"]);
    }
}
