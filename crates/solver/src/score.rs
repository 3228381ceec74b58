//! The size that an error in some rows would get, from a solution that does not allow for it.
//!
//! For an error that adds `c` to the rows, the score is `cᵀWe`. Its variance is the information
//! `cᵀWc − uᵀN⁻¹u`, with `u = AᵀWc`, and the error's size is their quotient (Baarda 1968).

use crate::column::Column;
use crate::covariance::Covariance;
use crate::solution::Solution;

/// The test of one error.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// `cᵀWe`.
    pub score: f64,
    /// The variance of the score.
    pub information: f64,
    /// `cᵀWc`, which the information would be if every unknown were known.
    pub weight: f64,
}

/// A solution with its covariance, which together can score an error.
#[derive(Clone, Copy, Debug)]
pub struct Scores<'a>(pub &'a Solution, pub &'a Covariance);

impl Scores<'_> {
    /// The score of an error that is added to one row, or with a `sign` of −1 taken from it.
    #[inline]
    pub fn of_row(self, row: usize, sign: f64) -> Score {
        let (Self(solution, covariance), weight) = (self, self.0.weights()[row]);
        let information = weight * covariance.redundancy(solution, row);
        Score { score: sign * weight * solution.residuals()[row], information, weight }
    }

    /// The score of an error that one row gains and another loses. It has no information unless
    /// the covariances of their columns are at hand. `u` is working space.
    pub fn of_pair(self, gains: usize, loses: usize, u: &mut Vec<(Column, f64)>) -> Score {
        let (Self(solution, covariance), mut score, mut weight) = (self, 0.0, 0.0);
        u.clear();
        for (row, sign) in [(gains, 1.0), (loses, -1.0)] {
            let own = solution.weights()[row];
            u.extend(solution.problem().terms(row).map(|(at, k)| (at, sign * own * k)));
            score += sign * own * solution.residuals()[row];
            weight += own;
        }
        Score { score, information: weight - covariance.variance_of(u).unwrap_or(weight), weight }
    }

    /// The scores of an error in the first of `rows`, in the first two, and so on.
    ///
    /// They are exact if [`Covariance::running_variances`] has these rows. Otherwise they allow
    /// only for an offset that all the rows share, which overstates the information.
    pub fn of_steps(self, rows: &[usize]) -> impl Iterator<Item = Score> {
        let Self(solution, covariance) = self;
        let exact = covariance.running_variances(solution, rows);
        let whole: f64 = rows.iter().map(|&row| solution.weights()[row]).sum();
        let (mut score, mut weight) = (0.0, 0.0);
        rows.iter().enumerate().map(move |(index, &row)| {
            score += solution.weights()[row] * solution.residuals()[row];
            weight += solution.weights()[row];
            let explained = exact.as_ref().map_or(weight * weight / whole, |exact| exact[index]);
            Score { score, information: weight - explained, weight }
        })
    }
}
