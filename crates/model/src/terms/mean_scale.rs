//! Holds the meters' mean scale wherever neither control, a prior nor a held meter fixes it.
//!
//! Meters come and go, and a plain mean would move with them and show as a change. So what is held
//! is each campaign's level in a fit `scale[meter, campaign] ≈ mean[meter] + level[campaign]`.

use std::collections::BTreeMap;

use microgal_survey::settings::Change;
use microgal_survey::{Id, Warning, listed};

use super::{Estimated, Property};
use crate::islands::Sets;
use crate::plan::Plan;

pub(super) fn hold(plan: &Plan, estimated: &mut Estimated, warnings: &mut Vec<Warning>) {
    let groups = unfixed(plan, estimated);
    let Some(first) = groups.first() else { return };
    let instruments = &plan.network.instruments;
    let together = plan.model.change == Change::None || plan.network.campaigns.len() == 1;
    let campaign = |group: &Vec<usize>| plan.in_campaign(instruments[group[0]].campaign.index());
    let when = if together { String::new() } else { listed(groups.iter().map(campaign)) };
    let message = format!(
        "Nothing fixes the scale of the network{}, so the meters' mean scale is held and only \
         their ratios are estimated. Two control values far apart, or a `scale_sd`, would fix it.",
        when.replace("  ", " ")
    );
    warnings.push(Warning::new("mean-scale-held", message));

    let meters =
        |group: &[usize]| -> Vec<_> { group.iter().map(|&at| &instruments[at].meter).collect() };
    if groups.iter().any(|group| meters(group) != meters(first)) {
        return level(plan, &groups, estimated);
    }
    for group in groups {
        match group[..] {
            [only] => estimated.properties[only].retain(|wanted| wanted.0 != Property::Scale),
            _ => estimated
                .mean_scales
                .push(group.iter().map(|&at| (at, 1.0 / group.len() as f64)).collect()),
        }
    }
}

/// The instruments of each campaign whose scale nothing fixes; without change, all are one group.
fn unfixed(plan: &Plan, estimated: &Estimated) -> Vec<Vec<usize>> {
    let group = |campaign: usize| if plan.model.change == Change::None { 0 } else { campaign };
    let mut members = vec![Vec::new(); plan.network.campaigns.len()];
    for (index, instrument) in plan.network.instruments.iter().enumerate() {
        members[group(instrument.campaign.index())].push(index);
    }
    let mut first_control = vec![None; members.len()];
    for (value, place) in plan.controlled_places() {
        let group = group(plan.places.campaign(place));
        let (station, g_mgal) = *first_control[group].get_or_insert((value.station, value.g_mgal));
        if station != value.station && g_mgal != value.g_mgal {
            members[group].clear();
        }
    }
    let free = |&index: &usize| estimated.properties[index].contains(&(Property::Scale, None));
    members.retain(|members| !members.is_empty() && members.iter().all(free));
    members
}

/// Per campaign: its meters' departures from their own means, and the mean of those means over the
/// campaigns that meters link it with, sum to zero.
fn level(plan: &Plan, groups: &[Vec<usize>], estimated: &mut Estimated) {
    let instruments = &plan.network.instruments;
    let mut careers: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    let mut sets = Sets::new(instruments.len());
    for group in groups {
        for &index in group {
            let career = careers.entry(&instruments[index].meter).or_default();
            career.push(index);
            sets.join(index, group[0]);
            sets.join(index, career[0]);
        }
    }
    for group in groups {
        let root = sets.root(group[0]);
        let linked: Vec<_> =
            careers.values().filter(|career| sets.root(career[0]) == root).collect();
        let mut weights = Vec::new();
        for career in &linked {
            let here = career.iter().find(|index| group.contains(index));
            let own = 1.0 / group.len() as f64;
            let mean =
                (1.0 / linked.len() as f64 - here.map_or(0.0, |_| own)) / career.len() as f64;
            weights.extend(
                career.iter().map(|at| (*at, mean + if Some(at) == here { own } else { 0.0 })),
            );
        }
        estimated.mean_scales.push(weights);
    }
    estimated.linked_scales = groups.concat();
}
