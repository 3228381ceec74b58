//! The variances of the joint method.
//!
//! A site has some thirty readings. Fitting every variance to so few gives some of the noise to
//! the others by chance, and so an sd that is a fifth too small. Akaike's criterion therefore
//! decides which of them the readings call for.

use microgal_solver::{Component, Solution, estimate_variances};

/// Each meter has these components, in this order. The common noise follows the last meter's.
pub(super) const KINDS: usize = 3;
pub(super) const NOISE: usize = 0;
pub(super) const JOLTS: usize = 1;
pub(super) const WANDER: usize = 2;
/// The least variance of each kind.
pub(super) const FLOORS: [f64; KINDS] = [1e-2, 1e-2, 1e-6];

/// With fewer degrees of freedom than this, the variances keep the ratios that they start with.
const DOF_TO_CHOOSE: usize = 4;
/// With this many, every variance is estimated.
const DOF_FOR_ALL: usize = 300;
/// Meters share their noise unless each has this many occupations.
const OCCUPATIONS_FOR_OWN_NOISE: usize = 8;
/// They share their jolts and wander unless each has this many.
const OCCUPATIONS_FOR_OWN_DRIFT: usize = 40;

/// What the readings of a site allow to be estimated.
pub(super) struct Scope {
    pub meters: usize,
    /// The occupations of the meter that has fewest.
    pub occupations: usize,
    pub smooth_drift: bool,
    pub common_noise: bool,
}

/// Which variances are estimated. The others are held at their floors.
#[derive(Clone, Copy)]
struct Choice {
    own_noise: bool,
    unsteady_drift: bool,
    common_noise: bool,
}

impl Scope {
    /// Moves `solution` to the best variances, and says whether they settled.
    pub(super) fn estimate(&self, solution: &mut Solution) -> Option<bool> {
        let (start, dof) = (solution.components().to_vec(), solution.dof());
        let mut covariance = solution.covariance();
        let mut best: Option<(f64, Vec<f64>, bool)> = None;
        for choice in self.choices(dof) {
            let (components, groups) = self.components(choice, dof >= DOF_TO_CHOOSE);
            let first =
                start.iter().zip(&components).enumerate().map(|(at, (&value, component))| {
                    if *component == Component::HELD { FLOORS[at % KINDS] } else { value }
                });
            if solution.resolve(&first.collect::<Vec<_>>()).is_err() {
                continue;
            }
            covariance.refresh(solution);
            if let Ok(end) = estimate_variances(solution, &mut covariance, &components, &|_| {}) {
                let criterion = solution.deviance() + 2.0 * groups as f64;
                if best.as_ref().is_none_or(|(least, ..)| criterion < *least) {
                    best = Some((criterion, solution.components().to_vec(), end.converged));
                }
            }
        }
        let (_, variances, converged) = best?;
        solution.resolve(&variances).ok().map(|()| converged)
    }

    fn choices(&self, dof: usize) -> Vec<Choice> {
        let own_noise = self.meters > 1 && self.occupations >= OCCUPATIONS_FOR_OWN_NOISE;
        let allowed = [own_noise, self.smooth_drift, self.common_noise];
        let all = (0..8_u8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0));
        let wanted = all.filter(|choice| match (DOF_TO_CHOOSE..DOF_FOR_ALL).contains(&dof) {
            true => choice.iter().zip(allowed).all(|(&chosen, allowed)| allowed || !chosen),
            false => *choice == allowed,
        });
        let choice = |[own_noise, unsteady_drift, common_noise]: [bool; 3]| Choice {
            own_noise,
            unsteady_drift,
            common_noise,
        };
        wanted.map(choice).collect()
    }

    /// The components of a choice and the number of their groups: one, unless they are `separate`.
    fn components(&self, choice: Choice, separate: bool) -> (Vec<Component>, usize) {
        let mut components = vec![Component::HELD; KINDS * self.meters + 1];
        let own_drift = self.occupations >= OCCUPATIONS_FOR_OWN_DRIFT;
        let mut groups = 0;
        for kind in if choice.unsteady_drift { NOISE..=WANDER } else { NOISE..=NOISE } {
            let own = separate && if kind == NOISE { choice.own_noise } else { own_drift };
            for meter in 0..self.meters {
                let group = groups + if own { meter } else { 0 };
                components[KINDS * meter + kind] = Component::estimated(group, FLOORS[kind]);
            }
            groups += if own { self.meters } else { usize::from(separate) };
        }
        if choice.common_noise {
            components[KINDS * self.meters] = Component::estimated(groups, FLOORS[NOISE]);
        }
        (components, groups + usize::from(choice.common_noise))
    }
}
