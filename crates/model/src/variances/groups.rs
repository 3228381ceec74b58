//! The variance groups of a network: a meter has its own estimates if it has the redundancy for
//! them, and is otherwise pooled with others.

use microgal_solver::Component;
use microgal_solver::distribution::f_p_value;
use microgal_survey::Network;

use crate::fault::Suspect;
use crate::noise::series;
use crate::solved::Solved;

/// The redundancy that a meter needs for one variance of its own.
const ENOUGH_FOR_ONE: f64 = 5.0;
/// The redundancy that it needs for noise, jolts and wander apart.
const ENOUGH_FOR_SMOOTH: f64 = 10.0;
/// Where there are both runs and ties tables, either keeps its given weights with less than this.
const ENOUGH_BESIDE: f64 = 3.0;
/// A meter leaves its pool if a χ² as large as its own has less chance than this.
const OUTLYING_P_VALUE: f64 = 1e-4;

/// Where a meter's variances come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VarianceSource {
    /// They are estimated from its own observations.
    Estimated,
    /// They are estimated together with those of other meters or campaigns.
    Shared,
    /// They are as the files and the project give them.
    Given,
}

impl VarianceSource {
    /// Its name in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Estimated => "estimated",
            Self::Shared => "shared",
            Self::Given => "given",
        }
    }
}

/// A *group* is the components that one estimate scales, and a *pool* the series that share groups.
#[derive(Debug)]
pub(crate) struct VarianceGroups {
    /// Per component, its group and its floor.
    pub components: Vec<Component>,
    /// The number of groups.
    pub count: usize,
    /// Per series, the first series of its pool, if its variances are estimated.
    pub(super) pools: Vec<Option<usize>>,
    /// The instruments that fit too badly to be pooled.
    outlying: Vec<usize>,
}

impl VarianceGroups {
    /// No group: every variance is held.
    pub(crate) fn held(solved: &Solved) -> Self {
        let components = vec![Component::HELD; solved.equations.components.all.len()];
        let pools = vec![None; 2 * solved.context().meters.len()];
        Self { components, count: 0, pools, outlying: Vec::new() }
    }

    /// Puts held variances into the groups that the redundancy allows.
    pub(crate) fn by_redundancy(mut self, solved: &Solved) -> Self {
        let (network, all) = (solved.context().network, &solved.equations.components);
        let redundancy: Vec<f64> = solved.series_redundancy().into_iter().map(rounded_up).collect();
        for of_ties in [false, true] {
            let (sources, series) = (all.sources(of_ties), |meter| series(meter, of_ties));
            let enough = if sources.len() > 1 { ENOUGH_FOR_SMOOTH } else { ENOUGH_FOR_ONE };
            let others: f64 = redundancy.iter().skip(usize::from(!of_ties)).step_by(2).sum();
            let (alone, members): (Vec<_>, Vec<_>) = (0..network.instruments.len())
                .filter(|&index| sources.iter().any(|&source| all.find(source, index).is_some()))
                .map(|index| (index, redundancy[series(index)]))
                .partition(|(index, _)| self.outlying.contains(index));
            let alone = alone.into_iter().map(|(index, redundancy)| (vec![index], redundancy));
            for (members, total) in pool(network, &members, enough).into_iter().chain(alone) {
                if total < 0.5 || (total < ENOUGH_BESIDE && others >= 0.5) {
                    continue;
                }
                // With too little redundancy, one factor scales all sources.
                let (first, apart) = (self.count, usize::from(total >= enough));
                for &index in &members {
                    self.pools[series(index)] = Some(series(members[0]));
                    for (k, &source) in sources.iter().enumerate() {
                        let Some(at) = all.find(source, index) else { continue };
                        let floor = all.all[at].floor();
                        self.components[at] = Component::estimated(first + k * apart, floor);
                    }
                }
                self.count += 1 + (sources.len() - 1) * apart;
            }
        }
        for (at, shared) in all.all.iter().enumerate().filter(|(_, it)| it.series.is_none()) {
            self.components[at] = Component::estimated(self.count, shared.floor());
            self.count += 1;
        }
        self
    }

