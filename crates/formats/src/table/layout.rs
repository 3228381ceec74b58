//! Finds a table's header under any title, and the separator that goes with it.

use microgal_survey::{Diagnostic, Settings, listed};

use super::aligned::{self, Word};
use super::fields::Field;
use super::header::{self, Column, Columns, squash};
use super::kind;
use super::records::{Records, Split};
use crate::format::Mismatch;
use crate::text::{Line, Lines, Text};
use crate::value::{is_digits, is_unit, plain};
use crate::{Role, limits};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// Where a table is, and what its columns are.
pub(crate) struct TableLayout<'a> {
    /// The kind of table.
    pub(crate) role: Role,
    pub(super) header: Line<'a>,
    pub(super) names: Vec<String>,
    pub(super) columns: Columns,
    /// The separator; none between aligned columns.
    pub(super) separator: Option<u8>,
    /// The lines after the header.
    pub(super) body: Lines<'a>,
    lacking: Vec<Field>,
    /// The kind of table that it looks like, whatever is wanted.
    likeliest: Option<Role>,
    /// How many of its columns we know, for any kind of table.
    known: usize,
}

impl<'a> TableLayout<'a> {
    pub(crate) fn find(text: &'a Text, role: Role, settings: &Settings) -> Result<Self, Mismatch> {
        if matches!(role, Role::CalibrationTable | Role::OceanLoading | Role::TideSeries) {
            let found = Self::find(text, Role::Any, settings).ok();
            let mismatch = found.map(|layout| Mismatch::of_role(layout.role, role));
            return Err(mismatch.unwrap_or_else(|| no_header(text, role).into()));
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
                Err(layout.mismatch(role))
            }
            _ => Err(no_header(text, role).into()),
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
        let mut body = start.clone();
        body.next();
        let is_there =
            |byte: &u8| if is_sheet { *byte == b'\t' } else { line.text.as_bytes().contains(byte) };
        for separator in SEPARATORS.into_iter().filter(is_there) {
            let mut records = Records::new(start.clone(), Split::By(separator));
            if let Some(Ok(_)) = records.next_even_if_comment() {
                let names = records.cells().iter().map(ToString::to_string).collect();
                found.extend(Self::new(
                    line,
                    names,
                    Some(separator),
                    records.rest(),
                    role,
                    settings,
                ));
            }
        }
        if !is_sheet && !found.iter().any(Self::is_beyond_doubt) {
            for least_gap in [2, 1] {
                let words = aligned::header_words(line.text, least_gap);
                let names = words.iter().map(|word: &Word| word.of(line.text).to_owned()).collect();
                let layout = Self::new(line, names, None, body.clone(), role, settings);
                found.extend(layout.filter(Self::is_no_prose));
            }
        }
        found
    }

    fn new(
        header: Line<'a>,
        mut names: Vec<String>,
        separator: Option<u8>,
        mut body: Lines<'a>,
        role: Role,
        settings: &Settings,
    ) -> Option<Self> {
        let mut columns = Columns::of(&names, settings);
        columns.all().next()?;
        let mut below =
            Records::new(body.clone(), separator.map_or(Split::Words(false), Split::By));
        if matches!(below.next(), Some(Ok(_))) && is_units(below.cells()) {
            if separator.is_some() || below.cells().len() == names.len() {
                add_units(&mut names, below.cells(), &columns);
                columns = Columns::of(&names, settings);
            }
            body = below.rest();
        }
        if header.text.starts_with('"') && has_row_names(&names, &columns, separator, &body) {
            names.insert(0, "row".to_owned());
            columns = Columns::of(&names, settings);
        }
        let (likeliest, known) = (kind::likeliest(&columns), columns.all().count());
        let role = if role == Role::Any { likeliest.unwrap_or(role) } else { role };
        kind::fit(&mut columns, role);
        let lacking = kind::lacking(&columns, role);
        Some(Self { role, header, names, columns, separator, body, lacking, likeliest, known })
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

    fn mismatch(&self, wanted: Role) -> Mismatch {
        let found = header::describe(&self.names);
        let other =
            self.likeliest.filter(|&other| other != self.role && self.role != Role::Chamber);
        let names = listed(self.lacking.iter().map(|field| format!("`{}`", field.name())));
        let lack = format!(
            "a table of {} needs {names}, but the columns are {found}; name yours in `columns`, as \
             in columns = {{ {} = \"…\" }}",
            self.role.noun(),
            self.lacking.first().map_or("station", |field| field.name()),
        );
        let message = match other {
            Some(other) => format!("{}: {lack}", other.instead_of(wanted)),
            None if self.role != Role::Any => lack,
            None => format!("the columns {found} are not those of any table; {NEEDS}"),
        };
        let flaw = Diagnostic::new(message).on_line(self.header.number).quoting(self.header.text);
        Mismatch { flaw, is_near: self.known > 1 && other.is_none() }
    }

    pub(crate) fn format_name(&self) -> &'static str {
        match self.role {
            Role::Readings | Role::Chamber => "csv-readings",
            Role::Ties => "csv-ties",
            Role::Control => "csv-control",
            Role::ScaleCorrections => "csv-scale-corrections",
            Role::TidePoints => "csv-tide-points",
            Role::Any
            | Role::Stations
            | Role::CalibrationTable
            | Role::OceanLoading
            | Role::TideSeries => "csv-stations",
        }
    }
}

