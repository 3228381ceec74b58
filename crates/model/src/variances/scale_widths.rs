//! Widens the priors of the scales where the data refuse them.
//!
//! Each prior is a row, and is tested like a reading. One that fails is made as wide as its misfit.
//! So is every other step into the same campaign, since nothing says which of the meters moved.

use std::collections::BTreeMap;

use microgal_survey::Result;

use crate::snooping::control;
use crate::solved::Solved;
use crate::specification::{ScaleGroup, ScaleWidths};

/// The `w` at which the prior of a first scale is refused.
const FIRST_REFUSED: f64 = 3.0;
/// That of a step is lower, since a jump that is missed shows as a change of gravity.
const STEP_REFUSED: f64 = 2.0;
/// A round widens only priors with this share of the strongest `w`; the rest may be its echoes.
const SHARE_OF_STRONGEST: f64 = 0.75;
/// A meter that misfits by more has failed or reads in other units, and is left to show as noisy.
pub(crate) const WIDEST_PPM: f64 = 2e5;
/// The data say nothing about a prior whose redundancy is under this.
const LEAST_REDUNDANCY: f64 = 1e-6;
const MAX_ROUNDS: usize = 16;
/// Widths that agree to this share count as the same.
const SETTLED: f64 = 0.05;

/// Finds the widths afresh, and says whether they differ from those before.
pub(crate) fn choose(mut solved: Solved) -> Result<(Solved, bool)> {
    let before = solved.spec.scale_widths.clone();
    if !before.is_empty() {
        solved = solved.respecify(|spec| spec.scale_widths.clear())?;
    }
    for _ in 0..MAX_ROUNDS {
        let wider = refused(&solved);
        if wider.is_empty() {
            break;
        }
        solved = solved.respecify(|spec| spec.scale_widths.extend(wider))?;
    }
    let now = &solved.spec.scale_widths;
    let is_same = now.keys().eq(before.keys())
        && now.values().zip(before.values()).all(|(a, b)| (a / b - 1.0).abs() < SETTLED);
    Ok((solved, !is_same))
}

fn refused(solved: &Solved) -> ScaleWidths {
    let is_first = |group: ScaleGroup| matches!(group, ScaleGroup::First(_));
    let priors = solved.model.calibration.scale_priors.rows.iter();
    let tests = priors.filter(|prior| prior.may_widen).filter_map(|prior| {
        let test = solved.scores().of_row(solved.row(prior.kind())?, 1.0);
        let (w, size) = (test.score / test.information.sqrt(), test.score / test.information);
        let limit = if is_first(prior.group) { FIRST_REFUSED } else { STEP_REFUSED };
        let fails = test.information > LEAST_REDUNDANCY * test.weight && w.abs() > limit;
        fails.then_some((prior.group, w.abs(), size.abs()))
    });
    let mut failing = Vec::from_iter(tests);
    if failing.iter().any(|it| is_first(it.0)) {
        // A wrong control value must not pass for a scale that is far off.
        let by_control = control::failing(solved).first().map_or(0.0, |(_, w)| 1.001 * w);
        failing.retain(|&(group, w, _)| !is_first(group) || w > by_control);
    }
    let least = SHARE_OF_STRONGEST * failing.iter().map(|it| it.1).fold(0.0, f64::max);
    let mut widths = BTreeMap::new();
    for (group, _, size) in failing.into_iter().filter(|it| it.1 >= least && it.2 < WIDEST_PPM) {
        widths.entry(group).and_modify(|it| *it = size.max(*it)).or_insert(size);
    }
    widths
}
