//! The weak prior on the variances, which says what meters are usually like.
//!
//! Without it, a few degrees of freedom often put a variance at zero. Each sd is log-normal, with
//! a wide part that all meters share and a narrow part for each meter. A meter with little
//! redundancy thus borrows from the others, and one with much is on its own.
//!
//! The prior is centred on the a priori variances, which are about twice the sd of a modern meter.
//! That is on purpose: an honest sd needs the mean of an uncertain variance, and not its mode, and
//! a centre that lies high moves the mode up by about as much. The fewer the degrees of freedom,
//! the more it does so.

use microgal_solver::{Component, Prior};

use crate::noise::{NamedComponent, Source};
use crate::solved::Solved;
use crate::system::Context;
use crate::variances::groups::VarianceGroups;

/// The centre for a site's common noise. It lies low, since noise that is wrongly taken to be
/// common cancels between the meters, and leaves the sd too small.
const COMMON_NOISE_UGAL: f64 = 1.0;
/// A meter that is read on a dial is noisier, and takes harder jolts, by this factor.
const DIAL_FACTOR: f64 = 2.0;
/// A meter is taken to have a dial if it has a calibration table, or a scale this far from 1.
const DIAL_SCALE: f64 = 0.05;

/// The sd of the part of `ln sd` that all meters have in common, and the scale of each one's own.
const COMMON_SD: f64 = 1.2;
const OWN_SD: f64 = 0.4;

/// Gives each component a group of its own, and a prior.
pub(crate) fn groups(solved: &Solved) -> VarianceGroups {
    let (context, all) = (solved.context(), &solved.equations.components.all);
    let (mut groups, mut kinds) = (VarianceGroups::held(solved), Vec::new());
    // The solver is quickest if a meter's groups follow each other.
    let mut order = Vec::from_iter(0..all.len());
    order.sort_by_key(|&at| (all[at].instrument, all[at].series, all[at].source));
    for (group, at) in order.into_iter().enumerate() {
        let it = &all[at];
        // Errors at stations are large in one campaign and absent in the next.
        let campaign = context.network.instruments[it.instrument].campaign;
        let key = (it.source, (it.source == Source::StationError).then_some(campaign));
        let kind = kinds.iter().position(|&other| other == key).unwrap_or(kinds.len());
        kinds.extend((kind == kinds.len()).then_some(key));
        let centre = centre(context, it);
        let prior = Prior { centre, kind, common_sd: 2.0 * COMMON_SD, own_sd: 2.0 * OWN_SD };
        groups.components[at] = Component::estimated(group, it.floor()).with_prior(prior);
        it.series.inspect(|&series| groups.pools[series] = Some(series));
    }
    groups.count = all.len();
    groups
}

/// The most likely factor on a component's a priori variance.
pub(super) fn centre(context: &Context, component: &NamedComponent) -> f64 {
    let meter = &context.meters[component.instrument];
    let has_dial = !matches!(&*context.network.instruments[meter.index].calibration, "" | "none")
        || (meter.settings.scale().abs() - 1.0).abs() > DIAL_SCALE;
    let is_read_with_sds = meter.occupations.iter().any(|it| it.sd_ugal.or(0.0) > 0.0);
    let is_open = match component.source {
        Source::Noise => meter.settings.sd_ugal.is_none() && !is_read_with_sds,
        Source::Jolts => meter.settings.jolts_ugal_per_sqrt_h.is_none(),
        Source::Wander | Source::RateSpread | Source::TieNoise => false,
        Source::StationError | Source::SharedJolts => false,
        Source::CommonNoise => return COMMON_NOISE_UGAL.powi(2) / component.a_priori,
    };
    if has_dial && is_open { DIAL_FACTOR.powi(2) } else { 1.0 }
}

/// The degrees of freedom that the prior is worth to a meter whose fellows have `others` of them.
pub(crate) fn worth(others: f64) -> f64 {
    // The part that meters share is worth this much by itself, and a meter's own part that much.
    let (common, own) = (1.0, 5.0);
    1.0 / (1.0 / own + 1.0 / (common + others))
}

/// The degrees of freedom of an estimate's sd in a network that has `dof` of them. They are spread
/// over several variances, and an sd may rest mostly on one.
pub(crate) fn test_dof(dof: f64) -> f64 {
    2.0 + dof / 4.0
}
