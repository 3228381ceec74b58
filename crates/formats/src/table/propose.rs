//! Proposes entries of `columns` from what the cells hold, where the headers do not tell.

use foldhash::HashMap;

use super::columns::Columns;
use super::fields::Field;
use super::sample::{Sample, is_dated};
use crate::Role;
use crate::value::{FULL_GRAVITY_MGAL, Moment, Number};

/// The columns that are looked at.
const MOST_COLUMNS: usize = 40;

/// Our names, each with the index of a column.
type Mapping = Vec<(&'static str, usize)>;

/// `columns = { … }` for what a table of `role` lacks. `names` is empty where it has no header.
pub(super) fn columns(
    role: Role,
    names: &[String],
    known: &Columns,
    sample: &Sample,
) -> Option<String> {
    let width = sample.0.iter().map(Vec::len).max()?.min(MOST_COLUMNS);
    let is_filled = |index: &usize| 2 * sample.cells(*index).count() > sample.0.len();
    let free = (0..width).filter(is_filled).filter(|index| known.field_at(*index).is_none());
    let mut cells = Cells { sample, known, free: free.collect(), mapping: Vec::new() };
    if role == Role::Control {
        cells.control()?;
    } else if matches!(role, Role::Any | Role::Readings) {
        cells.readings()?;
    }
    cells.mapping.sort_by_key(|(_, index)| *index);
    let entry = |&(ours, index): &(&str, usize)| match names.get(index) {
        Some(name) if names.iter().filter(|it| *it == name).count() == 1 && !name.is_empty() => {
            format!("{ours} = {name:?}")
        }
        _ => format!("{ours} = {}", index + 1),
    };
    let entries = cells.mapping.iter().map(entry).collect::<Vec<_>>().join(", ");
    (!entries.is_empty()).then(|| format!("columns = {{ {entries} }}"))
}

struct Cells<'a> {
    sample: &'a Sample,
    known: &'a Columns,
    free: Vec<usize>,
    mapping: Mapping,
}

impl Cells<'_> {
    fn take(&mut self, ours: &'static str, index: usize) -> usize {
        if self.free.contains(&index) {
            self.free.retain(|other| *other != index);
            self.mapping.push((ours, index));
        }
        index
    }

    /// The first free column whose cells mostly pass `test`.
    fn first(&self, test: impl Fn(&str) -> bool) -> Option<usize> {
        self.free.iter().copied().find(|index| self.sample.mostly(*index, &test))
    }

    /// The column that `field` already has, or else the free ones that pass `test`.
    fn candidates(&self, field: Field, test: impl Fn(usize) -> bool) -> Vec<usize> {
        match self.known.get(field) {
            Some(column) => vec![column.index],
            None => self.free.iter().copied().filter(|index| test(*index)).collect(),
        }
    }

    fn is_numeric(&self, index: usize) -> bool {
        self.sample.mostly(index, |cell| Number::parse(cell).is_some())
    }

    fn readings(&mut self) -> Option<()> {
        let is_text = |cell: &str| Number::parse(cell).is_none();
        let is_clock = |cell: &str| Moment::parse(cell).is_some_and(|it| it.clock_ms.is_some());
        let has_clock = self.known.has_any(&[Field::Time, Field::Hour]);
        let time = self.first(|cell| is_text(cell) && is_clock(cell)).filter(|_| !has_clock);
        let time = time.map(|index| self.take("time", index));
        if !self.known.has_any(&[Field::Date, Field::Day])
            && time.is_none_or(|index| !self.sample.mostly(index, is_dated))
            && let Some(index) = self.first(|cell| is_text(cell) && is_dated(cell))
        {
            self.take("date", index);
        }
        let (station, reading) = self.station_and_reading()?;
        self.take("station", station);
        self.take("reading", reading);
        if !has_clock && time.is_none() {
            let rises = |index: &usize| {
                let numbers = self.sample.numbers(*index);
                // 1, 2, 3 only counts the rows.
                let counts = numbers.array_windows().all(|[a, b]| b - a == 1.0);
                numbers.is_sorted() && self.sample.varies(*index) && !counts
            };
            let index = self.free.iter().copied().find(rises)?;
            self.take("time", index);
        }
        Some(())
    }

    /// The pair for which a return to a station gives nearly, but not quite, the same reading.
    fn station_and_reading(&self) -> Option<(usize, usize)> {
        let is_whole = |index| self.sample.numbers(index).iter().all(|it| it.fract() == 0.0);
        let is_name = |index| {
            (self.sample.varies(index) || self.sample.0.len() == 1)
                && (!self.is_numeric(index) || is_whole(index))
        };
        let stations = self.candidates(Field::Station, is_name);
        let readings = self.candidates(Field::Reading, |index| self.is_numeric(index));
        let pairs = stations.iter().flat_map(|&a| readings.iter().map(move |&b| (a, b)));
        let demerit = |&(station, reading): &(usize, usize)| {
            let size = self.sample.numbers(reading).first().map_or(0.0, |it| it.abs());
            let is_usual = (200.0..2e4).contains(&size) || FULL_GRAVITY_MGAL.contains(&size);
            let share = self.share_within(station, reading).filter(|share| *share > 0.0);
            (!is_usual, is_whole(reading), share.unwrap_or(1.0).min(1.0).to_bits())
        };
        pairs.filter(|(station, reading)| station != reading).min_by_key(demerit)
    }

    /// The mean step between two visits of a station, as a share of the range of all readings.
    fn share_within(&self, station: usize, reading: usize) -> Option<f64> {
        let (mut latest, mut steps) = (HashMap::default(), Vec::new());
        for row in &self.sample.0 {
            let value = row.get(reading).and_then(|cell| Number::parse(cell));
            if let Some((name, Number { value, .. })) = row.get(station).zip(value) {
                steps.extend(latest.insert(name, value).map(|before| (value - before).abs()));
            }
        }
        let values = self.sample.numbers(reading).into_iter();
        let range = values.clone().reduce(f64::max)? - values.reduce(f64::min)?;
        (!steps.is_empty()).then(|| steps.iter().sum::<f64>() / steps.len() as f64 / range)
    }

    fn control(&mut self) -> Option<()> {
        let is_full = |index, per_mgal: f64| {
            let numbers = self.sample.numbers(index);
            numbers.first().is_some_and(|value| FULL_GRAVITY_MGAL.contains(&(value / per_mgal)))
        };
        let values = self.candidates(Field::Gravity, |at| is_full(at, 1.0) || is_full(at, 1e3));
        let value = *values.first()?;
        let ours = if is_full(value, 1e3) { "g_ugal" } else { "g_mgal" };
        let station = *self.candidates(Field::Station, |index| index != value).first()?;
        self.take(ours, value);
        self.take("station", station);
        let next = self.sample.numbers(value + 1);
        if !self.known.has(Field::Sd)
            && !next.is_empty()
            && next.iter().all(|it| (0.0..100.0).contains(it))
        {
            self.take(
                if next.iter().all(|it| *it < 0.5) { "sd_mgal" } else { "sd_ugal" },
                value + 1,
            );
        }
        Some(())
    }
}
