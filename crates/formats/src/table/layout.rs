//! Finds a table's header under any title, and the separator that goes with it.

use std::cell::OnceCell;

use microgal_survey::Settings;

use super::aligned::{self, Word};
use super::columns::Columns;
use super::fields::Field;
use super::header::{Choice, Column, Unit};
use super::records::{Records, Split};
use super::sample::{Grid, Sample, is_dated};
use super::{kind, mismatch, sub_header};
use crate::format::Mismatch;
use crate::text::{Line, Lines, Text};
use crate::value::{FULL_GRAVITY_MGAL, is_digits, plain};
use crate::{Role, limits};

pub(super) const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// Where a table is, and what its columns are.
pub(crate) struct TableLayout<'a> {
    /// The kind of table.
    pub(crate) role: Role,
    pub(super) header: Line<'a>,
    pub(crate) names: Vec<String>,
    pub(super) columns: Columns,
    /// The separator; none between aligned columns.
    pub(super) separator: Option<u8>,
    /// The lines after the header.
    pub(super) body: Lines<'a>,
    /// Whether the project's numbers of columns hold for it.
    pub(super) by_number: bool,
    /// The other tables under the same line, and whether it is one of another's.
    pub(super) beside: Vec<Self>,
    pub(super) is_beside: bool,
    /// Whether any other table shares its rows.
    pub(super) has_neighbours: bool,
    pub(super) lacking: Vec<Field>,
    /// The kind of table that it looks like, whatever is wanted.
    pub(super) likeliest: Option<Role>,
    /// How many of its columns we know, for any kind of table.
    pub(super) known: usize,
}

/// A line that may be a header, cut into names.
#[derive(Clone)]
struct Head<'a> {
    line: Line<'a>,
    names: Vec<String>,
    separator: Option<u8>,
    body: Lines<'a>,
    by_number: bool,
}

impl<'a> TableLayout<'a> {
    pub(crate) fn find(text: &'a Text, role: Role, settings: &Settings) -> Result<Self, Mismatch> {
        if matches!(
            role,
            Role::CalibrationTable
                | Role::OceanLoading
                | Role::Outline
                | Role::Overlay
                | Role::TideSeries
        ) {
            let found = Self::find(text, Role::Any, settings).ok();
            let mismatch = found.map(|layout| Mismatch::of_role(layout.role, role));
            return Err(mismatch.unwrap_or_else(|| mismatch::no_header(text, role, settings)));
        }
        let (mut lines, mut best, mut tried) = (text.lines(), None::<Self>, 0);
        while tried < limits::HEAD_LINES {
            let start = lines.clone();
            let Some(line) = lines.next() else { break };
            if line.text.trim_start().is_empty() {
                continue;
            }
            tried += 1;
            for layout in Self::readings_of(line, &start, text.sheet.is_some(), role, settings) {
                if best.as_ref().is_none_or(|best| layout.beats(best)) {
                    best = Some(layout);
                }
            }
            // Even a perfect header may be a title, if the next line is another.
            let is_above = |best: &Self| best.header.number < line.number;
            if best.as_ref().is_some_and(|best| best.is_beyond_doubt() && is_above(best)) {
                break;
            }
        }
        match best {
            Some(layout) if layout.serves() => Ok(layout),
            Some(layout) if layout.known > 1 || layout.separator.is_some() => {
                Err(mismatch::of(&layout, role, settings))
            }
            _ => Err(mismatch::no_header(text, role, settings)),
        }
    }

    /// The table that the numbers in `columns` make of a text whose headers do not suffice.
    pub(crate) fn by_numbers(text: &'a Text, role: Role, settings: &Settings) -> Option<Self> {
        let own = numbered_role(settings).filter(|own| role == Role::Any || is_kin(role, *own))?;
        let Grid { line, mut names, width, separator, body } = Grid::find(text)?;
        names.extend((names.len()..width).map(|index| format!("column {}", index + 1)));
        let head = Head { line, names, separator, body, by_number: true };
        let layout = Self::of_columns(head, if role == Role::Any { own } else { role }, settings)?;
        let sample = layout.sample();
        let fits = layout.columns.all().all(|(field, column)| sample.can_be(field, column));
        (layout.serves() && (fits || role != Role::Any)).then_some(layout)
    }

