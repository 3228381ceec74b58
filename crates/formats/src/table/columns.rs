//! Finds our columns in a whole header.

use microgal_survey::Settings;

use super::dialect::Dialect;
use super::fields::Field;
use super::header::{Choice, Column, SYNONYMS, Unit, split_note, squash};

/// QazTRF's table of absolute stations names no units. Its first column tells it.
const EFFECTIVE_HEIGHT: [(&str, &str); 5] = [
    ("gravityeff", "g_ugal"),
    ("steeff", "sd_ugal"),
    ("heff", "height_m"),
    ("a", "gradient_a_ugal_per_m"),
    ("b", "gradient_b_ugal_per_m2"),
];

/// One of several readings that stand side by side, by the indices of its cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Repeat {
    pub(super) reading: usize,
    /// Its own time, if each has one.
    pub(super) time: Option<usize>,
}

/// The columns of a file, by field.
#[derive(Clone, Debug)]
pub(super) struct Columns {
    by_field: [Option<Column>; Field::ALL.len()],
    /// The fields that the project says no file has.
    absent: Vec<Field>,
    /// The columns whose meaning the project or a dialect has settled, used or not.
    pub(super) settled: Vec<usize>,
    /// Empty unless a row has several readings.
    pub(super) repeats: Vec<Repeat>,
    /// The meter whose own columns these are.
    pub(super) dialect: Option<&'static Dialect>,
}

impl Columns {
    /// Without `by_number`, the entries of `columns` that are numbers only match such a header.
    pub(super) fn of(headers: &[String], settings: &Settings, by_number: bool) -> Self {
        let mut columns = Self {
            by_field: [None; Field::ALL.len()],
            absent: Vec::new(),
            settled: Vec::new(),
            repeats: Vec::new(),
            dialect: None,
        };
        let named = |header: &String| {
            Column::named(header).filter(|_| !header.starts_with(|c: char| c.is_ascii_digit()))
        };
        let named: Vec<_> = headers.iter().map(named).collect();
        let has_words = named.iter().any(Option::is_some);
        for (ours, theirs) in &settings.columns {
            let index = match Choice::of(theirs) {
                Choice::Header => position(headers, theirs.trim()),
                // A row of data may well hold the number.
                Choice::At(index) => (position(headers, theirs.trim()).filter(|_| has_words))
                    .or(Some(index).filter(|index| by_number && *index < headers.len())),
                Choice::Absent => {
                    columns.absent.extend(Column::named(ours).map(|(field, _)| field));
                    None
                }
            };
            index.into_iter().for_each(|index| columns.settle(index, ours, None));
        }
        if position(headers, EFFECTIVE_HEIGHT[0].0).is_some() {
            for (theirs, ours) in EFFECTIVE_HEIGHT {
                position(headers, theirs).into_iter().for_each(|at| columns.settle(at, ours, None));
            }
        }
        Dialect::apply(headers, &named, &mut columns);
        for (index, (header, named)) in headers.iter().zip(named).enumerate() {
            if let Some((field, column)) = named.filter(|_| !columns.settled.contains(&index)) {
                let is_ours = column.rank < Column::LOOSE && squash(header) == squash(field.name());
                let rank = if is_ours { Column::OURS } else { column.rank };
                columns.offer(field, Column { index, rank, ..column });
            }
        }
        columns.find_repeats(headers);
        columns.settle_clock(headers);
        columns
    }

    /// Makes the column at `index` the one that we call `ours`, in `unit` if that is one of its own.
    pub(super) fn settle(&mut self, index: usize, ours: &str, unit: Option<&str>) {
        self.settled.push(index);
        let Some((field, column)) = Column::named(ours) else { return };
        let stated = field.quantity().zip(unit).and_then(|(quantity, unit)| quantity.factor(unit));
        let factor = stated.unwrap_or(column.factor);
        self.offer(field, Column { index, factor, rank: Column::REPAIRED, ..column });
    }

    fn offer(&mut self, field: Field, column: Column) {
        let class =
            |rank: usize| if rank < Column::LOOSE { rank.min(Column::SYNONYM) } else { rank };
        let merit =
            |column: &Column| (class(column.rank).min(Column::LOOSE), column.unit, column.rank);
        match &mut self.by_field[field as usize] {
            _ if self.absent.contains(&field) => {}
            Some(held) if held.rank == Column::REPAIRED => {}
            Some(held) if merit(held) == merit(&column) && held.factor == column.factor => {
                held.twin = Some(column.index);
            }
            Some(held) if merit(held) <= merit(&column) => {}
            slot => *slot = Some(column),
        }
    }

    /// Finds headers such as `Reading 1` and `Reading 2`. A reading without a number is the first of
    /// them if they start at 2, and otherwise their mean, which is then taken.
    fn find_repeats(&mut self, headers: &[String]) {
        let all = |wanted: &[Field], first: usize| {
            let each = headers.iter().enumerate().filter(|(at, _)| !self.settled.contains(at));
            let each = each.filter_map(|(index, header)| Some((index, numbered(header)?)));
            let own = Vec::from_iter(each.filter(|(_, (field, ..))| wanted.contains(field)));
            // Other numbers are those of meters, or years.
            let counts =
                own.iter().all(|(_, (.., number))| (first..first + own.len()).contains(number));
            Vec::from_iter(
                own.into_iter()
                    .filter(|_| counts)
                    .map(|(index, (_, it, _))| Column { index, ..it }),
            )
        };
        let plain = self.get(Field::Reading).copied();
        let mut readings = all(&[Field::Reading, Field::Gravity], 1 + usize::from(plain.is_some()));
        let mut times = all(&[Field::Time], 1);
        readings.splice(..0, plain);
        let [first, _, ..] = readings[..] else { return };
        if plain.is_some_and(|it| it.rank == Column::REPAIRED) {
            return;
        }
        times.retain(|_| !self.has(Field::Time));
        self.by_field[Field::Reading as usize] = Some(first);
        times.iter().take(1).for_each(|first| self.offer(Field::Time, *first));
        let own_time = |at: usize| times.get(at).filter(|_| times.len() == readings.len());
        let repeats = readings.iter().enumerate().map(|(at, reading)| Repeat {
            reading: reading.index,
            time: own_time(at).map(|time| time.index),
        });
        self.repeats = repeats.collect();
    }

