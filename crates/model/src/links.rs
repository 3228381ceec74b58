//! The covariance between one station's values in different campaigns.
//!
//! Campaigns share only the stations whose control is common to all. Given those they are
//! independent, so `cov(a, b) = cov(a, K) · cov(K, K)⁻¹ · cov(K, b)` over the common stations `K`:
//! one solve each. Asking the selected inverse instead would join all campaigns in the factor.

use microgal_solver::Problem;
use microgal_survey::Id;
use microgal_survey::settings::Change;

use crate::plan::Plan;
use crate::solved::Solved;
use crate::terms::Gravity;

/// Beyond this many places times common stations, the selected inverse is asked after all.
const MAX_VALUES: usize = 30_000_000;

/// Factors whose product is the covariance that the common stations give two places.
#[derive(Debug, Default)]
pub(crate) struct Links(Vec<Vec<f64>>);

impl Links {
    /// The leading columns of the Cholesky factor of the places' covariance, common stations first.
    pub(crate) fn new(plan: &Plan, solved: &Solved) -> Self {
        let (mut links, common) = (Self::default(), common_places(plan, solved.shape.change));
        if common.len() * plan.places.len() > MAX_VALUES {
            return links;
        }
        let columns = &solved.design.gravity.values;
        for pivot in common {
            let covariances = solved.solution.covariances_with(&[(columns[pivot], 1.0)]);
            let mut factor: Vec<f64> = columns.iter().map(|at| covariances[at.index()]).collect();
            for earlier in &links.0 {
                factor
                    .iter_mut()
                    .zip(earlier)
                    .for_each(|(at, other)| *at -= other * earlier[pivot]);
            }
            let root = factor[pivot].sqrt();
            if root > 0.0 {
                factor.iter_mut().for_each(|value| *value /= root);
                links.0.push(factor);
            }
        }
        links
    }

    /// The covariance of two places in different campaigns.
    pub(crate) fn covariance(&self, a: usize, b: usize) -> f64 {
        self.0.iter().map(|factor| factor[a] * factor[b]).sum()
    }
}

/// Couples each station's campaigns, where [`Links`] would take too much memory.
pub(crate) fn couple_if_many(
    plan: &Plan,
    change: Change,
    gravity: &Gravity,
    problem: &mut Problem,
) {
    if common_places(plan, change).len() * plan.places.len() > MAX_VALUES {
        for own in plan.places.by_station() {
            for place in own.clone().skip(1) {
                gravity.couple(problem, own.start, place);
                gravity.couple(problem, place - 1, place);
            }
        }
    }
}

/// A place of each station that links campaigns and is not held.
fn common_places(plan: &Plan, change: Change) -> Vec<usize> {
    let mut linking = plan.common.clone();
    for (value, _) in plan.control.iter().filter(|(value, _)| value.sd_ugal == 0.0) {
        linking[value.station.index()] = false;
    }
    let stations = plan.places.by_station().zip(linking);
    let linked =
        stations.filter(|(own, links)| *links && own.len() > 1 && change == Change::Campaign);
    linked.map(|(own, _)| own.start).collect()
}
