//! The tide and the loading of each reading, from the source that the settings choose.

use microgal_survey::settings::TideModel;
use microgal_survey::{
    Clock, Error, Id, InstrumentId, Reading, Result, Station, StationId, Time, Warning,
    listed_in_full,
};
use rayon::prelude::*;

use super::loading::LoadingSite;
use super::series::Series;
use super::{LoadingSites, LongmanSite, PreciseSite};
use crate::Job;
use crate::notes::Note;
use crate::occupations::middle_time;

const NO_ZONE: &str = "the tide needs the time in UTC, and this one has no offset; give \
                       `time_zone`, such as \"+08:00\" or \"UTC\"";
const NO_DATE: &str = "the tide needs a date, and this time has none";

/// Each list is by station of the network, and empty where it is not needed.
pub(crate) struct Tides<'a> {
    job: Job<'a>,
    stations: &'a [Station],
    model: TideModel,
    precise: Vec<PreciseSite>,
    longman: Vec<LongmanSite>,
    series: Vec<Series<'a>>,
    loading: Vec<LoadingSite>,
}

/// How one run gets its tide.
pub(crate) struct RunTide {
    /// Never `Auto`.
    pub(crate) model: TideModel,
    /// The station that stands for each reading's; empty if each stands for itself.
    stand_ins: Vec<StationId>,
}

impl<'a> Tides<'a> {
    pub(crate) fn new(
        job: Job<'a>,
        stations: &'a [Station],
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let Job { survey, settings, .. } = job;
        let has_file =
            settings.reduce.tide == TideModel::Auto && settings.reduce.tide_file.is_some();
        let model = if has_file { TideModel::File } else { settings.reduce.tide };
        let mut tides = Self {
            job,
            stations,
            model,
            precise: Vec::new(),
            longman: Vec::new(),
            series: Vec::new(),
            loading: Vec::new(),
        };
        let places =
            stations.par_iter().map(|it| (it.position.unwrap_or_default(), it.elevation_m.or(0.0)));
        match model {
            TideModel::Auto | TideModel::Precise => {
                tides.precise = places.map(|(at, height)| PreciseSite::new(at, height)).collect();
            }
            TideModel::Longman => {
                tides.longman = places.map(|(at, height)| LongmanSite::new(at, height)).collect();
            }
            TideModel::File => {
                tides.series = Series::of_stations(survey, settings, stations, warnings)?
            }
            TideModel::Meter | TideModel::None => {}
            unknown => return Err(crate::unsupported("tide", unknown)),
        }
        if matches!(model, TideModel::Precise | TideModel::Longman) {
            tides
                .require("the tide needs a position", |index| stations[index].position.is_some())?;
        }
        if model != TideModel::File && !survey.tide_series.is_empty() {
            let message = "a tide series is among the inputs, but only tide = \"file\" uses it";
            warnings.push(Warning::new("unused-tide-file", message));
        }
        if let Some(mut sites) = LoadingSites::of(survey, settings) {
            let found: Vec<_> =
                stations.iter().map(|it| sites.find(Some(&it.name), it.position)).collect();
            let need = "ocean loading needs a site of the station's name, or a position";
            tides.require(need, |index| found[index].is_some())?;
            let sites_or_none =
                found.iter().map(|site| site.map(LoadingSite::new).unwrap_or_default());
            tides.loading = sites_or_none.collect();
            warnings.extend(sites.warning());
        }
        Ok(tides)
    }

    /// Refuses, naming each station with readings that lacks something.
    fn require(&self, need: &str, has: impl Fn(usize) -> bool) -> Result<()> {
        if (0..self.stations.len()).all(&has) {
            return Ok(());
        }
        let readings = self.job.selection.runs.iter().flat_map(|run| &run.readings);
        let visits = readings.map(|reading| (self.station(reading).index(), reading.origin));
        let mut lacking: Vec<_> = visits.filter(|(index, _)| !has(*index)).collect();
        lacking.sort_unstable();
        lacking.dedup_by_key(|(index, _)| *index);
        let Some((_, first)) = lacking.first() else { return Ok(()) };
        let names = listed_in_full(lacking.iter().map(|(index, _)| &self.stations[*index].name));
        let message = format!("{need}, and there is none for {names}; give a station list");
        Err(Error::from(first.flaw(&self.job.survey.files, message)))
    }

    pub(crate) fn has_loading(&self) -> bool {
        !self.loading.is_empty()
    }

    #[inline]
    fn station(&self, reading: &Reading) -> StationId {
        self.job.numbering.visited(reading.station)
    }

