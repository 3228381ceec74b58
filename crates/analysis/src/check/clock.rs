//! A wrong clock or zone, from the tide in the readings themselves.
//!
//! This needs no logged tide, and finds the clock that misled the meter's own tide as well.

use foldhash::HashMap;
use microgal_reduce::longman_tide_ugal;
use microgal_survey::settings::TideModel;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Clock, Id, Network, Occupation, Position};
use rayon::prelude::*;

use super::report::Report;
use crate::classical::{mean, weighted_median};

/// A zone with the wrong sign is off by twice its offset.
const MAX_SHIFT_H: f64 = 24.0;
/// Fewer returns to a station than this fit some shift by chance.
const LEAST_RETURNS: usize = 12;
/// The returns of a meter that are looked at.
const MOST_RETURNS: usize = 200;
/// A shift must leave no more than this share of the misfit.
const LEFT_OVER: f64 = 0.5;

/// Shifts of the clock in steps of `step_h`, the small ones first.
pub(super) fn shifts_h(step_h: f64) -> impl Iterator<Item = f64> {
    let sizes = (1..=(MAX_SHIFT_H / step_h) as u32).map(move |steps| f64::from(steps) * step_h);
    sizes.flat_map(|hours| [hours, -hours])
}

/// "8 h earlier".
pub(super) fn describe_shift(hours: f64) -> String {
    format!("{} h {}", hours.abs(), if hours < 0.0 { "earlier" } else { "later" })
}

/// Two visits of a station in one run.
struct Return<'a> {
    visits: [&'a Occupation; 2],
    position: Position,
}

impl Return<'_> {
    fn hours(&self) -> f64 {
        self.visits[1].time.hours_since(self.visits[0].time)
    }

    fn tide_ugal(&self, shift_h: f64) -> f64 {
        let tide =
            |at: &Occupation| longman_tide_ugal(at.time.plus_hours(shift_h), self.position, 0.0);
        tide(self.visits[1]) - tide(self.visits[0])
    }
}

fn returns<'a>(network: &Network, run: &[&'a Occupation], found: &mut Vec<Return<'a>>) {
    let mut latest = HashMap::default();
    for &at in run.iter().filter(|at| at.time.clock() == Clock::Utc) {
        let before = latest.insert(at.station, at).filter(|before| before.time < at.time);
        let both = before.zip(network.stations[at.station.index()].position);
        found.extend(both.map(|(before, position)| Return { visits: [before, at], position }));
    }
}

/// The mean misfit of the returns as they are, the best shift, and the misfit with it.
fn best_shift(returns: &[Return]) -> Option<(f64, f64, f64)> {
    let with_tide = returns.iter().map(|each| {
        let [first, second] = each.visits.map(|at| at.reduced_mgal);
        (second - first) * UGAL_PER_MGAL + each.tide_ugal(0.0)
    });
    let with_tide: Vec<f64> = with_tide.collect();
    let misfit = |shift_h: f64| {
        let left = returns.iter().zip(&with_tide);
        let left: Vec<_> =
            left.map(|(each, ugal)| (ugal - each.tide_ugal(shift_h), each.hours())).collect();
        let rate = weighted_median(left.iter().map(|&(ugal, hours)| (ugal / hours, hours)));
        mean(left.iter().map(|(ugal, hours)| (ugal - rate * hours).abs()))
    };
    let shifted = shifts_h(0.5).map(|hours| (hours, misfit(hours)));
    // The tide nearly repeats itself a day later, so a larger shift has to be clearly better.
    let (shift_h, least) =
        shifted.reduce(|best, next| if next.1 < 0.95 * best.1 { next } else { best })?;
    Some((misfit(0.0), shift_h, least))
}

/// Reports each meter whose returns agree far better with the tide of another time.
pub(super) fn check(report: &mut Report, sound: &[Vec<&Occupation>]) {
    let (network, limit) = (report.network, report.limits.meter_tide_ugal);
    let runs: Vec<_> = network.runs.iter().map(|run| run.instrument).zip(sound).collect();
    let suspects = runs.par_chunk_by(|a, b| a.0 == b.0).filter_map(|runs| {
        let (instrument, mut all) = (runs[0].0, Vec::new());
        if matches!(network.instrument(instrument).tide, TideModel::Precise | TideModel::Longman) {
            runs.iter().for_each(|(_, run)| returns(network, run, &mut all));
        }
        let step = (all.len() >= LEAST_RETURNS).then(|| all.len().div_ceil(MOST_RETURNS))?;
        let origin = all[0].visits[0].origin;
        let (misfit, shift_h, least) =
            best_shift(&all.into_iter().step_by(step).collect::<Vec<_>>())?;
        (least < LEFT_OVER * misfit && misfit - least > limit)
            .then_some((instrument, origin, misfit, shift_h, least))
    });
    for (instrument, origin, misfit, shift_h, least) in suspects.collect::<Vec<_>>() {
        let message = format!(
            "The returns of {} to its stations miss by {misfit:.0} µGal on average, but by \
             {least:.0} with the tide of times that are {}: check the clock, the time zone and \
             the longitude.",
            network.describe_instrument(instrument),
            describe_shift(shift_h),
        );
        let finding = report.of_meter("clock", origin, instrument).value_ugal(misfit - least);
        report.add(finding.limit_ugal(limit).message(message));
    }
}
