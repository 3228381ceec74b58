//! Says why a text is no table of the kind that is wanted, and what would make it one.

use microgal_survey::{Diagnostic, Settings, listed};

use super::columns::Columns;
use super::layout::{SEPARATORS, TableLayout};
use super::records::Split;
use super::resemblance::in_likely_unit;
use super::sample::{Grid, Sample};
use super::{header, kind, propose};
use crate::format::Mismatch;
use crate::text::Text;
use crate::{Role, limits, outputs};

const NEEDS: &str = "readings need a header with `station`, `time` and `reading`, ties `from`, `to` \
                     and `dg_mgal`, control `station` and `g_mgal`, stations `station`; `columns` \
                     maps other names";

/// For a header that has some of our columns.
pub(super) fn of(layout: &TableLayout, wanted: Role, settings: &Settings) -> Mismatch {
    let TableLayout { role, names, lacking, .. } = layout;
    let (found, sample) = (header::describe(names), layout.sample());
    let other = layout.likeliest.filter(|other| {
        other != role
            && !matches!(role, Role::Chamber | Role::TidePoints | Role::Schedule | Role::Legs)
    });
    let unitless =
        lacking.iter().find_map(|field| Some((*field, layout.columns.get(*field)?.index)));
    let proposal = match unitless {
        Some((field, index)) => {
            let ours = in_likely_unit(field, &names[index], &sample.numbers(index));
            Some(format!("columns = {{ {ours} = {:?} }}", names[index]))
        }
        None if *role == Role::Any => {
            let mut known = Columns::of(names, settings, false);
            kind::fit(&mut known, Role::Readings);
            propose::columns(*role, names, &known, &sample)
        }
        None => propose::columns(*role, names, &layout.columns, &sample),
    };
    let remedy = match &proposal {
        Some(entries) => format!("its cells suggest {entries}"),
        None => {
            let ours = lacking.first().map_or("station", |field| field.name());
            format!("name yours in `columns`, as in columns = {{ {ours} = \"…\" }}")
        }
    };
    let lacking = listed(lacking.iter().map(|field| format!("`{}`", field.name())));
    let lack = format!(
        "a table of {} needs {lacking}, but the columns are {found}; {remedy}",
        role.noun()
    );
    let message = match (other, &proposal) {
        (Some(other), _) => format!("{}: {lack}", other.instead_of(wanted)),
        (None, _) if *role != Role::Any => lack,
        (None, Some(_)) => format!("the columns {found} are not those of any table; {remedy}"),
        (None, None) => format!("the columns {found} are not those of any table; {NEEDS}"),
    };
    let is_near =
        (layout.known > 1 || proposal.is_some()) && other.is_none() && !outputs::has_results(names);
    Mismatch {
        flaw: Diagnostic::new(message).on_line(layout.header.number).quoting(layout.header.text),
        is_near,
        seems: (is_near && proposal.is_some()).then_some(or_readings(*role)),
    }
}

/// For a text in which no header was found.
pub(super) fn no_header(text: &Text, role: Role, settings: &Settings) -> Mismatch {
    let first = text.lines().filled().next().unwrap_or_default();
    let is_too_wide = |separator: &u8| {
        first.text.bytes().filter(|byte| byte == separator).count() >= limits::COLUMNS
    };
    let message = if SEPARATORS.iter().any(is_too_wide) {
        limits::too_many_columns()
    } else if matches!(
        role,
        Role::CalibrationTable
            | Role::OceanLoading
            | Role::Outline
            | Role::Overlay
            | Role::TideSeries
    ) {
        format!("expected {}, but the file is in no known format", role.noun())
    } else if let Some(mismatch) = by_cells(text, role, settings) {
        return mismatch;
    } else {
        format!("the file is in no known format; {NEEDS}")
    };
    Diagnostic::new(message).on_line(first.number).quoting(first.text).into()
}

fn by_cells(text: &Text, role: Role, settings: &Settings) -> Option<Mismatch> {
    let Grid { line, names, separator, body, .. } = Grid::find(text)?;
    let sample = Sample::of(&body, &separator.map_or(Split::Words(false), Split::By));
    let entries = propose::columns(role, &names, &Columns::of(&[], settings, false), &sample)?;
    let noun = or_readings(role).noun();
    let message = format!(
        "the file is in no known format, and has no header that we know; if it holds {noun}, its \
         cells suggest {entries}"
    );
    // Nearly any list of numbers has a column that rises, so only a time of day tells.
    let is_near = sample.0.iter().flatten().any(|cell| cell.contains(':')) || role != Role::Any;
    let flaw = Diagnostic::new(message).on_line(line.number).quoting(line.text);
    Some(Mismatch { flaw, is_near, seems: is_near.then_some(or_readings(role)) })
}

/// A table of no known kind is looked at as one of readings.
fn or_readings(role: Role) -> Role {
    if role == Role::Any { Role::Readings } else { role }
}
