//! Finds the parts of a network that nothing ties to its datum.

use std::collections::BTreeMap;

use microgal_survey::settings::{Change, Datum, ScaleFrom};
use microgal_survey::{Diagnostic, Error, Id, Origin, Result, listed};

use crate::context::Context;
use crate::datum::parts;
use crate::sets::Sets;

/// The datum holds a number for each place, part and campaign. Beyond so many, parts are refused.
const MAX_DATUM_VALUES: usize = 50_000_000;
const MAX_PARTS: usize = 1000;
/// A message lists no more files than this.
const MOST_ENTRIES: usize = 30;

/// Without control, gives each unconnected part its own datum. Otherwise it fails with every island,
/// each at the first line that observes it.
pub(crate) fn check(context: &mut Context) -> Result<()> {
    let (network, places) = (context.network, &context.places);
    let mut sets = Sets::new(places.len());
    (0..places.len())
        .for_each(|at| sets.join(at, context.value_owner(at, context.settings.change)));
    for run in &network.runs {
        let first = places.of_occupation(run.occupations.start);
        run.occupations.clone().for_each(|index| sets.join(first, places.of_occupation(index)));
    }
    for [from, to] in network.ties.iter().map(|tie| places.of_tie(network, tie)) {
        sets.join(from, to);
    }
    let roots: Vec<usize> = (0..places.len()).map(|place| sets.root(place)).collect();
    let anchored = anchored(context, &roots);

    let mut islands: BTreeMap<usize, (Vec<usize>, Option<Origin>)> = BTreeMap::new();
    for (place, &root) in roots.iter().enumerate().filter(|&(_, &root)| !anchored[root]) {
        islands.entry(root).or_default().0.push(place);
    }
    if islands.is_empty() {
        return check_rates(context, &roots);
    }
    // The stable stations can carry the scale only within one part.
    let is_scaled = context.settings.scale_from == ScaleFrom::Stable && network.campaigns.len() > 1;
    let values = islands.len() * network.campaigns.len() * places.len();
    let is_affordable = islands.len() <= MAX_PARTS && values <= MAX_DATUM_VALUES;
    if context.settings.datum != Datum::Control && !is_scaled && is_affordable {
        context.places.parts = parts::of_places(context, &roots);
        context.warnings.push(parts::warning(context));
        return Ok(());
    }
    let occupations = network.occupations.iter().enumerate();
    let occupied = occupations.map(|(index, visit)| (places.of_occupation(index), visit.origin));
    let tied = network.ties.iter().map(|tie| (places.of_tie(network, tie)[0], tie.origin));
    // Per file, whether all that it observes lies on islands.
    let mut files = BTreeMap::new();
    for (place, origin) in occupied.chain(tied) {
        *files.entry(origin.file).or_insert(true) &= islands.contains_key(&roots[place]);
        if let Some((_, first)) = islands.get_mut(&roots[place]) {
            first.get_or_insert(origin);
        }
    }
    let mut errors = Error::default();
    for (members, origin) in islands.into_values() {
        errors.push(origin.unwrap_or_default().flaw(&network.files, complaint(context, &members)));
    }
    let apart = files.iter().filter(|(_, is_apart)| **is_apart);
    let apart = apart.filter_map(|(file, _)| network.files.get(file.index()));
    let entries = Vec::from_iter(apart.map(|it| format!("{{ file = {:?} }}", &*it.file)));
    if (1..files.len().min(MOST_ENTRIES)).contains(&entries.len()) {
        let entries = entries.join(", ");
        errors.push(Diagnostic::new(format!(
            "note: if these are other surveys, adjust them by themselves, and here set exclude = [{entries}]"
        )));
    }
    errors.into_result()
}

/// Control fixes the rates of a part only if it speaks for two campaigns.
fn check_rates(context: &Context, roots: &[usize]) -> Result<()> {
    let places = &context.places;
    if context.settings.change != Change::Rate || context.settings.datum != Datum::Control {
        return Ok(());
    }
    let (mut first, mut fixed) = (vec![None; roots.len()], vec![false; roots.len()]);
    for place in context.controlled_places().map(|(_, place)| place) {
        let (root, campaign) = (roots[place], places.campaign(place));
        fixed[root] |= *first[root].get_or_insert(campaign) != campaign;
    }
    let open = places.by_station().filter(|own| own.len() > 1 && !fixed[roots[own.start]]);
    let open = listed(open.map(|own| context.network.station_name(places.all[own.start].0)));
    match open.is_empty() {
        true => Ok(()),
        false => Err(Error::new(format!(
            "control in one campaign cannot fix the rates at {open}; give control in a second \
             campaign or without a campaign or a date, or set datum = \"stable\" or \"free\""
        ))),
    }
}

/// Per root of a connected part, whether that part has control. Without any control, the largest
/// part of each campaign counts as anchored.
fn anchored(context: &Context, roots: &[usize]) -> Vec<bool> {
    let mut anchored = vec![false; roots.len()];
    context.control.iter().for_each(|&(_, place)| anchored[roots[place]] = true);
    if context.settings.datum != Datum::Control {
        let mut sizes = vec![0; roots.len()];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let mut largest = BTreeMap::new();
        for root in (0..roots.len()).filter(|&root| sizes[root] > 0) {
            let per_campaign = context.settings.change == Change::Campaign;
            let best =
                largest.entry(per_campaign.then(|| context.places.campaign(root))).or_insert(root);
            *best = if sizes[root] > sizes[*best] { root } else { *best };
        }
        largest.into_values().for_each(|root| anchored[root] = true);
    }
    anchored
}

fn complaint(context: &Context, members: &[usize]) -> String {
    let mut stations: Vec<_> = members.iter().map(|&place| context.places.all[place].0).collect();
    stations.dedup();
    let names = listed(stations.iter().map(|&station| context.network.station_name(station)));
    let campaign = context.places.campaign(members[0]);
    let per_campaign = context.settings.change == Change::Campaign;
    let when = if per_campaign { context.in_campaign(campaign) } else { String::new() };
    let controlled = context.control.iter().any(|it| context.places.campaign(it.1) == campaign);
    let (goal, remedy) = match context.settings.datum == Datum::Control {
        true if !controlled && !when.is_empty() => (
            "a control point",
            "give that campaign a control value, give one without a campaign or a date, or set \
             datum = \"stable\" or \"free\"",
        ),
        true => ("a control point", "add a tie, give one of them a value, or exclude them"),
        false => ("the rest of the network", "add a tie, or exclude them"),
    };
    format!("no tie leads from {names}{when} to {goal}; {remedy}")
}
