//! The variance components: what they are a priori, and which are estimated together.
//!
//! A component is a factor on an a priori variance, so all start at 1, and meters that share an
//! estimate keep the ratios that they were given.

use microgal_solver::{Component, Variance};
use microgal_survey::{Id, Maybe, Network};

use crate::design::runs_of;
use crate::plan::Plan;
use crate::solved::Solved;

/// The redundancy that a meter needs for one variance of its own.
const ENOUGH_FOR_ONE: f64 = 5.0;
/// The redundancy that it needs for noise, jolts and wander apart.
const ENOUGH_FOR_SMOOTH: f64 = 10.0;

/// The components of one instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Of an occupation, or of a tie between two.
    Noise,
    Jolts,
    Wander,
    /// Of a run's first rate about the mean, where the rate does not carry on.
    Spread,
    /// Of a row of a ties table.
    Tie,
}

impl Kind {
    pub(crate) const ALL: [Self; 5] =
        [Self::Noise, Self::Jolts, Self::Wander, Self::Spread, Self::Tie];
    pub(crate) const OF_RUNS: [Self; 4] = [Self::Noise, Self::Jolts, Self::Wander, Self::Spread];

    /// The number of this component of an instrument.
    pub(crate) fn of(self, instrument: usize) -> usize {
        instrument * Self::ALL.len() + self as usize
    }

    /// The smallest sd, which stands for zero.
    fn floor(self) -> f64 {
        match self {
            Self::Wander | Self::Spread => 0.001,
            _ => 0.1,
        }
    }
}

/// The noise of one instrument's occupations or ties.
#[derive(Clone, Copy)]
pub(crate) struct Noise {
    component: usize,
    declared_ugal: f64,
}

impl Noise {
    /// The a priori variance of an observation whose file gives this sd.
    #[inline]
    pub(crate) fn of(self, sd_ugal: Maybe) -> f64 {
        let sd_ugal = sd_ugal.get().filter(|&sd| sd > 0.0).unwrap_or(self.declared_ugal);
        sd_ugal.max(Kind::Noise.floor()).powi(2)
    }

    #[inline]
    pub(crate) fn variance(self, a_priori: f64) -> Variance {
        Variance::of(self.component, a_priori)
    }
}

/// The a priori variance behind each component; for noise, its mean over the observations.
#[derive(Debug)]
pub(crate) struct APriori {
    variances: Vec<f64>,
    declared_ugal: Vec<f64>,
}

impl APriori {
    pub(crate) fn new(network: &Network) -> Self {
        let instruments = &network.instruments;
        let declared_ugal = instruments.iter().map(|meter| meter.settings.sd_ugal()).collect();
        let mut all = Self { variances: Vec::new(), declared_ugal };
        let mut ties = vec![(0.0, 0); instruments.len()];
        for tie in &network.ties {
            let index = tie.instrument.index();
            ties[index].0 += all.noise(index, Kind::Tie).of(tie.sd_ugal);
            ties[index].1 += 1;
        }
        for (index, instrument) in instruments.iter().enumerate() {
            let (noise, runs) =
                (all.noise(index, Kind::Noise), &network.runs[runs_of(network, index)]);
            let own = runs.first().zip(runs.last());
            let own =
                own.map_or(0..0, |(first, last)| first.occupations.start..last.occupations.end);
            let own = &network.occupations[own];
            let ends = own.first().zip(own.last());
            let span_h = ends.map_or(0.0, |(first, last)| last.time.hours_since(first.time).abs());
            let mean = |(sum, count): (f64, usize)| match count {
                0 => noise.of(Maybe::NONE),
                _ => sum / count as f64,
            };
            let wander = instrument.settings.wander().powi(2);
            let variances = [
                mean((own.iter().map(|visit| noise.of(visit.sd_ugal)).sum(), own.len())),
                instrument.settings.jolts().powi(2),
                wander,
                // The mean square of a random walk about its own mean.
                wander * span_h / 6.0,
                mean(ties[index]),
            ];
            let floors = Kind::ALL.map(|kind| kind.floor().powi(2));
            all.variances
                .extend(variances.iter().zip(floors).map(|(value, floor)| value.max(floor)));
        }
        all
    }

    pub(crate) fn noise(&self, instrument: usize, kind: Kind) -> Noise {
        Noise { component: kind.of(instrument), declared_ugal: self.declared_ugal[instrument] }
    }

    pub(crate) fn variance(&self, instrument: usize, kind: Kind) -> f64 {
        self.variances[kind.of(instrument)]
    }

    /// Components whose weights are close enough together to tell a singular problem by.
    pub(crate) fn moderate(&self) -> Vec<f64> {
        let kinds = Kind::ALL.iter().cycle().zip(&self.variances);
        kinds.map(|(kind, variance)| ((10.0 * kind.floor()).powi(2) / variance).max(1.0)).collect()
    }
}

