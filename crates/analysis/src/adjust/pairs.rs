//! The pairs of campaigns that are compared.

use std::collections::BTreeSet;

use microgal_model::{Estimate, Joint, STransformation, StationValue};
use microgal_survey::settings::Change;
use microgal_survey::{CampaignId, Error, Id, Name, Result, listed};
use rayon::prelude::*;

use super::Adjusted;
use super::uplift::{Uplift, datum_weights};

/// No table of changes is longer.
const MOST_CHANGES: usize = 10_000_000;

/// Two campaigns, with the stations that both have.
pub(super) struct Pair {
    pub from: Name,
    pub to: Name,
    /// The campaigns' places among those that were observed.
    pub ranks: [usize; 2],
    /// Each station's earlier and later place.
    pub places: Vec<[usize; 2]>,
    /// Its change in the datum.
    pub changes: Vec<Estimate>,
    pub uplift: Option<Uplift>,
}

impl Pair {
    /// Whether no campaign lies between them.
    pub(super) fn is_consecutive(&self) -> bool {
        self.ranks[0] + 1 == self.ranks[1]
    }

    /// The changes that tests, areas and maps use: less the uplift, where the project has heights.
    pub(super) fn judged(&self) -> Vec<Estimate> {
        corrected(&self.changes, self.uplift.as_ref())
    }

    /// Weighted sums of those changes, with their covariance. No two have a station in common.
    pub(super) fn means(&self, adjusted: &Adjusted, means: &[Vec<(usize, f64)>]) -> Joint {
        let of_places = |mean: &Vec<(usize, f64)>| {
            Vec::from_iter(
                mean.iter()
                    .flat_map(|&(at, k)| [(self.places[at][1], k), (self.places[at][0], -k)]),
            )
        };
        let sums = Vec::from_iter(means.iter().map(of_places));
        let mut joint = adjusted.fit.joint(&Vec::from_iter(sums.iter().map(Vec::as_slice)));
        if let Some(uplift) = &self.uplift {
            uplift.correct_means(means, &mut joint.values, &mut joint.covariance);
        }
        joint
    }
}

pub(super) fn corrected(changes: &[Estimate], uplift: Option<&Uplift>) -> Vec<Estimate> {
    let each = changes.iter().enumerate();
    each.map(|(at, &change)| uplift.map_or(change, |it| it.correct(at, change))).collect()
}

/// The campaigns in order. A declared one that nobody observed does not part its neighbours.
fn observed(adjusted: &Adjusted) -> Vec<CampaignId> {
    let mut observed = Vec::from_iter(adjusted.network.instruments.iter().map(|it| it.campaign));
    observed.dedup();
    observed
}

/// Each consecutive pair, and the first campaign against each later one.
pub(super) fn usual(adjusted: &Adjusted) -> Vec<Pair> {
    let count = observed(adjusted).len();
    let ranks = (1..count).map(|to| [to - 1, to]).chain((2..count).map(|to| [0, to]));
    of_ranks(adjusted, &Vec::from_iter(ranks))
}

/// The pairs that the project asks for; none if it leaves the choice to us.
pub(super) fn chosen(adjusted: &Adjusted) -> Result<Option<Vec<Pair>>> {
    let (network, observed) = (adjusted.network, observed(adjusted));
    let names =
        Vec::from_iter(observed.iter().map(|it| network.campaign_name(*it).unwrap_or_default()));
    let rank = |name: &String| {
        names.iter().position(|it| **it == **name).ok_or_else(|| {
            let known = listed(names.iter().filter(|it| !it.is_empty()));
            let known = if known.is_empty() {
                "no campaign has a name".to_owned()
            } else {
                format!("the campaigns are {known}")
            };
            Error::new(format!("`pairs` names the campaign {name:?}, but {known}"))
        })
    };
    let mut ranks = Vec::new();
    for pair in &adjusted.settings.pairs {
        match &pair[..] {
            [all] if all.eq_ignore_ascii_case("all") => {
                let rows = spans(adjusted.fit.stations()).map(|[a, b]| (b - a) * (b - a + 1) / 2);
                if rows.sum::<usize>().max(names.len().pow(2) / 2) > MOST_CHANGES {
                    return Err(Error::new(format!(
                        "pairs = \"all\" is over the limit of {MOST_CHANGES} changes; list the pairs"
                    )));
                }
                ranks.extend(
                    (1..names.len())
                        .flat_map(|step| (step..names.len()).map(move |to| [to - step, to])),
                );
            }
            [from, to] if from != to => ranks.push([rank(from)?, rank(to)?]),
            _ => {
                return Err(Error::new(format!(
                    "`pairs` expects \"all\", or pairs of two campaigns such as [[\"2012\", \"2017\"]], found {pair:?}"
                )));
            }
        }
    }
    if adjusted.settings.pairs.is_empty() {
        return Ok(None);
    }
    let pairs = of_ranks(adjusted, &ranks);
    let is_empty = |ranks: &&[usize; 2]| !pairs.iter().any(|pair| pair.ranks == **ranks);
    let is_listed = adjusted.settings.pairs.iter().all(|pair| pair.len() == 2);
    match is_listed.then(|| ranks.iter().find(is_empty)).flatten() {
        Some(_) if adjusted.settings.model.change == Change::None => {
            Err(Error::new("`pairs` asks for changes, but `change` is none"))
        }
        Some(&[from, to]) => Err(Error::new(format!(
            "`pairs`: {} and {} have no station in common",
            names[from], names[to]
        ))),
        None => Ok(Some(pairs)),
    }
}

/// Those of the pairs that have a station in common, each once.
fn of_ranks(adjusted: &Adjusted, ranks: &[[usize; 2]]) -> Vec<Pair> {
    let (observed, values) = (observed(adjusted), adjusted.fit.stations());
    if adjusted.settings.model.change == Change::None {
        return Vec::new();
    }
    // Per campaign, its places, which are in the order of their stations.
    let mut own = vec![Vec::new(); observed.len()];
    values
        .iter()
        .enumerate()
        .for_each(|(at, it)| own[observed.partition_point(|c| *c < it.campaign)].push(at));
    let (weights, mut seen) = (datum_weights(adjusted), BTreeSet::new());
    let name = |rank: usize| adjusted.network.campaign_name(observed[rank]).unwrap_or_default();
    let pair = |&[from, to]: &[usize; 2]| {
        let partner = |&a: &usize| {
            let b = own[to][own[to]
                .binary_search_by_key(&values[a].station.index(), |&b| values[b].station.index())
                .ok()?];
            // Values of different parts have different datums, so their difference is no change.
            (values[a].part == values[b].part).then_some([a, b])
        };
        let places = Vec::from_iter(own[from].iter().filter_map(partner));
        (!places.is_empty()).then(|| Pair {
            from: name(from),
            to: name(to),
            ranks: [from, to],
            changes: changes(adjusted, &places, None),
            uplift: Uplift::of(adjusted, &places, &weights, false),
            places,
        })
    };
    ranks.iter().filter(|it| seen.insert(**it)).filter_map(pair).collect()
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
