//! A second row of a header: units, or the parts of a merged cell above.

use super::columns::{Columns, numbered};
use super::fields::Field;
use super::header::{Column, Unit, squash};
use crate::value::{Number, is_unit};

const ROMAN: [&str; 6] = ["i", "ii", "iii", "iv", "v", "vi"];

/// Whether a cell is empty, or has a unit, a pattern such as `hh:mm`, or dashes.
fn is_note(cell: &str) -> bool {
    let squashed = squash(cell);
    cell.len() < 30
        && (is_unit(&squashed)
            || squashed.chars().all(|c| "ymdhs".contains(c))
            || matches!(squashed.as_str(), "utc" | "div" | "cu" | "units" | "unit" | "text"))
}

/// The place in a series that `2`, `R2` or `II` stands for.
fn ordinal(cell: &str) -> Option<usize> {
    let squashed = squash(cell);
    let roman = ROMAN.iter().position(|numeral| *numeral == squashed).map(|at| at + 1);
    let digits = squashed.trim_start_matches(['r', 'l']);
    roman.or(digits
        .parse()
        .ok()
        .filter(|number| digits.len() == 1 && cell.len() <= 3 && *number > 0))
}

/// Whether the row below a header with these `columns` belongs to it.
pub(super) fn is_one(cells: &[impl AsRef<str>], columns: &Columns, separator: Option<u8>) -> bool {
    let cells = cells.iter().map(AsRef::as_ref);
    let station =
        [Field::Station, Field::Place, Field::From].iter().find_map(|it| columns.get(*it));
    let is_nameless = station.is_some_and(|it| cells.clone().nth(it.index).is_some_and(is_note));
    // Only the place in a series of readings is a number there, and a time never is.
    let is_word = |at: usize, cell: &str| {
        let may_repeat = columns
            .field_at(at)
            .is_none_or(|it| [Field::Reading, Field::Gravity, Field::Time].contains(&it));
        may_repeat && ordinal(cell).is_some()
            || Number::parse(cell).is_none() && !cell.contains(':')
    };
    cells.len() > 1
        && (cells.clone().all(is_note)
            || separator.is_some()
                && is_nameless
                && cells.enumerate().all(|(at, cell)| is_note(cell) || is_word(at, cell)))
}

/// Gives each of the `names` its part of the row below.
pub(super) fn join(names: &mut Vec<String>, below: &[impl AsRef<str>], columns: &Columns) {
    let is_known = |name: &String| {
        Column::named(name).is_some_and(|(_, it)| it.unit != Unit::Unknown)
            || numbered(name).is_some()
    };
    names.resize(names.len().max(below.len()), String::new());
    // A merged cell leaves its text in its first column alone.
    let mut merged = String::new();
    for (index, (name, cell)) in names.iter_mut().zip(below).enumerate() {
        let (cell, is_alone) = (cell.as_ref(), name.is_empty());
        if !is_alone || squash(cell).is_empty() {
            merged.clone_from(name);
        }
        let own = columns.all().find(|(_, it)| it.index == index).map(|(_, it)| it);
        let is_repaired = own.is_some_and(|it| it.rank == Column::REPAIRED);
        let has_unit = own.is_some_and(|it| it.unit == Unit::Named);
        if squash(cell).is_empty() || is_repaired || has_unit && is_note(cell) {
            continue;
        }
        let noted = format!("{merged} ({})", cell.trim_matches(['(', ')', '[', ']']));
        let (stem, unit) = super::header::split_note(&merged);
        let series = ordinal(cell).map(|number| match unit {
            "" => format!("{stem} {number}"),
            _ => format!("{stem} {number} ({unit}"),
        });
        let whole = Some(format!("{merged} {cell}")).filter(|_| !is_note(cell));
        let own = Some(cell.to_owned()).filter(|_| is_alone || Column::named(&merged).is_none());
        *name = [series, whole, own].into_iter().flatten().find(is_known).unwrap_or(noted);
    }
}
