//! Why a problem has no solution.

use crate::column::Column;

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// These columns can move together without changing any row.
    #[error("the observations leave {} unknowns undetermined", .0.len())]
    Singular(Vec<Column>),
    /// The weights or coefficients span more than double precision can hold.
    #[error("the normal equations cannot be solved in double precision")]
    IllConditioned,
    /// The Cholesky factor, with its working space, would have about this many entries.
    #[error(
        "the normal equations are too densely linked: their factor would need {:.0} GB of memory \
         or more, and the limit is 8 GB",
        .0 * 8e-9
    )]
    TooLarge(f64),
    /// The caller broke a rule of the solver, and this says how.
    #[error("the equations are not valid: {0}")]
    Invalid(&'static str),
}

/// Fails with [`Error::Invalid`] unless a rule is `kept`.
pub(crate) fn require(kept: bool, otherwise: &'static str) -> Result<(), Error> {
    if kept { Ok(()) } else { Err(Error::Invalid(otherwise)) }
}
