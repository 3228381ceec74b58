//! Which meters have variances of their own, and which share them.

use microgal_solver::Component;
use microgal_solver::distribution::f_p_value;
use microgal_survey::{Id, Network};

use crate::faults::Scan;
use crate::plan::Plan;
use crate::solved::Solved;
use crate::variances::Kind;

/// The redundancy that a meter needs for one variance of its own.
const ENOUGH_FOR_ONE: f64 = 5.0;
/// The redundancy that it needs for noise, jolts and wander apart.
const ENOUGH_FOR_SMOOTH: f64 = 10.0;
/// Where there are both runs and ties tables, either keeps its given weights with less than this.
const ENOUGH_BESIDE: f64 = 3.0;
/// A meter leaves its pool if a misfit as large as its own has less chance than this.
const MISFIT_P_VALUE: f64 = 1e-4;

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
    /// The instruments that fit too badly to share.
    misfits: Vec<usize>,
}

impl Pools {
    pub(crate) fn new(plan: &Plan, solved: &Solved) -> Self {
        Self::with_misfits(plan, solved, Vec::new())
    }

    /// Other pools, if a meter fits so much worse than those it shares with that it spoils them.
    pub(crate) fn without_a_misfit(&self, plan: &Plan, solved: &Solved) -> Option<Self> {
        let (mut misfit, mut redundancy) =
            (solved.instrument_misfit(plan), solved.instrument_redundancy());
        self.worst(&misfit, &redundancy)?;
        // A fault or two make no misfit: with a variance of its own they would no longer show.
        for suspect in Scan::verdict(plan, solved, self).suspects {
            let (index, side) = suspect.fault.source(plan.network);
            misfit[index][side] = (misfit[index][side] - suspect.size.t().powi(2)).max(0.0);
            redundancy[index][side] -= 1.0;
        }
        let worst = self.worst(&misfit, &redundancy)?;
        Some(Self::with_misfits(plan, solved, [&self.misfits[..], &[worst]].concat()))
    }

    /// The instrument that fails an F test against the rest of its pool most clearly.
    fn worst(&self, misfit: &[[f64; 2]], redundancy: &[[f64; 2]]) -> Option<usize> {
        let (all_misfit, all_redundancy) = (self.totals(misfit), self.totals(redundancy));
        let p_value = |index: usize, side: usize| {
            let (own, rest) =
                (redundancy[index][side], all_redundancy[index][side] - redundancy[index][side]);
            let others = (all_misfit[index][side] - misfit[index][side]) / rest;
            (own >= 1.0 && rest >= 1.0 && rest.is_finite())
                .then(|| f_p_value(misfit[index][side] / own / others, own, rest))
        };
        let tests = (0..misfit.len())
            .flat_map(|index| (0..2).filter_map(move |side| Some((index, p_value(index, side)?))));
        Some(tests.filter(|test| test.1 < MISFIT_P_VALUE).min_by(|a, b| a.1.total_cmp(&b.1))?.0)
    }

    fn with_misfits(plan: &Plan, solved: &Solved, misfits: Vec<usize>) -> Self {
        let (network, count) = (plan.network, plan.network.instruments.len());
        let mut pools = Self {
            components: vec![Component::HELD; count * Kind::ALL.len()],
            groups: 0,
            leaders: vec![[None; 2]; count],
            misfits,
        };
        if !plan.estimates_variances() || solved.dof() == 0 {
            return pools;
        }
        let redundancy = solved.instrument_redundancy();
        let of_runs = solved.kinds_of_runs();
        let smooth = of_runs.len() > 1;
        let enough = if smooth { ENOUGH_FOR_SMOOTH } else { ENOUGH_FOR_ONE };
        let mut present = vec![[false; 2]; count];
        network.runs.iter().for_each(|run| present[run.instrument.index()][0] = true);
        network.ties.iter().for_each(|tie| present[tie.instrument.index()][1] = true);

        for (side, kinds, enough) in
            [(0, &of_runs[..], enough), (1, &[Kind::Tie][..], ENOUGH_FOR_ONE)]
        {
            let members = (0..count).filter(|&index| present[index][side]);
            let (alone, members): (Vec<_>, Vec<_>) = members
                .map(|index| (index, redundancy[index][side]))
                .partition(|(index, _)| pools.misfits.contains(index));
            let alone = alone.into_iter().map(|(index, redundancy)| (vec![index], redundancy));
            for (members, total) in pool(network, &members, enough).into_iter().chain(alone) {
                let other_side: f64 = redundancy.iter().map(|own| own[1 - side]).sum();
                if total < 0.5 || (total < ENOUGH_BESIDE && other_side >= 0.5) {
                    continue;
                }
                let apart = usize::from(total >= enough);
                for &index in &members {
                    pools.leaders[index][side] = Some(members[0]);
                    for (k, &kind) in kinds.iter().enumerate() {
                        let rounding = plan.set_ups[index]
                            .filter(|_| kind == Kind::Noise && smooth)
                            .unwrap_or(0.0);
                        let floor = kind.floor().powi(2).max(rounding)
                            / solved.design.a_priori.variance(index, kind);
                        pools.components[kind.of(index)] =
                            Component::estimated(pools.groups + k * apart, floor.min(1.0));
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
