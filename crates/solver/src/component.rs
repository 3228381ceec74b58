//! What is asked of each variance component, and how its estimation ended.

/// How one variance component is estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    pub(crate) group: Option<usize>,
    pub(crate) floor: f64,
    pub(crate) prior: Option<Prior>,
}

impl Component {
    /// A component that keeps its value.
    pub const HELD: Self = Self { group: None, floor: 0.0, prior: None };

    /// A component that stays above a positive `floor`. Those of one `group` keep their ratios.
    ///
    /// Groups count from zero. The estimation is quickest if those that occur in the same blocks
    /// have neighbouring numbers.
    pub fn estimated(group: usize, floor: f64) -> Self {
        Self { group: Some(group), floor, prior: None }
    }

    /// The same component with a prior. If one has a prior, every estimated component needs one,
    /// and a group of its own.
    #[doc(hidden)]
    #[must_use]
    pub fn with_prior(self, prior: Prior) -> Self {
        Self { prior: Some(prior), ..self }
    }

    /// The centre of its prior, if it has one.
    #[doc(hidden)]
    pub fn centre(&self) -> Option<f64> {
        self.prior.map(|prior| prior.centre.max(self.floor))
    }
}

/// A prior under which `ln(component / centre)` is a part that all components of one kind have in
/// common, plus a part of the component's own.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prior {
    /// The most likely value.
    pub centre: f64,
    /// The number of its kind, counted from zero.
    pub kind: usize,
    /// The sd of the common part, which is normal.
    pub common_sd: f64,
    /// The scale of its own part. That has heavy tails, so that one wild component spoils no other.
    pub own_sd: f64,
}

/// How an estimation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimation {
    /// The steps taken.
    pub iterations: usize,
    /// Whether a further step would have gained nothing.
    pub converged: bool,
    /// Per component, whether the data would put it at zero.
    pub at_floor: Vec<bool>,
}
