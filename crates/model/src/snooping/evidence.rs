//! What the variances behind a test rest on, and the limits that follow from that.

use microgal_solver::distribution::{t_critical, tau_critical};

use crate::solved::Solved;
use crate::variances::{groups::VarianceGroups, prior};

/// The degrees of freedom of a series' variances, which are infinite where those are given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    pub dof: f64,
    /// The weighted squares that go with them. They equal `dof` unless a prior pulls the variances.
    squares: f64,
}

impl Evidence {
    pub(crate) fn per_series(solved: &Solved, groups: &VarianceGroups) -> Vec<Self> {
        let own = groups.pooled(&solved.series_redundancy());
        if !groups.has_prior() {
            return own.into_iter().map(|dof| Self { dof: dof.max(1e-3), squares: dof }).collect();
        }
        let with_prior = |(dof, squares): (f64, f64)| {
            let worth = prior::worth((solved.dof() as f64 - dof).max(0.0));
            Self { dof: dof + worth, squares: squares + worth }
        };
        own.into_iter().zip(solved.series_chi_squared()).map(with_prior).collect()
    }

    /// The critical `w` of a fault that took part in the estimation of the variances: Pope's tau.
    pub(crate) fn tau(&self, level: f64) -> f64 {
        tau_critical(level, self.dof) * (self.squares.max(1e-9) / self.dof).sqrt()
    }

    /// The critical `w` of one that did not: Student's t.
    pub(crate) fn t(&self, level: f64) -> f64 {
        t_critical(level, self.dof)
    }

    /// The factor on the variances that the other observations ask for, beside one with this `w`.
    pub(crate) fn without(&self, w: f64) -> f64 {
        let rest = (self.squares - w * w).max(1e-6) / (self.squares - 1.0).max(1e-3);
        if self.dof.is_finite() { rest } else { 1.0 }
    }

    /// The fault that is found four times in five, in the sds that the other observations give.
    /// It is NaN where nothing can be found.
    pub(crate) fn detectable(&self, level: f64) -> f64 {
        // Where the prior makes the sds generous, an estimate strays by less than one of them.
        let strays = if self.dof.is_finite() { self.squares / self.dof } else { 1.0 };
        t_critical(level, self.dof - 1.0 - 1e-6) + strays * t_critical(0.4, self.dof - 1.0)
    }
}
