//! The covariance between one station's values in different campaigns.
//!
//! Campaigns share only stations with common control, absolute meters' biases and linked scales. Given those,
//! `K`, they are independent, so `cov(a, b) = cov(a, K) · cov(K, K)⁻¹ · cov(K, b)`, which takes
//! one solve each. Asking the selected inverse instead would join all campaigns in the factor.

use crate::solved::Solved;
use crate::system::Row;

/// Vectors by place. Summed, their products give the covariance that two places owe to `K`.
#[derive(Debug)]
pub(crate) struct CampaignCovariance(Option<Vec<Vec<f64>>>);

impl CampaignCovariance {
    /// Finds the leading columns of the Cholesky factor of the covariance of `K` and the places.
    pub(crate) fn new(solved: &Solved) -> Self {
        let (equations, mut factors) = (&solved.equations, Vec::<Vec<f64>>::new());
        let Some(shared) = solved.model.shared_by_campaigns(solved.spec.change) else {
            return Self(None);
        };
        let count = if shared.is_empty() { 0 } else { solved.context().places.len() };
        let places = Vec::from_iter((0..count).map(|place| (place, 1.0)));
        let mut row = Row::default();
        equations.gravity.sum(&mut row, &places).entries.extend(shared.iter().map(|&it| (it, 1.0)));
        let columns = row.columns(&equations.labels);
        for pivot in places.len()..columns.len() {
            let covariances = solved.solution.covariances_with(&columns[pivot..=pivot]);
            let mut factor: Vec<f64> = columns.iter().map(|at| covariances[at.0.index()]).collect();
            let sd = factor[pivot].sqrt();
            for earlier in &factors {
                factor.iter_mut().zip(earlier).for_each(|(at, it)| *at -= it * earlier[pivot]);
            }
            let root = factor[pivot].sqrt();
            factors.extend((root > 1e-6 * sd).then(|| factor.iter().map(|it| it / root).collect()));
        }
        Self(Some(factors))
    }

    /// The covariance of two places in different campaigns; none if `K` is too large.
    pub(crate) fn between(&self, a: usize, b: usize) -> Option<f64> {
        Some(self.0.as_ref()?.iter().map(|factor| factor[a] * factor[b]).sum())
    }
}
