//! Without control, each unconnected part of a network has a datum of its own.
//!
//! A *piece* is a set of places that ties connect. Pieces of different campaigns that share stations
//! make one *part*, in which changes can be found. A part has at most one piece of each campaign.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::settings::Change;
use microgal_survey::{Clock, Time, Warning, listed_in_full};

use crate::context::Context;
use crate::sets::Sets;

/// A part is named by so many of its stations.
const NAMED: usize = 4;

/// Per place, its part. `roots` gives the piece of each. Parts are numbered in order of time.
pub(crate) fn of_places(context: &Context, roots: &[usize]) -> Vec<u32> {
    let places = &context.places;
    let mut parts = Sets::new(roots.len());
    if context.settings.change == Change::Campaign {
        let mut shared: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        for own in places.by_station() {
            for later in own.clone() {
                (own.start..later)
                    .for_each(|at| *shared.entry([roots[at], roots[later]]).or_default() += 1);
            }
        }
        // Where a campaign is in pieces, the one with most stations in common joins the others.
        let mut links = Vec::from_iter(shared);
        links.sort_by_key(|&(_, stations)| Reverse(stations));
        let mut campaigns = BTreeMap::new();
        for &root in roots {
            campaigns.entry(root).or_insert_with(|| BTreeSet::from([places.campaign(root)]));
        }
        for (pieces, _) in links {
            let [a, b] = pieces.map(|piece| parts.root(piece));
            if campaigns[&a].is_disjoint(&campaigns[&b]) {
                let both = &campaigns[&a] | &campaigns[&b];
                campaigns.insert(a.min(b), both);
                parts.join(a, b);
            }
        }
    }
    let roots = Vec::from_iter(roots.iter().map(|&root| parts.root(root)));
    let spans = spans(context, |place| roots[place]);
    let mut order = Vec::from_iter(BTreeSet::from_iter(roots.iter().copied()));
    order.sort_by_key(|root| spans.get(root).map(|span| span[0].ms()));
    let numbers: BTreeMap<usize, u32> = order.into_iter().zip(0..).collect();
    roots.iter().map(|root| numbers[root]).collect()
}

/// The first and the last time of each group of places that has readings.
fn spans(context: &Context, group: impl Fn(usize) -> usize) -> BTreeMap<usize, [Time; 2]> {
    let mut spans = BTreeMap::new();
    for run in &context.network.runs {
        let own = &run.occupations;
        let [from, to] = [own.start, own.end - 1].map(|at| context.network.occupations[at].time);
        let span =
            spans.entry(group(context.places.of_occupation(own.start))).or_insert([from, to]);
        *span = [span[0].min(from), span[1].max(to)];
    }
    spans
}

/// Lists the parts with their stations and dates.
pub(crate) fn warning(context: &Context) -> Warning {
    let places = &context.places;
    let mut stations = vec![Vec::new(); places.part_count()];
    (0..places.len()).for_each(|place| stations[places.part(place)].push(places.all[place].0));
    let (count, spans) = (stations.len(), spans(context, |place| places.part(place)));
    let parts = listed_in_full(stations.into_iter().enumerate().map(|(part, mut own)| {
        own.dedup();
        let names = own.iter().take(NAMED).map(|&it| context.network.station_name(it).to_string());
        let more = (own.len() > NAMED).then(|| format!("{} more", own.len() - NAMED));
        let dated = spans.get(&part).filter(|span| span[0].clock() != Clock::TimeOfDay);
        let dates = match dated.map(|span| span.map(|time| time.civil().date())) {
            Some([from, to]) if from == to => format!(", on {from}"),
            Some([from, to]) => format!(", from {from} to {to}"),
            None => String::new(),
        };
        format!("part {} ({}{dates})", part + 1, listed_in_full(names.chain(more)))
    }));
    let message = format!(
        "No tie joins the {count} parts of this network, so each has its own datum, and values of \
         different parts cannot be compared. They are {parts}."
    );
    Warning::new("unconnected-parts", message)
        .with_action("Tie the parts together, give each a control value, or adjust one alone.")
}
