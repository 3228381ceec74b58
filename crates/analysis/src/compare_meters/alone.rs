//! One meter's part of a network, adjusted by itself.

use foldhash::HashMap;
use microgal_survey::settings::{Change, Datum};
use microgal_survey::{
    CampaignId, ControlValue, Id, InstrumentId, Network, Occupation, ReducedTie, Result, Run,
    Settings, StationId, record,
};

/// What one meter measured in one campaign.
#[derive(Default)]
pub(super) struct Part {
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
}

impl Part {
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

    /// Adjusts this part of `network` with the calibration as it was given.
    pub(super) fn adjust(&self, network: &Network, settings: &Settings) -> Result<Values> {
        let mut settings = settings.clone();
        settings.model.estimate.clear();
        (settings.model.datum, settings.model.change) = (Datum::Control, Change::Campaign);
        let mut by_name = self.stations.clone();
        by_name.sort_unstable();
        let own = self.network(network, &by_name);
        let fit = microgal_model::adjust(&own, &settings, &|_| {})?;
        let unknown = vec![f64::NAN; by_name.len()];
        let mut values = Values { g_mgal: unknown.clone(), sd_ugal: unknown };
        for value in fit.stations() {
            let place = self.places[&by_name[value.station.index()]];
            (values.g_mgal[place], values.sd_ugal[place]) = (value.g_mgal, value.sd_ugal);
        }
        Ok(values)
    }

    /// This part as a network of the stations `by_name`, with each island's first held at zero.
    fn network(&self, whole: &Network, by_name: &[StationId]) -> Network {
        let id = |station: StationId| by_name.binary_search(&station).ok().map(StationId::new);
        let mut instrument = whole.instrument(self.instrument).clone();
        let meter = &mut instrument.settings;
        (meter.scale_sd, meter.scale_per_c_sd, meter.estimate) = (None, None, None);
        (meter.pressure_sd_ugal_per_hpa, meter.pressure_sd_ugal_per_mmhg) = (None, None);

        let (mut own, only) = (Network::default(), InstrumentId::default());
        own.files.clone_from(&whole.files);
        own.stations.extend(by_name.iter().map(|station| whole.stations[station.index()].clone()));
        own.campaigns.push(whole.campaigns[instrument.campaign.index()].clone());
        instrument.campaign = CampaignId::default();
        own.instruments.push(instrument);
        for run in self.runs.iter().map(|&run| &whole.runs[run]) {
            let start = own.occupations.len();
            let moved =
                |at: &Occupation| Some(record!(Occupation { station: id(at.station)?, ..*at }));
            own.occupations.extend(whole.occupations_of(run).iter().filter_map(moved));
            let occupations = start..own.occupations.len();
            if !occupations.is_empty() {
                own.runs.push(record!(Run {
                    name: run.name.clone(),
                    instrument: only,
                    occupations
                }));
            }
        }
        own.readings = own.occupations.len();
        own.ties.extend(self.ties.iter().map(|&tie| whole.ties[tie]).filter_map(|tie| {
            Some(record!(ReducedTie {
                instrument: only,
                from: id(tie.from)?,
                to: id(tie.to)?,
                ..tie
            }))
        }));
        let starts = (0..self.stations.len()).filter(|&place| self.starts_island(place));
        let starts = starts.filter_map(|place| id(self.stations[place]));
        own.control.extend(starts.map(|station| record!(ControlValue { station })));
        own
    }
}
