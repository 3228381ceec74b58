//! The pairs of campaigns that are compared.

use std::collections::BTreeMap;

use microgal_model::{Estimate, STransformation, StationValue};
use microgal_survey::settings::Change;
use microgal_survey::{CampaignId, Id, Name};
use rayon::prelude::*;

use super::Adjusted;

/// Two campaigns, with the stations that both have.
pub(super) struct Pair {
    pub from: Name,
    pub to: Name,
    /// Whether no campaign lies between them.
    pub consecutive: bool,
    /// Each station's earlier and later place.
    pub places: Vec<[usize; 2]>,
    /// Its change in the datum.
    pub changes: Vec<Estimate>,
}

/// Each consecutive pair, and the first campaign against each later one.
pub(super) fn pairs(adjusted: &Adjusted) -> Vec<Pair> {
    let Adjusted { network, fit, settings, .. } = *adjusted;
    if settings.model.change == Change::None {
        return Vec::new();
    }
    // A declared campaign that nobody observed does not part its neighbours.
    let mut observed: Vec<CampaignId> = network.instruments.iter().map(|at| at.campaign).collect();
    observed.dedup();
    let rank = |place: usize| observed.partition_point(|&at| at < fit.stations()[place].campaign);
    let mut places: BTreeMap<(usize, usize), Vec<[usize; 2]>> = BTreeMap::new();
    for [first, last] in spans(fit.stations()) {
        for to in first + 1..=last {
            // Values of different parts have different datums, so their difference is no change.
            let mut add = |from: usize| {
                if fit.stations()[from].part == fit.stations()[to].part {
                    places.entry((rank(to), rank(from))).or_default().push([from, to]);
                }
            };
            let follows = rank(to - 1) + 1 == rank(to);
            if follows {
                add(to - 1);
            }
            if rank(first) == 0 && rank(to) > 1 {
                add(first);
            }
        }
    }
    let name =
        |rank: usize| network.campaigns[observed[rank].index()].name.clone().unwrap_or_default();
    let mut pairs: Vec<Pair> = places
        .into_iter()
        .map(|((to, from), places)| Pair {
            from: name(from),
            to: name(to),
            consecutive: from + 1 == to,
            changes: changes(adjusted, &places, None),
            places,
        })
        .collect();
    pairs.sort_by_key(|pair| !pair.consecutive);
    pairs
}

/// The changes between places, in the adjustment's datum unless another is given.
pub(super) fn changes(
    adjusted: &Adjusted,
    places: &[[usize; 2]],
    datum: Option<&STransformation>,
) -> Vec<Estimate> {
    let places = places.par_iter().with_min_len(4096);
    places.map(|&[from, to]| adjusted.fit.change(from, to, datum)).collect()
}

/// The first and the last place of each station.
pub(super) fn spans(values: &[StationValue]) -> impl Iterator<Item = [usize; 2]> + '_ {
    values.chunk_by(|a, b| a.station == b.station).scan(0, |next, own| {
        *next += own.len();
        Some([*next - own.len(), *next - 1])
    })
}
