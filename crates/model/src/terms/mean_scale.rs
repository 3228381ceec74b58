//! Holds the meters' mean scale wherever neither control, a prior nor a held meter fixes it.
//!
//! Meters come and go, and a plain mean would move with them and show as a change. So what is held
//! is each campaign's level in a fit `scale[meter, campaign] ≈ mean[meter] + level[campaign]`.

use std::collections::BTreeMap;

use microgal_survey::settings::Change;
use microgal_survey::{Warning, listed_in_full};

use crate::sets::Sets;
use crate::system::Unknown::Scale;
use crate::system::{Context, RowKind, System, Term, Unknown, Variance};
use crate::terms::property::{Estimated, PPM, Property};

/// The held mean scale may move the widest tie by this much.
const SLACK_UGAL: f64 = 0.003;

type Sum = Vec<(Unknown, f64)>;

#[derive(Debug, Default)]
pub(crate) struct MeanScales {
    /// The weighted sums of scale corrections that are held at zero.
    sums: Vec<Sum>,
    /// The meters whose scales are linked across campaigns.
    pub linked: Vec<usize>,
}

impl MeanScales {
    /// A meter that is alone in having its mean held is taken out of `estimated` instead.
    pub(super) fn hold(context: &mut Context, estimated: &mut [Vec<Estimated>]) -> Self {
        let is_free = |it: &Estimated| it.property == Property::Scale && it.prior_sd.is_none();
        let mut groups = vec![Vec::new(); context.network.campaigns.len()];
        let meters =
            context.meters.iter().filter(|it| context.distinct_control[it.scale_group] < 2);
        meters.for_each(|meter| groups[meter.scale_group].push(meter.index));
        groups
            .retain(|it| !it.is_empty() && it.iter().all(|&at| estimated[at].iter().any(is_free)));
        let Some(first) = groups.first() else { return Self::default() };
        let (network, change) = (context.network, context.settings.change);
        let campaign = |it: &Vec<usize>| network.campaign_name(network.instruments[it[0]].campaign);
        let together = change == Change::None || network.campaigns.len() == 1;
        let campaigns = listed_in_full(groups.iter().filter_map(campaign));
        let when = if together { String::new() } else { format!(" in {campaigns}") };
        Self::warn(context, &when);

        let name = |&index: &usize| &*network.instruments[index].meter;
        if groups.iter().any(|group| group.iter().map(name).ne(first.iter().map(name))) {
            return Self { sums: campaign_levels(&groups, name), linked: groups.concat() };
        }
        let (alone, groups): (Vec<_>, Vec<_>) = groups.iter().partition(|group| group.len() == 1);
        alone.iter().for_each(|group| estimated[group[0]].retain(|it| !is_free(it)));
        Self { sums: groups.into_iter().map(|group| mean(group)).collect(), linked: Vec::new() }
    }

    /// Holds nothing, where priors link these meters' scales.
    pub(super) fn linking(linked: Vec<usize>) -> Self {
        Self { sums: Vec::new(), linked }
    }

    pub(super) fn warn(context: &mut Context, when: &str) {
        let message = format!(
            "Nothing fixes the scale of the network{when}, so the meters' mean scale is held and \
             only their ratios are estimated. Two control values far apart, or a `scale_sd`, would fix it."
        );
        context.warnings.push(Warning::new("mean-scale-held", message));
    }
}

fn mean(meters: &[usize]) -> Sum {
    meters.iter().map(|&at| (Scale(at), 1.0 / meters.len() as f64)).collect()
}

/// The sd of a condition on scales that is to hold exactly.
pub(super) fn rigid_ppm(context: &Context) -> f64 {
    SLACK_UGAL / context.meters.iter().map(|it| it.range_ugal).fold(1.0, f64::max) / PPM
}

impl Term for MeanScales {
    fn constrain(&self, system: &mut System) {
        let variance = Variance::fixed(rigid_ppm(system.context).powi(2));
        for (number, sum) in self.sums.iter().enumerate() {
            system.add_condition(RowKind::MeanScale(number), sum, variance);
        }
    }
}

/// Per campaign, the sum that is held: the mean over its meters of `scale − mean[meter]`, plus the
/// mean of `mean[meter]` over every meter of the campaigns that shared meters link it with.
fn campaign_levels<'a>(groups: &[Vec<usize>], name: impl Fn(&usize) -> &'a str) -> Vec<Sum> {
    let mut by_meter: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    let mut sets = Sets::new(groups.iter().flatten().max().map_or(0, |last| last + 1));
    for (group, &index) in groups.iter().flat_map(|group| group.iter().map(move |at| (group, at))) {
        let campaigns = by_meter.entry(name(&index)).or_default();
        campaigns.push(index);
        [group[0], campaigns[0]].into_iter().for_each(|other| sets.join(index, other));
    }
    let level = |group: &Vec<usize>| {
        let (root, own, mut weights) = (sets.root(group[0]), 1.0 / group.len() as f64, Vec::new());
        let linked: Vec<_> = by_meter.values().filter(|it| sets.root(it[0]) == root).collect();
        for all in &linked {
            let here = all.iter().find(|index| group.contains(index));
            let mean = (1.0 / linked.len() as f64 - here.map_or(0.0, |_| own)) / all.len() as f64;
            let weight = |at| mean + if Some(at) == here { own } else { 0.0 };
            weights.extend(all.iter().map(|at| (Scale(*at), weight(at))));
        }
        weights
    };
    groups.iter().map(level).collect()
}
