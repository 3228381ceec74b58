//! The S-transformation, which moves a solution to the mean of some stations.
//!
//! Each campaign gets a *level* that is subtracted from its values. Stations come and go, so the
//! levels are those of a fit `g[station, campaign] ≈ mean[station] + level[campaign]` over the
//! datum's stations, whose means sum to zero. Where every campaign has them all, a level is their
//! plain mean. Under rates, the levels lie on a line, and the stations' mean rate is zero too.
//! Each unconnected part of a network has levels of its own.

use std::ops::Range;

use microgal_survey::settings::Change;
use microgal_survey::units::UGAL_PER_MGAL;
use nalgebra::DMatrix;
use rayon::prelude::*;

use crate::datum::scale_datum;
use crate::places::Places;
use crate::sets::Sets;
use crate::solved::Solved;
use crate::system::Row;

/// A weight under this is taken as zero. Where every campaign has all stations, a level has none in
/// the other campaigns.
const ROUNDING: f64 = 1e-13;

/// What refers values and their covariances to the mean of some stations.
#[derive(Debug)]
pub struct STransformation {
    /// Per part and campaign; none if that has no station of the datum.
    levels: Vec<Vec<Option<Level>>>,
    means: Vec<Mean>,
    /// The weights of the means, while the transformation is in the making.
    weights: Vec<Vec<(usize, f64)>>,
    /// Per campaign, the means that add up to its scale's movement since the first. It is empty
    /// unless the stable stations carry the scale.
    tilts: Vec<Range<usize>>,
    /// Per place, its gravity, which that movement multiplies.
    levers: Vec<f64>,
}

/// A level in terms of the means, and the set of campaigns that it can be compared with.
type Level = (Vec<(usize, f64)>, usize);

/// A weighted sum over places.
#[derive(Debug)]
struct Mean {
    value: f64,
    /// Its covariance with each place.
    with_places: Vec<f64>,
    /// Its covariance with each earlier mean, and with itself.
    with_means: Vec<f64>,
}

/// What a transformation adds to some weighted sums of places.
pub(crate) struct Shifts {
    pub values: Vec<f64>,
    shares: Vec<Option<Vec<(usize, f64)>>>,
    /// Per sum and mean, what [`STransformation::cross`] gives.
    crosses: Vec<Vec<f64>>,
}

impl Shifts {
    pub(crate) fn covariance(&self, a: usize, b: usize) -> f64 {
        let half = |own: usize, other: usize| {
            let shares = self.shares[own].as_ref();
            shares
                .map_or(f64::NAN, |it| it.iter().map(|&(at, k)| k * self.crosses[other][at]).sum())
        };
        -half(a, b) - half(b, a)
    }
}

impl STransformation {
    /// The transformation to the stations that `member` accepts.
    pub(crate) fn new(solved: &Solved, member: &dyn Fn(usize) -> bool) -> Self {
        Self::of_places(solved, &|place| member(solved.context().places.station(place)))
    }

