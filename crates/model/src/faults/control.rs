//! Tests each control value against the rest of the network.

use microgal_solver::distribution::normal_critical;

use crate::Estimate;
use crate::plan::Plan;
use crate::solved::Solved;

/// A misclosure cannot be tested if its sd is over this, and far over the value's own.
const MAX_SD_UGAL: f64 = 3e3;
/// A wrong value makes the others fail too, but with less than this share of its `w`.
const ECHO: f64 = 0.8;

/// Per control value, given minus what the rest of the network says, where that says anything.
pub(crate) fn misclosures(plan: &Plan, solved: &Solved) -> Vec<Option<Estimate>> {
    let Solved { solution, covariance, design, .. } = solved;
    let rows = plan.control.iter().zip(design.first_control_row..);
    let misclosures = rows.map(|((given, _), row)| {
        let redundancy = covariance.redundancy(solution, row);
        let variance = 1.0 / (solution.weights()[row] * redundancy);
        let misclosure = Estimate::new(solution.residuals()[row] / redundancy, variance);
        (misclosure.sd < MAX_SD_UGAL.max(30.0 * given.sd_ugal)).then_some(misclosure)
    });
    misclosures.collect()
}

/// The values that fail their test and are no echo, each with its `|w|`, strongest first.
pub(crate) fn failing(plan: &Plan, misclosures: &[Option<Estimate>]) -> Vec<(usize, f64)> {
    let tested = misclosures.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?.t().abs())));
    let mut tested: Vec<_> = tested.collect();
    tested.sort_by(|a, b| b.1.total_cmp(&a.1));
    let critical = normal_critical(plan.significance / tested.len().max(1) as f64);
    let least = tested.first().map_or(0.0, |strongest| ECHO * strongest.1).max(critical);
    tested.retain(|&(_, w)| w > least);
    tested
}
