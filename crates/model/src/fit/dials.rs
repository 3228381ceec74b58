//! The steps of dials that an adjustment allows for.

use microgal_survey::{Level, Warning, listed_in_full};

use crate::fault::{Fault, Suspect};
use crate::fit::adjusted::Fit;
use crate::snooping::dials;
use crate::system::{Row, Unknown};
use crate::terms::dial_steps::setting;

/// A dial with a larger step than this is not to be trusted where nothing checks it.
const LARGE_UGAL: f64 = 50.0;

impl Fit<'_> {
    /// Each move of a dial that the adjustment gives a step, as a tare before the next occupation.
    pub fn dial_moves(&self) -> Vec<Suspect> {
        let (solved, steps) = (&self.solved, &self.solved.spec.dial_steps);
        let visits = solved.visits().take_while(|_| !steps.is_empty());
        let moves = visits.filter_map(|at| {
            let (to, from) = (at.occupation().dial.get()?, setting(at.previous()?)?);
            let (notches, sign) = solved.model.dial_steps.between(at.meter, from, to);
            let mut sum = Row::of(steps.range(notches).map(|&it| (Unknown::DialStep(it), sign)));
            let size = (!sum.entries.is_empty()).then(|| solved.estimate(&mut sum))?;
            Some(Suspect { fault: Fault::Tare(at.index), size })
        });
        moves.collect()
    }

    pub(super) fn dial_warning(&self) -> Option<Warning> {
        let (solved, steps) = (&self.solved, &self.solved.spec.dial_steps);
        steps.first()?;
        let notches = &solved.model.dial_steps.0;
        let describe = |notch: usize| {
            let (meter, [from, to]) = (notches[notch].meter, notches[notch].settings);
            format!("from {from} to {to} on {}", solved.context().meters[meter].name)
        };
        let found = listed_in_full(steps.iter().map(|&notch| {
            let size = dials::step(solved, notch);
            format!("{:+.0} ± {:.0} µGal {}", size.value, size.sd, describe(notch))
        }));
        let large = steps.iter().filter(|&&it| dials::step(solved, it).value.abs() > LARGE_UGAL);
        let untrusted = Vec::from_iter(large.map(|&notch| notches[notch].meter));
        let tested = Vec::from_iter(dials::tests(solved).into_iter().map(|(notch, _)| notch));
        let unchecked = (0..notches.len()).filter(|notch| {
            untrusted.contains(&notches[*notch].meter)
                && !steps.contains(notch)
                && !tested.contains(notch)
        });
        let unchecked = listed_in_full(unchecked.map(describe));
        let found = format!("The readings step with the dial by {found}, which is allowed for");
        Some(match unchecked.is_empty() {
            true => Warning::new("dial-step", format!("{found}.")),
            false => {
                Warning::new("dial-step", format!("{found}, but nothing checks it {unchecked}."))
                    .with_action("Read a station at both of those settings.")
                    .with_level(Level::Doubtful)
            }
        })
    }
}
