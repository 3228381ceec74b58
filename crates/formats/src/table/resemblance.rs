//! What a column with an unknown header may be, going by its words, its unit and its cells.

use super::fields::Field::{self, *};
use super::header::{Column, LONGEST_BYTES, SYNONYMS, Unit, squash, words};
use super::kind;
use super::layout::TableLayout;
use super::sample::Sample;
use crate::value::{GRADIENT, HEIGHT, is_unit};

/// The fields that a table can do without, but that would bear on its result.
#[rustfmt::skip]
pub(super) const NOTABLE: [Field; 17] = [
    Sd, Height, Tide, Gradient, Pressure, Temperature, Latitude, Longitude, Elevation, TimeStep,
    Date, Meter, Campaign, Run, Use, Stable, Dial,
];
pub(super) const TIDES: [Field; 3] = [Tide, TideCorrection, AppliedTide];
/// Words for the tide that do not say which sign it has, so that they are no synonyms.
#[rustfmt::skip]
const TIDE_WORDS: [&str; 12] = [
    "tidal", "tides", "etc", "longman", "marea", "mare", "maree", "gezeiten", "pasut", "прилив",
    "固体潮", "潮汐",
];
/// Words for a height or a tripod. The short ones count alone, and the others within a word too.
#[rustfmt::skip]
const HEIGHT_WORDS: [&str; 17] = [
    "h", "hi", "ih", "ht", "hgt", "alt", "height", "haut", "hohe", "altura", "tinggi", "tripod",
    "trepied", "stativ", "высота", "штатив", "高",
];
/// No instrument stands higher above its mark, except on a tower.
const HIGHEST_M: f64 = 2.5;

/// Whether a header and its numbers suit the height of an instrument.
pub(super) fn may_be_a_height(header: &str, numbers: &[f64]) -> bool {
    let words = words(header);
    let is_word = |word: &String| {
        let is_long = |known: &str| known.len() > 3 || !known.is_ascii();
        HEIGHT_WORDS.iter().any(|known| word == known || is_long(known) && word.contains(known))
    };
    let has_other_unit =
        words.last().is_some_and(|it| is_unit(it) && !is_word(it) && HEIGHT.factor(it).is_none());
    let name = in_likely_unit(Height, header, numbers);
    let factor = name.rsplit('_').next().and_then(|unit| HEIGHT.factor(unit)).unwrap_or(1.0);
    let has_length = words.last().is_some_and(|it| HEIGHT.factor(it).is_some());
    (words.iter().any(is_word) || has_length && words.iter().any(|it| it.starts_with("instr")))
        && !has_other_unit
        && !numbers.is_empty()
        && numbers.iter().all(|value| value.abs() * factor <= HIGHEST_M)
}

/// The unit of a gradient that a header ends in.
fn gradient_unit(header: &str) -> Option<String> {
    let squashed = squash(header);
    let endings = squashed.char_indices().map(|(at, _)| &squashed[at..]);
    endings
        .filter(|unit| unit.len() > 1)
        .find(|unit| GRADIENT.factor(unit).is_some())
        .map(str::to_owned)
}

/// The field that the table lacks and that an unknown header comes close to.
pub(super) fn resembled(layout: &TableLayout, sample: &Sample, index: usize) -> Option<Field> {
    let header = Some(&layout.names[index]).filter(|it| it.len() <= LONGEST_BYTES)?;
    let mut words = words(header);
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
        let is_plain =
            field == Height && !is_derived && may_be_a_height(header, &sample.numbers(index))
                || field == Gradient && gradient_unit(header).is_some();
        is_wanted && is_plain
            || is_wanted
                && (field == Tide || !is_derived)
                && (unit.is_none() || factor.flatten().is_some())
                && stems.any(is_like)
                && sample.can_be(field, column)
                && match field.quantity() {
                    Some(_) => !sample.numbers(index).is_empty(),
                    None => {
                        let is_whole = sample.numbers(index).iter().all(|it| it.fract() == 0.0);
                        field == Date || sample.varies(index) && is_whole
                    }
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
        _ if field == Gradient
            && let Some(unit) = gradient_unit(header) =>
        {
            return format!("gradient_{unit}");
        }
        _ if field == Gradient && largest > 1000.0 => return "gradient_eotvos".to_owned(),
        _ if field == Gradient && largest < 0.7 => return "gradient_mgal_per_m".to_owned(),
        _ if field == Gradient && largest > 30.0 => return "gradient_ugal_per_m".to_owned(),
        _ if field == Gradient => usual,
        (Some(named), _) if named.is_ascii() => named,
        (Some("см"), _) => "cm",
        (_, "ugal") if largest < 0.5 => "mgal",
        (_, "m") if field != Elevation && largest > 200.0 => "mm",
        (_, "m") if field != Elevation && largest > 5.0 => "cm",
        _ => usual,
    };
    format!("{stem}_{unit}")
}

/// Whether a header alone suggests a column that would bear on the result.
pub(crate) fn is_notable(header: &str) -> bool {
    Column::named(header).is_some_and(|(field, _)| NOTABLE.contains(&field))
        || may_be_a_height(header, &[0.0])
}
