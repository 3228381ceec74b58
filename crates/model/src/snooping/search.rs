//! Finds faults and gives each an unknown, until no test fails and every such unknown is needed.
//!
//! Faults inflate the variances that they are tested against, and so hide and disguise each other.
//! A first, lenient pass therefore serves only to get clean variances. With those held, a second
//! pass starts afresh and decides what each fault is.

use std::collections::BTreeSet;

use microgal_solver::distribution::{normal_critical, t_critical, tau_critical};
use microgal_survey::Result;

use crate::fault::Fault;
use crate::snooping::scan::{Scan, size};
use crate::snooping::{control, select::distinct};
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

pub(crate) struct Search<'a> {
    pub groups: &'a VarianceGroups,
    pub progress: &'a dyn Fn(&str),
}

impl Search<'_> {
    pub(crate) fn run<'a>(&self, mut solved: Solved<'a>) -> Result<Solved<'a>> {
        let estimated = self.groups.count > 0;
        solved = self.sift(solved, if estimated { Pass::Lenient } else { Pass::Final })?;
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
                    held.get_or_insert_with(|| scan.critical(t_critical)).clone()
                }
                Pass::Final => scan.critical(tau_critical),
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
            // Some redundancy must stay to judge them by.
            let spare = solved.dof().saturating_sub(usize::from(self.groups.count > 0));
            added.truncate(spare.div_ceil(4));

            let mut dropped = BTreeSet::new();
            if added.is_empty() {
                dropped = unneeded(&solved, held.as_ref().unwrap_or(&scan.critical(t_critical)));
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
    let limit = |(limit, mut sizes): (f64, Vec<f64>)| {
        let middle = sizes.len() / 2;
        let median =
            (!sizes.is_empty()).then(|| *sizes.select_nth_unstable_by(middle, f64::total_cmp).1);
        median.map_or(limit, |median| limit.min(lenient * (median / MEDIAN_W).min(1.0)))
    };
    scan.critical(tau_critical).into_iter().zip(series).map(limit).collect()
}
