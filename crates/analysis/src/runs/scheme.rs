//! The schemes of a run: recognising them, and the drift rate of each.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Occupation, StationId};

use super::Scheme;
use crate::classical::mean;

/// A run's occupations, with what decides its scheme.
pub(super) struct Course<'a> {
    pub occupations: &'a [Occupation],
    /// The occupations of each station, the stations in order of their first visit.
    pub visits: Vec<Vec<usize>>,
    /// Gravity at the last station less that at the first, where both are control stations.
    pub known_ugal: Option<f64>,
}

/// A rate of drift, `Σ weight·reduced − constant`, in a form that errors can be carried through.
pub(super) struct Rate {
    pub weights: Vec<f64>,
    pub ugal_per_h: f64,
}

impl<'a> Course<'a> {
    /// `occupations` is not empty, and `known` gives a control station's gravity in mGal.
    pub(super) fn new(
        occupations: &'a [Occupation],
        known: impl Fn(StationId) -> Option<f64>,
    ) -> Self {
        let mut order: Vec<usize> = (0..occupations.len()).collect();
        order.sort_by_key(|&index| occupations[index].station);
        let same = |&a: &usize, &b: &usize| occupations[a].station == occupations[b].station;
        let mut visits: Vec<Vec<usize>> = order.chunk_by(same).map(<[_]>::to_vec).collect();
        visits.sort_by_key(|visits| visits[0]);
        let [first, last] = [0, occupations.len() - 1].map(|end| known(occupations[end].station));
        let known_ugal = first.zip(last).map(|(first, last)| (last - first) * UGAL_PER_MGAL);
        Self { occupations, visits, known_ugal }
    }

    pub(super) fn last(&self) -> usize {
        self.occupations.len() - 1
    }

    pub(super) fn hours(&self, index: usize) -> f64 {
        self.occupations[index].time.hours_since(self.occupations[0].time)
    }

    /// A reduced reading less the first.
    pub(super) fn ugal(&self, index: usize) -> f64 {
        (self.occupations[index].reduced_mgal - self.occupations[0].reduced_mgal) * UGAL_PER_MGAL
    }

    fn is_closed(&self) -> bool {
        self.last() > 0 && self.occupations[0].station == self.occupations[self.last()].station
    }

    /// What the last reading misses by, before drift, where its gravity is known.
    pub(super) fn misclosure_ugal(&self) -> Option<f64> {
        let known = if self.is_closed() { Some(0.0) } else { self.known_ugal };
        known.filter(|_| self.last() > 0).map(|known| self.ugal(self.last()) - known)
    }

    /// The first occupation of each block 1, 2, 1, 2. Neighbours may share an occupation.
    pub(super) fn triples(&self) -> Vec<usize> {
        let starts_block = |at: usize| match self.occupations.get(at..at + 4) {
            Some([a, b, c, d]) => {
                (a.station, b.station) == (c.station, d.station)
                    && a.station != b.station
                    && a.time < c.time
                    && b.time < d.time
            }
            _ => false,
        };
        let (mut starts, mut at) = (Vec::new(), 0);
        while at < self.occupations.len() {
            if starts_block(at) {
                starts.push(at);
                at += if starts_block(at + 4) { 4 } else { 3 };
            } else {
                at += 1;
            }
        }
        starts
    }

    /// Whether blocks take in every occupation.
    pub(super) fn is_all_triples(&self) -> bool {
        let starts = self.triples();
        starts.first() == Some(&0)
            && starts.last().is_some_and(|last| last + 3 == self.last())
            && starts.windows(2).all(|two| two[1] - two[0] <= 4)
    }

    /// The scheme, if anything controls the drift.
    pub(super) fn recognise(&self) -> Option<Scheme> {
        // Reading a station again without leaving it says next to nothing about drift.
        let returns = |visits: &Vec<usize>| visits.windows(2).any(|two| two[1] - two[0] > 1);
        if self.is_all_triples() {
            Some(Scheme::Triple)
        } else if self.is_closed() && !self.visits[1..].iter().any(returns) {
            Some(Scheme::ClosedLoop)
        } else if !self.is_closed() && self.known_ugal.is_some() && self.last() > 0 {
            Some(Scheme::TwoBases)
        } else {
            self.visits.iter().any(returns).then_some(Scheme::ForwardAndBack)
        }
    }

    /// The drift by `scheme`, or why the run does not allow it.
    pub(super) fn rate(&self, scheme: Scheme) -> Result<Rate, &'static str> {
        match scheme {
            Scheme::TwoBases if self.known_ugal.is_none() => {
                Err("it does not start and end on control stations")
            }
            Scheme::ClosedLoop if !self.is_closed() => Err("it does not end where it starts"),
            Scheme::TwoBases | Scheme::ClosedLoop => self.rate_from_ends(),
            Scheme::Triple if self.triples().is_empty() => {
                Err("it never reads two stations in the order 1, 2, 1, 2")
            }
            Scheme::ForwardAndBack | Scheme::Triple => self.rate_from_repeats(),
        }
    }

    fn rate_from_ends(&self) -> Result<Rate, &'static str> {
        let hours = self.hours(self.last());
        let misclosure = self.misclosure_ugal().filter(|_| hours > 0.0);
        let ugal_per_h = misclosure.ok_or("it takes no time")? / hours;
        let mut weights = vec![0.0; self.occupations.len()];
        (weights[0], weights[self.last()]) = (-1.0 / hours, 1.0 / hours);
        Ok(Rate { weights, ugal_per_h })
    }

    /// `Σ Δr·Δt / Σ Δt²` about each station's means, which serves any number of visits.
    fn rate_from_repeats(&self) -> Result<Rate, &'static str> {
        let mut weights = vec![0.0; self.occupations.len()];
        for visits in &self.visits {
            let middle = mean(visits.iter().map(|&index| self.hours(index)));
            visits.iter().for_each(|&index| weights[index] = self.hours(index) - middle);
        }
        let squares: f64 = weights.iter().map(|hours| hours * hours).sum();
        if squares < 1e-16 {
            return Err("it repeats no station");
        }
        weights.iter_mut().for_each(|weight| *weight /= squares);
        let ugal_per_h = weights.iter().enumerate().map(|(index, w)| w * self.ugal(index)).sum();
        Ok(Rate { weights, ugal_per_h })
    }

    /// The middle one of three occupations less the outer two, interpolated to its time.
    pub(super) fn increment_ugal(&self, first: usize) -> f64 {
        let three = [first, first + 1, first + 2];
        crate::classical::increment(three.map(|at| self.hours(at)), three.map(|at| self.ugal(at)))
    }
}
