//! Variance components that have priors: the mode of their posterior, by Newton's method.
//!
//! The unknowns are the logarithms of the components, and each kind's common part. What is made
//! least is the deviance plus the *penalty*, which is minus twice the logarithm of the prior.

use nalgebra::{DMatrix, DVector};

use crate::component::{Component, Estimation, Prior};
use crate::covariance::Covariance;
use crate::error::{Error, require};
use crate::information::{Information, families, information};
use crate::solution::Solution;

const MAX_ITERATIONS: usize = 100;
const MAX_HALVINGS: i32 = 8;
/// No step moves a logarithm by more than this.
const MAX_STEP: f64 = 5.0;
/// The degrees of freedom of the Student's t that a component's own part follows.
const TAIL_DOF: f64 = 6.0;
/// A component within this factor of its floor counts as being there, since the prior holds it up.
const NEAR_FLOOR: f64 = 10.0;

/// An estimated component.
#[derive(Clone, Copy)]
struct Group {
    component: usize,
    prior: Prior,
    /// The least `ln(component / centre)`.
    floor: f64,
}

/// Per group, `ln(component / centre)`; and per kind, the common part of that.
#[derive(Clone)]
struct Point {
    logs: Vec<f64>,
    common: Vec<f64>,
}

struct Posterior {
    groups: Vec<Group>,
    /// Per kind, the second derivative of the penalty on its common part.
    stiffness: Vec<f64>,
}

pub(crate) fn maximise(
    solution: &mut Solution,
    covariance: &mut Covariance,
    components: &[Component],
    progress: &dyn Fn(usize),
) -> Result<Estimation, Error> {
    let group_of: Vec<_> = components.iter().map(|component| component.group).collect();
    let (posterior, families) = (Posterior::new(components)?, families(solution, &group_of));
    let rows = solution.problem().rows() as f64;
    // A gain of g for each group is a step of √g standard errors. Those of a large problem are so
    // small that half of one moves no sd by a percent.
    let each = (1e-8 * rows * (rows / 8000.0).clamp(1.0, 16.0)).clamp(1e-6, 0.25);
    let tolerance = each * posterior.groups.len() as f64;
    let mut point = posterior.start(solution.components());
    let (mut least, mut iterations) = (solution.deviance() + posterior.penalty(&point), 0);

    let converged = loop {
        let models = information(&families, solution, covariance, &group_of);
        let (step, gain) = posterior.newton_step(&point, models).ok_or(Error::IllConditioned)?;
        if gain <= tolerance || iterations == MAX_ITERATIONS {
            break gain <= 1e3 * tolerance;
        }
        iterations += 1;
        progress(iterations);
        let start = solution.components().to_vec();
        let longest = step.logs.iter().fold(MAX_STEP, |most, it| most.max(it.abs()));
        let better = (0..MAX_HALVINGS).find_map(|halvings| {
            let trial = posterior.moved(&point, &step, MAX_STEP / longest * 0.5f64.powi(halvings));
            solution.resolve(&posterior.components(&trial, &start)).ok()?;
            let value = solution.deviance() + posterior.penalty(&trial);
            (value < least).then_some((trial, value))
        });
        let Some(better) = better else {
            // Rounding hides so small a gain.
            solution.resolve(&start)?;
            break gain <= 1e3 * tolerance;
        };
        (point, least) = better;
        covariance.refresh(solution);
    };
    let values = components.iter().zip(solution.components());
    let at_floor = values.map(|(it, &value)| value < NEAR_FLOOR * it.floor).collect();
    Ok(Estimation { iterations, converged, at_floor })
}

/// The weight that makes a square stand in for the penalty on an own part of this size.
fn weight(prior: Prior, own: f64) -> f64 {
    2.0 * (TAIL_DOF + 1.0) / (TAIL_DOF * prior.own_sd.powi(2) + own * own)
}

impl Posterior {
    fn new(components: &[Component]) -> Result<Self, Error> {
        let estimated = components.iter().enumerate().filter(|(_, it)| it.group.is_some());
        let mut estimated = Vec::from_iter(estimated);
        estimated.sort_by_key(|(_, it)| it.group);
        let (mut groups, mut stiffness) = (Vec::new(), Vec::new());
        for (component, &Component { group, floor, prior }) in estimated {
            require(group == Some(groups.len()), "a component with a prior shares its group")?;
            let prior = prior.ok_or(Error::Invalid("only some components have a prior"))?;
            groups.push(Group { component, prior, floor: (floor / prior.centre).ln() });
            stiffness.resize(stiffness.len().max(prior.kind + 1), 1.0);
            stiffness[prior.kind] = 2.0 / prior.common_sd.powi(2);
        }
        Ok(Self { groups, stiffness })
    }

    /// The point of these components, with common parts that suit them.
    fn start(&self, components: &[f64]) -> Point {
        let logs = self.groups.iter().map(|it| (components[it.component] / it.prior.centre).ln());
        let mut point = Point { logs: logs.collect(), common: vec![0.0; self.stiffness.len()] };
        for round in 0..20 {
            let (mut sums, mut weights) = (vec![0.0; point.common.len()], self.stiffness.clone());
            for (Group { prior, .. }, log) in self.groups.iter().zip(&point.logs) {
                let own = if round == 0 { 0.0 } else { log - point.common[prior.kind] };
                sums[prior.kind] += weight(*prior, own) * log;
                weights[prior.kind] += weight(*prior, own);
            }
            point.common = sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect();
        }
        point
    }

