//! What every plan for a network has in common: its stations, its control and its meters.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use microgal_model::internal::Learnt;
use microgal_model::{Fault, Fit};
use microgal_survey::settings::{Change, Variances};
use microgal_survey::{
    Campaign, CampaignId, ControlValue, Error, Id, Instrument, InstrumentId, Name, Network,
    Occupation, Origin, Result, Run, Settings, Station, StationId, Survey, Time, Warning, listed,
    record,
};

use super::PlanOptions;
use super::work::{Trip, Work};

/// Gravity on the ground falls by about this much with elevation, and gains this much from the
/// equator to a pole. A guess from them serves a station without a value, for the errors of scale.
const MGAL_PER_M: f64 = 0.2;
const POLE_MGAL: f64 = 5186.0;

pub(super) struct Ground {
    /// One campaign without observations.
    frame: Network,
    pub settings: Settings,
    index: HashMap<Name, usize>,
    /// Gravity at each station, roughly.
    pub g_mgal: Vec<f64>,
    /// What the past campaign showed of the meters.
    pub learnt: Option<Learnt>,
    /// A past occupation of each meter and station, whose weather and counter a planned one copies.
    examples: HashMap<[usize; 2], Occupation>,
    /// Per meter, the RMS of the sds that its files give.
    usual_sd_ugal: Vec<Option<f64>>,
}

/// The campaign that `plan.campaign` names, or the latest.
pub(super) fn chosen_campaign(network: &Network, options: &PlanOptions) -> Result<CampaignId> {
    let Some(name) = &options.campaign else {
        return Ok(Id::new(network.campaigns.len().max(1) - 1));
    };
    let found = network.campaigns.iter().position(|it| it.name.as_deref() == Some(name));
    found.map(Id::new).ok_or_else(|| {
        let known = listed(network.campaigns.iter().filter_map(|it| it.name.as_ref()));
        let known = if known.is_empty() {
            "no campaign has a name".to_owned()
        } else {
            format!("the campaigns are {known}")
        };
        Error::new(format!("`campaign` is {name:?}, but {known}"))
    })
}

impl Ground {
    /// The ground, and the work of the past `campaign` on it. `past` is empty for a new network.
    pub(super) fn new(
        survey: &Survey,
        settings: &Settings,
        options: &PlanOptions,
        (past, campaign): (&Network, CampaignId),
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, Work)> {
        let mut work = Work::of(past, campaign);
        let mut ground = Self {
            frame: record!(Network {
                files: survey.files.clone(),
                campaigns: vec![
                    past.campaigns.get(campaign.index()).cloned().unwrap_or_else(Campaign::default)
                ],
            }),
            settings: settings.clone(),
            index: HashMap::default(),
            g_mgal: Vec::new(),
            learnt: None,
            examples: HashMap::default(),
            usual_sd_ugal: Vec::new(),
        };
        (ground.settings.model.change, ground.settings.model.drift) =
            (Change::Campaign, settings.drift());
        if work.is_empty() {
            ground.settings.model.variance = Variances::Given;
        }
        let visits = work.visits(past.stations.len());
        for (station, _) in past.stations.iter().zip(visits).filter(|it| it.1 > 0) {
            ground.add_station(station.clone());
        }
        ground.add_named_stations(survey, options, past, work.is_empty())?;
        let left_out =
            listed(past.stations.iter().map(|it| &it.name).filter(|it| ground.find(it).is_none()));
        if !left_out.is_empty() {
            let message =
                format!("Only other campaigns visited {left_out}, so the plan leaves them out.");
            warnings.push(Warning::new("not-in-plan", message));
        }
        ground.add_control(survey, past, campaign)?;

        let own = past.instruments.iter().filter(|it| it.campaign == campaign);
        ground
            .frame
            .instruments
            .extend(own.map(|it| record!(Instrument { campaign: Id::new(0), ..it.clone() })));
        let first = past.instruments.partition_point(|it| it.campaign < campaign);
        let renumbered = |id: StationId| StationId::new(ground.index[past.station_name(id)]);
        for trip in &mut work.trips {
            trip.meter -= first;
            trip.stops.iter_mut().for_each(|it| it.station = renumbered(it.station));
        }
        for tie in &mut work.ties {
            (tie.from, tie.to) = (renumbered(tie.from), renumbered(tie.to));
            tie.instrument = Id::new(tie.instrument.index() - first);
        }
        ground.guess_gravity(&BTreeMap::new());
        Ok((ground, work))
    }

