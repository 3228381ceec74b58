//! Warnings about what the network's scale rests on.

use microgal_survey::settings::ScaleFrom;
use microgal_survey::{Level, Warning, listed_in_full};

use crate::fit::adjusted::Fit;
use crate::specification::ScaleGroup;
use crate::system::Meter;
use crate::terms::property::Property;

impl Fit<'_> {
    pub(super) fn scale_warnings(&self) -> impl Iterator<Item = Warning> {
        [self.far_scales(), self.jumps(), self.unchecked_control(), self.stable_scale()]
            .into_iter()
            .flatten()
    }

    /// Whether a meter's scale is held, or known beforehand.
    fn is_given(&self, meter: &Meter) -> bool {
        let own = self.solved.model.calibration.find(meter.index, Property::Scale);
        own.is_none() || meter.settings.scale_sd.is_some()
    }

    fn far_scales(&self) -> Option<Warning> {
        let (solved, meters) = (&self.solved, &self.solved.context().meters);
        let far = solved.spec.scale_widths.keys().filter_map(|group| match *group {
            ScaleGroup::First(meter) => Some(&meters[meter].name),
            ScaleGroup::StepsInto(_) => None,
        });
        let (names, count) = (listed_in_full(far.clone()), far.count());
        // With no meter near its given scale, nothing says where the held mean should lie.
        let (level, effect) = match solved.model.calibration.scale_priors.held.len() == count {
            true => (
                Level::Doubtful,
                "Nothing says which is right; see `scale_sd_ugal`, and give a known `scale`.",
            ),
            false => (Level::Note, "The adjustment allows for it; `meters` has the scales."),
        };
        let message = format!(
            "The scales of {names} are further from 1, or from each other, than is usual. {effect}"
        );
        (count > 0).then(|| Warning::new("scales-differ", message).with_level(level))
    }

    fn jumps(&self) -> Option<Warning> {
        let (context, mut is_covered) = (self.solved.context(), true);
        let jumps = self.solved.spec.scale_widths.iter().filter_map(|(group, ppm)| {
            let ScaleGroup::StepsInto(campaign) = *group else { return None };
            let mut own = context.meters.iter().filter(|it| it.scale_group == campaign);
            is_covered &= context.control_fixes_scale(campaign) || !own.any(|it| self.is_given(it));
            Some(format!("{ppm:.0} ppm{}", context.in_campaign(campaign)))
        });
        let jumps = listed_in_full(jumps);
        let (level, effect) = match is_covered || self.has_stable_scale() {
            true => {
                (Level::Note, "The sds of the changes allow for any of the meters having moved.")
            }
            false => (
                Level::Doubtful,
                "A meter with a given `scale` is taken not to have moved, and the changes are false if it did.",
            ),
        };
        let message = format!("A scale jumped since the campaign before, by {jumps}. {effect}");
        (!jumps.is_empty()).then(|| Warning::new("scale-jump", message).with_level(level))
    }

    fn unchecked_control(&self) -> Option<Warning> {
        let (context, priors) =
            (self.solved.context(), &self.solved.model.calibration.scale_priors);
        let is_fitted = !priors.rows.is_empty() && priors.held.is_empty();
        let is_unchecked = context.distinct_control.iter().max() == Some(&2)
            && !context.meters.iter().any(|meter| self.is_given(meter));
        let message = "The scale is fitted to two control values, which therefore hardly check each \
                       other. A third, or a known `scale`, would show an error in one of them.";
        (is_fitted && is_unchecked).then(|| Warning::new("control-unchecked", message))
    }

    fn stable_scale(&self) -> Option<Warning> {
        if self.has_stable_scale() {
            let message = "The stable stations carry the scale from one campaign to the next, so a \
                           change in proportion to gravity cannot be seen.";
            return Some(Warning::new("scale-from-stable", message));
        }
        let message = "scale_from has no effect, unless there are changes between campaigns whose \
                       scale the control does not fix.";
        let is_asked = self.solved.context().settings.scale_from == ScaleFrom::Stable;
        is_asked.then(|| Warning::new("option-unused", message))
    }
}