    fn penalty(&self, point: &Point) -> f64 {
        let own = self.groups.iter().zip(&point.logs).map(|(Group { prior, .. }, log)| {
            let size = (log - point.common[prior.kind]) / prior.own_sd;
            (TAIL_DOF + 1.0) * (size * size / TAIL_DOF).ln_1p()
        });
        own.chain(self.stiffness.iter().zip(&point.common).map(|(k, x)| k * x * x / 2.0)).sum()
    }

    fn moved(&self, point: &Point, step: &Point, length: f64) -> Point {
        let add = |from: &[f64], by: &[f64]| {
            Vec::from_iter(from.iter().zip(by).map(|(from, by)| from + length * by))
        };
        let mut logs = add(&point.logs, &step.logs);
        logs.iter_mut().zip(&self.groups).for_each(|(log, group)| *log = log.max(group.floor));
        Point { logs, common: add(&point.common, &step.common) }
    }

    /// The components at a point; those that are held stay as in `others`.
    fn components(&self, point: &Point, others: &[f64]) -> Vec<f64> {
        let mut all = others.to_vec();
        for (group, log) in self.groups.iter().zip(&point.logs) {
            all[group.component] = group.prior.centre * log.exp();
        }
        all
    }

    /// The step to the least of a quadratic model, and the fall that the model expects.
    ///
    /// Only the common parts link the families, so each family is eliminated by itself.
    fn newton_step(&self, point: &Point, models: Vec<Information>) -> Option<(Point, f64)> {
        let mut matrix = DMatrix::from_diagonal(&DVector::from_column_slice(&self.stiffness));
        let mut side = -(&matrix * DVector::from_column_slice(&point.common));
        let (mut eliminated, mut first, mut gain) = (Vec::new(), 0, 0.0);
        for model in models {
            let (mut own, mut slope) = curvature_and_slope(model);
            let groups = &self.groups[first..first + slope.len()];
            let mut kinds = Vec::from_iter(groups.iter().map(|group| group.prior.kind));
            kinds.sort_unstable();
            kinds.dedup();
            let mut links = DMatrix::zeros(groups.len(), kinds.len());
            for (k, (group, log)) in groups.iter().zip(&point.logs[first..]).enumerate() {
                let (kind, part) = (group.prior.kind, log - point.common[group.prior.kind]);
                let weight = weight(group.prior, part);
                slope[k] -= weight * part;
                side[kind] += weight * part;
                matrix[(kind, kind)] += weight;
                links[(k, kinds.partition_point(|&other| other < kind))] = weight;
                let stays_at_floor = *log <= group.floor + 1e-9 && slope[k] < 0.0;
                own[(k, k)] += if stays_at_floor { 1e30 } else { weight };
            }
            let factor = own.cholesky()?;
            let (alone, by_common) = (factor.solve(&slope), factor.solve(&links));
            let (passed, explained) = (links.tr_mul(&alone), links.tr_mul(&by_common));
            for (i, &kind) in kinds.iter().enumerate() {
                side[kind] += passed[i];
                (0..kinds.len()).for_each(|j| matrix[(kind, kinds[j])] -= explained[(i, j)]);
            }
            (first, gain) = (first + groups.len(), gain + slope.dot(&alone) / 2.0);
            eliminated.push((alone, by_common, kinds));
        }
        let common = matrix.cholesky()?.solve(&side);
        let mut logs = Vec::with_capacity(first);
        for (alone, by_common, kinds) in eliminated {
            logs.extend(&(alone + by_common * common.select_rows(&kinds)));
        }
        gain += side.dot(&common) / 2.0;
        gain.is_finite().then(|| (Point { logs, common: common.data.into() }, gain))
    }
}

/// The second derivatives of a family's deviance in the logarithms, and minus its first ones.
fn curvature_and_slope(model: Information) -> (DMatrix<f64>, DVector<f64>) {
    let Information { observed, expected, matrix } = model;
    // Scaled to the logarithmic mean of these two sums, the step is exact for a lone variance.
    let scale = |(&observed, &expected): (&f64, &f64)| match expected / observed {
        ratio if !(1e-30..1e30).contains(&ratio) => 0.0,
        ratio if (ratio - 1.0).abs() < 1e-6 => 1.0,
        ratio => ((ratio - 1.0) / ratio.ln()).sqrt(),
    };
    let (scales, width) =
        (Vec::from_iter(observed.iter().zip(&expected).map(scale)), observed.len());
    // A component too small to show has no information. The deviance then rises in proportion to
    // it, and so bends in its logarithm.
    let bend = |k: usize| {
        let unseen = (1.0 - matrix[k * (width + 1)] / observed[k].max(1e-300)).clamp(0.0, 1.0);
        unseen * (expected[k] - observed[k]).max(0.0)
    };
    let entry = |i: usize, j: usize| {
        let entry = matrix[i * width + j] * scales[i] * scales[j];
        if i == j { entry.max(0.0) * (1.0 + 1e-6) + bend(i) } else { entry }
    };
    (
        DMatrix::from_fn(width, width, entry),
        DVector::from_fn(width, |k, _| observed[k] - expected[k]),
    )
}
