//! What every term works with: typed unknowns and rows, and the system that it writes them into.

mod builder;
mod labels;
mod term;

pub(crate) use builder::{Row, System};
pub(crate) use labels::{Labels, RowKind, Unknown};
pub(crate) use microgal_solver::{Role, Variance};
pub(crate) use term::{Part, TableTie, Term, Visit};

pub(crate) use crate::context::Context;
pub(crate) use crate::meter::Meter;
pub(crate) use crate::noise::Source;
pub use labels::Owner;
