//! Finds the parts of a network that nothing ties to its datum.

use std::collections::BTreeMap;

use microgal_survey::settings::{Change, Datum};
use microgal_survey::{Error, Origin, Result, listed};

use crate::plan::Plan;

/// Disjoint sets of numbers.
#[derive(Debug)]
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The smallest member of the set that holds `member`.
    pub(crate) fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

/// Fails with every island, each at the first line that observes it.
pub(crate) fn check(plan: &Plan) -> Result<()> {
    let (network, places) = (plan.network, &plan.places);
    let mut sets = Sets::new(places.len());
    (0..places.len())
        .for_each(|place| sets.join(place, plan.value_owner(place, plan.model.change)));
    for run in &network.runs {
        let first = places.of_occupation(run.occupations.start);
        run.occupations.clone().for_each(|index| sets.join(first, places.of_occupation(index)));
    }
    for [from, to] in network.ties.iter().map(|tie| places.of_tie(network, tie)) {
        sets.join(from, to);
    }
    let roots: Vec<usize> = (0..places.len()).map(|place| sets.root(place)).collect();
    let anchored = anchored(plan, &roots);

    let mut islands: BTreeMap<usize, (Vec<usize>, Option<Origin>)> = BTreeMap::new();
    for (place, &root) in roots.iter().enumerate().filter(|&(_, &root)| !anchored[root]) {
        islands.entry(root).or_default().0.push(place);
    }
    if islands.is_empty() {
        return check_rates(plan, &roots);
    }
    let occupations = network.occupations.iter().enumerate();
    let occupied = occupations.map(|(index, visit)| (places.of_occupation(index), visit.origin));
    let tied = network.ties.iter().map(|tie| (places.of_tie(network, tie)[0], tie.origin));
    for (place, origin) in occupied.chain(tied) {
        if let Some((_, first)) = islands.get_mut(&roots[place]) {
            first.get_or_insert(origin);
        }
    }
    let mut faults = Error::default();
    for (members, origin) in islands.into_values() {
        faults.push(plan.fault_at(origin.unwrap_or_default(), complaint(plan, &members)));
    }
    faults.into_result()
}

/// Control fixes the rates of a part only if it speaks for two campaigns.
fn check_rates(plan: &Plan, roots: &[usize]) -> Result<()> {
    let places = &plan.places;
    if plan.model.change != Change::Rate || plan.model.datum != Datum::Control {
        return Ok(());
    }
    let (mut first, mut fixed) = (vec![None; roots.len()], vec![false; roots.len()]);
    for place in plan.controlled_places().map(|(_, place)| place) {
        let (root, campaign) = (roots[place], places.campaign(place));
        fixed[root] |= *first[root].get_or_insert(campaign) != campaign;
    }
    let open = places.by_station().filter(|own| own.len() > 1 && !fixed[roots[own.start]]);
    let open = listed(open.map(|own| plan.network.station_name(places.all[own.start].0)));
    match open.is_empty() {
        true => Ok(()),
        false => Err(Error::new(format!(
            "control in one campaign cannot fix the rates at {open}; give control in a second \
             campaign or without a campaign, or set datum = \"stable\" or \"free\""
        ))),
    }
}

/// Per root, whether its part has control or, in a network without, is the largest.
fn anchored(plan: &Plan, roots: &[usize]) -> Vec<bool> {
    let mut anchored = vec![false; roots.len()];
    plan.control.iter().for_each(|&(_, place)| anchored[roots[place]] = true);
    if plan.model.datum != Datum::Control {
        let mut sizes = vec![0; roots.len()];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let mut largest = BTreeMap::new();
        for root in (0..roots.len()).filter(|&root| sizes[root] > 0) {
            let group = (plan.model.change == Change::Campaign).then(|| plan.places.campaign(root));
            let best = largest.entry(group).or_insert(root);
            if sizes[root] > sizes[*best] {
                *best = root;
            }
        }
        largest.into_values().for_each(|root| anchored[root] = true);
    }
    anchored
}

fn complaint(plan: &Plan, members: &[usize]) -> String {
    let mut stations: Vec<_> = members.iter().map(|&place| plan.places.all[place].0).collect();
    stations.dedup();
    let names = listed(stations.iter().map(|&station| plan.network.station_name(station)));
    let campaign = plan.places.campaign(members[0]);
    let per_campaign = plan.model.change == Change::Campaign;
    let when = if per_campaign { plan.in_campaign(campaign) } else { String::new() };
    let controlled = plan.control.iter().any(|&(_, place)| plan.places.campaign(place) == campaign);
    match plan.model.datum {
        Datum::Control if !controlled && !when.is_empty() => format!(
            "no tie leads from {names}{when} to a control point; give that campaign a control \
             value, give one without a campaign, or set datum = \"stable\" or \"free\""
        ),
        Datum::Control => format!(
            "no tie leads from {names}{when} to a control point; add a tie, give one of them a \
             value, or exclude them"
        ),
        _ => format!(
            "no tie leads from {names}{when} to the rest of the network; add a tie, or exclude them"
        ),
    }
}
