//! Chooses the steps of a dial that the data show.
//!
//! These are allowed for without `robust`, since the files say where they can be.

use std::collections::{BTreeMap, BTreeSet};

use microgal_solver::distribution::normal_critical;
use microgal_solver::score::Score;
use microgal_survey::Result;

use crate::estimate::Estimate;
use crate::snooping::scan::size;
use crate::solved::Solved;
use crate::system::{Row, Unknown};

/// No step under this many sds is taken, however few are tested.
const SMALLEST_LIMIT: f64 = 3.0;
/// Tests that agree to this share see one and the same misclosure.
const SAME: f64 = 1e-6;

/// The notches that have no step but can be tested, each with the step that it would get.
pub(crate) fn tests(solved: &Solved) -> Vec<(usize, Estimate)> {
    let (probes, labels) = (solved.solution.probes(), &solved.equations.labels);
    let test = |notch: usize| {
        let column = labels.column(Unknown::DialProbe(notch))?;
        let at = probes.columns.iter().position(|probe| *probe == column)?;
        let information = probes.information[at * (probes.columns.len() + 1)];
        Some((notch, size(Score { score: probes.scores[at], information, weight: 1.0 })?))
    };
    (0..solved.model.dial_steps.0.len()).filter_map(test).collect()
}

/// The step of a notch that has one.
pub(crate) fn step(solved: &Solved, notch: usize) -> Estimate {
    solved.estimate(&mut Row::of([(Unknown::DialStep(notch), 1.0)]))
}

/// The choice of steps over the rounds of an adjustment.
#[derive(Default)]
pub(crate) struct DialSearch {
    /// A step that was dropped is not taken again.
    struck: BTreeSet<usize>,
}

impl DialSearch {
    /// Adds and drops steps at the present variances, until just the significant ones are in. It
    /// also says whether any changed.
    pub(crate) fn revise<'a>(&mut self, mut solved: Solved<'a>) -> Result<(Solved<'a>, bool)> {
        let count = solved.model.dial_steps.0.iter().filter(|notch| notch.is_tested).count();
        if count == 0 {
            return Ok((solved, false));
        }
        let limit =
            normal_critical(solved.context().significance / count as f64).max(SMALLEST_LIMIT);
        let before = solved.spec.dial_steps.clone();
        loop {
            let mut steps = solved.spec.dial_steps.clone();
            let failing = tests(&solved).into_iter().map(|(notch, size)| (notch, size.t().abs()));
            let failing = failing.filter(|(notch, w)| *w > limit && !self.struck.contains(notch));
            steps.extend(strongest_per_campaign(&solved, failing));
            if steps == solved.spec.dial_steps {
                let weakness = |&notch: &usize| (notch, limit / step(&solved, notch).t().abs());
                let weak = steps.iter().map(weakness).filter(|(_, weakness)| *weakness > 1.0);
                self.struck.extend(strongest_per_campaign(&solved, weak));
                steps.retain(|notch| !self.struck.contains(notch));
            }
            if steps == solved.spec.dial_steps {
                return Ok((solved, steps != before));
            }
            solved = solved.respecify(|spec| spec.dial_steps = steps)?;
        }
    }
}

/// The notch with the largest score among those of meters that measure the same gravity, since the
/// others may be its echoes. Of equals it is the first.
fn strongest_per_campaign(
    solved: &Solved,
    scores: impl Iterator<Item = (usize, f64)>,
) -> Vec<usize> {
    let mut best: BTreeMap<usize, (usize, f64)> = BTreeMap::new();
    for (notch, score) in scores {
        let meter = &solved.context().meters[solved.model.dial_steps.0[notch].meter];
        let best = best.entry(meter.scale_group).or_insert((notch, score));
        if (1.0 - SAME) * score > best.1 {
            *best = (notch, score);
        }
    }
    best.into_values().map(|(notch, _)| notch).collect()
}
