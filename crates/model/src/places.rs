//! A *place* is a station in a campaign that observed it.

use std::ops::Range;

use microgal_survey::{CampaignId, Id, Network, ReducedTie, StationId};
use rayon::prelude::*;

/// The places of a network, by station and then by campaign.
#[derive(Debug)]
pub(crate) struct Places {
    pub all: Vec<(StationId, CampaignId)>,
    /// The occupations and ties that touch each.
    pub visits: Vec<u32>,
    /// The unconnected part that each is in; empty if the network is in one.
    pub parts: Vec<u32>,
    starts: Vec<u32>,
    of_occupation: Vec<u32>,
}

impl Places {
    pub(crate) fn new(network: &Network) -> Self {
        let occupied = network.runs.iter().flat_map(|run| {
            let campaign = network.instrument(run.instrument).campaign;
            network.occupations_of(run).iter().map(move |visit| (visit.station, campaign))
        });
        let tied = network.ties.iter().flat_map(|tie| {
            [tie.from, tie.to].map(|end| (end, network.instrument(tie.instrument).campaign))
        });
        // Most repeats go before the sort, since a station's visits come campaign by campaign.
        let mut latest = vec![None; network.stations.len()];
        let is_new = |&(station, campaign): &(StationId, CampaignId)| {
            latest[station.index()].replace(campaign) != Some(campaign)
        };
        let mut all: Vec<_> = occupied.clone().chain(tied.clone()).filter(is_new).collect();
        all.par_sort_unstable();
        all.dedup();

        let mut starts = vec![0; network.stations.len() + 1];
        all.iter().for_each(|(station, _)| starts[station.index() + 1] += 1);
        (1..starts.len()).for_each(|station| starts[station] += starts[station - 1]);
        let mut places =
            Self { visits: Vec::new(), parts: Vec::new(), all, starts, of_occupation: Vec::new() };
        let number = |(station, campaign)| places.position(station, campaign) as u32;
        let of_occupation: Vec<u32> = occupied.map(number).collect();
        let mut visits = vec![0; places.all.len()];
        let touched = of_occupation.iter().copied().chain(tied.map(number));
        touched.for_each(|place| visits[place as usize] += 1);
        (places.visits, places.of_occupation) = (visits, of_occupation);
        places
    }

    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn of_station(&self, station: usize) -> Range<usize> {
        self.starts[station] as usize..self.starts[station + 1] as usize
    }

    /// Each station's places.
    pub(crate) fn by_station(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        (0..self.starts.len() - 1).map(|station| self.of_station(station))
    }

    pub(crate) fn of_occupation(&self, occupation: usize) -> usize {
        self.of_occupation[occupation] as usize
    }

    /// Where a tie starts and ends.
    pub(crate) fn of_tie(&self, network: &Network, tie: &ReducedTie) -> [usize; 2] {
        let campaign = network.instrument(tie.instrument).campaign;
        [tie.from, tie.to].map(|station| self.position(station, campaign))
    }

    pub(crate) fn find(&self, station: StationId, campaign: CampaignId) -> Option<usize> {
        let place = self.position(station, campaign);
        (self.all.get(place) == Some(&(station, campaign))).then_some(place)
    }

    pub(crate) fn station(&self, place: usize) -> usize {
        self.all[place].0.index()
    }

    pub(crate) fn campaign(&self, place: usize) -> usize {
        self.all[place].1.index()
    }

    pub(crate) fn part(&self, place: usize) -> usize {
        self.parts.get(place).map_or(0, |&part| part as usize)
    }

    pub(crate) fn part_count(&self) -> usize {
        self.parts.iter().max().map_or(1, |&last| last as usize + 1)
    }

    fn position(&self, station: StationId, campaign: CampaignId) -> usize {
        let own = self.of_station(station.index());
        own.start + self.all[own].partition_point(|&(_, other)| other < campaign)
    }
}