    /// The first table in `lines`, of any kind.
    pub(super) fn below(mut lines: Lines<'a>, text: &Text, settings: &Settings) -> Option<Self> {
        loop {
            let start = lines.clone();
            let line = lines.next()?;
            let found = Self::readings_of(line, &start, text.sheet.is_some(), Role::Any, settings);
            let is_header = |it: &Self| it.serves() && it.known > 1 && !it.is_comment();
            if let Some(layout) = found.into_iter().find(is_header) {
                return Some(layout);
            }
        }
    }

    /// The ways in which `line`, the next of `start`, is a header.
    fn readings_of(
        line: Line<'a>,
        start: &Lines<'a>,
        is_sheet: bool,
        role: Role,
        settings: &Settings,
    ) -> Vec<Self> {
        let mut found = Vec::new();
        if line.text.len() > limits::HEADER_BYTES || !line.text.contains(char::is_alphabetic) {
            return found;
        }
        let new = |names, separator, body| {
            Self::new(Head { line, names, separator, body, by_number: false }, role, settings)
        };
        let mut body = start.clone();
        body.next();
        let is_there =
            |byte: &u8| if is_sheet { *byte == b'\t' } else { line.text.as_bytes().contains(byte) };
        for separator in SEPARATORS.into_iter().filter(is_there) {
            let mut records = Records::new(start.clone(), Split::By(separator));
            if let Some(Ok(_)) = records.next_even_if_comment() {
                let names = records.cells().iter().map(ToString::to_string).collect();
                found.extend(new(names, Some(separator), records.rest()));
            }
        }
        if !is_sheet && !found.iter().any(Self::is_beyond_doubt) {
            for least_gap in [2, 1] {
                let words = aligned::header_words(line.text, least_gap);
                let names = words.iter().map(|word: &Word| word.of(line.text).to_owned()).collect();
                found.extend(new(names, None, body.clone()).filter(Self::is_no_prose));
            }
        }
        found
    }

    fn new(mut head: Head<'a>, role: Role, settings: &Settings) -> Option<Self> {
        let columns = Columns::of(&head.names, settings, false);
        columns.all().next()?;
        let split = head.separator.map_or(Split::Words(false), Split::By);
        let mut below = Records::new(head.body.clone(), split);
        if matches!(below.next(), Some(Ok(_)))
            && sub_header::is_one(below.cells(), &columns, head.separator)
        {
            if head.separator.is_some() || below.cells().len() == head.names.len() {
                sub_header::join(&mut head.names, below.cells(), &columns);
            }
            head.body = below.rest();
        }
        if head.line.text.starts_with('"')
            && has_row_names(&head.names, &columns, head.separator, &head.body)
        {
            head.names.insert(0, "row".to_owned());
        }
        if let Some(layout) = Self::side_by_side(&head, role, settings) {
            return Some(layout);
        }
        let layout = Self::of_columns(head.clone(), role, settings)?;
        // Numbers say nothing about the other kinds of table, whose columns stand elsewhere.
        match numbered_role(settings).filter(|own| layout.serves() && is_kin(layout.role, *own)) {
            Some(_) => Self::of_columns(Head { by_number: true, ..head }, layout.role, settings),
            None => Some(layout),
        }
    }

