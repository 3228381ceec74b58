//! The adjusted network: gravity at its stations, in its datum.

use std::collections::BTreeSet;

use microgal_survey::settings::{Change, Datum};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{CampaignId, Error, Id, Result, StationId, listed_in_full};
use rayon::prelude::*;

use crate::datum::{s_transformation::STransformation, scale_datum};
use crate::estimate::Estimate;
use crate::fault::{Rivals, Suspect};
use crate::fit::campaign_covariance::CampaignCovariance;
use crate::snooping::{joint_rivals, rivals, scan::Scan, search::Findings};
use crate::solved::Solved;
use crate::system::Row;
use crate::terms::property::PPM;
use crate::variances::{groups::VarianceGroups, prior};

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
    /// What the uncertainty of a held overall scale would add to `sd_ugal`; NaN if none is held.
    pub scale_sd_ugal: f64,
    /// Its part, from 0, if the network has unconnected parts. Each has a datum of its own.
    pub part: Option<usize>,
}

/// An adjusted network.
#[derive(Debug)]
pub struct Fit<'a> {
    pub(super) solved: Solved<'a>,
    pub(super) groups: VarianceGroups,
    /// It is `None` where control gives the datum, and the meters carry the scale.
    pub(super) datum: Option<STransformation>,
    pub(super) scan: Scan,
    rivals: Vec<Rivals>,
    campaigns: CampaignCovariance,
    stations: Vec<StationValue>,
}

impl<'a> Fit<'a> {
    /// `tried` are the suspects, if a trial has found them already.
    pub(crate) fn new(
        mut solved: Solved<'a>,
        groups: VarianceGroups,
        tried: Option<Findings>,
    ) -> Result<Self> {
        let mut rivals;
        (solved, rivals) = joint_rivals::find(solved, &groups)?;
        solved.settle()?;
        let mut scan = Scan::of_suspects(&solved, &groups);
        if let Some(tried) = tried {
            (scan.candidates, rivals) = (tried.suspects, tried.rivals);
        } else {
            let (alone, doubts) = rivals::find(&solved, &scan);
            rivals.extend(alone);
            solved.doubts.extend(doubts);
        }
        if !solved.context().errors.cover_rival_faults {
            solved.doubts.clear();
        }
        let datum = datum(&solved, &|station| solved.context().network.stations[station].stable)?;
        let campaigns = CampaignCovariance::new(&solved);
        let mut fit = Self { solved, groups, datum, scan, rivals, campaigns, stations: Vec::new() };
        fit.stations = fit.values();
        Ok(fit)
    }

    /// Makes the datum of a free network the mean of the stations that `member` accepts, by index.
    pub fn rest_on(&mut self, member: &dyn Fn(usize) -> bool) -> Result<()> {
        self.solved.model.context.settings.datum = Datum::Stable;
        self.datum = datum(&self.solved, member)?;
        self.stations = self.values();
        Ok(())
    }

    fn values(&self) -> Vec<StationValue> {
        let (scale_sd, pivots_mgal) = (self.held_scale_sd(), self.solved.context().pivots_mgal());
        let places = &self.solved.context().places;
        let values = places.all.par_iter().with_min_len(4096).enumerate();
        let values = values.map_init(Row::default, |row, (place, &(station, campaign))| {
            let g = self.combine(&[(place, 1.0)], self.datum.as_ref(), row);
            let g_mgal = self.solved.equations.gravity.base_mgal + g.value / UGAL_PER_MGAL;
            let lever_ugal = UGAL_PER_MGAL * (g_mgal - pivots_mgal[campaign.index()]).abs();
            StationValue {
                station,
                campaign,
                g_mgal,
                sd_ugal: g.sd,
                observations: places.visits[place] as usize,
                scale_sd_ugal: scale_sd * lever_ugal,
                part: (!places.parts.is_empty()).then(|| places.part(place)),
            }
        });
        values.collect()
    }

    /// The adjusted values, by station and then by campaign.
    pub fn stations(&self) -> &[StationValue] {
        &self.stations
    }

    /// The faults that fail their test and are still in, strongest first.
    pub fn suspects(&self) -> &[Suspect] {
        &self.scan.candidates
    }

    /// The faults that the adjustment allows for, declared tares included.
    pub fn faults(&self) -> Vec<Suspect> {
        let size = |fault| self.solved.fault_size(fault).unwrap_or(Estimate::NONE);
        self.solved.spec.faults.keys().map(|&fault| Suspect { fault, size: size(fault) }).collect()
    }

    /// The suspects and the found faults that others could stand in for.
    pub fn rivals(&self) -> &[Rivals] {
        &self.rivals
    }

    /// Whether the sds allow for the rivals of the faults that were taken out.
    pub fn covers_rivals(&self) -> bool {
        self.solved.context().errors.cover_rival_faults
    }

