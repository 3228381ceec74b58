//! The size that a fault would get, from a solution that does not allow for it (Baarda 1968).
//!
//! For a fault that adds `c` to the rows, the score is `cᵀWe` and its variance, the information,
//! is `cᵀWc − uᵀN⁻¹u` with `u = AᵀWc`.

use microgal_survey::Run;

use crate::Estimate;
use crate::solved::Solved;
use crate::terms::Terms;

/// A redundancy under this is rounding.
const MIN_REDUNDANCY: f64 = 1e-7;
/// A fault is untestable if its sd would be over this,
const MAX_SD_UGAL: f64 = 3e3;
/// and its redundancy under this: then only the slack prior of another fault checks it.
const SLACK_REDUNDANCY: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
    score: f64,
    information: f64,
}

impl Score {
    /// The fault's size, unless nothing can show it.
    #[inline]
    pub(crate) fn size(self) -> Option<Estimate> {
        (self.information > 0.0)
            .then(|| Estimate::new(self.score / self.information, 1.0 / self.information))
    }

    /// Of the same fault with the other sign.
    pub(crate) fn negated(self) -> Self {
        Self { score: -self.score, ..self }
    }

    /// Of an error in one row.
    #[inline]
    pub(crate) fn of_row(solved: &Solved, row: usize) -> Self {
        let Solved { solution, covariance, .. } = solved;
        let weight = solution.weights()[row];
        Self::new(
            weight * solution.residuals()[row],
            weight,
            weight * covariance.redundancy(solution, row),
        )
    }

    /// Of an error that one row gains and another loses.
    pub(crate) fn of_pair(solved: &Solved, gains: usize, loses: usize, u: &mut Terms) -> Self {
        let Solved { solution, covariance, .. } = solved;
        let (mut score, mut total) = (0.0, 0.0);
        u.clear();
        for (row, sign) in [(gains, 1.0), (loses, -1.0)] {
            let weight = solution.weights()[row];
            u.extend(solution.problem().terms(row).map(|(at, k)| (at, sign * weight * k)));
            score += sign * weight * solution.residuals()[row];
            total += weight;
        }
        Self::new(score, total, total - covariance.variance_of(u).unwrap_or(total))
    }

    /// Of a step before each occupation of a run but its first, from the last backwards, where
    /// each occupation is one row.
    ///
    /// In a run too long for its covariances to be at hand, only its offset is allowed for, which
    /// overstates the information and so understates `w`.
    pub(crate) fn of_steps(solved: &Solved, run: &Run, mut report: impl FnMut(usize, Self)) {
        let solution = &solved.solution;
        let rows: Vec<usize> =
            run.occupations.clone().rev().filter_map(|at| solved.design.row(at)).collect();
        let exact = solved.covariance.running_variances(solution, &rows);
        let whole: f64 = rows.iter().map(|&row| solution.weights()[row]).sum();
        let (mut score, mut total) = (0.0, 0.0);
        for (index, occupation) in run.occupations.clone().skip(1).rev().enumerate() {
            let weight = solution.weights()[rows[index]];
            score += weight * solution.residuals()[rows[index]];
            total += weight;
            let explained = exact.as_ref().map_or(total * total / whole, |exact| exact[index]);
            report(occupation, Self::new(score, total, total - explained));
        }
    }

    /// `total` is what the information would be if every unknown were known.
    #[inline]
    fn new(score: f64, total: f64, information: f64) -> Self {
        let least = MAX_SD_UGAL.powi(-2).min(SLACK_REDUNDANCY * total).max(MIN_REDUNDANCY * total);
        Self { score, information: if information > least { information } else { 0.0 } }
    }
}
