//! The adjusted network: gravity at its stations, in its datum.

use std::collections::BTreeSet;

use microgal_survey::settings::Datum;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{CampaignId, Error, Id, Result, StationId, listed};
use rayon::prelude::*;

use crate::datum::s_transformation::STransformation;
use crate::estimate::Estimate;
use crate::fault::Suspect;
use crate::fit::campaign_covariance::CampaignCovariance;
use crate::snooping::scan::Scan;
use crate::solved::Solved;
use crate::system::Row;
use crate::variances::groups::VarianceGroups;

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

/// An adjusted network.
#[derive(Debug)]
pub struct Fit<'a> {
    pub(super) solved: Solved<'a>,
    pub(super) groups: VarianceGroups,
    /// It is `None` where control gives the datum.
    pub(super) datum: Option<STransformation>,
    pub(super) scan: Scan,
    campaigns: CampaignCovariance,
    stations: Vec<StationValue>,
}

impl<'a> Fit<'a> {
    pub(crate) fn new(solved: Solved<'a>, groups: VarianceGroups) -> Result<Self> {
        let (datum, campaigns) = (datum(&solved)?, CampaignCovariance::new(&solved));
        let scan = Scan::of_suspects(&solved, &groups);
        let mut fit = Self { solved, groups, datum, scan, campaigns, stations: Vec::new() };
        let places = &fit.solved.context().places;
        let values = places.all.par_iter().with_min_len(4096).enumerate();
        let values = values.map_init(Row::default, |row, (place, &(station, campaign))| {
            let g = fit.combine(&[(place, 1.0)], fit.datum.as_ref(), row);
            let g_mgal = fit.solved.equations.gravity.base_mgal + g.value / UGAL_PER_MGAL;
            let observations = places.visits[place] as usize;
            StationValue { station, campaign, g_mgal, sd_ugal: g.sd, observations }
        });
        fit.stations = values.collect();
        Ok(fit)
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

    /// The degrees of freedom for tests of estimates.
    pub(super) fn test_dof(&self) -> f64 {
        if self.groups.count == 0 { f64::INFINITY } else { self.solved.dof() as f64 }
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
            let (&[(a, x), (b, y)], &[first, second]) = (places, columns) else { return None };
            let [u, v] = [first, second].map(|(at, k)| k * k * solved.covariance.variance(at));
            let apart = all.campaign(a) != all.campaign(b);
            apart.then(|| u + v + 2.0 * x * y * self.campaigns.between(a, b))
        });
        let shift = datum.map_or((0.0, 0.0), |datum| datum.shift(all, places));
        let value = known + solved.solution.value_of(columns) + shift.0;
        let sum = Estimate::new(value, variance.unwrap_or(f64::NAN) + shift.1);
        if sum.sd < HELD_UGAL { Estimate::new((sum.value * 1e4).round() / 1e4, 0.0) } else { sum }
    }
}

/// The transformation to the datum, unless control gives that.
fn datum(solved: &Solved) -> Result<Option<STransformation>> {
    let (context, network) = (solved.context(), solved.context().network);
    if context.settings.datum == Datum::Control {
        return Ok(None);
    }
    let takes_all = context.settings.datum == Datum::Free;
    let datum = STransformation::new(solved, &|at| takes_all || network.stations[at].stable);
    let visited = context.places.all.iter().map(|place| place.1);
    let adrift = BTreeSet::from_iter(visited.filter(|campaign| !datum.covers(campaign.index())));
    match (adrift.is_empty(), context.years.is_empty()) {
        (true, _) => Ok(Some(datum)),
        (false, true) => Err(Error::new(format!(
            "the datum is \"stable\", but no stable station was visited in {}; mark one of its \
             stations in the `stable` column of the station list",
            listed(adrift.into_iter().filter_map(|campaign| network.campaign_name(campaign)))
        ))),
        (false, _) => {
            Err(Error::new("rates need a station of the datum that two campaigns visited"))
        }
    }
}