    /// Other groups, if a meter fits so much worse than the rest of its pool that it spoils them.
    pub(crate) fn revised(
        &self,
        solved: &Solved,
        faults: impl Fn() -> Vec<Suspect>,
    ) -> Option<Self> {
        let mut chi_squared = solved.series_chi_squared();
        let mut redundancy = Vec::from_iter(solved.series_redundancy().into_iter().map(rounded_up));
        self.most_outlying(&chi_squared, &redundancy)?;
        // A fault or two do not count against a meter: with a variance of its own they would hide.
        for suspect in faults() {
            let series = suspect.fault.series(solved.context().network);
            chi_squared[series] = (chi_squared[series] - suspect.size.t().powi(2)).max(0.0);
            redundancy[series] -= 1.0;
        }
        let worst = self.most_outlying(&chi_squared, &redundancy)?;
        let outlying = [&self.outlying[..], &[worst]].concat();
        Some(Self { outlying, ..Self::held(solved) }.by_redundancy(solved))
    }

    /// The instrument that fails an F test against the rest of its pool most clearly.
    fn most_outlying(&self, chi_squared: &[f64], redundancy: &[f64]) -> Option<usize> {
        let (all_chi_squared, all_redundancy) = (self.pooled(chi_squared), self.pooled(redundancy));
        let test = |series: usize| {
            let (own, rest) = (redundancy[series], all_redundancy[series] - redundancy[series]);
            let others = (all_chi_squared[series] - chi_squared[series]) / rest;
            let p_value = || (series / 2, f_p_value(chi_squared[series] / own / others, own, rest));
            (own >= 1.0 && rest >= 1.0 && rest.is_finite()).then(p_value)
        };
        let tests = (0..self.pools.len()).filter_map(test);
        Some(tests.filter(|it| it.1 < OUTLYING_P_VALUE).min_by(|a, b| a.1.total_cmp(&b.1))?.0)
    }

    /// Per instrument, where its variances come from.
    pub(crate) fn sources(&self) -> Vec<VarianceSource> {
        let source = |sizes: &[f64]| match sizes.iter().copied().find(|size| size.is_finite()) {
            None => VarianceSource::Given,
            Some(1.0) => VarianceSource::Estimated,
            Some(_) => VarianceSource::Shared,
        };
        self.pooled(&vec![1.0; self.pools.len()]).chunks(2).map(source).collect()
    }

    /// Whether the estimates have priors.
    pub(crate) fn has_prior(&self) -> bool {
        self.components.iter().any(|component| component.centre().is_some())
    }

    /// Whether a fault is tested by solving with it and without it, and not by its `w` alone.
    pub(crate) fn tests_by_trial(&self, solved: &Solved) -> bool {
        self.has_prior() && solved.is_small()
    }

    /// Per series, the sum of `values` over its pool, or infinity if it is in none. For the
    /// redundancy, that is the degrees of freedom behind its variances.
    pub(crate) fn pooled(&self, values: &[f64]) -> Vec<f64> {
        let (mut sums, all) = (vec![0.0; values.len()], self.pools.iter().zip(values));
        all.for_each(|(pool, value)| pool.iter().for_each(|&pool| sums[pool] += value));
        self.pools.iter().map(|pool| pool.map_or(f64::INFINITY, |pool| sums[pool])).collect()
    }
}

/// A redundancy on a fine grid. It is often a whole number, and must then not fall short of a limit.
fn rounded_up(redundancy: f64) -> f64 {
    (1024.0 * redundancy - 0.01).ceil() / 1024.0
}

/// Sorts instruments, given with their redundancy, into pools, each with its total.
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
                Some(_) | None => pools.push((vec![index], redundancy)),
            }
        }
    }
    let (mut strong, weak): (Vec<_>, Vec<_>) = pools.into_iter().partition(|pool| pool.1 >= enough);
    strong.extend(strong.is_empty().then(Default::default));
    if let Some(largest) = strong.iter_mut().max_by(|a, b| a.1.total_cmp(&b.1)) {
        for (members, redundancy) in weak {
            largest.0.extend(members);
            largest.1 += redundancy;
        }
    }
    strong
}