    fn of_columns(head: Head<'a>, role: Role, settings: &Settings) -> Option<Self> {
        let Head { line: header, names, separator, body, by_number } = head;
        let mut columns = Columns::of(&names, settings, by_number);
        let (split, cell) = (rough_split(separator, &columns), OnceCell::new());
        let sample = || cell.get_or_init(|| Sample::of(&body, &split));
        for (field, column) in columns.all() {
            // A CG-5 heads its sensor's millikelvins with TEMP.
            let is_open = column.rank >= Column::LOOSE
                || field == Field::Temperature
                    && column.unit == Unit::Unnamed
                    && column.rank > Column::OURS;
            if is_open && !sample().can_be(field, column) {
                columns.remove(field);
            }
        }
        columns.all().next()?;
        let (likeliest, known) = (kind::likeliest(&columns, sample), columns.all().count());
        let role = if role == Role::Any { likeliest.unwrap_or(role) } else { role };
        kind::fit(&mut columns, role);
        let lacking = kind::lacking(&columns, role);
        let (beside, is_beside, has_neighbours) = (Vec::new(), false, false);
        Some(Self {
            role,
            header,
            names,
            columns,
            separator,
            body,
            by_number,
            beside,
            is_beside,
            has_neighbours,
            lacking,
            likeliest,
            known,
        })
    }

    /// The chief of several tables that empty columns part, if a field stands in two of them.
    /// Their rows have nothing to do with each other.
    fn side_by_side(head: &Head<'a>, role: Role, settings: &Settings) -> Option<Self> {
        let (mut blocks, mut start) = (Vec::new(), 0);
        for run in head.names.chunk_by(|a, b| a.is_empty() == b.is_empty()) {
            let field = |name: &String| {
                let field = Column::named(name)?.0;
                Some(if field == Field::Place { Field::Station } else { field })
            };
            let fields: Vec<Field> = run.iter().filter_map(field).collect();
            blocks.extend((fields.len() > 1).then_some((start..start + run.len(), fields)));
            start += run.len();
        }
        let shares = |(at, (_, own)): (usize, &(_, Vec<Field>))| {
            blocks[..at].iter().any(|(_, earlier)| earlier.iter().any(|it| own.contains(it)))
        };
        if blocks.len() > limits::TABLES || !blocks.iter().enumerate().any(shares) {
            return None;
        }
        let alone = |span: &std::ops::Range<usize>, role| {
            let mut head = head.clone();
            let others = head.names.iter_mut().enumerate().filter(|(at, _)| !span.contains(at));
            others.for_each(|(_, name)| name.clear());
            let layout = Self::of_columns(head, role, settings)?;
            (layout.serves() && layout.known > 1).then_some(Self { has_neighbours: true, ..layout })
        };
        let wanted = blocks.iter().filter_map(|(span, _)| Some((span, alone(span, role)?)));
        let (own, chief) = wanted.min_by_key(|(_, it)| (it.likeliest != Some(it.role), it.role))?;
        let others = blocks.iter().filter(|(span, _)| span != own);
        let others = others.filter_map(|(span, _)| alone(span, Role::Any));
        Some(Self { beside: others.map(|it| Self { is_beside: true, ..it }).collect(), ..chief })
    }

    /// The first rows, before it is known how the columns line up.
    pub(super) fn sample(&self) -> Sample {
        Sample::of(&self.body, &rough_split(self.separator, &self.columns))
    }

    /// Whether the rows have dates.
    pub(super) fn has_dates(&self, sample: &Sample) -> bool {
        self.columns.has_any(&[Field::Date, Field::Month, Field::Year])
            || self.columns.get(Field::Time).is_some_and(|it| sample.mostly(it.index, is_dated))
    }

    /// Whether its first rows name a station twice.
    pub(super) fn repeats_a_station(&self) -> bool {
        let (sample, mut seen) = (self.sample(), foldhash::HashSet::default());
        self.columns
            .get(Field::Station)
            .is_some_and(|it| !sample.cells(it.index).all(|name| seen.insert(name)))
    }

    /// Whether its first value is one of gravity itself, and no difference.
    pub(super) fn has_full_gravity(&self) -> bool {
        let first = self
            .columns
            .get(Field::Gravity)
            .and_then(|it| Some(self.sample().numbers(it.index).first()? * it.factor));
        first.is_some_and(|mgal| FULL_GRAVITY_MGAL.contains(&mgal))
    }

