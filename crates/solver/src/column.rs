//! The unknowns of a problem.

/// An unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Column(pub(crate) u32);

impl Column {
    /// Its number, in the order in which columns were added.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a column is treated.
///
/// `Shared`, `Local` and `Dense` give the same values and variances. They differ in speed, and in
/// which covariances happen to be at hand beyond those that
/// [`Covariance::between`](crate::Covariance::between) promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// An ordinary unknown.
    Shared,
    /// One that is eliminated within its block, if all its rows lie in one small block. A block's
    /// local columns are eliminated in the order in which they were added.
    Local,
    /// One that has a large share of all rows, and is therefore ordered last.
    Dense,
    /// One that is held at zero, but for which the solution gives a score test.
    Probe,
}
