//! Which change counts: the one corrected for uplift if the project has heights, or else the
//! measured one.

use microgal_results::adjust::{Adjustment, Change, Rate};
use microgal_survey::Maybe;

pub(crate) fn has_heights(tables: &Adjustment) -> bool {
    tables.summary.uplift_gradient_ugal_per_cm.is_some()
}

/// The change that the tests are of, and its sd. A station that lacks a height has neither.
pub(crate) fn tested_change(tables: &Adjustment, row: &Change) -> [Maybe; 2] {
    match has_heights(tables) {
        true => [row.corrected_ugal, row.corrected_sd_ugal],
        false => [row.change_ugal, row.sd_ugal],
    }
}

/// Like [`tested_change`], for a rate.
pub(crate) fn tested_rate(tables: &Adjustment, row: &Rate) -> [Maybe; 2] {
    match has_heights(tables) {
        true => [row.corrected_ugal_per_year, row.corrected_sd_ugal_per_year],
        false => [row.rate_ugal_per_year, row.sd_ugal_per_year],
    }
}
