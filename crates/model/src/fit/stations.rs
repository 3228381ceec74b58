//! Gravity at the stations, and differences of it in space and time.

use microgal_solver::distribution::f_p_value;
use microgal_survey::settings::Change;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{CampaignId, ControlValue, StationId};
use rayon::prelude::*;

use super::{Estimate, Fit};
use crate::Frame;
use crate::design::Shape;
use crate::faults::control;
use crate::terms::Terms;

/// An sd under this is that of a held value.
const HELD_UGAL: f64 = 1e-3;

/// A station in a campaign that observed it. Its position in [`Fit::stations`] is its *place*.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationValue {
    /// The station.
    pub station: StationId,
    /// The campaign.
    pub campaign: CampaignId,
    /// Gravity, in the datum.
    pub g_mgal: f64,
    /// Its standard deviation.
    pub sd_ugal: f64,
    /// The occupations and ties that touch it.
    pub observations: usize,
}

/// How a control value fits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ControlFit {
    /// The value.
    pub given: ControlValue,
    /// Given minus adjusted.
    pub residual_ugal: f64,
    /// The share of an error that shows in the residual.
    pub redundancy: f64,
    /// Given minus what the rest of the network says.
    pub misclosure_ugal: Estimate,
    /// Whether it fails its test.
    pub suspect: bool,
}

impl Fit<'_> {
    /// The adjusted values, by station and then by campaign.
    pub fn stations(&self) -> &[StationValue] {
        &self.stations
    }

    pub(super) fn station_values(&self) -> Vec<StationValue> {
        let places = &self.plan.places;
        let values = places.all.par_iter().with_min_len(4096).enumerate();
        let values = values.map_init(Terms::new, |terms, (place, &(station, campaign))| {
            let g = self.combine(&[(place, 1.0)], self.frame.as_ref(), terms);
            StationValue {
                station,
                campaign,
                g_mgal: self.solved.design.gravity.base_mgal + g.value / UGAL_PER_MGAL,
                sd_ugal: g.sd,
                observations: places.visits[place] as usize,
            }
        });
        values.collect()
    }

    /// The change in µGal between two places of one station: its first and any later one, or two
    /// in a row. It is in the datum, or else in `frame`.
    pub fn change(&self, from: usize, to: usize, frame: Option<&Frame>) -> Estimate {
        self.combine(&[(to, 1.0), (from, -1.0)], frame.or(self.frame.as_ref()), &mut Terms::new())
    }

    /// The years from one place's campaign to another's, if rates were estimated.
    pub fn years_between(&self, from: usize, to: usize) -> Option<f64> {
        let year = |place| self.plan.years.get(self.plan.places.campaign(place));
        Some(year(to)? - year(from)?)
    }

    /// The frame in which the stations that `member` accepts, by index, do not change on average.
    pub fn frame(&self, member: &dyn Fn(usize) -> bool) -> Frame {
        Frame::new(&self.plan, &self.solved, member)
    }

    /// Any weighted sum of places, in µGal, whose weights sum to zero within each campaign.
    pub fn contrast(&self, weights: &[(usize, f64)]) -> Estimate {
        let (mut terms, solution) = (Terms::new(), &self.solved.solution);
        let gravity = &self.solved.design.gravity;
        let known: f64 =
            weights.iter().map(|&(at, weight)| gravity.add_to(&mut terms, at, weight)).sum();
        let covariances = solution.covariances_with(&terms);
        let variance = terms.iter().map(|(column, weight)| weight * covariances[column.index()]);
        Estimate::new(known + solution.value_of(&terms), variance.sum())
    }

    /// The chance of changes as large over the whole network, if nothing changed.
    ///
    /// This solves the network once more, with one value per station.
    pub fn change_test_p_value(&self) -> Option<f64> {
        let Self { plan, solved, .. } = self;
        let repeated = plan.places.by_station().any(|own| own.len() > 1);
        if solved.shape.change == Change::None || !repeated {
            return None;
        }
        let unchanged = Shape { change: Change::None, ..solved.shape.clone() };
        let (chi_squared, dof) = solved.misfit_of(plan, &unchanged)?;
        let gained = dof.checked_sub(solved.dof()).filter(|&gained| gained > 0)? as f64;
        let excess = (chi_squared - solved.solution.chi_squared()).max(0.0);
        // An estimated variance with ν degrees of freedom overstates its weight by ν/(ν − 2), and
        // F allows for that only as if one variance had them all.
        let (all, groups) = (self.figures().test_dof, self.pools.groups.max(1) as f64);
        let pooled = all / groups.min(solved.kinds_of_runs().len() as f64);
        let bias = |dof: f64| 1.0 / (1.0 - 2.0 / dof.max(4.0));
        Some(f_p_value(excess / gained * bias(pooled) / bias(all / groups), gained, pooled))
    }

    /// The control values that took part.
    pub fn control(&self) -> Vec<ControlFit> {
        let Self { plan, solved, .. } = self;
        let misclosures = control::misclosures(plan, solved);
        let fits = plan.control.iter().zip(&misclosures).zip(solved.design.first_control_row..);
        let fits = fits.map(|((&(given, _), misclosure), row)| {
            let weighted = |value: f64| if given.sd_ugal > 0.0 { value } else { 0.0 };
            ControlFit {
                given: *given,
                residual_ugal: weighted(solved.solution.residuals()[row]),
                redundancy: weighted(
                    misclosure.map_or(0.0, |_| solved.covariance.redundancy(&solved.solution, row)),
                ),
                misclosure_ugal: misclosure.unwrap_or(Estimate::NONE),
                suspect: false,
            }
        });
        let mut fits: Vec<_> = fits.collect();
        control::failing(plan, &misclosures)
            .into_iter()
            .for_each(|(at, _)| fits[at].suspect = true);
        fits
    }

    /// A weighted sum of one or two places.
    pub(super) fn combine(
        &self,
        places: &[(usize, f64)],
        frame: Option<&Frame>,
        terms: &mut Terms,
    ) -> Estimate {
        let Self { plan, solved, .. } = self;
        let gravity = &solved.design.gravity;
        terms.clear();
        let known: f64 = places.iter().map(|&(at, weight)| gravity.add_to(terms, at, weight)).sum();
        let variance = solved.covariance.variance_of(terms).unwrap_or_else(|| match *places {
            [(a, x), (b, y)] if plan.places.campaign(a) != plan.places.campaign(b) => {
                let own = |place: usize| solved.covariance.variance(gravity.values[place]);
                x * x * own(a) + y * y * own(b) + 2.0 * x * y * self.links.covariance(a, b)
            }
            _ => f64::NAN,
        });
        let shift = frame.map_or((0.0, 0.0), |frame| frame.shift(plan, places));
        let sum =
            Estimate::new(known + solved.solution.value_of(terms) + shift.0, variance + shift.1);
        if sum.sd < HELD_UGAL { Estimate::new((sum.value * 1e4).round() / 1e4, 0.0) } else { sum }
    }
}
