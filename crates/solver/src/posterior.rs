//! Variance components that have priors: the mode of their posterior, by Newton's method.
//!
//! The unknowns are the logarithms of the components, and each kind's common part. What is made
//! least is the deviance plus the *penalty*, which is minus twice the logarithm of the prior.
//! Each step solves the problem once, and goes to the least of a model of the deviance about there.

use crate::band::dot;
use crate::component::{Component, Estimation, Prior};
use crate::covariance::Covariance;
use crate::dense;
use crate::error::{Error, require};
use crate::families::Families;
use crate::information::information;
use crate::likelihood::Deviance;
use crate::solution::Solution;

const MAX_ITERATIONS: usize = 100;
const MAX_HALVINGS: i32 = 8;
/// The least of a model is sought in at most so many steps, which end at this share of the first gain.
const MODEL_STEPS: usize = 12;
const MODEL_SHARE: f64 = 1e-3;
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

impl Point {
    fn plus(&self, other: &Self, times: f64) -> Self {
        let add = |own: &[f64], by: &[f64]| {
            Vec::from_iter(own.iter().zip(by).map(|(own, by)| own + times * by))
        };
        Self { logs: add(&self.logs, &other.logs), common: add(&self.common, &other.common) }
    }
}

struct Posterior {
    groups: Vec<Group>,
    families: Families,
    /// Per kind, the second derivative of the penalty on its common part.
    stiffness: Vec<f64>,
}

