//! The model of one network: which terms it has.

use microgal_solver::Solution;
use microgal_survey::settings::Change;
use microgal_survey::{Id, Result};

use crate::convoys::Convoys;
use crate::specification::SmoothDrift::{Carried, Cut, Knots};
use crate::specification::{DriftModel, Specification};
use crate::system::{Context, Part, Term, Unknown};
use crate::terms::calibration::Calibration;
use crate::terms::dial_steps::DialSteps;
use crate::terms::shared_jolts::SharedJolts;
use crate::terms::{common_noise, faults, height_profile, knots, offset, polynomial_drift};
use crate::terms::{profile_errors, random_walk_drift, restless_set_ups, tie_drift};

/// With more places times shared unknowns than this, their covariances are too many to store.
const MAX_CAMPAIGN_COVARIANCES: usize = 30_000_000;

/// Everything that stays the same from one solution of a network to the next.
#[derive(Debug)]
pub(crate) struct Model<'a> {
    pub context: Context<'a>,
    pub calibration: Calibration,
    pub shared_jolts: Option<SharedJolts>,
    pub dial_steps: DialSteps,
    pub convoys: Convoys,
}

impl<'a> Model<'a> {
    pub(crate) fn new(mut context: Context<'a>) -> Result<Self> {
        let shared_jolts =
            context.errors.shared_jolts.then(|| SharedJolts::find(&context)).flatten();
        let dial_steps = DialSteps::find(&context);
        let at_once = context.options.site.iter().flat_map(|it| common_noise::pairs(&it.epochs));
        let together = shared_jolts.iter().flat_map(SharedJolts::pairs).chain(at_once);
        let convoys = Convoys::new(context.network, together);
        let calibration = Calibration::new(&mut context)?;
        Ok(Self { calibration, context, shared_jolts, dial_steps, convoys })
    }

    /// The terms of the observation equation, apart from gravity at the stations.
    pub(crate) fn terms(&self, spec: &Specification) -> Vec<(Part, Box<dyn Term>)> {
        let (context, mut terms) = (&self.context, Vec::new());
        let mut add = |part, term: Box<dyn Term>| terms.push((part, term));
        self.calibration.kinds.iter().for_each(|kind| add(Part::Other, (kind.term)(context)));
        if let Some(site) = &context.options.site {
            add(Part::Profile, Box::new(height_profile::HeightProfile(site.clone())));
            if !site.epochs.is_empty() {
                add(Part::SharedError, Box::new(common_noise::CommonNoise(site.epochs.clone())));
            }
        }
        if profile_errors::unknowns(context.network).next().is_some() {
            add(Part::Other, Box::new(profile_errors::ProfileErrors));
        }
        if !spec.drift.by_legs() {
            add(Part::Other, Box::new(offset::Offset));
        }
        match spec.drift {
            DriftModel::Polynomial { degree, per_meter, .. } => {
                let polynomial = polynomial_drift::Polynomial::new(context, degree, per_meter);
                add(Part::Drift, Box::new(polynomial));
            }
            DriftModel::Smooth(Knots) => add(Part::Drift, Box::new(knots::Knots::new(context))),
            DriftModel::Smooth(form @ (Carried | Cut)) => {
                let (carried, shared) = (form == Carried, self.shared_jolts.clone());
                shared.iter().for_each(|shared| add(Part::Other, Box::new(shared.clone())));
                let shared = shared.unwrap_or_default();
                add(Part::Drift, Box::new(random_walk_drift::RandomWalk { carried, shared }));
            }
        }
        if context.errors.restless_set_ups {
            add(Part::Other, Box::new(restless_set_ups::RestlessSetUps));
        }
        if !context.network.ties.is_empty() {
            add(Part::Drift, Box::new(tie_drift::TieDrift::new(context, spec.drift)));
        }
        if self.dial_steps.0.iter().any(|notch| notch.is_tested) {
            add(Part::Tare, Box::new(self.dial_steps.clone()));
        }
        if !spec.faults.is_empty() {
            add(Part::Tare, Box::new(faults::Tares));
            add(Part::Other, Box::new(faults::Blunders));
        }
        terms
    }

    /// The degrees of freedom of a solution. The weak prior of a found fault adds none.
    pub(crate) fn dof(&self, spec: &Specification, solution: &Solution) -> usize {
        let repeats = usize::from(self.calibration.scale_priors.has_held_mean());
        solution.dof().saturating_sub(spec.faults.values().flatten().count() + repeats)
    }

    /// The unknowns that separate campaigns share: gravity at control stations that are neither
    /// held nor given per campaign, absolute meters' biases, the errors of profiles, and scales that
    /// are linked. It is `None` if they are so many that the solver is better asked for the covariances between campaigns.
    pub(crate) fn shared_by_campaigns(&self, change: Change) -> Option<Vec<Unknown>> {
        let Context { places, control, common, .. } = &self.context;
        let mut linking = common.clone();
        for (value, _) in control.iter().filter(|(value, _)| value.sd_ugal == 0.0) {
            linking[value.station.index()] = false;
        }
        let stations = places.by_station().zip(linking).filter(|it| it.1 && it.0.len() > 1);
        let mut shared: Vec<_> = stations.map(|(own, _)| Unknown::Gravity(own.start)).collect();
        shared.extend(self.calibration.mean_scales.linked.iter().map(|&at| Unknown::Scale(at)));
        shared.extend(self.context.absolute_meters().map(Unknown::AbsoluteBias));
        shared.extend(profile_errors::unknowns(self.context.network));
        shared.retain(|_| change == Change::Campaign);
        (shared.len() * places.len() <= MAX_CAMPAIGN_COVARIANCES).then_some(shared)
    }
}
