//! Rivals of several faults together.
//!
//! If two meters are both misread at one of two visits to a station, the other visit explains that
//! as well, but no single swap shows it. So the found faults that share a place are taken back and
//! barred, and as many others are put in their stead, each time the strongest.

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::Result;

use crate::fault::{Fault, Rivals, Suspect};
use crate::sets::Sets;
use crate::snooping::rivals::{LEAST_ODDS, odds};
use crate::snooping::{scan::Scan, select::distinct};
use crate::solved::Solved;
use crate::system::Row;
use crate::variances::groups::VarianceGroups;

/// Each choice writes and solves the equations anew. All together write this many rows at most.
const MAX_ROWS: usize = 1_000_000;
/// One set of faults gets up to this many sets of rivals.
const MAX_CHOICES: usize = 8;
/// Its search ends after this many sets that fit worse.
const MAX_MISSES: usize = 6;

/// Returns the solution as it was, with the doubts that the rivals leave, and the rivals.
pub(crate) fn find<'a>(
    mut solved: Solved<'a>,
    groups: &VarianceGroups,
) -> Result<(Solved<'a>, Vec<Rivals>)> {
    let (chosen, clusters) = (solved.spec.faults.clone(), clusters(&solved));
    let mut solutions = MAX_ROWS / solved.solution.problem().rows();
    if clusters.is_empty() || solutions < 3 {
        return Ok((solved, Vec::new()));
    }
    let (g_ugal, chi_squared) = (gravity(&solved), solved.solution.chi_squared());
    let (evidence, mut all, mut doubts) = (Scan::new(&solved, groups).evidence, vec![], vec![]);
    for cluster in clusters {
        let dof = evidence[cluster[0].series(solved.context().network)].dof;
        let (mut barred, mut choices) = (BTreeSet::from_iter(cluster.iter().copied()), Vec::new());
        let mut misses = 0;
        while choices.len() < MAX_CHOICES && misses < MAX_MISSES && solutions > cluster.len() {
            solutions -= cluster.len() + 1;
            let mut others: Vec<Suspect> = Vec::new();
            solved = solved.respecify(|spec| {
                spec.faults.clone_from(&chosen);
                spec.faults.retain(|fault, _| !cluster.contains(fault));
            })?;
            for _ in &cluster {
                let mut candidates = Scan::new(&solved, groups).candidates;
                candidates.retain(|it| !barred.contains(&it.fault));
                let Some(&next) = distinct(solved.context(), candidates).first() else { break };
                solved = solved.respecify(|spec| _ = spec.faults.insert(next.fault, Some(next)))?;
                others.push(next);
            }
            let odds = odds(solved.solution.chi_squared() - chi_squared, dof);
            // The first pick decides the rest, so it alone is barred if the choice fails.
            if odds <= LEAST_ODDS || others.is_empty() {
                barred.extend(others.first().map(|it| it.fault));
                misses += 1;
                continue;
            }
            others
                .iter_mut()
                .for_each(|it| it.size = solved.fault_size(it.fault).unwrap_or(it.size));
            barred.extend(others.iter().map(|it| it.fault));
            let shift =
                Vec::from_iter(gravity(&solved).iter().zip(&g_ugal).map(|(new, old)| new - old));
            choices.push((odds, others, shift));
        }
        let total = 1.0 + choices.iter().map(|it| it.0).sum::<f64>();
        let shift_ugal = choices.iter().flat_map(|it| &it.2).map(|it| it.abs()).reduce(f64::max);
        let others = Vec::from_iter(choices.iter().flat_map(|it| it.1.iter().copied()));
        all.extend((!others.is_empty()).then_some(Rivals { of: cluster[0], others, shift_ugal }));
        for (odds, _, shift) in choices {
            doubts.push(shift.iter().map(|it| it * (odds / total).sqrt()).collect());
        }
    }
    Ok((Solved { doubts, ..solved.respecify(|spec| spec.faults = chosen)? }, all))
}

fn gravity(solved: &Solved) -> Vec<f64> {
    let mut row = Row::default();
    (0..solved.context().places.len()).map(|place| solved.g_ugal(place, &mut row)).collect()
}

/// The sets of two or more found faults that places join.
fn clusters(solved: &Solved) -> Vec<Vec<Fault>> {
    let (network, places) = (solved.context().network, &solved.context().places);
    let (mut sets, mut all) = (Sets::new(places.len()), BTreeMap::<usize, Vec<Fault>>::new());
    let found = || solved.found().map(|it| (it.fault, it.fault.places(network, places)));
    found().for_each(|(_, [from, to])| sets.join(from, to));
    found().for_each(|(fault, [place, _])| all.entry(sets.root(place)).or_default().push(fault));
    all.into_values().filter(|cluster| cluster.len() > 1).collect()
}
