//! The covariance between one station's values in different campaigns.
//!
//! Campaigns share only stations with common control, absolute meters' biases and linked scales. Given those,
//! `K`, they are independent, so `cov(a, b) = cov(a, K) · cov(K, K)⁻¹ · cov(K, b)`, which takes
//! one substitution for them all. Asking the selected inverse instead would join all campaigns in the factor.

use crate::solved::Solved;
use crate::system::Row;

/// A list of numbers for each place, and their length. The product of two lists is the covariance
/// that their places owe to `K`.
#[derive(Debug)]
pub(crate) struct CampaignCovariance(Option<(Vec<f64>, usize)>);

impl CampaignCovariance {
    pub(crate) fn new(solved: &Solved) -> Self {
        let Some(shared) = solved.model.shared_by_campaigns(solved.spec.change) else {
            return Self(None);
        };
        let (equations, mut row) = (&solved.equations, Row::default());
        let given = Vec::from_iter(shared.into_iter().filter_map(|it| equations.labels.column(it)));
        let count = if given.is_empty() { 0 } else { solved.context().places.len() };
        let places =
            equations.gravity.sum(&mut row, &Vec::from_iter((0..count).map(|place| (place, 1.0))));
        let places = Vec::from_iter(places.columns(&equations.labels).iter().map(|it| it.0));
        Self(Some((solved.solution.loadings(&places, &given), given.len())))
    }

    /// The covariance of two places in different campaigns; none if `K` is too large.
    pub(crate) fn between(&self, a: usize, b: usize) -> Option<f64> {
        let (loadings, length) = self.0.as_ref()?;
        let [a, b] = [a, b].map(|place| &loadings[place * length..][..*length]);
        Some(a.iter().zip(b).map(|(a, b)| a * b).sum())
    }
}