    pub(super) fn stations(&self) -> &[Station] {
        &self.frame.stations
    }

    pub(super) fn control(&self) -> &[ControlValue] {
        &self.frame.control
    }

    pub(super) fn meters(&self) -> &[Instrument] {
        &self.frame.instruments
    }

    pub(super) fn campaign(&self) -> Option<Name> {
        self.frame.campaigns[0].name.clone()
    }

    pub(super) fn name(&self, station: usize) -> &Name {
        &self.frame.stations[station].name
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }

    /// The station that `key` names.
    pub(super) fn station(&self, name: &str, key: &str) -> Result<usize> {
        let renamed = self.settings.rename.get(name).map_or(name, String::as_str);
        self.find(renamed).ok_or_else(|| Error::new(unknown(name, key, self.index.keys())))
    }

    /// The meter of this name, which is added if the past campaign did not have it.
    pub(super) fn meter(&mut self, name: &str) -> usize {
        self.meters().iter().position(|it| &*it.meter == name).unwrap_or_else(|| {
            let settings =
                self.settings.meter.get(name).map(|it| it.in_campaign(None)).unwrap_or_default();
            self.frame.instruments.push(record!(Instrument { meter: name.into(), settings }));
            self.frame.instruments.len() - 1
        })
    }

    fn add_station(&mut self, station: Station) {
        if let std::collections::hash_map::Entry::Vacant(entry) =
            self.index.entry(station.name.clone())
        {
            entry.insert(self.frame.stations.len());
            self.frame.stations.push(station);
        }
    }

    /// Adds the stations of the schedule, the legs and the options, and for a new network all that
    /// are listed. A list for a surveyed network often has many more than are meant.
    fn add_named_stations(
        &mut self,
        survey: &Survey,
        options: &PlanOptions,
        past: &Network,
        is_new: bool,
    ) -> Result<()> {
        let mut known: HashMap<&Name, Station> =
            past.stations.iter().map(|it| (&it.name, it.clone())).collect();
        let mut sites = Vec::from_iter(&survey.sites);
        sites.sort_by_key(|site| site.incidental);
        for site in sites {
            let name = &survey.stations[site.station];
            let station = known.entry(name).or_insert_with(|| {
                record!(Station {
                    name: name.clone(),
                    description: site.name.clone(),
                    position: site.position,
                    elevation_m: site.elevation_m,
                    stable: site.stable,
                })
            });
            if is_new && !site.incidental {
                self.add_station(station.clone());
            }
        }
        let is_open = self.index.is_empty();
        let scheduled = survey.schedule.iter().map(|it| (it.station, it.origin));
        let joined = survey.legs.iter().flat_map(|it| [(it.from, it.origin), (it.to, it.origin)]);
        for (station, origin) in scheduled.chain(joined) {
            let name = &survey.stations[station];
            match known.get(name) {
                Some(station) => self.add_station(station.clone()),
                None if is_open => self.add_station(record!(Station { name: name.clone() })),
                None => {
                    let message = unknown(name, "this row", known.keys().copied())
                        + "; a new station needs a row in a station list";
                    return Err(origin.flaw(&survey.files, message).into());
                }
            }
        }
        for name in options.targets.iter().chain(&options.bases).chain(&options.start) {
            let name = Name::from(self.settings.rename.get(name).unwrap_or(name).as_str());
            known.get(&name).into_iter().for_each(|it| self.add_station(it.clone()));
        }
        match self.stations().len() {
            0 | 1 => Err(Error::new(
                "a plan needs two stations or more; give a past campaign, a station list or a `schedule`",
            )),
            _ => Ok(()),
        }
    }

