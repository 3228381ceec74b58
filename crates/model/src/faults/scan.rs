//! Tests every occupation and tie for a blunder, and every gap for a tare.

use microgal_solver::distribution::{t_critical, tau_critical};
use microgal_survey::Run;
use rayon::prelude::*;

use super::{Fault, Score, Suspect, control, distinct};
use crate::design::DriftTerm;
use crate::plan::Plan;
use crate::pools::Pools;
use crate::solved::Solved;
use crate::terms::Terms;

/// Runs per task.
const TASK_RUNS: usize = 256;
/// No limit on `w` is lower, not on two degrees of freedom nor in a lenient pass.
const SMALLEST_LIMIT: f64 = 1.4;

/// The outcome of all tests of one solution.
#[derive(Debug)]
pub(crate) struct Scan {
    /// Every fault whose `|w|` could be over a limit.
    candidates: Vec<Suspect>,
    /// The significance level of one test, such that all together have the chosen one (Šidák).
    pub level: f64,
    /// Per instrument, the degrees of freedom behind the variances of its runs and of its ties.
    dof: Vec<[f64; 2]>,
}

/// The faults that a solution is taken to have.
#[derive(Debug)]
pub(crate) struct Verdict {
    /// Strongest first.
    pub suspects: Vec<Suspect>,
    /// The significance level of one test.
    pub level: f64,
    /// The lowest critical value of any meter.
    pub critical_w: f64,
}

impl Scan {
    pub(crate) fn verdict(plan: &Plan, solved: &Solved, pools: &Pools) -> Verdict {
        let scan = Self::new(plan, solved, pools);
        let limits = scan.critical_within();
        let wrong_control = control::failing(plan, &control::misclosures(plan, solved));
        let is_echo = |suspect: &Suspect| {
            let at = suspect.fault.places(plan);
            wrong_control.iter().any(|&(index, w)| {
                let station = plan.places.station(plan.control[index].1);
                w > 1.001 * suspect.strength()
                    && at.iter().any(|&place| plan.places.station(place) == station)
            })
        };
        let mut suspects = distinct(plan, scan.exceeding(plan, &limits));
        suspects.retain(|suspect| !is_echo(suspect));
        Verdict {
            suspects,
            level: scan.level,
            critical_w: limits.iter().flatten().copied().fold(f64::INFINITY, f64::min),
        }
    }
    pub(crate) fn new(plan: &Plan, solved: &Solved, pools: &Pools) -> Self {
        let network = plan.network;
        let of_runs = network.runs.par_chunks(TASK_RUNS).map(|runs| {
            let mut tally = Tally::default();
            runs.iter().for_each(|run| tally.test_run(solved, run));
            tally
        });
        let of_runs: Vec<Tally> = of_runs.collect();
        let mut of_ties = Tally::default();
        for tie in 0..network.ties.len() {
            of_ties.note(Fault::Tie(tie), Score::of_row(solved, solved.design.first_tie_row + tie));
        }
        let tests = of_ties.tests + of_runs.iter().map(|tally| tally.tests).sum::<usize>();
        let tallies = of_runs.into_iter().chain([of_ties]);
        let candidates = tallies.flat_map(|tally| tally.candidates);
        Self {
            candidates: candidates
                .filter(|at| !solved.shape.faults.contains_key(&at.fault))
                .collect(),
            level: -((-plan.significance).ln_1p() / (tests + solved.found().count()).max(1) as f64)
                .exp_m1(),
            dof: pools.totals(&solved.instrument_redundancy()),
        }
    }

    /// The critical `w` of a fault that took part in the estimation of the variances (Pope's tau).
    pub(crate) fn critical_within(&self) -> Vec<[f64; 2]> {
        self.critical(tau_critical)
    }

    /// The critical `w` of one that did not (Student's t).
    pub(crate) fn critical_without(&self) -> Vec<[f64; 2]> {
        self.critical(t_critical)
    }

    fn critical(&self, quantile: fn(f64, f64) -> f64) -> Vec<[f64; 2]> {
        let known = quantile(self.level, f64::INFINITY);
        let of =
            |dof: f64| if dof.is_finite() { quantile(self.level, dof.max(1e-3)) } else { known };
        self.dof.iter().map(|dof| dof.map(of)).collect()
    }

    /// The candidates that exceed the limit of their instrument.
    pub(crate) fn exceeding(&self, plan: &Plan, limits: &[[f64; 2]]) -> Vec<Suspect> {
        let over = |at: &&Suspect| at.strength() > at.fault.pick(plan.network, limits);
        self.candidates.iter().filter(over).copied().collect()
    }
}

#[derive(Default)]
struct Tally {
    tests: usize,
    candidates: Vec<Suspect>,
    scratch: Terms,
}

impl Tally {
    #[inline]
    fn note(&mut self, fault: Fault, score: Score) {
        if let Some(size) = score.size() {
            self.tests += 1;
            if size.t().abs() > SMALLEST_LIMIT {
                self.candidates.push(Suspect::new(fault, size));
            }
        }
    }

    /// A tare in a run's first or last gap is the same as a blunder at that end, and is called so.
    fn test_run(&mut self, solved: &Solved, run: &Run) {
        let design = &solved.design;
        let (first, last) = (run.occupations.start, run.occupations.end - 1);
        let inner = |after: usize| after > first + 1 && after < last;
        for occupation in run.occupations.clone() {
            let leaving =
                (design.by_ties() && occupation < last).then(|| design.row(occupation + 1));
            let score = match (design.row(occupation), leaving.flatten()) {
                (Some(row), None) => Score::of_row(solved, row),
                (Some(row), Some(next)) => Score::of_pair(solved, row, next, &mut self.scratch),
                (None, Some(next)) => Score::of_row(solved, next).negated(),
                (None, None) => continue,
            };
            self.note(Fault::Blunder(occupation), score);
        }
        let smooth = matches!(design.drift, DriftTerm::Smooth(_));
        if smooth || design.by_ties() {
            for after in run.occupations.clone().filter(|&after| inner(after)) {
                if let Some(row) = design.row(after) {
                    self.note(Fault::Tare(after), Score::of_row(solved, row - usize::from(smooth)));
                }
            }
        } else if run.occupations.len() > 3 {
            Score::of_steps(solved, run, |after, score| {
                if inner(after) {
                    self.note(Fault::Tare(after), score);
                }
            });
        }
    }
}
