//! Looks over a table's columns before its rows are read, so that none is ignored in silence.

use microgal_survey::listed;
use microgal_survey::settings::TideModel;

use super::fields::Field::{self, *};
use super::header::{Column, LONGEST_BYTES, SYNONYMS, Unit, words};
use super::kind;
use super::layout::TableLayout;
use super::sample::Sample;
use crate::Role;
use crate::intake::{Flaw, Intake};
use crate::value::{is_unit, quoted};

/// The fields that a table can do without, but that would bear on its result.
#[rustfmt::skip]
const NOTABLE: [Field; 17] = [
    Sd, Height, Tide, Gradient, Pressure, Temperature, Latitude, Longitude, Elevation, TimeStep,
    Date, Meter, Campaign, Run, Use, Stable, Dial,
];
const TIDES: [Field; 3] = [Tide, TideCorrection, AppliedTide];
/// Words for the tide that do not say which sign it has, so that they are no synonyms.
#[rustfmt::skip]
const TIDE_WORDS: [&str; 12] = [
    "tidal", "tides", "etc", "longman", "marea", "mare", "maree", "gezeiten", "pasut", "прилив",
    "固体潮", "潮汐",
];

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
    let mut useless = Vec::new();
    for (index, header) in layout.names.iter().enumerate() {
        let is_open = !layout.columns.settled.contains(&index)
            && layout.columns.field_at(index).is_none()
            && sample.cells(index).next().is_some();
        match Column::named(header).filter(|(_, column)| column.rank < Column::LOOSE) {
            _ if !is_open => {}
            Some((field, _)) if is_lost(field, layout) => useless.push(quoted(header)),
            Some(_) => {}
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

/// Whether a column of ours would count in another kind of table, but not in this one.
fn is_lost(field: Field, layout: &TableLayout) -> bool {
    // A file may be listed as control and as stations, and each reading of it takes its own part.
    NOTABLE.contains(&field)
        && !kind::uses(layout.role, field)
        && !layout.columns.is_absent(field)
        && (layout.role != Role::Stations || layout.likeliest == Some(Role::Stations))
}

/// The field that the table lacks and that an unknown header comes close to.
fn resembled(layout: &TableLayout, sample: &Sample, index: usize) -> Option<Field> {
    let mut words = words(Some(&layout.names[index]).filter(|it| it.len() <= LONGEST_BYTES)?);
    let unit = words.pop_if(|word| is_unit(word));
    let whole = words.concat();
    let is_like = |stem: &str| {
        let slips = match stem.chars().count() {
            _ if !stem.is_ascii() && whole.contains(stem) => return true,
            0..=2 if stem != "sd" => return whole == stem,
            0..=4 => 0,
            5..=8 => 1,
            _ => 2,
        };
        words.iter().chain([&whole]).any(|word| strsim::osa_distance(word, stem) <= slips)
    };
    let is_derived = words.iter().any(|word| word.starts_with("cor") || word.starts_with("anomal"));
    NOTABLE.into_iter().find(|&field| {
        let kin = if field == Tide { &TIDES[..] } else { &[field] };
        let columns = &layout.columns;
        let is_wanted = kind::uses(layout.role, field)
            && !kin.iter().any(|it| columns.has(*it) || columns.is_absent(*it))
            && (field != Date || !layout.has_dates(sample));
        let stems = SYNONYMS.iter().filter(|it| kin.contains(&it.1)).map(|it| it.0.as_str());
        let mut stems = stems.chain(TIDE_WORDS.into_iter().filter(|_| field == Tide));
        let factor = field.quantity().zip(unit.as_deref()).map(|(it, unit)| it.factor(unit));
        let column = Column {
            index,
            factor: factor.flatten().unwrap_or(1.0),
            unit: if unit.is_some() { Unit::Named } else { Unit::Unnamed },
            rank: Column::LOOSE,
            twin: None,
        };
        is_wanted
            && (field == Tide || !is_derived)
            && (unit.is_none() || factor.flatten().is_some())
            && stems.any(is_like)
            && sample.can_be(field, column)
            && match field.quantity() {
                Some(_) => !sample.numbers(index).is_empty(),
                None => field == Date || sample.varies(index),
            }
    })
}

/// Our name for `field` in the unit that its header names, or else that its numbers suggest.
pub(super) fn in_likely_unit(field: Field, header: &str, numbers: &[f64]) -> String {
    let largest = numbers.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let Some((stem, usual)) = field.quantity().and(field.name().rsplit_once('_')) else {
        return field.name().to_owned();
    };
    let is_own = |word: &String| field.quantity().is_some_and(|it| it.factor(word).is_some());
    let named = words(header).pop().filter(is_own);
    let unit = match (named.as_deref(), usual) {
        _ if field == Gradient && largest < 0.7 => return "gradient_mgal_per_m".to_owned(),
        _ if field == Gradient && largest > 30.0 => return "gradient_ugal_per_m".to_owned(),
        _ if field == Gradient => usual,
        (Some(named), _) if named.is_ascii() => named,
        (_, "ugal") if largest < 0.5 => "mgal",
        (_, "m") if field != Elevation && largest > 200.0 => "mm",
        (_, "m") if field != Elevation && largest > 5.0 => "cm",
        _ => usual,
    };
    format!("{stem}_{unit}")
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
    let Some(dialect) = columns.dialect.filter(|_| columns.has(Reading)) else { return };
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
