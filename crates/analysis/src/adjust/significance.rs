//! Tests of estimates, one at a time and many together.

use microgal_model::Estimate;
use microgal_solver::distribution::{t_critical, t_p_value};

/// Student's t at one level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Significance {
    pub level: f64,
    dof: f64,
    /// The size, in sds, that the test finds four times in five.
    detectable: f64,
}

impl Significance {
    pub(super) fn new(level: f64, dof: f64) -> Self {
        Self { level, dof, detectable: t_critical(level, dof) + t_critical(0.4, dof) }
    }

    /// The chance of an estimate as far from zero; none for one that is held.
    pub(super) fn p_value(&self, estimate: Estimate) -> Option<f64> {
        (estimate.sd > 0.0).then(|| t_p_value(estimate.t(), self.dof))
    }

    /// Whether an estimate differs from zero. One that is held does unless it is zero.
    pub(super) fn is_significant(&self, estimate: Estimate) -> bool {
        self.p_value(estimate).map_or(estimate.value.abs() > 1e-3, |p| p < self.level)
    }

    /// The critical t if `tests` of them together are to have the level.
    pub(super) fn critical(&self, tests: usize) -> f64 {
        t_critical(self.level / tests.max(1) as f64, self.dof)
    }

    /// The smallest true value that would be found with 80% power.
    pub(super) fn detectable(&self, estimate: Estimate) -> f64 {
        self.detectable * estimate.sd
    }

    /// Tests many estimates together.
    pub(super) fn family(&self, estimates: &[Estimate]) -> Family {
        let mut sorted: Vec<f64> = estimates.iter().filter_map(|&at| self.p_value(at)).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let count = sorted.len() as f64;
        let adjusted = || sorted.iter().zip(1..).map(|(&p, rank)| (p, p * count / f64::from(rank)));
        let passing = adjusted().filter(|&(_, adjusted)| adjusted <= self.level);
        Family {
            largest_discovery: passing.map(|(p, _)| p).fold(-1.0, f64::max),
            p_value: adjusted().map(|(_, adjusted)| adjusted).reduce(f64::min),
        }
    }
}

/// The outcome of many tests.
pub(super) struct Family {
    largest_discovery: f64,
    /// The chance of results as extreme if every true value is zero (Simes 1986).
    pub p_value: Option<f64>,
}

impl Family {
    /// Whether a test with this p-value counts, with the false discovery rate held to the level
    /// (Benjamini and Hochberg 1995).
    pub(super) fn discovers(&self, p_value: f64) -> bool {
        p_value <= self.largest_discovery
    }
}
