//! Tells a text's format by its content.

use microgal_survey::{Diagnostic, Settings};

use crate::intake::Intake;
use crate::table::{self, Layout};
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

/// Those with a banner come before those that only the shape of their rows gives away.
const FIXED: [&Fixed; 12] = [
    &list::tsf::FORMAT,
    &list::absolute_report::FORMAT,
    &list::blq::FORMAT,
    &meter::cg6::FORMAT,
    &meter::cg5::FORMAT,
    &meter::chinese::FORMAT,
    &meter::burris::FORMAT,
    &list::oesgn::FORMAT,
    &list::chinese::STATIONS,
    &list::calibration::CHINESE,
    &list::calibration::FORMAT,
    &list::chinese::ABSOLUTE,
];

pub(crate) enum Format<'a> {
    Fixed(&'static Fixed),
    Table(Box<Layout<'a>>),
}

/// Why a text cannot be read for a role.
pub(crate) struct Mismatch {
    pub(crate) fault: Diagnostic,
    /// Whether it has a header that nearly serves.
    pub(crate) is_near: bool,
}

impl<'a> Format<'a> {
    pub(crate) fn of(text: &'a Text, role: Role, settings: &Settings) -> Result<Self, Mismatch> {
        let head = text.lines().filled().take(limits::HEAD_LINES);
        let head: Vec<&str> = head.map(|line| line.text.trim()).collect();
        let Some(fixed) = FIXED.into_iter().find(|fixed| (fixed.detect)(&head, role)) else {
            return Layout::find(text, role, settings).map(|layout| Self::Table(Box::new(layout)));
        };
        if role == Role::Any || fixed.roles.contains(&role) {
            return Ok(Self::Fixed(fixed));
        }
        Err(Mismatch { fault: Diagnostic::new(fixed.roles[0].instead_of(role)), is_near: true })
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

    pub(crate) fn read(self, text: &Text, intake: &mut Intake) {
        match self {
            Self::Fixed(fixed) => (fixed.read)(text, intake),
            Self::Table(layout) => table::read(*layout, text, intake),
        }
    }
}
