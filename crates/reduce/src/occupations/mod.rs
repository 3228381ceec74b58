//! Runs of readings into reduced occupations.

mod mean;
mod reading;
mod weather;

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::settings::TideModel;
use microgal_survey::{
    Clock, Corrections, Diagnostic, Error, Id, InstrumentId, Network, Occupation, PressureSource,
    Reading, Result, Run, SetUpReading, Station, record,
};
use rayon::iter::Either;
use rayon::prelude::*;

pub use reading::{middle_time, sensor_height_m};

use crate::Job;
use crate::calibration::{Calibration, Shelf};
use crate::doubts::set_ups::{self as split, Strays};
use crate::notes::{self, Note};
use crate::pressure::better_source;
use crate::select::Sequence;
use crate::tide::Tides;
use reading::Meter;
use weather::Weather;

/// The readings of each occupation of a run.
pub(crate) fn set_ups<'a, 'r>(
    job: Job<'a>,
    run: &'a [&'r Reading],
) -> impl Iterator<Item = &'a [&'r Reading]> + use<'a, 'r> {
    match job.steps.merge_occupations {
        true => Either::Left(job.selection.set_ups.of(run)),
        false => Either::Right(run.chunks(1)),
    }
}

/// Everything that the reduction of a run looks up.
struct Reducer<'a> {
    job: Job<'a>,
    stations: &'a [Station],
    tides: Tides<'a>,
    weather: Weather<'a>,
    /// By instrument; none for one that has only ties.
    meters: Vec<Option<Meter<'a>>>,
}

/// What the reduction of a run did.
struct Account {
    tide: TideModel,
    pressure: PressureSource,
    notes: Vec<Note>,
    strays: Vec<Strays>,
    /// Their occupations count from the start of the run.
    readings: Vec<SetUpReading>,
}

/// Fills the runs, occupations and corrections of `network`.
pub(crate) fn reduce(job: Job, network: &mut Network) -> Result<()> {
    let sequences = &job.selection.runs;
    let mut count = 0;
    for sequence in sequences {
        let instrument = job.numbering.instrument(sequence.meter, sequence.campaign);
        let merged = job.steps.merge_occupations.then_some(sequence.outline.set_ups);
        let occupations = count..count + merged.unwrap_or(sequence.readings.len());
        count = occupations.end;
        network.runs.push(record!(Run { name: sequence.name.clone(), instrument, occupations }));
        network.readings += sequence.readings.len();
    }
    require_one_clock(job, network)?;

    let Network { stations, instruments, runs, warnings, occupations, corrections, .. } = network;
    let mut ranges = vec![None; instruments.len()];
    for (run, Sequence { outline, .. }) in runs.iter().zip(sequences) {
        let [low, high] = ranges[run.instrument.index()].get_or_insert(outline.range);
        (*low, *high) = (outline.range[0].min(*low), outline.range[1].max(*high));
    }
    let (mut shelf, mut meters, mut said) = (Shelf::new(job.survey, job.settings), vec![], vec![]);
    for (instrument, range) in instruments.iter().zip(ranges) {
        let calibration = range.map(|it| Calibration::new(instrument, it, &mut shelf, &mut said));
        meters.push(calibration.transpose()?.map(|it| Meter::new(job, &instrument.settings, it)));
    }
    // A meter says the same in each of its campaigns.
    let mut heard = BTreeSet::new();
    warnings.extend(said.into_iter().filter(|warning| heard.insert(warning.message.clone())));
    warnings.extend(shelf.unused());
    let tides = Tides::new(job, stations, warnings)?;
    let reducer = Reducer { job, stations, tides, weather: Weather::new(job, stations), meters };

    occupations.par_extend(rayon::iter::repeat_n(Occupation::default(), count));
    corrections.resize(if job.steps.itemise { count } else { 0 }, Corrections::default());
    let parts = parts(occupations, runs).into_par_iter().zip(parts(corrections, runs));
    let accounts: Vec<Result<Account>> = (parts.zip(sequences).zip(&*runs))
        .map(|((out, sequence), run)| reducer.run(sequence, run.instrument, out))
        .collect();

    let kinds = reducer.meters.iter().map(|it| it.as_ref().map(|meter| meter.calibration.kind));
    let (kinds, ocean_loading): (Vec<_>, _) = (kinds.collect(), reducer.tides.has_loading());
    let notes = reducer.weather.placeholder_notes().collect();
    for (instrument, kind) in network.instruments.iter_mut().zip(kinds) {
        if let Some(kind) = kind {
            (instrument.calibration, instrument.ocean_loading) = (kind.into(), ocean_loading);
        }
    }
    settle(accounts, notes, network)
}

