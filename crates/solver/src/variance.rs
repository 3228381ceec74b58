//! The variance of a row, as a sum of known parts and of multiples of variance components.

/// Stands in for a component's number in a term that is known.
pub(crate) const FIXED: u32 = u32::MAX;

/// A row's variance: a sum of terms, each fixed or a multiple of a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variance {
    components: [u32; Self::MAX_TERMS],
    factors: [f64; Self::MAX_TERMS],
    /// The number of terms that were given, which may be more than are held.
    count: usize,
}

impl Variance {
    /// [`Pattern::analyse`](crate::Pattern::analyse) refuses a variance of more terms than this.
    pub const MAX_TERMS: usize = 4;

    /// A variance that is known.
    #[inline]
    pub fn fixed(variance: f64) -> Self {
        Self::of(FIXED as usize, variance)
    }

    /// `factor` times a component.
    #[inline]
    pub fn of(component: usize, factor: f64) -> Self {
        Self { components: [0; _], factors: [0.0; _], count: 0 }.plus(component, factor)
    }

    /// Adds `factor` times a component.
    #[inline]
    #[must_use]
    pub fn plus(mut self, component: usize, factor: f64) -> Self {
        if self.count < Self::MAX_TERMS {
            (self.components[self.count], self.factors[self.count]) = (component as u32, factor);
        }
        self.count += 1;
        self
    }

    pub(crate) fn has_too_many_terms(&self) -> bool {
        self.count > Self::MAX_TERMS
    }

    /// Each term's component, or [`FIXED`], and its factor.
    #[inline]
    pub(crate) fn terms(&self) -> impl Iterator<Item = (u32, f64)> {
        self.components.into_iter().zip(self.factors).take(self.count)
    }
}
