//! One fault makes its neighbours fail their tests too. This picks the faults from the echoes.

use foldhash::HashSet;

use crate::context::Context;
use crate::fault::Suspect;

/// A fault echoes over this many occupations on either side. Those further apart share a round.
const REACH: usize = 24;
/// A station with more visits is too well known to pass an echo on.
const HUB_VISITS: u32 = 24;
/// Tests that agree to this share of `w` see one and the same misclosure.
const SAME: f64 = 1e-6;

/// The candidates that no stronger one nearby explains, strongest first.
pub(crate) fn distinct(context: &Context, mut candidates: Vec<Suspect>) -> Vec<Suspect> {
    let (network, places) = (context.network, &context.places);
    candidates.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
    let (mut occupations, mut stations) = (HashSet::default(), HashSet::default());
    let mut chosen = Vec::new();
    // Among equals the choice must not be left to rounding.

    for same in candidates.chunk_by_mut(|a, b| b.strength() > (1.0 - SAME) * a.strength()) {
        same.sort_by_key(|candidate| candidate.fault);
        let before = chosen.len();
        for candidate in same {
            let own = candidate.fault.places(network, places);
            let index = candidate.fault.occupation();
            let near = index.map_or(0..0, |at| {
                let run = &network.runs[network.run_of(at)].occupations;
                run.start.max(at.saturating_sub(REACH))..run.end.min(at + REACH + 1)
            });
            let is_echo = index.is_some_and(|at| occupations.contains(&at))
                || own.iter().any(|place| stations.contains(place));
            let quiet = |place: &usize| places.visits[*place] <= HUB_VISITS;
            stations.extend(own.into_iter().filter(quiet));
            if !is_echo && chosen.len() == before {
                chosen.push(*candidate);
                stations.extend(near.clone().map(|at| places.of_occupation(at)).filter(quiet));
            }
            occupations.extend(near);
        }
    }
    chosen
}