const NEEDS: &str = "readings need a header with `station`, `time` and `reading`, ties `from`, `to` \
                     and `dg_mgal`, control `station` and `g_mgal`, stations `station`; `columns` \
                     maps other names";

fn no_header(text: &Text, role: Role) -> Diagnostic {
    let first = text.lines().filled().next().unwrap_or_default();
    let is_too_wide = |separator: &u8| {
        first.text.bytes().filter(|byte| byte == separator).count() >= limits::COLUMNS
    };
    let message = match role {
        _ if SEPARATORS.iter().any(is_too_wide) => limits::too_many_columns(),
        Role::CalibrationTable | Role::OceanLoading | Role::TideSeries => {
            format!("expected {}, but the file is in no known format", role.noun())
        }
        Role::Any
        | Role::Readings
        | Role::Ties
        | Role::Control
        | Role::Stations
        | Role::ScaleCorrections
        | Role::TidePoints
        | Role::Chamber => format!("the file is in no known format; {NEEDS}"),
    };
    Diagnostic::new(message).on_line(first.number).quoting(first.text)
}

/// Whether the rows start with a quoted number that has no header, as R writes them.
fn has_row_names(names: &[String], columns: &Columns, separator: Option<u8>, body: &Lines) -> bool {
    let split = separator.map_or(Split::Words(aligned::has_whole_times(columns)), Split::By);
    let mut rows = Records::new(body.clone(), split);
    matches!(rows.next(), Some(Ok(line)) if line.text.starts_with('"'))
        && matches!(rows.cells(), [first, .., last] if is_digits(first) && !last.is_empty())
        && rows.cells().len() == names.len() + 1
}

/// Whether a row has nothing but units, patterns such as `hh:mm`, and dashes.
fn is_units(cells: &[impl AsRef<str>]) -> bool {
    let is_note = |cell: &str| {
        let squashed = squash(cell);
        is_unit(&squashed)
            || squashed.chars().all(|c| "ymdhs".contains(c))
            || matches!(squashed.as_str(), "utc" | "div" | "cu" | "units" | "unit" | "text")
    };
    cells.len() > 1 && cells.iter().all(|cell| cell.as_ref().len() < 30 && is_note(cell.as_ref()))
}

fn add_units(names: &mut [String], units: &[impl AsRef<str>], columns: &Columns) {
    let has_unit =
        |index| columns.all().any(|(_, c)| c.index == index && c.unit == header::Unit::Named);
    for (index, (name, unit)) in names.iter_mut().zip(units).enumerate() {
        let is_repaired =
            columns.all().any(|(_, c)| c.index == index && c.rank == Column::REPAIRED);
        if !squash(unit.as_ref()).is_empty() && !has_unit(index) && !is_repaired {
            *name = format!("{name} ({})", unit.as_ref());
        }
    }
}