    fn add_control(&mut self, survey: &Survey, past: &Network, campaign: CampaignId) -> Result<()> {
        for value in past.control.iter().filter(|it| it.campaign.is_none_or(|own| own == campaign))
        {
            let Some(station) = self.find(past.station_name(value.station)).map(Id::new) else {
                continue;
            };
            self.frame.control.push(record!(ControlValue { station, campaign: None, ..*value }));
        }
        // The reductions have passed over the control at stations that no campaign visited.
        let mut seen = BTreeSet::from_iter(past.stations.iter().map(|it| &it.name));
        for given in survey.control.iter().filter(|it| seen.insert(&survey.stations[it.station])) {
            let Some(station) = self.find(&survey.stations[given.station]).map(Id::new) else {
                continue;
            };
            let (origin, g_mgal, sd_ugal) = (given.origin, given.g_mgal, given.sd_ugal);
            self.frame.control.push(record!(ControlValue { origin, station, g_mgal, sd_ugal }));
        }
        if let Some(base) = self.settings.base.as_ref().filter(|_| past.stations.is_empty()) {
            let (station, origin) = (Id::new(self.station(base, "`base`")?), self.nowhere());
            self.frame.control = vec![record!(ControlValue { origin, station })];
        }
        Ok(())
    }

    /// The origin of what comes from no file.
    fn nowhere(&self) -> Origin {
        Origin { file: Id::new(self.frame.files.len()), line: 0 }
    }

    /// Takes the adjusted values and the control, and guesses the rest at the same level.
    fn guess_gravity(&mut self, adjusted: &BTreeMap<usize, f64>) {
        let mut known =
            BTreeMap::from_iter(self.control().iter().map(|it| (it.station.index(), it.g_mgal)));
        known.extend(adjusted);
        let guess = |it: &Station| {
            Some(
                POLE_MGAL * it.position?.lat_deg.to_radians().sin().powi(2)
                    - MGAL_PER_M * it.elevation_m.or(0.0),
            )
        };
        let guesses = Vec::from_iter(self.stations().iter().map(guess));
        let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len().max(1) as f64;
        let usual = mean(guesses.iter().flatten().copied().collect());
        let level = mean(known.iter().map(|(at, g)| g - guesses[*at].unwrap_or(usual)).collect());
        let value = |(at, guess): (usize, &Option<f64>)| {
            known.get(&at).copied().unwrap_or(level + guess.unwrap_or(usual))
        };
        self.g_mgal = guesses.iter().enumerate().map(value).collect();
    }

    /// Keeps what the adjustment of `work` found, and gives `work` the faults that it allowed for.
    pub(super) fn learn(&mut self, fit: &Fit, stations: &[usize], work: &mut Work) {
        self.learnt = Some(fit.learnt());
        self.guess_gravity(
            &fit.stations().iter().map(|it| (stations[it.station.index()], it.g_mgal)).collect(),
        );
        let faults = BTreeSet::from_iter(fit.faults().iter().map(|it| it.fault));
        let (mut next, mut squares) = (0, vec![Vec::new(); self.meters().len()]);
        for trip in &mut work.trips {
            trip.tares.clear();
            for stop in std::mem::take(&mut trip.stops) {
                trip.tares.extend(faults.contains(&Fault::Tare(next)).then_some(trip.stops.len()));
                trip.stops.extend((!faults.contains(&Fault::Blunder(next))).then_some(stop));
                self.examples.insert([trip.meter, stop.station.index()], stop);
                squares[trip.meter].extend(stop.sd_ugal.get().map(|sd| sd * sd));
                next += 1;
            }
            trip.tares.retain(|at| (1..trip.stops.len()).contains(at));
            trip.tares.dedup();
        }
        work.trips.retain(|trip| !trip.stops.is_empty());
        let mut ties = 0..;
        work.ties.retain(|_| ties.next().is_some_and(|at| !faults.contains(&Fault::Tie(at))));
        let rms = |all: &Vec<f64>| {
            (!all.is_empty()).then(|| (all.iter().sum::<f64>() / all.len() as f64).sqrt())
        };
        self.usual_sd_ugal = squares.iter().map(rms).collect();
    }

