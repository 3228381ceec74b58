//! Looks over a table's columns before its rows are read, so that none is ignored in silence.

use microgal_survey::listed;
use microgal_survey::settings::TideModel;

use super::fields::Field::{self, *};
use super::header::{Column, split_note, squash, words};
use super::kind;
use super::layout::TableLayout;
use super::resemblance::{NOTABLE, TIDES, in_likely_unit, may_be_a_height, resembled};
use super::sample::Sample;
use crate::Role;
use crate::intake::{Flaw, Intake};
use crate::value::{HEIGHT, is_any, quoted};

/// No absolute meter's value holds higher above the mark.
const HIGHEST_CONTROL_M: f64 = 1.6;

/// Refuses two columns for one thing, drops those whose unit is in doubt, and records the rest.
pub(super) fn columns(
    layout: &mut TableLayout,
    sample: &Sample,
    intake: &mut Intake,
) -> Result<(), Flaw> {
    for (field, column) in layout.columns.all() {
        let (ours, theirs) = (field.name(), quoted(&layout.names[column.index]));
        if !column.has_unit_for(field) {
            layout.columns.remove(field);
            layout.columns.settled.push(column.index);
            let cause = "as it names no unit that we know";
            ignored(layout, sample, (field, column.index), ("column-unit", cause), intake);
        } else if let Some(twin) = column.twin.filter(|_| field != Name) {
            return Err(Flaw::last(format!(
                "columns {} and {} ({theirs} and {}) are both `{ours}`; keep one, or choose as in \
                 columns = {{ {ours} = {} }}",
                column.index + 1,
                twin + 1,
                quoted(&layout.names[twin]),
                column.index + 1,
            )));
        }
    }
    side_columns(layout, sample);
    heights(layout, sample, intake);
    let mut useless = Vec::new();
    for (index, header) in layout.names.iter().enumerate() {
        let is_open = !layout.columns.settled.contains(&index)
            && layout.columns.field_at(index).is_none()
            && sample.cells(index).next().is_some();
        let named = Column::named(header);
        let reading = layout.columns.get(Reading).filter(|it| it.rank != Column::REPAIRED);
        match named.filter(|(field, column)| column.rank < Column::LOOSE || *field == Reading) {
            _ if !is_open => {}
            Some((Reading, _))
                if let Some(chosen) = reading.filter(|_| !sample.numbers(index).is_empty()) =>
            {
                let chosen = &layout.names[chosen.index];
                let message = format!(
                    "both {chosen:?} and {header:?} may be the reading, and the first is read; choose \
                     by columns = {{ reading = {header:?} }}, or likewise the first"
                );
                intake.doubt("ignored-column", &message);
            }
            Some((field, _)) if is_lost(field, layout) => useless.push(quoted(header)),
            Some(_) => {}
            None if layout.role == Role::Ties && words(header).contains(&"height".to_owned()) => {
                useless.push(quoted(header));
            }
            None => {
                if let Some(field) = resembled(layout, sample, index) {
                    let cause = "though it looks like one of ours";
                    ignored(layout, sample, (field, index), ("ignored-column", cause), intake);
                }
            }
        }
    }
    if !useless.is_empty() {
        let message =
            format!("a table of {} has no use for {}", layout.role.noun(), listed(useless));
        intake.warn("ignored-column", &message);
    }
    pasted_tide(layout, intake);
    let read_as = |index| layout.columns.field_at(index).map_or("", Field::name);
    intake.columns(layout.names.iter().enumerate().map(|(at, name)| (name.as_str(), read_as(at))));
    Ok(())
}

/// Finds the columns that only their cells explain: AM or PM, and the hemisphere of an angle.
fn side_columns(layout: &mut TableLayout, sample: &Sample) {
    let holds = |layout: &TableLayout, index: usize, words: &[&str]| {
        layout.columns.field_at(index).is_none()
            && sample.cells(index).next().is_some()
            && sample.cells(index).all(|cell| is_any(&squash(cell), words))
    };
    let halves = (0..layout.names.len()).find(|index| holds(layout, *index, &["am", "pm"]));
    halves.into_iter().for_each(|index| layout.columns.settle(index, Half.name(), None));
    for (angle, side, letters) in
        [(Latitude, NorthSouth, &["n", "s"][..]), (Longitude, EastWest, &["e", "w", "o"])]
    {
        let next = layout.columns.get(angle).map(|column| column.index + 1);
        let next = next.filter(|index| holds(layout, *index, letters));
        next.into_iter().for_each(|index| layout.columns.settle(index, side.name(), None));
    }
}

