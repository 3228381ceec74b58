//! Offsets from UTC that do not suit the place where the readings were taken.

use std::collections::BTreeMap;

use microgal_survey::settings::TideModel;
use microgal_survey::{Clock, FileClock, Id, Level, Network, Origin, Position, Time, Warning};

use super::low_median;
use crate::Job;

/// No civil zone is further than this from the sun's time.
const FURTHEST_H: f64 = 3.5;
/// Civil zones are on average this far ahead of the sun, and seldom more than `USUAL_H` from that.
const LEAD_H: f64 = 0.6;
const USUAL_H: f64 = 2.0;
/// The opposite sign of an offset fits far better if it is nearer by this.
const BETTER_H: f64 = 1.5;
/// Nearer to a pole, neither a zone nor a working day follows the longitude.
const POLAR_DEG: f64 = 75.0;
/// The hours of a working day.
const DAY_H: std::ops::Range<f64> = 6.0..20.0;
/// Work is done by day if this share of it is, and largely at night if under `PARTLY`.
const WHOLLY: f64 = 0.9;
const PARTLY: f64 = 0.6;
/// About so many readings are looked at.
const SAMPLE: usize = 20_000;

/// Readings of one instrument that were moved by one offset.
struct Work {
    clock: FileClock,
    first: Origin,
    /// The hour of each in UTC, and its longitude in hours.
    hours: Vec<[f64; 2]>,
}

/// One warning for each offset that is in doubt.
pub(super) fn check(job: Job, network: &Network) -> Vec<Warning> {
    let mut clocks = job.survey.clocks.clone();
    if clocks.is_empty() {
        return Vec::new();
    }
    clocks.sort_by_key(|clock| clock.origin);
    let clock_of = |origin: Origin| {
        let begun = clocks.partition_point(|clock| clock.origin <= origin);
        clocks[..begun].last().filter(|clock| clock.origin.file == origin.file)
    };
    let mut works = BTreeMap::new();
    for (sequence, run) in job.selection.runs.iter().zip(&network.runs) {
        // The clock matters only to a tide that is found from it.
        if network.instrument(run.instrument).tide == TideModel::None {
            continue;
        }
        let sample = sequence.readings.iter().step_by(network.readings / SAMPLE + 1);
        for reading in sample.filter(|reading| reading.time.clock() == Clock::Utc) {
            let station = &network.stations[job.numbering.visited(reading.station).index()];
            let position = station.position.filter(|it| it.lat_deg.abs() < POLAR_DEG);
            let Some((&clock, Position { lon_deg, .. })) = clock_of(reading.origin).zip(position)
            else {
                continue;
            };
            let key = (clock.ahead_h.to_bits(), clock.is_declared, run.instrument);
            let work =
                works.entry(key).or_insert(Work { clock, first: reading.origin, hours: vec![] });
            work.hours.push([hour_of(reading.time), wrapped(lon_deg / 15.0)]);
        }
    }
    let mut doubts =
        Vec::from_iter(works.iter().filter_map(|(key, it)| Some((key, it.doubt(job)?))));
    doubts.dedup_by_key(|(key, doubt)| (key.0, key.1, doubt.level));
    doubts.into_iter().map(|(_, doubt)| doubt).collect()
}

impl Work {
    /// The share of the readings that fall in daytime, `ahead_h` of UTC or else by the sun.
    fn by_day(&self, ahead_h: Option<f64>) -> f64 {
        let local = |[utc, sun]: &[f64; 2]| (utc + ahead_h.unwrap_or(*sun)).rem_euclid(24.0);
        let count = self.hours.iter().filter(|it| DAY_H.contains(&local(it))).count();
        count as f64 / self.hours.len() as f64
    }

    fn doubt(&self, Job { survey, settings, .. }: Job) -> Option<Warning> {
        let FileClock { ahead_h, is_declared, .. } = self.clock;
        let sun_h = low_median(self.hours.iter().map(|it| it[1]).collect())?;
        let misfit = |ahead_h: f64| wrapped(ahead_h - sun_h - LEAD_H).abs();
        let is_reversed =
            misfit(ahead_h) > USUAL_H && misfit(-ahead_h) < USUAL_H.min(misfit(ahead_h) - BETTER_H);
        let place = format!("{:.0}° {}", 15.0 * sun_h.abs(), if sun_h < 0.0 { "W" } else { "E" });
        let at = self.first.describe(&survey.files);
        let message = if ahead_h == 0.0 {
            // Many keep UTC anywhere, so only the hours of the work can tell.
            let is_local = self.by_day(Some(0.0)) >= WHOLLY && self.by_day(None) < PARTLY;
            (is_local && !is_declared && misfit(0.0) > USUAL_H).then(|| {
                format!(
                    "The times from {at} on are taken as UTC, which puts much of the work at {place} \
                     in the night, so the clock may have kept local time."
                )
            })?
        } else {
            (is_reversed || wrapped(ahead_h - sun_h).abs() > FURTHEST_H).then(|| {
                format!(
                    "The clock behind {at} is taken to be at UTC{}, which does not suit the \
                     longitude of {place}.",
                    zone(ahead_h)
                )
            })?
        };
        let by_time_zone =
            is_declared && settings.clock_zone.is_none() && settings.time_zone.is_some();
        let key = if by_time_zone { "time_zone" } else { "clock_zone" };
        let likely = zone(if is_reversed { -ahead_h } else { (sun_h + LEAD_H).round() });
        let confirm = match is_declared {
            true => String::new(),
            false => format!(", or \"{}\" if it was right", zone(ahead_h)),
        };
        let action = format!(
            "A wrong clock costs up to 300 µGal of tide: check the longitude, and give the zone \
             that the clock kept, such as {key} = \"{likely}\"{confirm}."
        );
        // A traveller's clock may keep the time of home, and the project can say so.
        let is_confirmed = is_declared && !is_reversed && self.by_day(None) >= WHOLLY;
        let level = if is_confirmed { Level::Note } else { Level::Doubtful };
        Some(Warning::new("clock-zone", message).with_action(&action).with_level(level))
    }
}

fn hour_of(time: Time) -> f64 {
    (time.ms() as f64 / 3.6e6).rem_euclid(24.0)
}

/// The same hour of the day, from −12 to 12.
fn wrapped(hours: f64) -> f64 {
    (hours + 12.0).rem_euclid(24.0) - 12.0
}

/// `-06:00`.
fn zone(ahead_h: f64) -> String {
    let minutes = (ahead_h.abs() * 60.0).round() as u32;
    format!("{}{:02}:{:02}", if ahead_h < 0.0 { '-' } else { '+' }, minutes / 60, minutes % 60)
}
