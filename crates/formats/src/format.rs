//! Tells a text's format by its content.

use microgal_survey::{Diagnostic, Settings};

use crate::intake::Intake;
use crate::table::{self, TableLayout};
use crate::text::Text;
use crate::{Role, limits, list, meter};

/// A format that an instrument or an institute has laid down.
pub(crate) struct Fixed {
    /// Its name in results.
    pub(crate) name: &'static str,
    /// What it can be wanted for; the first is what it holds.
    pub(crate) roles: &'static [Role],
    /// Whether a text is in it, given its first filled lines, trimmed, and what it is wanted for.
    pub(crate) detect: fn(&[&str], Role) -> bool,
    pub(crate) read: fn(&Text, &mut Intake),
}

/// Formats that show before any table's header is looked for; first those with a banner.
const DISTINCT: [&Fixed; 14] = [
    &list::geojson::FORMAT,
    &list::geojson::OVERLAY,
    &list::tsf::FORMAT,
    &list::absolute_report::FORMAT,
    &list::blq::FORMAT,
    &meter::lynx::FORMAT,
    &meter::cg3::FORMAT,
    &meter::cg6::FORMAT,
    &meter::cg5::FORMAT,
    &meter::chinese::FORMAT,
    &meter::burris::FORMAT,
    &meter::gravs2::FORMAT,
    &meter::pygrav::FORMAT,
    &list::oesgn::FORMAT,
];
/// Formats of bare rows, which could as well stand under a table's header.
const HEADERLESS: [&Fixed; 6] = [
    &list::gravs2::STATIONS,
    &list::gravs2::CONTROL,
    &list::chinese::STATIONS,
    &list::calibration::CHINESE,
    &list::calibration::FORMAT,
    &list::chinese::ABSOLUTE,
];

/// How much of a line a format may look at to know itself.
const HEAD_LINE_BYTES: usize = 4096;

pub(crate) enum Format<'a> {
    Fixed(&'static Fixed),
    Table(Box<TableLayout<'a>>),
}

/// Why a text cannot be read for a role.
pub(crate) struct Mismatch {
    pub(crate) flaw: Diagnostic,
    /// Whether it has a header that nearly serves.
    pub(crate) is_near: bool,
    /// What its cells look like, if the result would be another with it.
    pub(crate) seems: Option<Role>,
}

impl Mismatch {
    pub(crate) fn of_role(found: Role, wanted: Role) -> Self {
        Diagnostic::new(found.instead_of(wanted)).into()
    }
}

impl From<Diagnostic> for Mismatch {
    fn from(flaw: Diagnostic) -> Self {
        Self { flaw, is_near: false, seems: None }
    }
}

impl<'a> Format<'a> {
    pub(crate) fn of(text: &'a Text, role: Role, settings: &Settings) -> Result<Self, Mismatch> {
        let head = text.lines().filled().take(limits::HEAD_LINES);
        let start = |line: &'a str| &line[..line.floor_char_boundary(HEAD_LINE_BYTES)];
        let head: Vec<&str> = head.map(|line| start(line.text.trim())).collect();
        let among = |formats: &[&'static Fixed]| {
            formats.iter().copied().find(|fixed| (fixed.detect)(&head, role))
        };
        let fixed = match among(&DISTINCT) {
            Some(fixed) => fixed,
            None => match TableLayout::find(text, role, settings) {
                Ok(layout) => return Ok(Self::Table(Box::new(layout))),
                Err(mismatch) => {
                    let fixed = among(&HEADERLESS);
                    let is_wanted =
                        fixed.is_some_and(|it| role == Role::Any || it.roles.contains(&role));
                    match TableLayout::by_numbers(text, role, settings).filter(|_| !is_wanted) {
                        Some(layout) => return Ok(Self::Table(Box::new(layout))),
                        None => fixed.ok_or(mismatch)?,
                    }
                }
            },
        };
        if role == Role::Any || fixed.roles.contains(&role) {
            return Ok(Self::Fixed(fixed));
        }
        Err(Mismatch::of_role(fixed.roles[0], role))
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Fixed(fixed) => fixed.name,
            Self::Table(layout) => layout.format_name(),
        }
    }

    /// What the text holds.
    pub(crate) fn role(&self) -> Role {
        match self {
            Self::Fixed(fixed) => fixed.roles[0],
            Self::Table(layout) => layout.role,
        }
    }

    pub(crate) fn read(self, text: &'a Text<'a>, intake: &mut Intake<'a>) {
        match self {
            Self::Fixed(fixed) => (fixed.read)(text, intake),
            Self::Table(layout) => table::read(*layout, text, intake),
        }
    }
}
