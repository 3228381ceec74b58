//! The covariance between one station's values in different campaigns.
//!
//! Campaigns share only stations with common control, and scales with a common mean. Given those,
//! `K`, they are independent, so `cov(a, b) = cov(a, K) · cov(K, K)⁻¹ · cov(K, b)`, which takes
//! one solve each. Asking the selected inverse instead would join all campaigns in the factor.

use microgal_solver::Problem;
use microgal_survey::Id;
use microgal_survey::settings::Change;

use crate::Property;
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
        let mut links = Self::default();
        if are_many(plan, solved.shape.change) {
            return links;
        }
        let (design, mut pivots) = (&solved.design, common_places(plan, solved.shape.change));
        let mut columns = design.gravity.values.clone();
        for &index in linked_scales(plan, solved.shape.change) {
            pivots.push(columns.len());
            columns.extend(design.meters[index].column(Property::Scale));
        }
        for pivot in pivots {
            let covariances = solved.solution.covariances_with(&[(columns[pivot], 1.0)]);
            let mut factor: Vec<f64> = columns.iter().map(|at| covariances[at.index()]).collect();
            for earlier in &links.0 {
                factor
                    .iter_mut()
                    .zip(earlier)
                    .for_each(|(at, other)| *at -= other * earlier[pivot]);
            }
            let root = factor[pivot].sqrt();
            if root > 1e-6 * covariances[columns[pivot].index()].sqrt() {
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
    if are_many(plan, change) {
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

fn linked_scales<'a>(plan: &'a Plan, change: Change) -> &'a [usize] {
    if change == Change::Campaign { &plan.estimated.linked_scales } else { &[] }
}

fn are_many(plan: &Plan, change: Change) -> bool {
    let links = common_places(plan, change).len() + linked_scales(plan, change).len();
    links * plan.places.len() > MAX_VALUES
}
