//! Finds faults and gives each an unknown, until no test fails and every such unknown is needed.
//!
//! Faults inflate the variances that they are tested against, and so hide and disguise each other.
//! A first, lenient pass therefore serves only to get clean variances. With those held, a second
//! pass starts afresh and decides what each fault is.

use std::collections::BTreeSet;

use microgal_solver::distribution::normal_critical;
use microgal_survey::Result;

use crate::fault::{Fault, Rivals, Suspect};
use crate::meter::median;
use crate::snooping::scan::{Scan, size};
use crate::snooping::{control, evidence::Evidence, joint_rivals, rivals, select::distinct};
use crate::solved::Solved;
use crate::system::RowKind;
use crate::variances::groups::VarianceGroups;

/// A pass that takes more rounds than this gives up, and the result says so.
const MAX_ROUNDS: usize = 60;
/// A round takes only faults with this share of the strongest `w`; the rest may be its echoes.
const SHARE_OF_STRONGEST: f64 = 1.0 / 3.0;
/// The lenient pass lowers the critical value by this factor, and by the spread of most `w`.
const LENIENCY: f64 = 0.85;
/// The median of `|w|` without faults.
const MEDIAN_W: f64 = 0.6745;
/// A fault whose sd has grown by this factor since it was found shares its misclosure with another.
const CONFOUNDED: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Lenient,
    VariancesHeld,
    Final,
}

/// What a trial found.
#[derive(Default)]
pub(crate) struct Findings {
    /// Strongest first, each with its size and sd in the solution that allows for it.
    pub suspects: Vec<Suspect>,
    pub rivals: Vec<Rivals>,
}

pub(crate) struct Search<'a> {
    pub groups: &'a VarianceGroups,
    pub progress: &'a dyn Fn(&str),
}

impl Search<'_> {
    pub(crate) fn run<'a>(&self, mut solved: Solved<'a>) -> Result<Solved<'a>> {
        let estimated = self.groups.count > 0;
        solved = self.sift(solved, if estimated { Pass::Lenient } else { Pass::Final })?;
        if self.groups.tests_by_trial(&solved) {
            solved = self.try_strongest(solved)?;
        }
        if estimated && solved.found().next().is_some() {
            solved = solved.respecify(|spec| spec.faults.retain(|_, found| found.is_none()))?;
            solved = self.sift(solved, Pass::VariancesHeld)?;
            solved = self.sift(self.reweigh(solved)?, Pass::Final)?;
        }
        if !solved.spec.loose_control.is_empty() {
            solved = self.reweigh(solved.respecify(|spec| spec.loose_control.clear())?)?;
        }
        Ok(solved)
    }

    /// Finds the faults that `run` would take out, with their rivals, and leaves them in.
    pub(crate) fn trial<'a>(&self, solved: Solved<'a>) -> Result<(Solved<'a>, Findings)> {
        let (before, mut solved) = (solved.mark(), self.run(solved)?);
        let now = |it: &Suspect| Some(Suspect { size: solved.fault_size(it.fault)?, ..*it });
        let mut suspects = Vec::from_iter(solved.found().filter_map(now));
        if suspects.is_empty() {
            return Ok((solved, Findings::default()));
        }
        suspects.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
        let scan = Scan { candidates: Vec::new(), ..Scan::new(&solved, self.groups) };
        let (alone, _) = rivals::find(&solved, &scan);
        let mut rivals;
        (solved, rivals) = joint_rivals::find(solved, self.groups)?;
        rivals.extend(alone);
        rivals.iter_mut().for_each(|it| it.shift_ugal = None);
        Ok((solved.back_to(before)?, Findings { suspects, rivals }))
    }

    /// Takes out the strongest fault for as long as it is significant once it is out. In a small
    /// network a fault swells the variances so much that no limit on its `w` can find it before.
    fn try_strongest<'a>(&self, mut solved: Solved<'a>) -> Result<Solved<'a>> {
        'faults: while solved.dof() > 0 {
            let strongest = |solved: &Solved| {
                let first = *distinct(solved.context(), Scan::new(solved, self.groups).candidates)
                    .first()?;
                let by_control = control::failing(solved).first().map_or(0.0, |&(_, w)| w);
                (!control::explains(by_control, &first)).then_some(first)
            };
            // The fault may have swollen the wrong variance, so the prior's ratios get a say too.
            let (before, mut tries) = (solved.mark(), Vec::from_iter(strongest(&solved)));
            if solved.start_from_prior(&self.groups.components).is_ok() {
                tries.extend(strongest(&solved));
            }
            tries.dedup_by_key(|it| it.fault);
            for tried in tries {
                solved = self.reweigh(solved.respecify(|spec| {
                    spec.faults.clone_from(&before.spec.faults);
                    spec.faults.insert(tried.fault, Some(tried));
                })?)?;
                let limits = Scan::new(&solved, self.groups).critical(Evidence::t);
                let size = solved.fault_size(tried.fault).map_or(0.0, |size| size.t().abs());
                if size > limits[tried.fault.series(solved.context().network)] {
                    continue 'faults;
                }
            }
            return solved.back_to(before);
        }
        Ok(solved)
    }

    fn reweigh<'a>(&self, mut solved: Solved<'a>) -> Result<Solved<'a>> {
        solved.reweigh(&self.groups.components, self.progress).map(|()| solved)
    }

    fn sift<'a>(&self, mut solved: Solved<'a>, mut pass: Pass) -> Result<Solved<'a>> {
        // A fault that was dropped is not taken again. While variances are held, so are the limits.
        let (mut struck, mut held) = (BTreeSet::new(), None);
        solved.status.search_unfinished = true;
        for _ in 0..MAX_ROUNDS {
            (self.progress)(&format!("looking for faults: {} so far", solved.found().count()));
            let scan = Scan::new(&solved, self.groups);
            let limits = match pass {
                Pass::Lenient => lenient_limits(&solved, &scan),
                Pass::VariancesHeld => {
                    held.get_or_insert_with(|| scan.critical(Evidence::t)).clone()
                }
                Pass::Final => scan.critical(Evidence::tau),
            };
            let mut failing = scan.exceeding(&solved, &limits);
            failing.retain(|candidate| !struck.contains(&candidate.fault));
            let mut added = distinct(solved.context(), failing);
            // A control value that explains the misfit better is set aside, but only during the
            // search: whether to keep it is for the user to decide.
            let is_new = |(index, _): &(usize, f64)| !solved.spec.loose_control.contains(index);
            if let Some((index, w)) = control::failing(&solved).into_iter().find(is_new)
                && added.first().is_some_and(|first| control::explains(w, first))
                && solved.dof() > 1
            {
                solved = self.reweigh(solved.respecify(|spec| spec.loose_control.push(index))?)?;
                continue;
            }
            let least = added.first().map_or(0.0, |first| SHARE_OF_STRONGEST * first.strength());
            added.retain(|candidate| candidate.strength() >= least);
            // Some redundancy, or a prior, must stay to judge them by.
            let needs_one = self.groups.count > 0 && !self.groups.has_prior();
            let spare = solved.dof().saturating_sub(usize::from(needs_one));
            added.truncate(spare.div_ceil(4));

            let mut dropped = BTreeSet::new();
            if added.is_empty() {
                dropped = unneeded(&solved, held.as_ref().unwrap_or(&scan.critical(Evidence::t)));
                if dropped.is_empty() {
                    solved.status.search_unfinished = false;
                    break;
                }
                pass = if pass == Pass::Lenient { Pass::Final } else { pass };
            }
            solved = solved.respecify(|spec| {
                spec.faults.extend(added.iter().map(|found| (found.fault, Some(*found))));
                spec.faults.retain(|fault, _| !dropped.contains(fault));
            })?;
            struck.extend(dropped);
            solved = if pass == Pass::VariancesHeld { solved } else { self.reweigh(solved)? };
        }
        Ok(solved)
    }
}

