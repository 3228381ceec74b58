//! Tests every occupation and tie for a blunder, and every gap for a tare.

use microgal_solver::distribution::normal_critical;
use microgal_solver::score::Score;
use microgal_survey::Run;
use rayon::prelude::*;

use crate::estimate::Estimate;
use crate::fault::{Fault, Suspect};
use crate::snooping::{control, evidence::Evidence, select::distinct};
use crate::solved::Solved;
use crate::system::RowKind;
use crate::variances::groups::VarianceGroups;

/// Runs per task.
const TASK_RUNS: usize = 256;
/// No `w` up to this fails: on two degrees of freedom, clean data often exceed a lower limit.
const SMALLEST_LIMIT: f64 = 1.4;
/// The same where faults are tested by trial.
const SMALLEST_TRIED: f64 = 0.7;
/// A redundancy under this is rounding.
const MIN_REDUNDANCY: f64 = 1e-7;
/// A fault is not tested if its sd would be over this and its redundancy under `SLACK_REDUNDANCY`.
const MAX_SD_UGAL: f64 = 3e3;
/// So little redundancy comes from the weak prior of another fault, not from any observation.
const SLACK_REDUNDANCY: f64 = 1e-3;

/// The size of the fault that has this score, unless nothing can show it.
pub(crate) fn size(Score { score, information, weight }: Score) -> Option<Estimate> {
    let least = MAX_SD_UGAL.powi(-2).min(SLACK_REDUNDANCY * weight).max(MIN_REDUNDANCY * weight);
    (information > least).then(|| Estimate::new(score / information, 1.0 / information))
}

/// The outcome of all tests of one solution.
#[derive(Debug)]
pub(crate) struct Scan {
    /// Every fault whose `|w|` could be over a limit.
    pub candidates: Vec<Suspect>,
    /// The significance level of one test, such that all together have the chosen one (Šidák).
    pub level: f64,
    /// Per series, what its variances rest on.
    pub evidence: Vec<Evidence>,
}

impl Scan {
    pub(crate) fn new(solved: &Solved, groups: &VarianceGroups) -> Self {
        let network = solved.context().network;
        let smallest = if groups.tests_by_trial(solved) { SMALLEST_TRIED } else { SMALLEST_LIMIT };
        let test = |runs: &[Run], ties: usize| {
            let (mut tests, mut candidates) = (0, Vec::new());
            let mut note = |fault, score| {
                let Some(size) = size(score) else { return };
                tests += 1;
                let is_new = size.t().abs() > smallest && !solved.spec.faults.contains_key(&fault);
                candidates.extend(is_new.then_some(Suspect { fault, size }));
            };
            runs.iter().for_each(|run| test_run(solved, run, &mut note));
            for (tie, row) in (0..ties).filter_map(|at| Some((at, solved.row(RowKind::Tie(at))?))) {
                note(Fault::Tie(tie), solved.scores().of_row(row, 1.0));
            }
            (tests, candidates)
        };
        let mut all: Vec<_> = network.runs.par_chunks(TASK_RUNS).map(|it| test(it, 0)).collect();
        all.push(test(&[], network.ties.len()));
        let tests = all.iter().map(|part| part.0).sum::<usize>() + solved.found().count();
        Self {
            candidates: all.into_iter().flat_map(|part| part.1).collect(),
            level: -((-solved.context().significance).ln_1p() / tests.max(1) as f64).exp_m1(),
            evidence: Evidence::per_series(solved, groups),
        }
    }

    /// The scan whose candidates are only the faults that the solution is taken to have: those that
    /// fail their test, and are no echo of another or of a wrong control value. Strongest is first.
    pub(crate) fn of_suspects(solved: &Solved, groups: &VarianceGroups) -> Self {
        let (scan, context) = (Self::new(solved, groups), solved.context());
        let failing = scan.exceeding(solved, &scan.critical(Evidence::tau));
        let mut candidates = distinct(context, failing);
        for (index, w) in control::failing(solved) {
            let station = |place| context.places.station(place);
            candidates.retain(|it| {
                let own = it.fault.places(context.network, &context.places).map(station);
                !(control::explains(w, it) && own.contains(&station(context.control[index].1)))
            });
        }
        Self { candidates, ..scan }
    }

    /// Per series, the critical `w` by one of the methods of [`Evidence`].
    pub(crate) fn critical(&self, limit: fn(&Evidence, f64) -> f64) -> Vec<f64> {
        let known = normal_critical(self.level);
        let of = |it: &Evidence| if it.dof.is_finite() { limit(it, self.level) } else { known };
        self.evidence.iter().map(of).collect()
    }

    /// The candidates that exceed the limit of their series.
    pub(crate) fn exceeding(&self, solved: &Solved, limits: &[f64]) -> Vec<Suspect> {
        let limit = |it: &Suspect| limits[it.fault.series(solved.context().network)];
        let lowest = limits.iter().copied().fold(f64::INFINITY, f64::min);
        let exceeds = |it: &&Suspect| it.strength() > lowest && it.strength() > limit(it);
        self.candidates.iter().filter(exceeds).copied().collect()
    }
}

/// A tare in a run's first or last gap is the same as a blunder at that end, and is called so.
pub(super) fn test_run(
    solved: &Solved,
    Run { occupations, .. }: &Run,
    mut note: impl FnMut(Fault, Score),
) {
    let (scores, mut scratch) = (solved.scores(), Vec::new());
    for at in occupations.clone() {
        // A run's first occupation ends no leg, so `Leg(at + 1)` never lies in the next run.
        let score = match (solved.row_at(at), solved.row(RowKind::Leg(at + 1))) {
            (Some(own), None) => scores.of_row(own, 1.0),
            (Some(own), Some(next)) => scores.of_pair(own, next, &mut scratch),
            (None, Some(next)) => scores.of_row(next, -1.0),
            (None, None) => continue,
        };
        note(Fault::Blunder(at), score);
    }
    // Where one row spans a gap, a tare is an error in that row. Otherwise it is in all later rows.
    let inner = occupations.start + 2..occupations.end - 1;
    let spanning = |after| solved.row(RowKind::Jolt(after)).or(solved.row(RowKind::Leg(after)));
    if spanning(occupations.end - 1).is_some() {
        for (after, row) in inner.filter_map(|after| Some((after, spanning(after)?))) {
            note(Fault::Tare(after), scores.of_row(row, 1.0));
        }
    } else if !inner.is_empty() {
        let rows = Vec::from_iter(occupations.clone().rev().filter_map(|at| solved.row_at(at)));
        let steps = inner.rev().zip(scores.of_steps(&rows).skip(1));
        steps.for_each(|(after, score)| note(Fault::Tare(after), score));
    }
}
