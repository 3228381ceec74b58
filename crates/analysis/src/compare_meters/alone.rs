//! One meter's part of a network, adjusted by itself.

use foldhash::HashMap;
use microgal_model::internal::{Options, adjust_with, part};
use microgal_results::adjust::Suspect;
use microgal_survey::settings::{Change, Datum};
use microgal_survey::{
    ControlValue, Id, InstrumentId, Network, Result, Settings, StationId, record,
};

/// What one meter measured in one campaign.
#[derive(Default)]
pub(super) struct MeterNetwork {
    pub instrument: InstrumentId,
    runs: Vec<usize>,
    ties: Vec<usize>,
    /// Its stations, in the order in which it first came to them.
    pub stations: Vec<StationId>,
    /// Each station's place in `stations`.
    pub places: HashMap<StationId, usize>,
    /// The distinct ties that it measured, each by rising id, in order.
    pub legs: Vec<[StationId; 2]>,
    /// Per station, the place of the first one that its ties connect it to.
    pub islands: Vec<usize>,
}

/// A part's stations, relative to the first of their island.
pub(super) struct Values {
    pub g_mgal: Vec<f64>,
    pub sd_ugal: Vec<f64>,
    /// The faults that `--robust` took out.
    pub removed: Vec<Suspect>,
    pub converged: bool,
}

impl MeterNetwork {
    /// The part of each instrument of a network that is split at its tares.
    pub(super) fn all(network: &Network) -> Vec<Self> {
        let part = |index| Self { instrument: InstrumentId::new(index), ..Self::default() };
        let mut parts: Vec<_> = (0..network.instruments.len()).map(part).collect();
        for (index, run) in network.runs.iter().enumerate() {
            let part = &mut parts[run.instrument.index()];
            part.runs.push(index);
            for [from, to] in network.occupations_of(run).array_windows() {
                part.join(from.station, to.station);
            }
        }
        for (index, tie) in network.ties.iter().enumerate() {
            parts[tie.instrument.index()].ties.push(index);
            parts[tie.instrument.index()].join(tie.from, tie.to);
        }
        for part in &mut parts {
            part.legs.sort_unstable();
            part.legs.dedup();
            // A station's link is always to an earlier one, so one pass settles them all.
            (0..part.islands.len())
                .for_each(|at| part.islands[at] = part.islands[part.islands[at]]);
        }
        parts
    }

    fn join(&mut self, from: StationId, to: StationId) {
        if from != to {
            self.legs.push([from.min(to), from.max(to)]);
            let [a, b] = [from, to].map(|station| self.island_of(station));
            self.islands[a.max(b)] = a.min(b);
        }
    }

    fn island_of(&mut self, station: StationId) -> usize {
        let mut at = *self.places.entry(station).or_insert(self.stations.len());
        if at == self.stations.len() {
            self.stations.push(station);
            self.islands.push(at);
        }
        while self.islands[at] != at {
            self.islands[at] = self.islands[self.islands[at]];
            at = self.islands[at];
        }
        at
    }

    /// Whether the station at this place is the first of its island.
    pub(super) fn starts_island(&self, place: usize) -> bool {
        self.islands[place] == place
    }

    /// Adjusts this part of `whole` with the calibration as it was given, and with the first
    /// station of each island held at zero.
    pub(super) fn adjust(&self, whole: &Network, settings: &Settings) -> Result<Values> {
        let occupations = self.runs.iter().flat_map(|&run| whole.runs[run].occupations.clone());
        let occupations =
            occupations.filter(|&at| self.places.contains_key(&whole.occupations[at].station));
        let ties =
            self.ties.iter().copied().filter(|&at| self.places.contains_key(&whole.ties[at].to));
        let mut network = part(whole, &Vec::from_iter(occupations), &Vec::from_iter(ties));
        // The part numbers its stations in the order of the whole network.
        let mut places: Vec<usize> = (0..self.stations.len()).collect();
        places.sort_unstable_by_key(|&place| self.stations[place]);
        let held = places.iter().enumerate().filter(|&(_, &place)| self.starts_island(place));
        network.control =
            held.map(|(id, _)| record!(ControlValue { station: StationId::new(id) })).collect();

        let mut settings = settings.clone();
        (settings.model.datum, settings.model.change) = (Datum::Control, Change::Campaign);
        let options = Options { hold_calibration: true, values_only: true, ..Options::default() };
        let fit = adjust_with(&network, &settings, options, &|_| {})?;
        let (mut g_mgal, mut sd_ugal) = (vec![0.0; places.len()], vec![0.0; places.len()]);
        for (value, &place) in fit.stations().iter().zip(&places) {
            (g_mgal[place], sd_ugal[place]) = (value.g_mgal, value.sd_ugal);
        }
        let removed =
            crate::faults::rows(&network, &fit).into_iter().filter(|row| row.removed).collect();
        Ok(Values { g_mgal, sd_ugal, removed, converged: fit.summary().converged })
    }
}
