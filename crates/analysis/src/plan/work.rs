//! Field work as the model sees it, in runs of single meters, and as a crew does, in days.

use std::collections::BTreeMap;

use microgal_survey::settings::Drift;
use microgal_survey::{CampaignId, Id, Name, Network, Occupation, ReducedTie, Time};

/// One meter's occupations with one zero point. Stations and meters are those of the `Ground`.
#[derive(Clone)]
pub(super) struct Trip {
    pub name: Name,
    pub meter: usize,
    pub stops: Vec<Occupation>,
    /// The stops that follow a tare.
    pub tares: Vec<usize>,
    pub drift: Option<Drift>,
}

/// The observations of one campaign, made or planned.
#[derive(Clone, Default)]
pub(super) struct Work {
    pub trips: Vec<Trip>,
    pub ties: Vec<ReducedTie>,
}

/// The trips of meters that travel together, by the stops of the longest.
pub(super) struct Outing<'a> {
    pub lead: &'a Trip,
    pub meters: Vec<usize>,
}

impl Trip {
    fn span(&self) -> [Time; 2] {
        [self.stops[0].time, self.stops[self.stops.len() - 1].time]
    }

    /// Each leg's two stations and its hours.
    pub(super) fn legs(&self) -> impl Iterator<Item = ([usize; 2], f64)> + '_ {
        let leg = |[a, b]: &[Occupation; 2]| {
            ([a.station.index(), b.station.index()], b.time.hours_since(a.time))
        };
        self.stops.array_windows().map(leg)
    }

    /// The stations in order, without the repeats at one.
    pub(super) fn route(&self) -> Vec<usize> {
        let mut route = Vec::from_iter(self.stops.iter().map(|it| it.station.index()));
        route.dedup();
        route
    }

    /// Its hours, without any pause of over `rest_h`, which is a night, or any long record at one station.
    pub(super) fn hours(&self, rest_h: f64) -> f64 {
        const LONGEST_STAY_H: f64 = 1.0;
        let (mut stayed, mut sum) = (0.0, 0.0);
        for ([from, to], hours) in self.legs().filter(|(_, hours)| *hours <= rest_h) {
            stayed = if from == to { stayed + hours } else { 0.0 };
            sum += if stayed <= LONGEST_STAY_H { hours } else { 0.0 };
        }
        sum
    }
}

impl Work {
    /// One campaign of a network, with the network's own numbers for stations and instruments.
    pub(super) fn of(network: &Network, campaign: CampaignId) -> Self {
        let is_own = |id| network.instrument(id).campaign == campaign;
        let trips = network.runs.iter().filter(|run| is_own(run.instrument)).map(|run| {
            let tares = network.tares.iter().filter(|(after, _)| run.occupations.contains(after));
            Trip {
                name: run.name.clone(),
                meter: run.instrument.index(),
                drift: run.drift,
                stops: network.occupations_of(run).to_vec(),
                tares: tares.map(|(after, _)| after - run.occupations.start).collect(),
            }
        });
        let ties = network.ties.iter().filter(|tie| is_own(tie.instrument));
        Self { trips: trips.collect(), ties: ties.copied().collect() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.trips.is_empty() && self.ties.is_empty()
    }

    pub(super) fn with(&self, trips: Vec<Trip>) -> Self {
        Self { trips: [self.trips.clone(), trips].concat(), ties: self.ties.clone() }
    }

    /// The outings in order of time. A trip joins one if they share their hours and most stations.
    pub(super) fn outings(&self) -> Vec<Outing<'_>> {
        let mut trips = Vec::from_iter(&self.trips);
        trips.sort_by_key(|trip| (trip.span()[0], trip.meter));
        let (mut outings, mut open) = (Vec::<Outing>::new(), Vec::<usize>::new());
        for trip in trips {
            open.retain(|&at| outings[at].lead.span()[1] >= trip.span()[0]);
            let own = std::collections::BTreeSet::from_iter(trip.route());
            let is_beside = |outing: &Outing| {
                let shared =
                    outing.lead.stops.iter().filter(|it| own.contains(&it.station.index()));
                !outing.meters.contains(&trip.meter)
                    && 2 * shared.count() > outing.lead.stops.len().min(trip.stops.len())
            };
            match open.iter().find(|&&at| is_beside(&outings[at])) {
                Some(&at) => {
                    outings[at].meters.push(trip.meter);
                    outings[at].meters.sort_unstable();
                    if trip.route().len() > outings[at].lead.route().len() {
                        outings[at].lead = trip;
                    }
                }
                None => {
                    open.push(outings.len());
                    outings.push(Outing { lead: trip, meters: vec![trip.meter] });
                }
            }
        }
        outings
    }

    pub(super) fn hours(&self, rest_h: f64) -> f64 {
        let tied = self.ties.iter().map(|tie| tie.dt_h.or(0.0).abs());
        self.outings()
            .iter()
            .map(|it| it.lead.hours(rest_h))
            .chain(tied)
            .fold(0.0, |sum, it| sum + it)
    }

    /// How often a crew came to each of `count` stations.
    pub(super) fn visits(&self, count: usize) -> Vec<u32> {
        let (mut visits, outings) = (vec![0; count], self.outings());
        let tied = self.ties.iter().flat_map(|tie| [tie.from.index(), tie.to.index()]);
        outings.iter().flat_map(|it| it.lead.route()).chain(tied).for_each(|at| visits[at] += 1);
        // A meter may have made a stop that the lead did not.
        let stops = self.trips.iter().flat_map(|trip| &trip.stops);
        stops.for_each(|it| visits[it.station.index()] = visits[it.station.index()].max(1));
        visits
    }

    /// The meters that made the most stops together.
    pub(super) fn usual_crew(&self) -> Option<Vec<usize>> {
        let mut stops = BTreeMap::<Vec<usize>, usize>::new();
        for outing in self.outings() {
            *stops.entry(outing.meters).or_default() += outing.lead.stops.len();
        }
        Some(stops.into_iter().max_by_key(|it| it.1)?.0)
    }
}
