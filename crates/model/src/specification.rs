//! The choices that make one set of equations of a network.

use std::collections::{BTreeMap, BTreeSet};

use microgal_solver::Role;
use microgal_survey::settings::Change;

use crate::fault::{Fault, Suspect};

/// How a command's model differs from that of `adjust`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Estimates no property of a meter, whatever the settings ask.
    pub hold_calibration: bool,
    /// Spares the trials by which a small network finds its suspects, for a caller that shows none.
    pub values_only: bool,
    /// Adds a height profile and a common noise to a network of one station.
    pub site: Option<SiteGeometry>,
    /// The form of smooth drift; by default it is the one that the settings ask for.
    pub smooth_drift: Option<SmoothDrift>,
    /// Leaves the overall scale to the meters' priors where it would be held, so that its error is in the sds.
    pub frees_scale: bool,
}

/// The heights and the moments at which one station was read.
#[derive(Clone, Debug)]
pub struct SiteGeometry {
    /// The degree of gravity in height, from 1 to 3.
    pub degree: usize,
    /// Per level, its height as a share of the way from the lowest to the highest.
    pub level_shares: Vec<f64>,
    /// Per occupation, its level and its own height as such a share.
    pub heights: Vec<(usize, f64)>,
    /// Per occupation, a number that it shares with those read at once; empty if none were.
    pub epochs: Vec<usize>,
}

/// The forms of smooth drift, each cheaper to factor than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SmoothDrift {
    /// The rate carries on across runs.
    Carried,
    /// Each run's rate starts afresh, about the meter's mean rate.
    Cut,
    /// Straight lines join knots that are many occupations apart.
    Knots,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DriftModel {
    Polynomial { degree: usize, per_meter: bool, by_legs: bool },
    Smooth(SmoothDrift),
}

/// What the term of the scale needs of an earlier solution.
#[derive(Clone, Debug)]
pub(crate) struct Linearisation {
    /// Per place, the adjusted gravity.
    pub g_ugal: Vec<f64>,
    /// Per occupation, what a site's height profile adds to that; empty without a site.
    pub profile_ugal: Vec<f64>,
    /// Per instrument, the correction to its given scale.
    pub ppm: Vec<f64>,
}

/// Priors of scales that are widened together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ScaleGroup {
    /// The scale of this instrument, which is its meter's first.
    First(usize),
    /// Every meter's step into this campaign.
    StepsInto(usize),
}

/// The sds in ppm of the priors that the data refused.
pub(crate) type ScaleWidths = BTreeMap<ScaleGroup, f64>;

/// What may differ from one solution of a network to the next.
#[derive(Clone, Debug)]
pub(crate) struct Specification {
    pub drift: DriftModel,
    pub change: Change,
    /// The faults that get an unknown, each as the search found it. A declared tare has `None`.
    pub faults: BTreeMap<Fault, Option<Suspect>>,
    /// The notches of dials that get a step.
    pub dial_steps: BTreeSet<usize>,
    /// The control values that get next to no weight while faults are looked for.
    pub loose_control: Vec<usize>,
    /// The solution about which the scales are linearised.
    pub about: Option<Linearisation>,
    pub scale_widths: ScaleWidths,
    /// Gives each level of a site an unknown in place of the curve. Within a level, gravity then
    /// changes by this many µGal over the site's span.
    pub free_levels: Option<f64>,
}

impl DriftModel {
    /// Whether every occupation has a drift level and a rate of its own.
    pub(crate) fn is_random_walk(self) -> bool {
        matches!(self, Self::Smooth(SmoothDrift::Carried | SmoothDrift::Cut))
    }

    /// Whether a run's rows are its legs, and not its occupations.
    pub(crate) fn by_legs(self) -> bool {
        matches!(self, Self::Polynomial { by_legs: true, .. })
    }

    /// The role of an unknown in many rows of one run. As a local one, it would widen the narrow
    /// band of a random walk.
    pub(crate) fn role_in_run(self) -> Role {
        if self.is_random_walk() { Role::Shared } else { Role::Local }
    }
}
