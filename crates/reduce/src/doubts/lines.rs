//! Whether the readings say that a station's number means another place on each survey line.
//!
//! The line is often only the number of a loop. A tie between two numbers then has one value on
//! every line, which it has not if the lines lie side by side.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{InstrumentId, Logged, Network, Occupation, StationId, listed_in_full};

use crate::Job;
use crate::occupations::set_ups;

/// Two measurements of a tie agree within this, and within this much more for each hour they took.
const SAME_TIE_UGAL: f64 = 50.0;
const DRIFT_UGAL_PER_H: f64 = 30.0;

/// An occupation with what the meter logged at its last reading.
pub(super) struct Visit<'a> {
    pub occupation: &'a Occupation,
    pub log: &'a Logged,
    pub instrument: InstrumentId,
    pub run: usize,
}

/// The occupations that have a position or a line in their log, in order.
pub(super) fn visits<'a>(job: Job<'a>, network: &'a Network) -> Vec<Visit<'a>> {
    let mut visits = Vec::new();
    let runs = job.selection.runs.iter().zip(&network.runs).enumerate();
    for (index, (sequence, run)) in runs.filter(|(_, (it, _))| it.outline.has_logs) {
        let own = set_ups(job, &sequence.readings).zip(network.occupations_of(run));
        visits.extend(own.filter_map(|(set_up, occupation)| {
            let log = set_up.last()?.logged.as_deref()?;
            let tells = log.survey_line.is_some() || log.position.or(log.gps_position).is_some();
            tells.then_some(Visit { occupation, log, instrument: run.instrument, run: index })
        }));
    }
    visits
}

/// A measurement of a tie, from the station with the lower id.
struct Leg<'a> {
    ends: [&'a Visit<'a>; 2],
}

impl Leg<'_> {
    fn tie(&self) -> (InstrumentId, [StationId; 2]) {
        (self.ends[0].instrument, self.ends.map(|end| end.occupation.station))
    }

    fn lines(&self) -> [Option<f64>; 2] {
        self.ends.map(|end| end.log.survey_line.get())
    }

    /// By how much another measurement differs, if that is more than noise and drift explain.
    fn miss_ugal(&self, other: &Self) -> Option<f64> {
        let [(a, a_h), (b, b_h)] = [self, other].map(|leg| {
            let [from, to] = leg.ends.map(|end| end.occupation);
            (to.reduced_mgal - from.reduced_mgal, to.time.hours_since(from.time).abs())
        });
        let miss_ugal = (a - b).abs() * UGAL_PER_MGAL;
        (miss_ugal > SAME_TIE_UGAL + DRIFT_UGAL_PER_H * (a_h + b_h)).then_some(miss_ugal)
    }
}

/// The ties that differ from line to line, if most do and most on one line do not; else nothing.
pub(super) fn disagreeing_ties(visits: &[Visit], network: &Network) -> String {
    if visits.array_windows().all(|[a, b]| a.log.survey_line == b.log.survey_line) {
        return String::new();
    }
    let legs = visits.array_windows().filter(|[a, b]| a.run == b.run).map(|[a, b]| Leg {
        ends: if a.occupation.station <= b.occupation.station { [a, b] } else { [b, a] },
    });
    let mut legs = Vec::from_iter(legs.filter(|leg| !leg.lines().contains(&None)));
    legs.sort_by_key(Leg::tie);
    let pairs = legs.array_windows().filter(|[a, b]| a.tie() == b.tie());
    let (along, across): (Vec<_>, Vec<_>) = pairs.partition(|[a, b]| a.lines() == b.lines());
    let is_noisy = 2 * along.iter().filter_map(|[a, b]| a.miss_ugal(b)).count() > along.len();
    let mut missing =
        Vec::from_iter(across.iter().filter_map(|[a, b]| Some((a, b, a.miss_ugal(b)?))));
    // One blunder spoils two ties, so those must not be a mere half of all.
    if is_noisy || missing.len() < 2 || 2 * missing.len() <= across.len() {
        return String::new();
    }
    missing.dedup_by_key(|(leg, ..)| leg.tie());
    listed_in_full(missing.iter().map(|(a, b, miss_ugal)| {
        let [from, to] = a.tie().1.map(|station| network.station_name(station));
        let [a, b] = [a, b].map(|leg| leg.ends[1].occupation.origin.describe(&network.files));
        format!("the tie from {from} to {to} ({a} and {b} differ by {miss_ugal:.0} µGal)")
    }))
}