    /// A meter's trip through some stations at the given times.
    pub(super) fn trip(&self, name: Name, meter: usize, stops: &[(usize, Time)]) -> Trip {
        let scale = self.meters()[meter].settings.scale();
        let stop = |&(station, time): &(usize, Time)| {
            let (g_mgal, example) = (self.g_mgal[station], self.examples.get(&[meter, station]));
            record!(Occupation {
                origin: self.nowhere(),
                station: Id::new(station),
                time,
                reading: example.map_or(g_mgal / scale, |it| it.reading),
                reduced_mgal: g_mgal,
                per_scale_mgal: g_mgal / scale,
                sd_ugal: self.usual_sd_ugal.get(meter).copied().flatten().into(),
                pressure_hpa: example.and_then(|it| it.pressure_hpa.get()).into(),
                temperature_c: example.and_then(|it| it.temperature_c.get()).into(),
            })
        };
        Trip {
            name,
            meter,
            stops: stops.iter().map(stop).collect(),
            tares: Vec::new(),
            drift: None,
        }
    }

    /// The network of some work, and for each of its stations the number that it has here.
    pub(super) fn network(&self, work: &Work) -> (Network, Vec<usize>) {
        let visits = work.visits(self.stations().len());
        let stations = Vec::from_iter((0..visits.len()).filter(|at| visits[*at] > 0));
        let id = |station: StationId| {
            StationId::new(stations.partition_point(|at| *at < station.index()))
        };
        let tied = work.ties.iter().map(|tie| tie.instrument.index());
        let meters =
            Vec::from_iter(BTreeSet::from_iter(work.trips.iter().map(|it| it.meter).chain(tied)));
        let instrument = |meter: usize| InstrumentId::new(meters.partition_point(|at| *at < meter));
        let control = self.control().iter().filter(|it| visits[it.station.index()] > 0);
        let mut network = record!(Network {
            files: self.frame.files.clone(),
            campaigns: self.frame.campaigns.clone(),
            stations: stations.iter().map(|at| self.stations()[*at].clone()).collect(),
            instruments: meters.iter().map(|at| self.meters()[*at].clone()).collect(),
            control: control
                .map(|it| record!(ControlValue { station: id(it.station), ..*it }))
                .collect(),
            ties: work.ties.clone(),
        });
        for tie in &mut network.ties {
            (tie.from, tie.to, tie.instrument) =
                (id(tie.from), id(tie.to), instrument(tie.instrument.index()));
        }
        let mut trips = Vec::from_iter(&work.trips);
        trips.sort_by_key(|trip| (trip.meter, trip.stops[0].time));
        for trip in trips {
            let start = network.occupations.len();
            network.occupations.extend(
                trip.stops.iter().map(|it| record!(Occupation { station: id(it.station), ..*it })),
            );
            network.tares.extend(trip.tares.iter().map(|at| (start + at, Name::default())));
            let (name, occupations) = (trip.name.clone(), start..network.occupations.len());
            network.runs.push(record!(Run {
                name,
                instrument: instrument(trip.meter),
                occupations,
                drift: trip.drift
            }));
        }
        network.readings = network.occupations.len();
        (network, stations)
    }
}

fn unknown<'a>(name: &str, key: &str, known: impl Iterator<Item = &'a Name>) -> String {
    let mut near = Vec::from_iter(known.map(|it| (strsim::osa_distance(it, name), it)));
    near.sort_unstable();
    let near = listed(near.iter().take(3).map(|(_, name)| name));
    format!(
        "{key} names the station {name:?}, which the network does not have; the nearest names are {near}"
    )
}
