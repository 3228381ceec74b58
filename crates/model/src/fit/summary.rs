//! The adjustment as a whole.

use std::mem::discriminant;

use microgal_solver::distribution::chi_squared_p_value;
use microgal_survey::settings::{Datum, Drift, DriftPer};

use crate::fault::Fault;
use crate::fit::adjusted::Fit;
use crate::snooping::evidence::Evidence;

/// An adjustment as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Occupations or ties, weighted control values and priors, less the blunders taken out.
    pub observations: usize,
    /// The degrees of freedom.
    pub dof: usize,
    /// The degrees of freedom for tests of estimates, which are infinite if the variances are given.
    pub test_dof: f64,
    /// The residuals' size against the a priori weights.
    pub sigma0: f64,
    /// The chance of one as large, if those weights are right.
    pub global_test_p_value: f64,
    /// The steps that the variances took.
    pub iterations: usize,
    /// Whether the variances, the scales and any search for faults all settled.
    pub converged: bool,
    /// The lowest `w` at which an observation fails its test.
    pub critical_w: f64,
    /// The drift that was fitted.
    pub drift: Drift,
    /// What shares one drift, if that is a polynomial.
    pub drift_per: DriftPer,
    /// The datum that was used.
    pub datum: Datum,
}

impl Fit<'_> {
    /// The counts and tests of the whole adjustment.
    pub fn summary(&self) -> Summary {
        let (solved, context, dof) = (&self.solved, self.solved.context(), self.solved.dof());
        let (network, settings, status) = (context.network, &context.settings, &solved.status);
        let without_row = if solved.spec.drift.by_legs() { network.runs.len() } else { 0 };
        let relative = network.occupations.len() + network.ties.len() - without_row;
        let weighted = context.control.iter().filter(|(value, _)| value.sd_ugal > 0.0).count();
        let priors = solved.model.calibration.estimated.iter().flatten().flat_map(|it| it.prior_sd);
        let blunders = solved.found().filter(|found| !matches!(found.fault, Fault::Tare(_)));
        let chi_squared = if dof > 0 { solved.a_priori_chi_squared } else { f64::NAN };
        let fell_back = discriminant(&context.drift) != discriminant(&solved.spec.drift);
        let limit = if self.groups.tests_by_trial(solved) { Evidence::t } else { Evidence::tau };
        let lowest = self.scan.critical(limit).into_iter().fold(f64::INFINITY, f64::min);
        Summary {
            observations: relative + weighted + priors.count() - blunders.count(),
            dof,
            test_dof: self.test_dof(),
            sigma0: (chi_squared / dof as f64).sqrt(),
            global_test_p_value: chi_squared_p_value(chi_squared, dof as f64),
            iterations: status.iterations,
            converged: status.unsettled().is_none(),
            critical_w: if dof > 0 { lowest } else { f64::NAN },
            drift: if fell_back { Drift::Linear } else { settings.drift },
            drift_per: if fell_back { DriftPer::Meter } else { settings.drift_per },
            datum: settings.datum,
        }
    }

    /// The former name of [`summary`](Self::summary).
    #[deprecated = "it is now `summary`"]
    pub fn figures(&self) -> Summary {
        self.summary()
    }
}