/// The found faults that are not significant. Of those that only share a misclosure with another,
/// just the weaker half goes, since the rest may then be significant again.
fn unneeded(solved: &Solved, limits: &[f64]) -> BTreeSet<Fault> {
    let network = solved.context().network;
    let now = solved.found().filter_map(|found| Some((found, solved.fault_size(found.fault)?)));
    let (mut confounded, alone): (Vec<_>, Vec<_>) = now
        .filter(|(found, now)| now.t().abs() < limits[found.fault.series(network)])
        .partition(|(found, now)| now.sd > CONFOUNDED * found.size.sd);
    confounded.sort_by(|a, b| a.0.strength().total_cmp(&b.0.strength()));
    confounded.truncate(confounded.len().div_ceil(2));
    confounded.iter().chain(&alone).map(|(found, _)| found.fault).collect()
}

/// Limits that follow the median `w` of each series, which faults do not inflate.
fn lenient_limits(solved: &Solved, scan: &Scan) -> Vec<f64> {
    let (context, lenient) = (solved.context(), LENIENCY * normal_critical(scan.level));
    let w = |row: Option<usize>| Some(size(solved.scores().of_row(row?, 1.0))?.t().abs());
    let series = context.meters.iter().flat_map(|meter| -> [Vec<f64>; 2] {
        let runs = context.network.runs[meter.runs.clone()].iter();
        let read = runs.flat_map(|run| run.occupations.clone()).map(|at| solved.row_at(at));
        let tied = meter.ties.iter().map(|&(tie, _)| solved.row(RowKind::Tie(tie)));
        [read.filter_map(w).collect(), tied.filter_map(w).collect()]
    });
    let limit = |(limit, sizes): (f64, Vec<f64>)| {
        median(sizes).map_or(limit, |median| limit.min(lenient * (median / MEDIAN_W).min(1.0)))
    };
    scan.critical(Evidence::tau).into_iter().zip(series).map(limit).collect()
}
