//! Regressions whose one unknown variance is taken from their residuals.

use microgal_solver::distribution::t_p_value;
use microgal_solver::{Column, Pattern, Problem, Role, Solution, Variance};

use super::Estimate;

/// No test takes readings to be better than this, so that rounding is never significant.
const LEAST_NOISE_UGAL: f64 = 0.05;

/// Observation equations in µGal.
#[derive(Default)]
pub(crate) struct Regression(Problem);

impl Regression {
    pub(crate) fn unknown(&mut self) -> Column {
        self.0.add_column(Role::Shared)
    }

    /// Adds an equation of unit weight.
    pub(crate) fn observe(&mut self, terms: &[(Column, f64)], ugal: f64) {
        self.observe_weighted(terms, ugal, 1.0);
    }

    pub(crate) fn observe_weighted(&mut self, terms: &[(Column, f64)], ugal: f64, weight: f64) {
        self.0.add_row(terms, ugal, Variance::fixed(1.0 / weight));
    }

    /// The fit, if the equations determine every unknown.
    pub(crate) fn fit(self) -> Option<Fitted> {
        if self.0.rows() == 0 {
            return None;
        }
        let solution = Pattern::analyse(self.0).ok()?.solve(&[]).ok()?;
        let dof = solution.dof();
        let m0 = if dof > 0 { (solution.chi_squared() / dof as f64).sqrt() } else { f64::NAN };
        Some(Fitted { solution, dof, m0 })
    }
}

pub(crate) struct Fitted {
    pub solution: Solution,
    pub dof: usize,
    /// The sd of unit weight, `√(vᵀPv / dof)`; NaN without redundancy.
    pub m0: f64,
}

impl Fitted {
    /// The variance of a linear combination of the unknowns, per unit of `m0²`.
    pub(crate) fn cofactor(&self, terms: &[(Column, f64)]) -> f64 {
        let with = self.solution.covariances_with(terms);
        terms.iter().map(|(column, factor)| factor * with[column.index()]).sum()
    }

    pub(crate) fn estimate(&self, terms: &[(Column, f64)]) -> Estimate {
        Estimate { value: self.solution.value_of(terms), sd: self.m0 * self.cofactor(terms).sqrt() }
    }

    /// Student's t of a linear combination against zero, and its two-sided p-value.
    pub(crate) fn t_test(&self, terms: &[(Column, f64)]) -> (f64, f64) {
        let m0 = if self.dof > 0 { self.m0.max(LEAST_NOISE_UGAL) } else { f64::NAN };
        let t = self.solution.value_of(terms) / (m0 * self.cofactor(terms).sqrt());
        (t, t_p_value(t, self.dof as f64))
    }
}
