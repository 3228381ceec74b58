//! The S-transformation, which moves a solution to the mean of some stations.
//!
//! Each campaign gets a *level* that is subtracted from its values. Stations come and go, so the
//! levels are those of a fit `g[station, campaign] ≈ mean[station] + level[campaign]` over the
//! datum's stations, whose means sum to zero. Where every campaign has them all, a level is their
//! plain mean. Under rates, the levels lie on a line, and the stations' mean rate is zero too.

use std::ops::Range;

use microgal_survey::settings::Change;
use nalgebra::DMatrix;

use crate::places::Places;
use crate::sets::Sets;
use crate::solved::Solved;
use crate::system::Row;

/// What refers values and their covariances to the mean of some stations.
#[derive(Debug)]
pub struct STransformation {
    /// Per campaign; none if it has no station of the datum.
    levels: Vec<Option<Level>>,
    means: Vec<Mean>,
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

impl STransformation {
    /// The transformation to the stations that `member` accepts. It takes one solve per campaign.
    pub(crate) fn new(solved: &Solved, member: &dyn Fn(usize) -> bool) -> Self {
        let context = solved.context();
        let stations = context.places.by_station().enumerate();
        let members = stations.filter(|(at, own)| member(*at) && !own.is_empty());
        let members = Vec::from_iter(members.map(|(_, own)| own));
        let mut datum = Self { levels: vec![None; context.network.campaigns.len()], means: vec![] };
        match (members.is_empty(), solved.spec.change == Change::Campaign) {
            (true, _) => {}
            (false, true) => datum.level_campaigns(solved, &members),
            (false, false) => datum.level_line(solved, &members),
        }
        datum
    }

    /// Whether a campaign has a station of the datum.
    pub(crate) fn covers(&self, campaign: usize) -> bool {
        self.levels[campaign].is_some()
    }

    pub(crate) fn level_ugal(&self, campaign: usize) -> f64 {
        let Some((shares, _)) = &self.levels[campaign] else { return f64::NAN };
        shares.iter().map(|&(mean, share)| share * self.means[mean].value).sum()
    }

    /// What this adds to the value and the variance of a weighted sum of a few places.
    pub(crate) fn shift(&self, all: &Places, places: &[(usize, f64)]) -> (f64, f64) {
        let (mut shares, mut set) = (Vec::with_capacity(4), None);
        for &(place, weight) in places {
            let level = self.levels[all.campaign(place)].as_ref();
            let level = level.filter(|level| *set.get_or_insert(level.1) == level.1);
            let Some((own, _)) = level else { return (f64::NAN, f64::NAN) };
            shares.extend(own.iter().map(|&(mean, share)| (mean, weight * share)));
        }
        let (mut value, mut variance) = (0.0, 0.0);
        for &(index, share) in &shares {
            let mean = &self.means[index];
            let cross: f64 = places.iter().map(|&(at, weight)| weight * mean.with_places[at]).sum();
            let among = shares.iter().map(|&(other, other_share)| {
                other_share * self.means[index.max(other)].with_means[index.min(other)]
            });
            value -= share * mean.value;
            variance += share * (among.sum::<f64>() - 2.0 * cross);
        }
        (value, variance)
    }

    fn add_mean(&mut self, solved: &Solved, weights: &[(usize, f64)]) -> usize {
        let (equations, mut row) = (&solved.equations, Row::default());
        let value = solved.value(equations.gravity.sum(&mut row, weights));
        let covariances = solved.solution.covariances_with(row.columns(&equations.labels));
        let with_place = |at| {
            let columns = equations.gravity.sum(&mut row, &[(at, 1.0)]).columns(&equations.labels);
            columns.iter().map(|(column, share)| share * covariances[column.index()]).sum()
        };
        let with_places = (0..solved.context().places.len()).map(with_place).collect();
        self.means.push(Mean { value, with_places, with_means: Vec::new() });
        let with = |mean: &Mean| weights.iter().map(|&(at, k)| k * mean.with_places[at]).sum();
        let last = self.means.len() - 1;
        self.means[last].with_means = self.means.iter().map(with).collect();
        last
    }

    fn level_campaigns(&mut self, solved: &Solved, members: &[Range<usize>]) {
        let (count, campaign) = (self.levels.len(), |at| solved.context().places.campaign(at));
        let mut sets = Sets::new(count);
        let mut normal = DMatrix::<f64>::zeros(count, count);
        let mut presence = vec![0.0; count];
        for own in members {
            let share = 1.0 / own.len() as f64;
            for a in own.clone().map(campaign) {
                sets.join(a, campaign(own.start));
                presence[a] += share;
                normal[(a, a)] += 1.0;
                own.clone().for_each(|place| normal[(a, campaign(place))] -= share);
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
            for own in members.iter().filter(|own| roots[campaign(own.start)] == roots[level]) {
                let entry = |place| inverse[(campaign(place), level)];
                let sum = own.clone().map(entry).sum::<f64>();
                let common = (1.0 / stations[roots[level]] - sum) / own.len() as f64;
                weights.extend(own.clone().map(|place| (place, entry(place) + common)));
            }
            let mean = self.add_mean(solved, &weights);
            self.levels[level] = Some((vec![(mean, 1.0)], roots[level]));
        }
    }

    fn level_line(&mut self, solved: &Solved, members: &[Range<usize>]) {
        let context = solved.context();
        let year = |at| context.years.get(context.places.campaign(at)).copied().unwrap_or(0.0);
        let (mut weights, mut mean_year) = (Vec::new(), 0.0);
        for own in members {
            let weight = 1.0 / (own.len() * members.len()) as f64;
            weights.extend(own.clone().map(|place| (place, weight)));
            mean_year += weight * own.clone().map(year).sum::<f64>();
        }
        let mean = self.add_mean(solved, &weights);
        if solved.spec.change != Change::Rate {
            return self.levels.fill(Some((vec![(mean, 1.0)], 0)));
        }
        let repeated: Vec<_> = members.iter().filter(|own| own.len() > 1).collect();
        if repeated.is_empty() {
            return;
        }
        let slopes = repeated.iter().flat_map(|own| {
            let weight = 1.0 / (year(own.end - 1) - year(own.start)) / repeated.len() as f64;
            [(own.end - 1, weight), (own.start, -weight)]
        });
        let rate = self.add_mean(solved, &slopes.collect::<Vec<_>>());
        for (level, year) in self.levels.iter_mut().zip(&context.years) {
            *level = Some((vec![(mean, 1.0), (rate, year - mean_year)], 0));
        }
    }
}