/// Where a meter's variances come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VarianceSource {
    /// Its own observations.
    Estimated,
    /// Its own together with those of other meters or campaigns.
    Shared,
    /// The files and the project.
    Given,
}

/// Which instruments share their estimates.
#[derive(Debug)]
pub(crate) struct Pools {
    pub components: Vec<Component>,
    /// The number of variances that are estimated.
    pub groups: usize,
    /// Per instrument, the leader of its pool for runs and for ties, if it is in one.
    leaders: Vec<[Option<usize>; 2]>,
}

impl Pools {
    pub(crate) fn new(plan: &Plan, solved: &Solved) -> Self {
        let (network, count) = (plan.network, plan.network.instruments.len());
        let mut pools = Self {
            components: vec![Component::HELD; count * Kind::ALL.len()],
            groups: 0,
            leaders: vec![[None; 2]; count],
        };
        if !plan.estimates_variances() || solved.dof() == 0 {
            return pools;
        }
        let redundancy = solved.instrument_redundancy();
        let of_runs = solved.kinds_of_runs();
        let enough = if of_runs.len() > 1 { ENOUGH_FOR_SMOOTH } else { ENOUGH_FOR_ONE };
        let mut present = vec![[false; 2]; count];
        network.runs.iter().for_each(|run| present[run.instrument.index()][0] = true);
        network.ties.iter().for_each(|tie| present[tie.instrument.index()][1] = true);

        for (side, kinds, enough) in [(0, of_runs, enough), (1, &[Kind::Tie][..], ENOUGH_FOR_ONE)] {
            let members = (0..count).filter(|&index| present[index][side]);
            let members: Vec<_> = members.map(|index| (index, redundancy[index][side])).collect();
            for (members, total) in pool(network, &members, enough) {
                if total < 0.5 {
                    continue;
                }
                let apart = usize::from(total >= enough);
                for &index in &members {
                    pools.leaders[index][side] = Some(members[0]);
                    for (k, &kind) in kinds.iter().enumerate() {
                        let floor =
                            kind.floor().powi(2) / solved.design.a_priori.variance(index, kind);
                        pools.components[kind.of(index)] =
                            Component::estimated(pools.groups + k * apart, floor);
                    }
                }
                pools.groups += 1 + (kinds.len() - 1) * apart;
            }
        }
        pools
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.groups == 0
    }

    pub(crate) fn sources(&self) -> Vec<VarianceSource> {
        let sizes = self.totals(&vec![[1.0; 2]; self.leaders.len()]);
        let source = |sizes: &[f64; 2]| match sizes.iter().copied().find(|size| size.is_finite()) {
            None => VarianceSource::Given,
            Some(1.0) => VarianceSource::Estimated,
            Some(_) => VarianceSource::Shared,
        };
        sizes.iter().map(source).collect()
    }

    /// Per instrument, the sum of `values` over its pool for runs and for ties; infinite where it
    /// is in none. Of the redundancy, that is the degrees of freedom behind its variances.
    pub(crate) fn totals(&self, values: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; values.len()];
        for (leaders, values) in self.leaders.iter().zip(values) {
            for side in 0..2 {
                leaders[side].into_iter().for_each(|leader| sums[leader][side] += values[side]);
            }
        }
        let total =
            |leader: Option<usize>, side: usize| leader.map_or(f64::INFINITY, |at| sums[at][side]);
        self.leaders.iter().map(|leaders| [0, 1].map(|side| total(leaders[side], side))).collect()
    }
}

/// Sorts instruments, given with their redundancy, into pools, each with its own.
///
/// One with too little joins the same meter in other campaigns or, failing that, the largest pool.
fn pool(network: &Network, members: &[(usize, f64)], enough: f64) -> Vec<(Vec<usize>, f64)> {
    let meter = |index: usize| &network.instruments[index].meter;
    let mut members = members.to_vec();
    members.sort_by(|a, b| meter(a.0).cmp(meter(b.0)).then(b.1.total_cmp(&a.1)));
    let mut pools: Vec<(Vec<usize>, f64)> = Vec::new();
    for campaigns in members.chunk_by(|a, b| meter(a.0) == meter(b.0)) {
        let first = pools.len();
        for &(index, redundancy) in campaigns {
            match pools.get_mut(first) {
                Some(pool) if redundancy < enough => {
                    pool.0.push(index);
                    pool.1 += redundancy;
                }
                _ => pools.push((vec![index], redundancy)),
            }
        }
    }
    let (mut strong, weak): (Vec<_>, Vec<_>) = pools.into_iter().partition(|pool| pool.1 >= enough);
    if strong.is_empty() {
        strong.push((Vec::new(), 0.0));
    }
    if let Some(largest) = strong.iter_mut().max_by(|a, b| a.1.total_cmp(&b.1)) {
        for (members, redundancy) in weak {
            largest.0.extend(members);
            largest.1 += redundancy;
        }
    }
    strong
}
