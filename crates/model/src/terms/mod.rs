//! The terms of the observation equation. Each owns its columns and adds them to a row.

mod chain;
mod effects;
mod estimated;
mod gravity;
mod knots;
mod mean_scale;
mod meter;
mod polynomial;

use microgal_solver::Column;

pub(crate) use chain::Chain;
pub(crate) use estimated::Estimated;
pub(crate) use gravity::Gravity;
pub use meter::Property;
pub(crate) use meter::{Linearisation, MeterTerms, PPM};
pub(crate) use polynomial::Polynomial;

/// A linear combination of unknowns.
pub(crate) type Terms = Vec<(Column, f64)>;
