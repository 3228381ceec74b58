//! What the classical methods share: small regressions, averages, and views of a network.

mod averages;
mod network;
mod regression;
mod scale;

use microgal_survey::{Warning, listed_in_full};

pub(crate) use averages::{Estimate, extremes, mean, median, weighted_median};
pub(crate) use network::{
    KnownGravity, copied_readings, describe_run, require_readings, split_at_tares,
};
pub(crate) use regression::{Fitted, Regression};
pub(crate) use scale::scale_difference;

/// One warning about all `subjects`, if there are any. `message` gets them as a list in words.
pub(crate) fn warning_about(
    code: &str,
    subjects: impl IntoIterator<Item = String>,
    message: impl FnOnce(&str) -> String,
) -> Option<Warning> {
    let list = listed_in_full(subjects);
    (!list.is_empty()).then(|| Warning::new(code, message(&list)))
}

/// The second of three values less the outer two, interpolated to its time.
pub(crate) fn increment(hours: [f64; 3], values: [f64; 3]) -> f64 {
    let share = (hours[1] - hours[0]) / (hours[2] - hours[0]);
    values[1] - values[0] - share * (values[2] - values[0])
}
