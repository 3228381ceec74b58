//! The adjusted network, and the questions that it answers.

mod meters;
mod notes;
mod observations;
mod scale_test;
mod stations;

use microgal_solver::distribution::chi_squared_p_value;
use microgal_survey::settings::{Datum, Drift, DriftPer};
use microgal_survey::{CampaignId, Error, Id, Result, Warning, listed};

pub use meters::{MeterFit, ParameterFit};
pub use observations::{Leg, ObservationFit, Record, RunFit};
pub use scale_test::ScaleTest;
pub use stations::{ControlFit, StationValue};

use crate::faults::{Scan, Verdict};
use crate::links::Links;
use crate::plan::Plan;
use crate::pools::Pools;
use crate::solved::Solved;
use crate::{Fault, Frame, Suspect};

/// A value with its standard deviation. Either is NaN where it cannot be had.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// Its standard deviation.
    pub sd: f64,
}

impl Estimate {
    pub(crate) const NONE: Self = Self { value: f64::NAN, sd: f64::NAN };

    #[inline]
    pub(crate) fn new(value: f64, variance: f64) -> Self {
        Self { value, sd: if variance < 0.0 { 0.0 } else { variance.sqrt() } }
    }

    /// The value in standard deviations.
    #[inline]
    pub fn t(self) -> f64 {
        self.value / self.sd
    }

    /// The estimate of `factor` times the quantity.
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, sd: self.sd * factor.abs() }
    }
}

/// An adjustment as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// Occupations or ties, weighted control values and priors, less the blunders taken out.
    pub observations: usize,
    /// The degrees of freedom.
    pub dof: usize,
    /// Those for tests of estimates: infinite if the variances are given.
    pub test_dof: f64,
    /// The residuals' size against the a priori weights.
    pub sigma0: f64,
    /// The chance of one as large, if those weights are right.
    pub global_test_p_value: f64,
    /// The steps that the variances took.
    pub iterations: usize,
    /// Whether they settled.
    pub converged: bool,
    /// The lowest `w` at which an observation fails its test.
    pub critical_w: f64,
    /// The drift that was fitted.
    pub drift: Drift,
    /// What shares it, if it is a polynomial.
    pub drift_per: DriftPer,
    /// The datum that was used.
    pub datum: Datum,
}

/// An adjusted network.
#[derive(Debug)]
pub struct Fit<'a> {
    plan: Plan<'a>,
    solved: Solved,
    pools: Pools,
    /// None where control gives the datum.
    frame: Option<Frame>,
    links: Links,
    stations: Vec<StationValue>,
    verdict: Verdict,
}

impl<'a> Fit<'a> {
    pub(crate) fn new(plan: Plan<'a>, solved: Solved, pools: Pools) -> Result<Self> {
        let mut fit = Self {
            frame: datum_frame(&plan, &solved)?,
            links: Links::new(&plan, &solved),
            stations: Vec::new(),
            verdict: Scan::verdict(&plan, &solved, &pools),
            plan,
            solved,
            pools,
        };
        fit.stations = fit.station_values();
        Ok(fit)
    }

    /// The adjustment in figures.
    pub fn figures(&self) -> Figures {
        let Self { plan, solved, .. } = self;
        let (network, dof) = (plan.network, solved.dof());
        let without_row = if solved.design.by_ties() { network.runs.len() } else { 0 };
        let blunders = solved.found().filter(|found| !matches!(found.fault, Fault::Tare(_)));
        let weighted = plan.control.iter().filter(|(value, _)| value.sd_ugal > 0.0).count();
        let relative = network.occupations.len() + network.ties.len() - without_row;
        let chi_squared = if dof > 0 { solved.a_priori_chi_squared } else { f64::NAN };
        Figures {
            observations: relative + weighted + solved.design.priors - blunders.count(),
            dof,
            test_dof: if self.pools.is_empty() { f64::INFINITY } else { dof as f64 },
            sigma0: (chi_squared / dof as f64).sqrt(),
            global_test_p_value: chi_squared_p_value(chi_squared, dof as f64),
            iterations: solved.iterations,
            converged: solved.converged,
            critical_w: if dof > 0 { self.verdict.critical_w } else { f64::NAN },
            drift: solved.shape.drift,
            drift_per: solved.shape.drift_per,
            datum: plan.model.datum,
        }
    }

    /// The faults that fail their test and are still in, strongest first.
    pub fn suspects(&self) -> &[Suspect] {
        &self.verdict.suspects
    }

    /// The faults that the adjustment allows for, declared tares included.
    pub fn faults(&self) -> Vec<Suspect> {
        let size = |fault| self.solved.design.faults.get(fault).map(|at| self.solved.estimate(at));
        let faults = self.solved.shape.faults.keys();
        faults.map(|fault| Suspect::new(*fault, size(fault).unwrap_or(Estimate::NONE))).collect()
    }

    /// What the user should know about the model that was fitted.
    pub fn warnings(&self) -> Vec<Warning> {
        self.plan.warnings.iter().cloned().chain(self.notes()).collect()
    }
}

fn datum_frame(plan: &Plan, solved: &Solved) -> Result<Option<Frame>> {
    let network = plan.network;
    let frame = match plan.model.datum {
        Datum::Control => return Ok(None),
        Datum::Stable => Frame::new(plan, solved, &|station| network.stations[station].stable),
        _ => Frame::new(plan, solved, &|_| true),
    };
    let mut adrift: Vec<CampaignId> = plan.places.all.iter().map(|place| place.1).collect();
    adrift.retain(|campaign| !frame.covers(campaign.index()));
    adrift.sort_unstable();
    adrift.dedup();
    match (adrift.is_empty(), plan.years.is_empty()) {
        (true, _) => Ok(Some(frame)),
        (false, true) => Err(Error::new(format!(
            "the datum is \"stable\", but no stable station was visited in {}; mark one of its \
             stations in the `stable` column of the station list",
            listed(adrift.into_iter().filter_map(|campaign| network.campaign_name(campaign)))
        ))),
        (false, false) => {
            Err(Error::new("rates need a station of the datum that two campaigns visited"))
        }
    }
}