    /// Chooses among the columns that tell the time.
    fn settle_clock(&mut self, headers: &[String]) {
        if let Some(&time) = self.get(Field::Time).filter(|it| it.rank >= Column::LOOSE) {
            // `hora` is a time of day, unless `minuto` stands beside it.
            let stem = squash(split_note(&headers[time.index]).0);
            let is_hour_too = SYNONYMS.iter().any(|it| it.0 == stem && it.1 == Field::Hour);
            if is_hour_too && self.has(Field::Minute) {
                self.fall_back(Field::Hour, Field::Time);
            } else if self.has_any(&[Field::Hour, Field::DateTime]) {
                self.remove(Field::Time);
            }
        }
        self.fall_back(Field::Time, Field::DateTime);
        self.fall_back(Field::Date, Field::DateTime);
        // In a table that `read` wrote, `line` is the line of the file.
        if self.get(Field::SurveyLine).is_some_and(|it| it.rank >= Column::LOOSE)
            && position(headers, "file").is_some()
        {
            let line = self.remove(Field::SurveyLine);
            self.settled.extend(line.map(|column| column.index));
        }
    }

    #[inline]
    pub(super) fn get(&self, field: Field) -> Option<&Column> {
        self.by_field[field as usize].as_ref()
    }

    #[inline]
    pub(super) fn has(&self, field: Field) -> bool {
        self.get(field).is_some()
    }

    pub(super) fn has_any(&self, fields: &[Field]) -> bool {
        fields.iter().any(|&field| self.has(field))
    }

    /// Whether the project says that no file has `field`.
    pub(super) fn is_absent(&self, field: Field) -> bool {
        self.absent.contains(&field)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (Field, Column)> + use<> {
        Field::ALL.iter().zip(self.by_field).filter_map(|(&field, column)| Some((field, column?)))
    }

    /// What the column at `index` is read as.
    pub(super) fn field_at(&self, index: usize) -> Option<Field> {
        let repeated = self.repeats.iter().find_map(|repeat| {
            let time = (repeat.time == Some(index)).then_some(Field::Time);
            (repeat.reading == index).then_some(Field::Reading).or(time)
        });
        repeated.or_else(|| self.all().find(|(_, it)| it.index == index).map(|(field, _)| field))
    }

    pub(super) fn remove(&mut self, field: Field) -> Option<Column> {
        if field == Field::Reading {
            self.repeats.clear();
        }
        self.by_field[field as usize].take()
    }

    /// Numbers the columns as if those without a name were not there.
    pub(super) fn close_up(&mut self, names: &[String]) {
        let own = self
            .by_field
            .iter_mut()
            .flatten()
            .flat_map(|it| [&mut it.index].into_iter().chain(&mut it.twin));
        let repeated = self
            .repeats
            .iter_mut()
            .flat_map(|it| [&mut it.reading].into_iter().chain(&mut it.time));
        for index in own.chain(repeated).chain(&mut self.settled) {
            *index -= names[..*index].iter().filter(|name| name.is_empty()).count();
        }
    }

    /// Lets the column of `stand_in` serve as `field`, if that has none, with its numbers times `factor`.
    pub(super) fn convert(&mut self, field: Field, stand_in: Field, factor: f64) {
        let has_unit = self.get(stand_in).is_some_and(|it| it.has_unit_for(stand_in));
        if has_unit && !self.has(field) {
            let converted = |it: Column| Column {
                factor: it.factor * factor,
                unit: super::header::Unit::Named,
                ..it
            };
            self.by_field[field as usize] = self.remove(stand_in).map(converted);
        }
    }

    /// Lets the column of `stand_in` serve as `field`, if that has none.
    pub(super) fn fall_back(&mut self, field: Field, stand_in: Field) {
        if !self.has(field) && !self.is_absent(field) {
            self.by_field[field as usize] = self.remove(stand_in);
        }
    }
}

/// The column with this header or, failing that, with another spelling of it.
fn position(headers: &[String], wanted: &str) -> Option<usize> {
    let squashed = squash(wanted);
    let is_like = |header: &String| !squashed.is_empty() && squash(header) == squashed;
    headers.iter().position(|header| header == wanted).or_else(|| headers.iter().position(is_like))
}

/// What a header such as `Reading 2 (mGal)`, `2nd reading` or `R2` stands for, and its number.
pub(super) fn numbered(header: &str) -> Option<(Field, Column, usize)> {
    let (name, note) = split_note(header);
    let name = squash(name);
    let (before, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = rest[..rest.len() - after.len()].parse().ok()?;
    let ordinal = ["st", "nd", "rd", "th"].iter().find_map(|it| after.strip_prefix(it));
    let stem = match (before, ordinal) {
        ("", Some(stem)) => stem.to_owned(),
        ("r" | "l", _) if after.is_empty() => "reading".to_owned(),
        _ => [before, after].concat(),
    };
    let (field, column) = Column::named(&format!("{stem} ({note}"))?;
    (column.unit != Unit::Unknown).then_some((field, column, number))
}
