//! Each run has a zero point of its own.

use crate::system::{Row, System, Term, Unknown, Visit};

#[derive(Debug)]
pub(crate) struct Offset;

impl Term for Offset {
    fn declare_at(&self, system: &mut System, at: &Visit) {
        if at.previous().is_none() {
            system.declare(Unknown::Offset(at.run), at.spec.drift.role_in_run());
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.add(Unknown::Offset(at.run), 1.0);
    }
}
