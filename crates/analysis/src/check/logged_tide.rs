//! The tide in a file against the one that its times and places call for.
//!
//! A meter computes its tide from the clock, zone and position that the operator set, so a
//! difference shows that one of them is not what the processing takes it to be.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use microgal_reduce::{longman_tide_ugal, middle_time};
use microgal_survey::{Clock, Origin, Position, Reading, Survey, Time};
use rayon::prelude::*;

use super::clock::{describe_shift, shifts_h};
use super::report::Report;
use crate::classical::extremes;

/// The readings of a file on which an explanation is tried.
const TRIED: usize = 60;
const KM_PER_DEG: f64 = 111.2;

/// A reading with a tide of its own.
struct Logged {
    origin: Origin,
    time: Time,
    /// The tide's effect, as the file has it.
    ugal: f64,
    /// Where the reading was taken, by the best source.
    position: Position,
    /// Where the meter was told that it is.
    set: Option<Position>,
}

impl Logged {
    fn new(reading: &Reading, listed: Option<Position>) -> Option<Self> {
        let log = reading.logged.as_deref();
        let correction = log.and_then(|log| log.meter_tide_correction_ugal.get());
        let correction = correction.or(reading.applied_tide_ugal.get());
        let set = log.and_then(|log| log.position);
        (reading.time.clock() == Clock::Utc).then_some(Self {
            origin: reading.origin,
            time: middle_time(reading),
            ugal: correction.map(|ugal| -ugal).or(reading.tide_ugal.get())?,
            position: listed.or(log.and_then(|log| log.gps_position)).or(set)?,
            set,
        })
    }

    fn misfit(&self, shift_h: f64, position: Position) -> f64 {
        (self.ugal - longman_tide_ugal(self.time.plus_hours(shift_h), position, 0.0)).abs()
    }
}

/// Reports each file and meter whose tide is not that of its times and places.
pub(super) fn check(report: &mut Report, survey: &Survey) {
    let mut positions = HashMap::default();
    for incidental in [true, false] {
        let sites = survey.sites.iter().filter(|site| site.incidental == incidental);
        positions.extend(sites.filter_map(|site| Some((site.station, site.position?))));
    }
    let left_out: HashSet<Origin> =
        report.network.exclusions.iter().map(|row| row.origin).collect();
    let mut files: BTreeMap<_, Vec<Logged>> = BTreeMap::new();
    for reading in survey.readings.iter().filter(|reading| !left_out.contains(&reading.origin)) {
        // A tide of exactly zero is one that was switched off.
        let logged = Logged::new(reading, positions.get(&reading.station).copied());
        if let Some(logged) = logged.filter(|logged| logged.ugal != 0.0) {
            files.entry((reading.origin.file, reading.meter)).or_default().push(logged);
        }
    }
    let limit = report.limits.meter_tide_ugal;
    for ((_, meter), rows) in files {
        let misfits =
            rows.par_iter().with_min_len(4096).map(|row| (row, row.misfit(0.0, row.position)));
        let mut off: Vec<_> = misfits.collect();
        let worst = extremes(off.iter().map(|&(_, misfit)| misfit)).1;
        if report.keeps_limit("meter-tide", worst, limit) {
            continue;
        }
        off.retain(|&(_, misfit)| misfit > limit);
        let Some(&(first, _)) = off.first() else { continue };
        let tried: Vec<_> =
            off.iter().step_by(off.len().div_ceil(TRIED)).map(|&(row, _)| row).collect();
        let (code, cause) = explain(&tried, limit);
        let message = format!(
            "The tide in {} is up to {worst:.0} µGal from the recomputed one, in {} of {} readings. \
             {cause}",
            report.network.file_name(first.origin),
            off.len(),
            rows.len(),
        );
        let finding = report.at(code, first.origin).meter(survey.meters[meter].clone());
        report.add(finding.value_ugal(worst).limit_ugal(limit).message(message));
    }
}

/// The code of the likeliest cause, and words for all that bring every row within `limit`.
fn explain(rows: &[&Logged], limit: f64) -> (&'static str, String) {
    let worst = |misfit: &dyn Fn(&Logged) -> f64| extremes(rows.iter().map(|row| misfit(row))).1;
    let (here, place) =
        (rows[0].position, |at: Position| format!("{:.3}°, {:.3}°", at.lat_deg, at.lon_deg));
    if let Some(set) = rows[0].set
        && worst(&|row| row.misfit(0.0, row.set.unwrap_or(row.position))) <= limit
    {
        let (set, km, here) = (place(set), distance_km(set, here), place(here));
        let cause =
            format!("The meter was set to {set}, which is {km:.0} km from the station at {here}.");
        return ("position", cause);
    }
    let mirrored = |lat: f64, lon: f64, words: &str| {
        let moved =
            |at: Position| Position { lat_deg: lat * at.lat_deg, lon_deg: lon * at.lon_deg };
        let cause = format!("{} with {words} swapped", place(here));
        (worst(&|row| row.misfit(0.0, moved(row.position))), "position", cause)
    };
    let negated = worst(&|row| (row.ugal + longman_tide_ugal(row.time, row.position, 0.0)).abs());
    let mut causes = vec![
        (negated, "meter-tide", "the other sign, as if effect and correction were confused".into()),
        mirrored(1.0, -1.0, "east and west"),
        mirrored(-1.0, 1.0, "north and south"),
    ];
    let shifts = shifts_h(0.25).map(|hours| (worst(&|row| row.misfit(hours, row.position)), hours));
    causes.extend(shifts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(misfit, hours)| {
        (misfit, "clock", format!("times that are {}", describe_shift(hours)))
    }));
    // The Earth turns, so a wrong longitude can look just like a wrong clock.
    causes.retain(|(misfit, ..)| *misfit <= limit);
    causes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let advice = "Check the date, the clock, the time zone and the position.";
    let words: Vec<&str> = causes.iter().map(|(.., words)| words.as_str()).collect();
    match causes.first() {
        Some(&(_, code, _)) => (code, format!("It fits {}. {advice}", words.join(", or "))),
        None => ("meter-tide", advice.to_owned()),
    }
}

fn distance_km(a: Position, b: Position) -> f64 {
    let [(sin_a, cos_a), (sin_b, cos_b)] = [a, b].map(|at| at.lat_deg.to_radians().sin_cos());
    let cosine = sin_a * sin_b + cos_a * cos_b * (a.lon_deg - b.lon_deg).to_radians().cos();
    KM_PER_DEG * cosine.clamp(-1.0, 1.0).acos().to_degrees()
}
