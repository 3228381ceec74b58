//! What is known of scales before a survey: each lies near its given value, and moves little from
//! one campaign to the next.
//!
//! The meters then fix their ratios, but only absolute values fix their common scale. Without
//! those, the mean of the meters' first scales is held, as part of the datum. What is unknown of
//! their common movement since then is in the sd of every change.

use std::collections::BTreeMap;

use microgal_survey::Id;
use microgal_survey::settings::Parameter;

use crate::context::year;
use crate::specification::{ScaleGroup, ScaleWidths};
use crate::system::Unknown::Scale;
use crate::system::{Context, Meter, RowKind, System, Term, Variance};
use crate::terms::mean_scale::{MeanScales, rigid_ppm};
use crate::terms::property::{Estimated, Property};

/// The prior sd of a scale that `estimate` asks for, where `scale_prior_ppm` gives none.
const USUAL_PPM: f64 = 300.0;

/// A pseudo-observation of a meter's scale, or of its step since an earlier campaign.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScalePrior {
    meter: usize,
    earlier: Option<usize>,
    sd_ppm: f64,
    pub group: ScaleGroup,
    pub may_widen: bool,
}

impl ScalePrior {
    fn variance(&self, widths: &ScaleWidths) -> f64 {
        self.sd_ppm.max(*widths.get(&self.group).unwrap_or(&0.0)).powi(2)
    }

    pub(crate) fn kind(&self) -> RowKind {
        self.earlier.map_or(RowKind::ScalePrior(self.meter), |_| RowKind::ScaleStep(self.meter))
    }
}

#[derive(Debug, Default)]
pub(crate) struct ScalePriors {
    pub rows: Vec<ScalePrior>,
    /// The first scales, if their mean is held.
    pub held: Vec<ScalePrior>,
}

impl ScalePriors {
    /// The priors of the estimated scales, and the mean that is held. A scale that is alone in
    /// that mean, and in the network, is taken out of `estimated` instead.
    pub(super) fn new(
        context: &mut Context,
        estimated: &mut [Vec<Estimated>],
    ) -> (Self, MeanScales) {
        let prior_ppm = context.errors.scale_prior_ppm.unwrap_or(USUAL_PPM);
        let instruments = &context.network.instruments;
        let (mut rows, mut linked, mut previous) = (Vec::new(), Vec::new(), BTreeMap::new());
        let (mut is_fixed, mut is_asked) = (context.options.frees_scale, false);
        for meter @ Meter { index, settings, scale_group, .. } in &context.meters {
            let mut own = estimated[*index].iter_mut();
            let Some(own) = own.find(|it| it.property == Property::Scale) else {
                is_fixed |= meter.range_ugal > 0.0;
                continue;
            };
            let asks = meter.estimate.contains(&Parameter::Scale);
            // To ask for a scale between two control values is to calibrate the meter there.
            let is_calibrated = asks && context.distinct_control[*scale_group] >= 2;
            is_fixed |= is_calibrated || own.prior_sd.is_some();
            is_fixed |= context.control_fixes_scale(*scale_group);
            is_asked |= asks;
            linked.push(*index);
            // A campaign with a prior of its own has a fresh calibration.
            let earlier = previous.insert(&instruments[*index].meter, meter).filter(|earlier| {
                let prior = |of: &Meter| (of.settings.scale, of.settings.scale_sd);
                settings.scale_sd.is_none() || prior(earlier) == prior(meter)
            });
            let first = ScalePrior {
                meter: *index,
                earlier: None,
                sd_ppm: prior_ppm,
                group: ScaleGroup::First(*index),
                may_widen: true,
            };
            if let Some((earlier, per_year)) = earlier.zip(context.errors.scale_change_ppm) {
                let campaigns = [earlier, meter].map(|it| instruments[it.index].campaign.index());
                let [from, to] = campaigns.map(|at| year(&context.network.campaigns[at]));
                let years = from.zip(to).map_or(1.0, |(from, to)| (to - from).abs());
                let sd_ppm = (per_year * years.sqrt()).max(rigid_ppm(context));
                let (earlier, group) = (Some(earlier.index), ScaleGroup::StepsInto(campaigns[1]));
                rows.push(ScalePrior {
                    earlier,
                    sd_ppm,
                    group,
                    may_widen: per_year > 0.0,
                    ..first
                });
                own.prior_sd = None;
            } else if own.prior_sd.is_none() && !is_calibrated {
                rows.push(first);
            }
        }
        let held =
            Vec::from_iter(rows.iter().copied().filter(|it| !is_fixed && it.earlier.is_none()));
        if !held.is_empty() && is_asked {
            MeanScales::warn(context, "");
        }
        if let (false, &[only]) = (held.is_empty(), &linked[..]) {
            estimated[only].retain(|it| it.property != Property::Scale);
            rows.clear();
        }
        linked.retain(|_| context.network.campaigns.len() > 1);
        (Self { rows, held }, MeanScales::linking(linked))
    }

    /// Whether a row holds the mean. It repeats what the priors say, and so tests nothing.
    pub(crate) fn has_held_mean(&self) -> bool {
        !self.held.is_empty() && !self.rows.is_empty()
    }

    /// The variance that the held mean has by the priors, in ppm², or NaN if none is held.
    pub(crate) fn held_variance(&self, widths: &ScaleWidths) -> f64 {
        let weights = self.held.iter().map(|it| it.variance(widths).recip());
        weights.reduce(|a, b| a + b).map_or(f64::NAN, f64::recip)
    }
}

impl Term for ScalePriors {
    fn constrain(&self, system: &mut System) {
        let widths = &system.spec.scale_widths;
        for prior in &self.rows {
            let mut sum = vec![(Scale(prior.meter), 1.0)];
            sum.extend(prior.earlier.map(|earlier| (Scale(earlier), -1.0)));
            system.add_condition(prior.kind(), &sum, Variance::fixed(prior.variance(widths)));
        }
        if self.has_held_mean() {
            // A meter that is far from its given scale has a wide prior, and so little say.
            let total = self.held_variance(widths);
            let mean = Vec::from_iter(
                self.held.iter().map(|it| (Scale(it.meter), total / it.variance(widths))),
            );
            let variance = Variance::fixed(rigid_ppm(system.context).powi(2));
            system.add_condition(RowKind::MeanScale(0), &mean, variance);
        }
    }
}