/// Each run's part of a list by occupation; an empty list gives empty parts.
fn parts<'a, T>(mut list: &'a mut [T], runs: &[Run]) -> Vec<&'a mut [T]> {
    runs.iter().map(|run| list.split_off_mut(..run.occupations.len()).unwrap_or_default()).collect()
}

/// Drift needs the time between any two readings of an instrument.
fn require_one_clock(job: Job, network: &Network) -> Result<()> {
    let mut first: BTreeMap<InstrumentId, &Reading> = BTreeMap::new();
    for (sequence, run) in job.selection.runs.iter().zip(&network.runs) {
        let first = *first.entry(run.instrument).or_insert(sequence.readings[0]);
        let clock = first.time.clock();
        let suspects =
            if sequence.outline.one_clock { &sequence.readings[..1] } else { &sequence.readings };
        let Some(&other) = suspects.iter().find(|it| it.time.clock() != clock) else { continue };
        let mut pair = [first, other];
        pair.sort_by_key(|reading| reading.time.clock() as u8);
        let (lack, remedy) = match pair[1].time.clock() {
            Clock::TimeOfDay => ("date", "give the date"),
            Clock::Utc | Clock::Local => ("offset", "give `time_zone`"),
        };
        let full = pair[0].origin.describe(&network.files);
        let message =
            format!("this time has no {lack}, unlike that of the same meter at {full}; {remedy}");
        return Err(pair[1].origin.flaw(&network.files, message).into());
    }
    Ok(())
}

/// Records with each instrument what most of its runs did, and reports notes and flaws.
fn settle(
    accounts: Vec<Result<Account>>,
    mut notes: Vec<Note>,
    network: &mut Network,
) -> Result<()> {
    let (mut flaws, mut strays) = (Error::default(), Vec::new());
    let mut votes = vec![Vec::<(TideModel, usize)>::new(); network.instruments.len()];
    for (account, run) in accounts.into_iter().zip(&network.runs) {
        let account = match account {
            Ok(account) => account,
            Err(error) => {
                // A missing zone is one flaw, however many runs it spoils.
                let known = |new: &Diagnostic| {
                    flaws
                        .diagnostics()
                        .iter()
                        .any(|it| (&it.file, &it.message) == (&new.file, &new.message))
                };
                if !error.diagnostics().iter().all(known) {
                    flaws.merge(error);
                }
                continue;
            }
        };
        let votes = &mut votes[run.instrument.index()];
        match votes.iter_mut().find(|(model, _)| *model == account.tide) {
            Some((_, count)) => *count += run.occupations.len(),
            None => votes.push((account.tide, run.occupations.len())),
        }
        let source = &mut network.instruments[run.instrument.index()].pressure;
        *source = better_source(*source, account.pressure);
        notes.extend(account.notes);
        strays.extend(account.strays);
        network.set_up_readings.extend(account.readings.into_iter().map(|mut reading| {
            reading.occupation += run.occupations.start;
            reading
        }));
    }
    flaws.into_result()?;
    for (instrument, votes) in network.instruments.iter_mut().zip(votes) {
        let most = votes.into_iter().max_by_key(|(_, count)| *count);
        instrument.tide = most.map_or(TideModel::None, |(model, _)| model);
    }
    notes::report(notes, network);
    network.warnings.extend(split::warning(strays, network));
    Ok(())
}