pub(crate) fn maximise(
    solution: &mut Solution,
    covariance: &mut Covariance,
    components: &[Component],
    progress: &dyn Fn(usize),
) -> Result<Estimation, Error> {
    let posterior = Posterior::new(solution, components)?;
    let rows = solution.problem().rows() as f64;
    // A gain of g for each group is a step of √g standard errors. Those of a large problem are so
    // small that half of one moves no sd by a percent.
    let each = (1e-8 * rows * (rows / 8000.0).clamp(1.0, 16.0)).clamp(1e-6, 0.25);
    let tolerance = each * posterior.groups.len() as f64;
    let mut point = posterior.start(solution.components());
    let (mut least, mut iterations) = (solution.deviance() + posterior.penalty(&point), 0);

    let converged = loop {
        let (models, step, gain) = posterior.models(solution, covariance, &point)?;
        if gain <= tolerance || iterations == MAX_ITERATIONS {
            break gain <= 1e3 * tolerance;
        }
        iterations += 1;
        progress(iterations);
        let start = solution.components().to_vec();
        let step = posterior.to_least_of(&models, &point, (step, gain), tolerance);
        let better = posterior.trials(&point, &step).find_map(|trial| {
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

/// The components after one step from those of a solution, without solving for them. All that are
/// estimated need a prior.
#[doc(hidden)]
pub fn next_variances(
    solution: &Solution,
    covariance: &Covariance,
    components: &[Component],
) -> Result<Vec<f64>, Error> {
    let posterior = Posterior::new(solution, components)?;
    let point = posterior.start(solution.components());
    let (models, step, gain) = posterior.models(solution, covariance, &point)?;
    let step = posterior.to_least_of(&models, &point, (step, gain), 0.0);
    let end = posterior.trials(&point, &step).next().unwrap_or(point.clone());
    Ok(posterior.components(&end, solution.components()))
}

/// The weight that makes a square stand in for the penalty on an own part of this size.
fn weight(prior: Prior, own: f64) -> f64 {
    2.0 * (TAIL_DOF + 1.0) / (TAIL_DOF * prior.own_sd.powi(2) + own * own)
}

impl Posterior {
    fn new(solution: &Solution, components: &[Component]) -> Result<Self, Error> {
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
        Ok(Self { groups, stiffness, families: Families::new(solution, components)? })
    }

    /// The families' models about the `point` of a solution, with Newton's step and its gain.
    fn models(
        &self,
        solution: &Solution,
        covariance: &Covariance,
        point: &Point,
    ) -> Result<(Vec<Deviance>, Point, f64), Error> {
        let each = information(&self.families, solution, covariance);
        let models = Vec::from_iter(each.into_iter().map(Deviance::new));
        let (step, gain) = self.newton_step(point, &models, point).ok_or(Error::IllConditioned)?;
        Ok((models, step, gain))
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

    /// The end of a step, and then the ends of its half, its quarter and so on.
    fn trials(&self, point: &Point, step: &Point) -> impl Iterator<Item = Point> {
        let longest = step.logs.iter().fold(MAX_STEP, |most, it| most.max(it.abs()));
        (0..MAX_HALVINGS).map(move |halvings| {
            let mut end = point.plus(step, MAX_STEP / longest * 0.5f64.powi(halvings));
            end.logs.iter_mut().zip(&self.groups).for_each(|(log, it)| *log = log.max(it.floor));
            end
        })
    }

    /// The components at a point; those that are held stay as in `others`.
    fn components(&self, point: &Point, others: &[f64]) -> Vec<f64> {
        let mut all = others.to_vec();
        for (group, log) in self.groups.iter().zip(&point.logs) {
            all[group.component] = group.prior.centre * log.exp();
        }
        all
    }

    /// The step from the `origin` of the models to their least, which begins with Newton's `first`.
    fn to_least_of(
        &self,
        models: &[Deviance],
        origin: &Point,
        first: (Point, f64),
        tolerance: f64,
    ) -> Point {
        let value = |point: &Point| {
            let moved = point.plus(origin, -1.0).logs;
            let mut rest = &moved[..];
            let own =
                |model: &Deviance| model.at(rest.split_off(..model.groups()).unwrap_or_default());
            self.penalty(point) + models.iter().map(own).sum::<f64>()
        };
        let enough = (MODEL_SHARE * first.1).max(0.1 * tolerance);
        let (mut point, mut step, mut least) = (origin.clone(), first.0, value(origin));
        for taken in 0..MODEL_STEPS {
            let valued = |trial| (value(&trial), trial);
            let better = self.trials(&point, &step).map(valued).find(|trial| trial.0 < least);
            match better {
                Some(better) => (least, point) = better,
                None if taken == 0 => return step,
                None => break,
            }
            match self.newton_step(origin, models, &point) {
                Some((next, gain)) if gain > enough => step = next,
                Some(_) | None => break,
            }
        }
        point.plus(origin, -1.0)
    }

    /// Newton's step at a `point`, on models about an `origin`, and the fall that it expects.
    ///
    /// Only the common parts link the families, so each family is eliminated by itself. Each matrix
    /// has its right-hand side as a last row, whose last entry becomes minus twice the fall.
    fn newton_step(
        &self,
        origin: &Point,
        models: &[Deviance],
        point: &Point,
    ) -> Option<(Point, f64)> {
        let (count, moved) = (self.stiffness.len(), point.plus(origin, -1.0).logs);
        let mut top = vec![0.0; (count + 1) * (count + 1)];
        for (kind, column) in top.chunks_exact_mut(count + 1).take(count).enumerate() {
            (column[kind], column[count]) =
                (self.stiffness[kind], -self.stiffness[kind] * point.common[kind]);
        }
        let (mut fronts, mut first) = (Vec::new(), 0);
        for model in models {
            let (width, groups) = (model.groups(), &self.groups[first..first + model.groups()]);
            let mut kinds = Vec::from_iter(groups.iter().map(|it| it.prior.kind).chain([count]));
            kinds.sort_unstable();
            kinds.dedup();
            let (size, last) = (width + kinds.len(), width + kinds.len() - 1);
            let mut front = vec![0.0; size * size];
            model.derivatives(&moved[first..first + width], front.chunks_exact_mut(size));
            for (k, (group, log)) in groups.iter().zip(&point.logs[first..]).enumerate() {
                let part = log - point.common[group.prior.kind];
                let kind = width + kinds.partition_point(|&other| other < group.prior.kind);
                let weight = weight(group.prior, part);
                front[k * size + last] -= weight * part;
                front[kind * size + last] += weight * part;
                front[kind * (size + 1)] += weight;
                front[k * size + kind] = -weight;
                let stays_at_floor = *log <= group.floor + 1e-9 && front[k * size + last] < 0.0;
                front[k * (size + 1)] += if stays_at_floor { 1e30 } else { weight };
            }
            dense::eliminate(&mut front, size, width).then_some(())?;
            for (j, &kind) in kinds.iter().enumerate() {
                let entries = kinds[j..].iter().zip(&front[(width + j) * (size + 1)..]);
                entries.for_each(|(other, value)| top[kind * (count + 1) + other] += value);
            }
            first += width;
            fronts.push((front, width, kinds));
        }
        dense::eliminate(&mut top, count + 1, count).then_some(())?;
        let (mut common, mut logs) = (substituted(&top, count, [-1.0].into_iter()), Vec::new());
        for (front, width, kinds) in fronts {
            let known = kinds.iter().map(|&kind| common[kind]);
            logs.extend(&substituted(&front, width, known)[..width]);
        }
        common.pop();
        let gain = -top[top.len() - 1] / 2.0;
        gain.is_finite().then_some((Point { logs, common }, gain))
    }
}

/// The values of the first `width` columns of a front that is eliminated, and then the `known` rest.
fn substituted(front: &[f64], width: usize, known: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut x = Vec::from_iter(std::iter::repeat_n(0.0, width).chain(known));
    for (j, column) in front.chunks_exact(x.len()).take(width).enumerate().rev() {
        x[j] = -dot(&column[j + 1..], &x[j + 1..]) / column[j];
    }
    x
}