    /// A run has one zero point, so all its readings take their tide from one source.
    pub(crate) fn for_run(
        &self,
        run: &[&Reading],
        instrument: InstrumentId,
        notes: &mut Vec<Note>,
    ) -> RunTide {
        let mut stand_ins = Vec::new();
        let model = match self.model == TideModel::Auto {
            true => self.choose(run, instrument, &mut stand_ins, notes),
            false => self.model,
        };
        if model == TideModel::Meter && !run.iter().all(|it| it.applied_tide_ugal.is_some()) {
            notes.push(Note::NoTideApplied(instrument));
        }
        if model != TideModel::Meter
            && !self.has_loading()
            && run[0].logged.is_some()
            && run.iter().any(|reading| applied_loading_ugal(reading) != 0.0)
        {
            notes.push(Note::LoadingUndone(instrument));
        }
        RunTide { model, stand_ins }
    }

    fn choose(
        &self,
        run: &[&Reading],
        instrument: InstrumentId,
        stand_ins: &mut Vec<StationId>,
        notes: &mut Vec<Note>,
    ) -> TideModel {
        if run.iter().any(|reading| reading.tide_ugal.is_some()) {
            return TideModel::File;
        }
        let applied = run.iter().any(|reading| reading.applied_tide_ugal.is_some());
        if run.iter().any(|reading| reading.time.clock() == Clock::TimeOfDay) {
            notes.extend((!applied).then_some(Note::NoTideWithoutDate(instrument)));
            return if applied { TideModel::Meter } else { TideModel::None };
        }
        let is_placed =
            |reading: &&Reading| self.stations[self.station(reading).index()].position.is_some();
        if run.iter().all(is_placed) {
            return TideModel::Precise;
        }
        let (placed, unplaced): (Vec<&Reading>, Vec<&Reading>) =
            run.iter().copied().partition(is_placed);
        let (model, note): (_, fn(StationId) -> Note) = match (applied, placed.is_empty()) {
            (true, _) => (TideModel::Meter, Note::MetersTide),
            (false, true) => (TideModel::None, Note::NoTideWithoutPosition),
            (false, false) => (TideModel::Precise, Note::BorrowedPosition),
        };
        notes.extend(unplaced.iter().map(|reading| note(self.station(reading))));
        if model == TideModel::Precise {
            stand_ins.extend(run.iter().map(|it| {
                self.station(if is_placed(it) { it } else { nearest(&placed, it.time) })
            }));
        }
        model
    }

    /// The effects of the body tide and of loading on the reading at `index` of its run.
    #[inline]
    pub(crate) fn effects_ugal(
        &self,
        run: &RunTide,
        index: usize,
        reading: &Reading,
    ) -> Result<[f64; 2], String> {
        let station = self.station(reading).index();
        let instant = || match reading.time.clock() {
            Clock::Utc => Ok(middle_time(reading)),
            Clock::Local => Err(NO_ZONE),
            Clock::TimeOfDay => Err(NO_DATE),
        };
        let tide = match run.model {
            TideModel::Precise => {
                let place = run.stand_ins.get(index).map_or(station, |id| id.index());
                self.precise[place].tide_ugal(instant()?)
            }
            TideModel::Longman => self.longman[station].tide_ugal(instant()?),
            TideModel::File => match (reading.tide_ugal.get(), self.series.get(station)) {
                (Some(tide), _) => tide,
                (None, Some(series)) if !self.job.survey.tide_series.is_empty() => {
                    let (time, name) = (instant()?, &self.stations[station].name);
                    let missing = || format!("the tide file has no value for {name} at {time}");
                    series.effect_ugal(time).ok_or_else(missing)?
                }
                _ => return Err("the tide is taken from `tide_ugal`, which this row lacks".into()),
            },
            // Our own loading takes the place of the meter's.
            TideModel::Meter if self.has_loading() => {
                applied_loading_ugal(reading) - reading.applied_tide_ugal.or(0.0)
            }
            TideModel::Meter => -reading.applied_tide_ugal.or(0.0),
            TideModel::Auto | TideModel::None => 0.0,
            unknown => return Err(crate::unsupported("tide", unknown).to_string()),
        };
        match self.loading.get(station) {
            Some(site) => Ok([tide, site.effect_ugal(instant()?)]),
            None => Ok([tide, 0.0]),
        }
    }
}

fn applied_loading_ugal(reading: &Reading) -> f64 {
    reading.logged.as_ref().map_or(0.0, |logged| logged.applied_loading_ugal.or(0.0))
}

/// The reading nearest to `time` among some that are in order of time.
fn nearest<'a>(readings: &[&'a Reading], time: Time) -> &'a Reading {
    let next = readings.partition_point(|reading| reading.time < time).min(readings.len() - 1);
    let [before, after] = [readings[next.saturating_sub(1)], readings[next]];
    if time.hours_since(before.time) <= after.time.hours_since(time) { before } else { after }
}
