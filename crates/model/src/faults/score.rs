//! The size that a fault would get, from a solution that does not allow for it (Baarda 1968).
//!
//! For a fault that adds `c` to the rows, the score is `cᵀWe` and its variance, the information,
//! is `cᵀWc − uᵀN⁻¹u` with `u = AᵀWc`.

use microgal_solver::Column;
use microgal_survey::Run;

use crate::Estimate;
use crate::solved::Solved;
use crate::terms::Terms;

/// A redundancy under this is rounding.
const MIN_REDUNDANCY: f64 = 1e-7;
/// A fault that could be this large and not show is untestable.
const MAX_SD_UGAL: f64 = 3e3;
/// The most columns over which the tests for tares are exact.
const MAX_COLUMNS: usize = 48;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
    score: f64,
    information: f64,
}

impl Score {
    /// The fault's size, unless nothing can show it.
    #[inline]
    pub(crate) fn size(self) -> Option<Estimate> {
        (self.information > MAX_SD_UGAL.powi(-2))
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
        let rows = || run.occupations.clone().filter_map(|at| Some((at, solved.design.row(at)?)));
        let dense = Dense::new(solved, rows().map(|(_, row)| row));
        let whole: f64 = rows().map(|(_, row)| solution.weights()[row]).sum();
        let mut spread = vec![0.0; dense.as_ref().map_or(0, |dense| dense.columns.len())];
        let (mut score, mut total, mut explained) = (0.0, 0.0, 0.0);
        for (occupation, row) in rows().rev().take(run.occupations.len() - 1) {
            let weight = solution.weights()[row];
            score += weight * solution.residuals()[row];
            total += weight;
            let Some(dense) = &dense else {
                report(occupation, Self::new(score, total, total - total * total / whole));
                continue;
            };
            for (column, coefficient) in solution.problem().terms(row) {
                let (slot, added) = (dense.slot(column), weight * coefficient);
                let line = &dense.covariance[slot * spread.len()..][..spread.len()];
                explained += added * (2.0 * spread[slot] + added * line[slot]);
                spread.iter_mut().zip(line).for_each(|(sum, value)| *sum += added * value);
            }
            report(occupation, Self::new(score, total, total - explained));
        }
    }

    /// `total` is what the information would be if every unknown were known.
    #[inline]
    fn new(score: f64, total: f64, information: f64) -> Self {
        Self {
            score,
            information: if information > MIN_REDUNDANCY * total { information } else { 0.0 },
        }
    }
}

/// The whole covariance of the columns of some rows.
struct Dense {
    columns: Vec<Column>,
    covariance: Vec<f64>,
}

impl Dense {
    fn new(solved: &Solved, rows: impl Iterator<Item = usize>) -> Option<Self> {
        let mut columns = Vec::with_capacity(MAX_COLUMNS);
        for (column, _) in rows.flat_map(|row| solved.solution.problem().terms(row)) {
            if !columns.contains(&column) {
                if columns.len() == MAX_COLUMNS {
                    return None;
                }
                columns.push(column);
            }
        }
        let width = columns.len();
        let mut covariance = vec![0.0; width * width];
        for (i, &a) in columns.iter().enumerate() {
            for (j, &b) in columns[..=i].iter().enumerate() {
                let value = solved.covariance.between(a, b)?;
                (covariance[i * width + j], covariance[j * width + i]) = (value, value);
            }
        }
        Some(Self { columns, covariance })
    }

    #[inline]
    fn slot(&self, column: Column) -> usize {
        self.columns.iter().position(|&other| other == column).unwrap_or_default()
    }
}