    /// Whether its value of gravity is under our own header, and so was meant for us.
    pub(crate) fn has_our_gravity(&self) -> bool {
        self.columns.get(Field::Gravity).is_some_and(|column| column.rank <= Column::OURS)
    }

    fn serves(&self) -> bool {
        self.lacking.is_empty() && self.role != Role::Any
    }

    fn is_comment(&self) -> bool {
        self.header.text.trim_start().starts_with('#')
    }

    /// A title such as "Stations" may serve as a header, but not before a line that says more.
    fn merit(&self) -> (bool, usize, bool, bool) {
        (self.serves() && self.known > 1, self.known, self.serves(), !self.is_comment())
    }

    fn beats(&self, other: &Self) -> bool {
        let is_below = self.is_beyond_doubt() && self.header.number > other.header.number;
        self.merit() > other.merit() || self.merit() == other.merit() && is_below
    }

    fn is_beyond_doubt(&self) -> bool {
        self.serves() && self.known > 2 && self.separator.is_some() && !self.is_comment()
    }

    /// A sentence may have the words of a header, but few of them, and no numbers below.
    fn is_no_prose(&self) -> bool {
        let below = self.body.clone().filled().take(3);
        let mut words = below.flat_map(|line| line.text.split_whitespace());
        self.known * 2 > self.names.len()
            || self.known * 4 > self.names.len()
                && words.any(|word| plain(&word.replace(',', ".")).is_some())
    }

    pub(crate) fn format_name(&self) -> &'static str {
        match self.role {
            Role::Readings | Role::Chamber => "csv-readings",
            Role::Ties => "csv-ties",
            Role::Control => "csv-control",
            Role::ScaleCorrections => "csv-scale-corrections",
            Role::TidePoints => "csv-tide-points",
            Role::Heights => "csv-heights",
            Role::Schedule => "csv-schedule",
            Role::Legs => "csv-legs",
            Role::Any
            | Role::Stations
            | Role::CalibrationTable
            | Role::OceanLoading
            | Role::Outline
            | Role::Overlay
            | Role::TideSeries => "csv-stations",
        }
    }
}

fn rough_split(separator: Option<u8>, columns: &Columns) -> Split {
    separator.map_or(Split::Words(aligned::has_whole_times(columns)), Split::By)
}

fn is_kin(role: Role, numbered: Role) -> bool {
    role == numbered || numbered == Role::Readings && role == Role::Chamber
}

/// The kind of table that the numbers in `columns` are for, if it has any.
fn numbered_role(settings: &Settings) -> Option<Role> {
    let numbered = settings.columns.iter().filter(|it| matches!(Choice::of(it.1), Choice::At(_)));
    let fields: Vec<Field> =
        numbered.filter_map(|(ours, _)| Some(Column::named(ours)?.0)).collect();
    let has = |field| fields.contains(&field);
    let roles = [Role::Readings, Role::Ties, Role::Stations, Role::Control];
    let lists_places = has(Field::Latitude) && !has(Field::Reading) && !has(Field::Time);
    let mut roles = roles.into_iter().skip(usize::from(lists_places));
    let role = roles.find(|role| fields.iter().all(|field| kind::uses(*role, *field)));
    (!fields.is_empty()).then(|| role.unwrap_or(Role::Readings))
}

/// Whether the rows start with a quoted number that has no header, as R writes them.
fn has_row_names(names: &[String], columns: &Columns, separator: Option<u8>, body: &Lines) -> bool {
    let mut rows = Records::new(body.clone(), rough_split(separator, columns));
    matches!(rows.next(), Some(Ok(line)) if line.text.starts_with('"'))
        && matches!(rows.cells(), [first, .., last] if is_digits(first) && !last.is_empty())
        && rows.cells().len() == names.len() + 1
}