/// Doubts a column that was taken for an elevation and may be a height, or the reverse.
fn heights(layout: &TableLayout, sample: &Sample, intake: &mut Intake) {
    let columns = &layout.columns;
    let guessed = |field: Field| {
        columns
            .get(field)
            .filter(|it| it.rank != Column::REPAIRED && layout.names[it.index] != field.name())
    };
    let is_open =
        |field| kind::uses(layout.role, field) && !columns.has(field) && !columns.is_absent(field);
    let mut doubt = |index: usize, taken: &str, [own, other]: [Field; 2]| {
        let (header, numbers) = (&layout.names[index], sample.numbers(index));
        let [own, other] = [own, other].map(|field| in_likely_unit(field, header, &numbers));
        let message = format!(
            "the column {header:?} is read as {taken}; if it is not, set columns = {{ {other} = \
             {header:?} }}, and if it is, columns = {{ {own} = {header:?} }}"
        );
        intake.doubt("ignored-column", &message);
    };
    if let Some(column) = guessed(Elevation).filter(|_| is_open(Height)) {
        let (header, numbers) = (&layout.names[column.index], sample.numbers(column.index));
        let is_small = column.factor < 1.0 || numbers.iter().all(|it| it.abs() < HIGHEST_CONTROL_M);
        if is_small
            && may_be_a_height(header, &numbers)
            && numbers.iter().any(|it| *it != 0.0)
            && columns.dialect.is_none()
        {
            doubt(
                column.index,
                "the elevation, and not the height above the mark",
                [Elevation, Height],
            );
        }
    }
    if let Some(column) =
        guessed(Height).filter(|it| it.rank <= Column::SYNONYM && layout.role == Role::Control)
    {
        let is_high =
            sample.numbers(column.index).iter().any(|it| it * column.factor > HIGHEST_CONTROL_M);
        if is_high && is_open(Elevation) {
            doubt(
                column.index,
                "the height above the mark, and not the elevation",
                [Height, Elevation],
            );
        }
    }
    if let Some(column) = columns.get(Gravity).filter(|_| is_open(Height)) {
        let header = &layout.names[column.index];
        let note = words(split_note(header).1);
        if note
            .last()
            .is_some_and(|it| HEIGHT.factor(it.trim_start_matches(char::is_numeric)).is_some())
        {
            let message = format!(
                "the values of {header:?} are taken to hold at the mark; if they hold above it, add \
                 a column `height_m`, and if not, set columns = {{ height_m = false }}"
            );
            intake.doubt("ignored-column", &message);
        }
    }
}

/// Whether a column of ours would count in another kind of table, but not in this one.
fn is_lost(field: Field, layout: &TableLayout) -> bool {
    // A file may be listed as control and as stations, and each reading of it takes its own part.
    (NOTABLE.contains(&field) || field == Uplift)
        && !matches!(layout.role, Role::Heights | Role::Schedule | Role::Legs)
        && !kind::uses(layout.role, field)
        && !layout.columns.is_absent(field)
        && (layout.role != Role::Stations || layout.likeliest == Some(Role::Stations))
}

/// Says that a column is not read as `field`, and how to have it read.
fn ignored(
    layout: &TableLayout,
    sample: &Sample,
    (field, index): (Field, usize),
    (code, cause): (&str, &str),
    intake: &mut Intake,
) {
    let (header, numbers) = (&layout.names[index], sample.numbers(index));
    let entry =
        |field| format!("columns = {{ {} = {header:?} }}", in_likely_unit(field, header, &numbers));
    let remedy = if TIDES.contains(&field) {
        format!(
            "if it is a correction that the reading already has, set {}; if it is yet to be added, \
             {}; if it is an effect to be subtracted, {}",
            entry(AppliedTide),
            entry(TideCorrection),
            entry(Tide),
        )
    } else if field == Height && numbers.iter().any(|value| value.abs() > 5.0) {
        format!(
            "if it is the height above the mark, set {}; if above sea level, {}",
            entry(Height),
            entry(Elevation)
        )
    } else {
        format!("if it is `{}`, set {}", field.name(), entry(field))
    };
    let message = format!(
        "the column {} is ignored, {cause}; {remedy}; if not, columns = {{ {} = false }}",
        quoted(header),
        field.name()
    );
    let is_control = layout.role == Role::Control;
    let moves_values = if TIDES.contains(&field) || field == Height {
        sample.varies(index) || is_control && numbers.iter().any(|value| *value != 0.0)
    } else {
        matches!(field, Gradient | Meter | Campaign | Use | Date) || field == Sd && is_control
    };
    if moves_values { intake.doubt(code, &message) } else { intake.warn(code, &message) }
}

/// A meter's value has its tide in it, which must be undone once and only once.
fn pasted_tide(layout: &TableLayout, intake: &mut Intake) {
    let (columns, tide) = (&layout.columns, intake.input.settings.reduce.tide);
    let Some(dialect) = columns.dialect.filter(|_| columns.has(Reading)) else {
        let is_logged =
            layout.names.iter().any(|name| matches!(&*squash(name), "dur" | "rej" | "measurdur"));
        let tide = [Tide, TideCorrection].into_iter().find_map(|it| Some((it, *columns.get(it)?)));
        if let Some((field, column)) = tide.filter(|(_, it)| is_logged && it.rank > Column::OURS) {
            let header = &layout.names[column.index];
            let [applied, own] = [AppliedTide, field].map(|it| in_likely_unit(it, header, &[]));
            let message = format!(
                "these columns seem to come from a meter, which puts its tide into the reading; if \
                 so, set columns = {{ {applied} = {header:?} }}, and if not, columns = {{ {own} = {header:?} }}"
            );
            intake.doubt("meter-tide-assumed", &message);
        }
        return;
    };
    let meter = dialect.meter;
    if columns.has(AppliedTide) && !columns.has(Flags) {
        let message = format!(
            "these are the columns of a {meter}, so its tide is taken to be in the reading; if it \
             was switched off, set columns = {{ applied_tide_ugal = false }}"
        );
        intake.warn("meter-tide-assumed", &message);
    } else if !columns.has_any(&TIDES)
        && !columns.is_absent(AppliedTide)
        && !matches!(tide, TideModel::None | TideModel::Meter)
    {
        let message = format!(
            "these are the columns of a {meter} without its tide, which is likely to be in the \
             reading and would be removed twice; set tide = \"none\" or, if the meter's tide was \
             off, columns = {{ applied_tide_ugal = false }}"
        );
        intake.doubt("meter-tide-assumed", &message);
    }
}
