//! Finds faults and gives each a column, until no test fails and every column is needed.
//!
//! Faults inflate the variances that they are tested against, and so hide and disguise each other.
//! A first, lenient pass therefore serves only to get clean variances. With those held, a second
//! pass starts afresh and decides what each fault is.

use std::collections::BTreeSet;

use microgal_solver::distribution::normal_critical;
use microgal_survey::{Id, Result};

use super::{Fault, Scan, Score, Suspect, control, distinct};
use crate::plan::Plan;
use crate::pools::Pools;
use crate::solved::Solved;

/// Far more than real data take; what is left after them is listed as suspect.
const MAX_ROUNDS: usize = 60;
/// A round takes only faults with this share of the strongest `w`; the rest may be its echoes.
const SHARE_OF_STRONGEST: f64 = 1.0 / 3.0;
/// The lenient pass lowers the critical value by this factor,
const LENIENCY: f64 = 0.85;
/// and by the spread of the bulk of the `w`, down to this.
const MIN_SPREAD: f64 = 0.4;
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

pub(crate) fn search(
    plan: &Plan,
    mut solved: Solved,
    pools: &Pools,
    progress: &dyn Fn(&str),
) -> Result<Solved> {
    let search = Search { plan, pools, progress };
    solved = search.sift(solved, if pools.is_empty() { Pass::Final } else { Pass::Lenient })?;
    if !pools.is_empty() && solved.found().next().is_some() {
        solved = solved.reshape(plan, |shape| shape.faults.retain(|_, found| found.is_none()))?;
        solved = search.sift(solved, Pass::VariancesHeld)?;
        solved.estimate_variances(pools, progress)?;
        solved = search.sift(solved, Pass::Final)?;
    }
    if !solved.shape.loose_control.is_empty() {
        solved = solved.reshape(plan, |shape| shape.loose_control.clear())?;
        solved.estimate_variances(pools, progress)?;
    }
    Ok(solved)
}

struct Search<'a> {
    plan: &'a Plan<'a>,
    pools: &'a Pools,
    progress: &'a dyn Fn(&str),
}

impl Search<'_> {
    fn sift(&self, mut solved: Solved, mut pass: Pass) -> Result<Solved> {
        let mut struck = BTreeSet::new();
        // The variances that are held come from the data less all faults, whichever are in now.
        let mut held_limits = None;
        for _ in 0..MAX_ROUNDS {
            (self.progress)(&format!("looking for faults: {} so far", solved.found().count()));
            let scan = Scan::new(self.plan, &solved, self.pools);
            let limits = match pass {
                Pass::Lenient => self.lenient_limits(&solved, &scan),
                Pass::VariancesHeld => {
                    held_limits.get_or_insert_with(|| scan.critical_without()).clone()
                }
                Pass::Final => scan.critical_within(),
            };
            let mut failing = scan.exceeding(self.plan, &limits);
            failing.retain(|candidate| !struck.contains(&candidate.fault));
            let mut added = distinct(self.plan, failing);
            if let Some(control) = self.culprit_in_control(&solved, added.first()) {
                solved = solved.reshape(self.plan, |shape| shape.loose_control.push(control))?;
                solved.estimate_variances(self.pools, self.progress)?;
                continue;
            }
            let least = added.first().map_or(0.0, |first| SHARE_OF_STRONGEST * first.strength());
            added.retain(|candidate| candidate.strength() >= least);
            // Some redundancy must stay to judge them by.
            let spare = solved.dof().saturating_sub(usize::from(!self.pools.is_empty()));
            added.truncate(spare.div_ceil(4));

            let dropped = match (added.is_empty(), pass) {
                (false, _) => BTreeSet::new(),
                (true, Pass::VariancesHeld) => self.unneeded(&solved, &limits),
                (true, _) => self.unneeded(&solved, &scan.critical_without()),
            };
            if added.is_empty() && dropped.is_empty() {
                break;
            }
            if pass == Pass::Lenient && added.is_empty() {
                pass = Pass::Final;
            }
            solved = solved.reshape(self.plan, |shape| {
                shape.faults.extend(added.iter().map(|found| (found.fault, Some(*found))));
                shape.faults.retain(|fault, _| !dropped.contains(fault));
            })?;
            struck.extend(dropped);
            if pass != Pass::VariancesHeld {
                solved.estimate_variances(self.pools, self.progress)?;
            }
        }
        Ok(solved)
    }

    /// A control value that explains the misfit better than the strongest fault does.
    ///
    /// It is only set aside during the search: whether to keep it is for the user to decide.
    fn culprit_in_control(&self, solved: &Solved, strongest: Option<&Suspect>) -> Option<usize> {
        let failing = control::failing(self.plan, &control::misclosures(self.plan, solved));
        let &(index, w) = failing.first()?;
        (w > 1.001 * strongest?.strength() && solved.dof() > 1).then_some(index)
    }

    /// The found faults that are not significant; of those that only share a misclosure,
    /// the weaker half.
    fn unneeded(&self, solved: &Solved, limits: &[[f64; 2]]) -> BTreeSet<Fault> {
        let (mut confounded, mut unneeded): (Vec<&Suspect>, _) = (Vec::new(), BTreeSet::new());
        for found in solved.found() {
            let now = solved.estimate(&solved.design.faults[&found.fault]);
            if now.t().abs() < found.fault.pick(self.plan.network, limits) {
                match now.sd > CONFOUNDED * found.size.sd {
                    true => confounded.push(found),
                    false => _ = unneeded.insert(found.fault),
                }
            }
        }
        confounded.sort_by(|a, b| a.strength().total_cmp(&b.strength()));
        unneeded.extend(confounded[..confounded.len().div_ceil(2)].iter().map(|found| found.fault));
        unneeded
    }

    fn lenient_limits(&self, solved: &Solved, scan: &Scan) -> Vec<[f64; 2]> {
        let (network, design) = (self.plan.network, &solved.design);
        let mut sizes = vec![[Vec::new(), Vec::new()]; network.instruments.len()];
        let w = |row: usize| Score::of_row(solved, row).size().map(|size| size.t().abs());
        for run in &network.runs {
            let rows = run.occupations.clone().filter_map(|occupation| design.row(occupation));
            sizes[run.instrument.index()][0].extend(rows.filter_map(w));
        }
        for (index, tie) in network.ties.iter().enumerate() {
            sizes[tie.instrument.index()][1].extend(w(design.first_tie_row + index));
        }
        let lenient = LENIENCY * normal_critical(scan.level);
        let mut limits = scan.critical_within();
        for (limit, sizes) in limits.iter_mut().flatten().zip(sizes.iter_mut().flatten()) {
            if !sizes.is_empty() {
                let middle = sizes.len() / 2;
                let median = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
                *limit = limit.min(lenient * (median / MEDIAN_W).clamp(MIN_SPREAD, 1.0));
            }
        }
        limits
    }
}