    /// The transformation to the places that `member` accepts.
    pub(crate) fn of_places(solved: &Solved, member: &dyn Fn(usize) -> bool) -> Self {
        let (places, mut datum) = (&solved.context().places, Self::tilted(solved));
        let mut parts = vec![Vec::new(); datum.levels.len()];
        (0..places.len()).filter(|&at| member(at)).for_each(|at| parts[places.part(at)].push(at));
        for (part, own) in parts.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            let members =
                Vec::from_iter(own.chunk_by(|&a, &b| places.station(a) == places.station(b)));
            match solved.spec.change == Change::Campaign {
                true => datum.level_campaigns(solved, part, &members),
                false => datum.level_line(solved, part, &members),
            }
        }
        datum.complete(solved)
    }

    /// The transformation that keeps the control's level, and takes the scale from stable stations.
    pub(crate) fn of_control(solved: &Solved) -> Self {
        let (mut datum, base_mgal) = (Self::tilted(solved), solved.equations.gravity.base_mgal);
        let level = |(tilts, pivot_mgal): (&Range<usize>, f64)| {
            let lever = UGAL_PER_MGAL * (pivot_mgal - base_mgal);
            Some((tilts.clone().map(|mean| (mean, -lever)).collect(), 0))
        };
        datum.levels[0] =
            datum.tilts.iter().zip(solved.context().pivots_mgal()).map(level).collect();
        datum.complete(solved)
    }

    /// A transformation with the movements of the scale, if it has any, and as yet no levels.
    fn tilted(solved: &Solved) -> Self {
        let (context, mut row) = (solved.context(), Row::default());
        let campaigns = context.network.campaigns.len();
        let levels = vec![vec![None; campaigns]; context.places.part_count()];
        let mut datum =
            Self { levels, means: vec![], weights: vec![], tilts: vec![], levers: vec![] };
        if scale_datum::is_stable(solved) {
            datum.tilts = vec![0..0; campaigns];
            datum.levers =
                (0..context.places.len()).map(|at| solved.g_ugal(at, &mut row)).collect();
            for (campaign, weights) in scale_datum::slopes(solved) {
                datum.tilts[campaign].end =
                    datum.add_mean(solved, &weights.unwrap_or_default()) + 1;
            }
        }
        datum
    }

    /// The means, each with its share, that the scale's movement adds to a weighted sum of places.
    fn tilt(&self, all: &Places, places: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let count = self.tilts.iter().map(|own| own.end).max().unwrap_or(0);
        let mut shares = Vec::from_iter((0..count).map(|mean| (mean, 0.0)));
        for &(place, weight) in places.iter().filter(|_| count > 0) {
            let own = shares[self.tilts[all.campaign(place)].clone()].iter_mut();
            own.for_each(|(_, share)| *share += weight * self.levers[place]);
        }
        shares
    }

    /// Whether the stable stations carry the scale.
    pub(crate) fn has_tilts(&self) -> bool {
        !self.tilts.is_empty()
    }

    fn level(&self, all: &Places, place: usize) -> Option<&Level> {
        self.levels[all.part(place)][all.campaign(place)].as_ref()
    }

    /// Whether a place's campaign has a station of the datum in its part.
    pub(crate) fn covers(&self, all: &Places, place: usize) -> bool {
        self.level(all, place).is_some()
    }

    pub(crate) fn level_ugal(&self, all: &Places, place: usize) -> f64 {
        let Some((shares, _)) = self.level(all, place) else { return f64::NAN };
        shares.iter().map(|&(mean, share)| share * self.means[mean].value).sum()
    }

    /// The means that this takes off a weighted sum of places, each with its share. There are none
    /// for places whose levels cannot be compared.
    fn shares(&self, all: &Places, places: &[(usize, f64)]) -> Option<Vec<(usize, f64)>> {
        let (mut shares, mut set) = (self.tilt(all, places), None);
        for &(place, weight) in places {
            let own_set = |level: &Level| (all.part(place), level.1);
            let level = self.level(all, place);
            let (own, _) = level.filter(|it| *set.get_or_insert(own_set(it)) == own_set(it))?;
            shares.extend(own.iter().map(|&(mean, share)| (mean, weight * share)));
        }
        if shares.len() > 8 {
            // The callers' work grows as the square of this list, so each mean stands in it once.
            shares.sort_by_key(|it| it.0);
            shares.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        }
        Some(shares)
    }

    /// The covariance of a mean with a sum of places, less half of that with what is taken off it.
    fn cross(&self, index: usize, places: &[(usize, f64)], shares: &[(usize, f64)]) -> f64 {
        let with_places =
            places.iter().map(|&(at, weight)| weight * self.means[index].with_places[at]);
        let among = shares.iter().map(|&(other, share)| {
            share * self.means[index.max(other)].with_means[index.min(other)]
        });
        with_places.sum::<f64>() - among.sum::<f64>() / 2.0
    }

    /// What this adds to the values and the covariances of many weighted sums of places.
    pub(crate) fn shifts(&self, all: &Places, sums: &[&[(usize, f64)]]) -> Shifts {
        let shares = Vec::from_iter(sums.iter().map(|sum| self.shares(all, sum)));
        let mut is_used = vec![false; self.means.len()];
        shares.iter().flatten().flatten().for_each(|&(mean, _)| is_used[mean] = true);
        let value = |own: &Vec<(usize, f64)>| {
            -own.iter().map(|&(at, k)| k * self.means[at].value).sum::<f64>()
        };
        let crosses = sums.iter().zip(&shares).map(|(sum, own)| {
            let cross = |mean| own.as_ref().map_or(f64::NAN, |own| self.cross(mean, sum, own));
            Vec::from_iter(
                (0..is_used.len()).map(|mean| if is_used[mean] { cross(mean) } else { 0.0 }),
            )
        });
        Shifts {
            values: shares.iter().map(|own| own.as_ref().map_or(f64::NAN, value)).collect(),
            crosses: crosses.collect(),
            shares,
        }
    }

    /// What this adds to the value and the variance of a weighted sum of a few places.
    pub(crate) fn shift(&self, all: &Places, places: &[(usize, f64)]) -> (f64, f64) {
        let Some(shares) = self.shares(all, places) else { return (f64::NAN, f64::NAN) };
        let (mut value, mut variance) = (0.0, 0.0);
        for &(index, share) in &shares {
            value -= share * self.means[index].value;
            variance -= 2.0 * share * self.cross(index, places, &shares);
        }
        (value, variance)
    }

    /// Its covariances wait for [`complete`](Self::complete).
    fn add_mean(&mut self, solved: &Solved, weights: &[(usize, f64)]) -> usize {
        let value = solved.value(solved.equations.gravity.sum(&mut Row::default(), weights));
        self.means.push(Mean { value, with_places: Vec::new(), with_means: Vec::new() });
        self.weights.push(weights.to_vec());
        self.means.len() - 1
    }

    /// Finds the covariances of all means at once.
    fn complete(mut self, solved: &Solved) -> Self {
        let all = std::mem::take(&mut self.weights);
        let mut with_places = solved.covariances_with_places(&all);
        for (own, weights) in with_places.iter_mut().zip(&all) {
            for (doubt, share) in solved.doubts.iter().zip(solved.doubts_of(weights)) {
                own.iter_mut().zip(doubt).for_each(|(sum, doubt)| *sum += share * doubt);
            }
        }
        self.means.par_iter_mut().zip(&all).enumerate().for_each(|(index, (mean, weights))| {
            let with = |other: &Vec<f64>| weights.iter().map(|&(at, k)| k * other[at]).sum();
            mean.with_means = with_places[..=index].iter().map(with).collect();
        });
        self.means.iter_mut().zip(with_places).for_each(|(mean, own)| mean.with_places = own);
        self
    }

    /// `members` are the places of each of the datum's stations in `part`.
    fn level_campaigns(&mut self, solved: &Solved, part: usize, members: &[&[usize]]) {
        let (count, campaign) =
            (self.levels[part].len(), |at| solved.context().places.campaign(at));
        let mut sets = Sets::new(count);
        let mut normal = DMatrix::<f64>::zeros(count, count);
        let mut presence = vec![0.0; count];
        for own in members {
            let share = 1.0 / own.len() as f64;
            for a in own.iter().copied().map(campaign) {
                sets.join(a, campaign(own[0]));
                presence[a] += share;
                normal[(a, a)] += 1.0;
                own.iter().copied().for_each(|place| normal[(a, campaign(place))] -= share);
            }
        }
        let roots: Vec<usize> = (0..count).map(|campaign| sets.root(campaign)).collect();
        let mut stations = vec![0.0; count];
        (0..count).for_each(|a| stations[roots[a]] += presence[a]);
        // The condition on the stations' means, once for each set of linked campaigns.
        for a in 0..count {
            for b in (0..count).filter(|&b| roots[b] == roots[a]) {
                let share = presence[a] * presence[b] / stations[roots[a]];
                normal[(a, b)] += if presence[a] == 0.0 { 1.0 } else { share };
            }
        }
        let Some(inverse) = normal.cholesky().map(|factor| factor.inverse()) else { return };

        for level in (0..count).filter(|&level| presence[level] > 0.0) {
            let mut weights = Vec::new();
            for own in members.iter().filter(|own| roots[campaign(own[0])] == roots[level]) {
                let entry = |place| inverse[(campaign(place), level)];
                let sum = own.iter().copied().map(entry).sum::<f64>();
                let common = (1.0 / stations[roots[level]] - sum) / own.len() as f64;
                let each = own.iter().map(|&place| (place, entry(place) + common));
                weights.extend(each.filter(|(_, weight)| weight.abs() > ROUNDING));
            }
            let mean = self.add_mean(solved, &weights);
            let tilt = self.tilt(&solved.context().places, &weights).into_iter();
            let shares = tilt.map(|(tilt, share)| (tilt, -share)).chain([(mean, 1.0)]);
            self.levels[part][level] = Some((shares.collect(), roots[level]));
        }
    }

    fn level_line(&mut self, solved: &Solved, part: usize, members: &[&[usize]]) {
        let context = solved.context();
        let year = |at| context.years.get(context.places.campaign(at)).copied().unwrap_or(0.0);
        let (mut weights, mut mean_year) = (Vec::new(), 0.0);
        for own in members {
            let weight = 1.0 / (own.len() * members.len()) as f64;
            weights.extend(own.iter().copied().map(|place| (place, weight)));
            mean_year += weight * own.iter().copied().map(year).sum::<f64>();
        }
        let mean = self.add_mean(solved, &weights);
        // A part that one campaign alone visited has no rates, and needs none.
        let places = &context.places;
        let has_rates = |own: Range<usize>| own.len() > 1 && places.part(own.start) == part;
        let needs_rates = places.parts.is_empty() || places.by_station().any(has_rates);
        if solved.spec.change != Change::Rate || !needs_rates {
            return self.levels[part].fill(Some((vec![(mean, 1.0)], 0)));
        }
        let repeated: Vec<_> = members.iter().filter(|own| own.len() > 1).collect();
        if repeated.is_empty() {
            return;
        }
        let slopes = repeated.iter().flat_map(|own| {
            let weight = 1.0 / (year(own[own.len() - 1]) - year(own[0])) / repeated.len() as f64;
            [(own[own.len() - 1], weight), (own[0], -weight)]
        });
        let rate = self.add_mean(solved, &slopes.collect::<Vec<_>>());
        for (level, year) in self.levels[part].iter_mut().zip(&context.years) {
            *level = Some((vec![(mean, 1.0), (rate, year - mean_year)], 0));
        }
    }
}