    /// The degrees of freedom for tests of estimates.
    pub(super) fn test_dof(&self) -> f64 {
        let dof = self.solved.dof() as f64;
        match (self.groups.count, self.groups.has_prior()) {
            (0, _) => f64::INFINITY,
            (_, true) => prior::test_dof(dof),
            (_, false) => dof,
        }
    }

    /// The relative sd of the meters' mean scale where that is held, and otherwise NaN.
    fn held_scale_sd(&self) -> f64 {
        let priors = &self.solved.model.calibration.scale_priors;
        PPM * priors.held_variance(&self.solved.spec.scale_widths).sqrt()
    }

    fn variance(&self, place: usize) -> Option<f64> {
        let (equations, mut row) = (&self.solved.equations, Row::default());
        let own = equations.gravity.sum(&mut row, &[(place, 1.0)]).columns(&equations.labels);
        self.solved.covariance.variance_of(own)
    }

    /// The covariance of two places that the selected inverse lacks: one station in two campaigns,
    /// or the ends of a leg where meters have errors at stations.
    fn between(&self, a: usize, b: usize) -> Option<f64> {
        let Solved { equations, solution, covariance, .. } = &self.solved;
        let places = &self.solved.context().places;
        if places.campaign(a) != places.campaign(b) {
            return self
                .campaigns
                .between(a, b)
                .filter(|_| self.solved.spec.change == Change::Campaign);
        }
        let errors = equations.station_errors.as_ref()?;
        let [a, b] = [a, b].map(|place| errors.shares(place, &equations.labels, solution));
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
        pairs.map(|(a, b)| Some(a.1 * b.1 * covariance.between(a.0, b.0)?)).sum()
    }

    /// A weighted sum of one or two places. `row` is working space.
    pub(super) fn combine(
        &self,
        places: &[(usize, f64)],
        datum: Option<&STransformation>,
        row: &mut Row,
    ) -> Estimate {
        let (solved, all) = (&self.solved, &self.solved.context().places);
        let known = solved.equations.gravity.sum(row, places).known;
        let columns = row.columns(&solved.equations.labels);
        let variance = solved.covariance.variance_of(columns).or_else(|| {
            let &[(a, x), (b, y)] = places else { return None };
            Some(
                x * x * self.variance(a)?
                    + y * y * self.variance(b)?
                    + 2.0 * x * y * self.between(a, b)?,
            )
        });
        // Where campaigns are joined in the factor, it holds only some of their covariances.
        let is_change = matches!(places, [(a, _), (b, _)] if all.station(*a) == all.station(*b));
        if variance.is_none() && is_change {
            return self.joint_in(&[places], datum).estimate(0);
        }
        let shift = datum.map_or((0.0, 0.0), |datum| datum.shift(all, places));
        let doubts: f64 = solved.doubts_of(places).map(|it| it * it).sum();
        let value = known + solved.solution.value_of(columns) + shift.0;
        held(Estimate::new(value, variance.unwrap_or(f64::NAN) + doubts + shift.1))
    }
}

/// An estimate, without the trace of an error that a held value has.
pub(super) fn held(sum: Estimate) -> Estimate {
    if sum.sd < HELD_UGAL { Estimate::new((sum.value * 1e4).round() / 1e4, 0.0) } else { sum }
}

/// The transformation to the datum, unless control gives that.
fn datum(solved: &Solved, stable: &dyn Fn(usize) -> bool) -> Result<Option<STransformation>> {
    let (context, network) = (solved.context(), solved.context().network);
    scale_datum::check(solved)?;
    if context.settings.datum == Datum::Control {
        return Ok(scale_datum::is_stable(solved).then(|| STransformation::of_control(solved)));
    }
    let places = &context.places;
    let is_stable = |place: usize| stable(places.station(place));
    // A part without a stable station rests on all of its own.
    let mut takes_all = vec![true; places.part_count()];
    if context.settings.datum == Datum::Stable {
        let stable = (0..places.len()).filter(|&place| is_stable(place));
        stable.for_each(|place| takes_all[places.part(place)] = false);
    }
    let datum =
        STransformation::of_places(solved, &|at| takes_all[places.part(at)] || is_stable(at));
    let adrift = (0..places.len()).filter(|&place| !datum.covers(places, place));
    let adrift = BTreeSet::from_iter(adrift.map(|place| places.all[place].1));
    match (adrift.is_empty(), context.years.is_empty()) {
        (true, _) => Ok(Some(datum)),
        (false, true) => Err(Error::new(format!(
            "the datum is \"stable\", but no stable station was visited in {}; mark one of its \
             stations in the `stable` column of the station list",
            listed_in_full(
                adrift.into_iter().filter_map(|campaign| network.campaign_name(campaign))
            )
        ))),
        (false, _) => {
            Err(Error::new("rates need a station of the datum that two campaigns visited"))
        }
    }
}
