//! Variance components by restricted maximum likelihood.

use crate::band::dot;
use crate::component::{Component, Estimation};
use crate::covariance::Covariance;
use crate::error::Error;
use crate::families::Families;
use crate::information::{Information, information};
use crate::posterior;
use crate::solution::Solution;

const MAX_ITERATIONS: usize = 100;
const MAX_HALVINGS: usize = 8;
/// A step changes a variance by at most this factor, which is squared while it keeps binding.
const FIRST_REACH: f64 = 8.0;
const MAX_REACH: f64 = 4096.0;

/// Moves the components of `solution` to their estimates, keeping `covariance` up to date.
///
/// Each step maximises a quadratic model of the likelihood within bounds, and is halved until the
/// likelihood rises. `progress` gets the number of each step.
pub fn estimate_variances(
    solution: &mut Solution,
    covariance: &mut Covariance,
    components: &[Component],
    progress: &dyn Fn(usize),
) -> Result<Estimation, Error> {
    if components.iter().any(|component| component.prior.is_some()) {
        return posterior::maximise(solution, covariance, components, progress);
    }
    let families = Families::new(solution, components)?;
    let (groups, group_of) = (families.of_group.len(), &families.group_of);
    // A gain of g is a step of √g standard errors; a large problem has very small ones.
    let tolerance = 1e-6 * groups as f64 * (solution.problem().rows() as f64 / 1000.0).max(1.0);
    let mut bounds = vec![Bounds::default(); groups];
    let mut deviance = solution.deviance();
    let mut iterations = 0;

    let converged = loop {
        let lowest = lowest_factors(solution, components, groups);
        let (mut steps, mut gain) = (Vec::with_capacity(groups), 0.0);
        let models = information(&families, solution, covariance);
        for (family, model) in families.all.iter().zip(models) {
            let limits = family.clone().map(|group| bounds[group].limits(lowest[group]));
            let (family_steps, family_gain) = best_step(model, &limits.collect::<Vec<_>>());
            steps.extend(family_steps);
            gain += family_gain;
        }
        if gain <= tolerance || iterations == MAX_ITERATIONS {
            break gain <= tolerance;
        }
        iterations += 1;
        progress(iterations);
        let Some((length, lower)) = descend(solution, group_of, &steps, deviance)? else {
            // Rounding hides so small a gain.
            break gain <= 1e3 * tolerance;
        };
        deviance = lower;
        covariance.refresh(solution);
        bounds.iter_mut().zip(&steps).for_each(|(bounds, step)| bounds.update(1.0 + length * step));
    };

    let lowest = lowest_factors(solution, components, groups);
    let at_floor = group_of.iter().map(|group| group.is_some_and(|group| lowest[group] > 0.999));
    Ok(Estimation { iterations, converged, at_floor: at_floor.collect() })
}

/// Per group, the factor that brings the first of its components to its floor.
fn lowest_factors(solution: &Solution, components: &[Component], groups: usize) -> Vec<f64> {
    let mut lowest = vec![0.0; groups];
    for (component, value) in components.iter().zip(solution.components()) {
        if let Some(group) = component.group {
            lowest[group] = (component.floor / value).clamp(lowest[group], 1.0);
        }
    }
    lowest
}

/// Takes the longest of the halved steps that lowers the deviance, and returns its length and the
/// new deviance; or, if there is none, puts the solution back.
fn descend(
    solution: &mut Solution,
    group_of: &[Option<usize>],
    steps: &[f64],
    deviance: f64,
) -> Result<Option<(f64, f64)>, Error> {
    let start = solution.components().to_vec();
    for length in (0..MAX_HALVINGS).map(|halvings| 0.5f64.powi(halvings as i32)) {
        let factor = |group: &Option<usize>| group.map_or(1.0, |group| 1.0 + length * steps[group]);
        let trial: Vec<f64> = start.iter().zip(group_of).map(|(v, g)| v * factor(g)).collect();
        if solution.resolve(&trial).is_ok() {
            let lower = solution.deviance();
            if lower < deviance {
                return Ok(Some((length, lower)));
            }
        }
    }
    solution.resolve(&start).map(|()| None)
}

/// The factors by which a group may fall and rise in its next step.
#[derive(Clone, Copy)]
struct Bounds {
    down: f64,
    up: f64,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { down: FIRST_REACH, up: FIRST_REACH }
    }
}

impl Bounds {
    /// The least and the greatest relative change.
    fn limits(&self, lowest_factor: f64) -> (f64, f64) {
        ((1.0 / self.down).max(lowest_factor) - 1.0, self.up - 1.0)
    }

    fn update(&mut self, factor: f64) {
        let next = |reach: f64, taken: f64| match taken > 0.999 * reach {
            true => (reach * reach).min(MAX_REACH),
            false => FIRST_REACH,
        };
        *self = Self { down: next(self.down, 1.0 / factor), up: next(self.up, factor) };
    }
}

/// The relative changes within `limits` that the model favours, and the fall in deviance that it
/// expects of them.
fn best_step(model: Information, limits: &[(f64, f64)]) -> (Vec<f64>, f64) {
    let Information { observed, expected, mut matrix } = model;
    let width = limits.len();
    let score: Vec<f64> = observed.iter().zip(&expected).map(|(o, e)| o - e).collect();
    // Far from the estimate, the average information is off by observed / expected. Taking that
    // out makes the step exact for a lone variance, and changes nothing at convergence.
    let scale =
        |k: usize| if observed[k] > 1e-100 { (expected[k] / observed[k]).sqrt() } else { 0.0 };
    for (index, entry) in matrix.iter_mut().enumerate() {
        *entry *= scale(index / width) * scale(index % width);
    }
    for k in 0..width {
        matrix[k * (width + 1)] = matrix[k * (width + 1)].max(1e-30) * (1.0 + 1e-6);
    }

    let mut steps = vec![0.0; width];
    for _ in 0..2000 {
        let mut moved = 0.0;
        for (k, row) in matrix.chunks_exact(width).enumerate() {
            if expected[k] > 1e-12 {
                let wanted = steps[k] + (score[k] - dot(row, &steps)) / row[k];
                let step = wanted.clamp(limits[k].0, limits[k].1);
                moved += (step - steps[k]).abs();
                steps[k] = step;
            }
        }
        if moved < 1e-9 {
            break;
        }
    }
    let rows = matrix.chunks_exact(width).zip(&steps).zip(&score);
    let gain = rows.map(|((row, step), score)| step * (score - 0.5 * dot(row, &steps))).sum();
    (steps, gain)
}
