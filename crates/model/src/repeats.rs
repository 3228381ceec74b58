//! Meters that were read several times at each set-up, with every reading a row of its own.
//!
//! Such rows share the error of their set-up, have no transport between them, and often agree to
//! the last digit. Taken as independent they would pass for a perfect meter that every move jolts.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Id, Network, Occupation};

/// A longer pause at one station makes a new set-up.
const MAX_PAUSE_H: f64 = 0.25;
/// A meter is taken to be read in set-ups if this share of its gaps are within one,
const MIN_SHARE: f64 = 0.4;
/// and at least this many.
const MIN_REPEATS: usize = 6;

/// Whether `later` was read without moving the meter from `earlier`.
#[inline]
pub(crate) fn is_repeat(earlier: &Occupation, later: &Occupation) -> bool {
    earlier.station == later.station && later.time.hours_since(earlier.time) <= MAX_PAUSE_H
}

/// For each instrument that is read in set-ups, the variance of rounding its readings: zero unless
/// most of them repeat exactly, and then that of the smallest step between two that do not.
pub(crate) fn rounding_variances(network: &Network) -> Vec<Option<f64>> {
    let mut tallies = vec![(0, Vec::new()); network.instruments.len()];
    for run in &network.runs {
        let (gaps, steps) = &mut tallies[run.instrument.index()];
        let scale = network.instrument(run.instrument).settings.scale() * UGAL_PER_MGAL;
        let repeats = network.occupations_of(run).windows(2).filter(|at| is_repeat(&at[0], &at[1]));
        steps.extend(
            repeats.map(|at| (scale * (at[1].per_scale_mgal - at[0].per_scale_mgal)).abs()),
        );
        *gaps += run.occupations.len() - 1;
    }
    let variance = |(gaps, mut steps): (usize, Vec<f64>)| {
        let repeats = steps.len();
        steps.retain(|&step| step > 1e-3);
        let coarse = (MIN_REPEATS / 2..repeats / 2).contains(&steps.len());
        let step = steps.into_iter().reduce(f64::min).filter(|_| coarse).unwrap_or(0.0);
        (repeats >= MIN_REPEATS && repeats as f64 >= MIN_SHARE * gaps as f64)
            .then_some(step * step / 12.0)
    };
    tallies.into_iter().map(variance).collect()
}
