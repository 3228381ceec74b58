//! The variance groups of a site.
//!
//! A site has some thirty readings. Fitting every variance to so few gives some of the noise to
//! the others by chance, and so an sd that is a fifth too small. Akaike's criterion therefore
//! decides which of them the readings call for, and the others are held at their floors.

use microgal_solver::Component;
use microgal_survey::{Error, Result};

use crate::noise::Source;
use crate::solved::Solved;
use crate::variances::groups::VarianceGroups;

/// With fewer degrees of freedom than this, the variances keep the ratios that they start with.
const DOF_TO_CHOOSE: usize = 4;
/// With this many, every variance is estimated.
const DOF_FOR_ALL: usize = 300;
/// Meters share their noise unless each has this many occupations.
const OCCUPATIONS_FOR_OWN_NOISE: usize = 8;
/// They share the variances of their drift unless each has this many.
const OCCUPATIONS_FOR_OWN_DRIFT: usize = 40;

/// What a choice may estimate beyond one noise for all meters, each as a bit.
const OWN_NOISE: u8 = 1;
const UNSTEADY_DRIFT: u8 = 2;
const COMMON_NOISE: u8 = 4;

/// Finds the best groups, and moves `solved` to their estimates.
pub(crate) fn choose(solved: &mut Solved) -> Result<VarianceGroups> {
    let (dof, all) = (solved.dof(), solved.equations.components.all.clone());
    let meters = &solved.context().meters;
    let fewest = meters.iter().map(|meter| meter.occupations.len()).min().unwrap_or(0);
    let has_own_noise = meters.len() > 1 && fewest >= OCCUPATIONS_FOR_OWN_NOISE;
    let has_own_drift = fewest >= OCCUPATIONS_FOR_OWN_DRIFT;
    let allowed =
        all.iter().fold(OWN_NOISE * u8::from(has_own_noise), |bits, it| bits | needs(it.source));
    let is_tried = |&choice: &u8| match (DOF_TO_CHOOSE..DOF_FOR_ALL).contains(&dof) {
        true => choice & !allowed == 0,
        false => choice == allowed,
    };
    let mut tried = Vec::new();
    for choice in (0..8).filter(is_tried) {
        // Components with the same key are one group.
        let (mut groups, mut keys, mut start) = (VarianceGroups::held(solved), vec![], vec![]);
        for (it, estimate) in all.iter().zip(&mut groups.components) {
            let is_noise = it.source == Source::Noise;
            let is_own = if is_noise { choice & OWN_NOISE != 0 } else { has_own_drift };
            let (own, is_estimated) =
                (it.series.filter(|_| is_own), needs(it.source) & !choice == 0);
            start.push(if is_estimated { 1.0 } else { it.floor() });
            if is_estimated {
                let key = (dof >= DOF_TO_CHOOSE).then_some((it.source, own));
                let group = keys.iter().position(|&other| other == key).unwrap_or(keys.len());
                keys.extend((group == keys.len()).then_some(key));
                *estimate = Component::estimated(group, it.floor());
            }
            it.series.filter(|_| is_noise).inspect(|&at| groups.pools[at] = own.or(Some(0)));
        }
        groups.count = keys.len();
        if restart(solved, &start, &groups).is_ok() {
            let criterion = solved.solution.deviance() + 2.0 * groups.count as f64;
            tried.push((criterion, solved.solution.components().to_vec(), groups));
        }
    }
    let best = tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, factors, groups) = best.ok_or(Error::new("the variances cannot be estimated"))?;
    restart(solved, &factors, &groups).map(|()| groups)
}

/// What a choice must have for a source to be estimated.
fn needs(source: Source) -> u8 {
    match source {
        Source::Noise | Source::TieNoise | Source::StationError | Source::SharedJolts => 0,
        Source::Jolts | Source::Wander | Source::RateSpread => UNSTEADY_DRIFT,
        Source::CommonNoise => COMMON_NOISE,
    }
}

/// Estimates the variances from a start at these factors.
fn restart(solved: &mut Solved, factors: &[f64], groups: &VarianceGroups) -> Result<()> {
    solved.solution.resolve(factors).map_err(|error| Error::new(error.to_string()))?;
    solved.covariance.refresh(&solved.solution);
    solved.reweigh(&groups.components, &|_| {})
}
