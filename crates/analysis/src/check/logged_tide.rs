//! The tide in a file against the one that its times and places call for.
//!
//! A meter computes its tide from the clock, zone and position that the operator set, so a
//! difference shows that one of them is not what the processing takes it to be.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use microgal_reduce::longman_tide_ugal;
use microgal_survey::{Clock, Origin, Position, Reading, Stamp, Survey, Time};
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
        let to_middle_s = log.map_or(0.0, |log| match log.stamp {
            Stamp::Start => log.duration_s.or(0.0) / 2.0,
            Stamp::Middle => 0.0,
            Stamp::End => -log.duration_s.or(0.0) / 2.0,
        });
        (reading.time.clock() == Clock::Utc).then_some(Self {
            origin: reading.origin,
            time: reading.time.plus_hours(to_middle_s / 3600.0),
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
        let off: Vec<_> = misfits.filter(|&(_, misfit)| misfit > limit).collect();
        let Some(&(first, _)) = off.first() else { continue };
        let worst = extremes(off.iter().map(|&(_, misfit)| misfit)).1;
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

/// The code and the words for the simplest cause that brings every row within `limit`.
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
    if worst(&|row| (row.ugal + longman_tide_ugal(row.time, row.position, 0.0)).abs()) <= limit {
        return (
            "meter-tide",
            "It fits with the other sign: is it an effect or a correction?".into(),
        );
    }
    let shifted =
        shifts_h(0.25).map(|hours| (hours, worst(&|row| row.misfit(hours, row.position))));
    let (shift_h, by_shift) = shifted.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0.0, f64::NAN));
    let mirrored = |row: &Logged| Position { lon_deg: -row.position.lon_deg, ..row.position };
    let by_mirror = worst(&|row| row.misfit(0.0, mirrored(row)));
    let swapped = |row: &Logged| Position { lat_deg: -row.position.lat_deg, ..row.position };
    if by_mirror <= limit && by_mirror < by_shift {
        (
            "position",
            format!("It fits the longitude of {} with east and west swapped.", place(here)),
        )
    } else if by_shift <= limit {
        let shift = describe_shift(shift_h);
        ("clock", format!("It fits times that are {shift}: check the clock and the time zone."))
    } else if worst(&|row| row.misfit(0.0, swapped(row))) <= limit {
        (
            "position",
            format!("It fits the latitude of {} with north and south swapped.", place(here)),
        )
    } else {
        ("meter-tide", "Check the date, the clock, the time zone and the position.".into())
    }
}

fn distance_km(a: Position, b: Position) -> f64 {
    let [(sin_a, cos_a), (sin_b, cos_b)] = [a, b].map(|at| at.lat_deg.to_radians().sin_cos());
    let cosine = sin_a * sin_b + cos_a * cos_b * (a.lon_deg - b.lon_deg).to_radians().cos();
    KM_PER_DEG * cosine.clamp(-1.0, 1.0).acos().to_degrees()
}
