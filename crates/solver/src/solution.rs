//! The least-squares solution for one set of weights.

use std::sync::Arc;

use rayon::prelude::*;

use crate::column::Column;
use crate::error::{Error, require};
use crate::factor::{Factor, PROBE_PIVOT};
use crate::memory::zeros;
use crate::problem::Problem;
use crate::structure::Structure;

/// The fewest rows that are worth a task of their own.
pub(crate) const TASK_ROWS: usize = 1 << 14;

/// The values of the unknowns and the residuals, with the factor that gave them.
#[derive(Debug)]
pub struct Solution {
    pub(crate) structure: Arc<Structure>,
    pub(crate) factor: Factor,
    components: Vec<f64>,
    /// Whether the factor is that of `components`, which it is not after a failure.
    is_factored: bool,
    weights: Vec<f64>,
    values: Vec<f64>,
    residuals: Vec<f64>,
    probe_scores: Vec<f64>,
}

/// What the data say about the [`Role::Probe`](crate::Role::Probe) columns.
///
/// Setting them free would give the values `x` that solve `information · x = scores`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probes {
    /// The probes.
    pub columns: Vec<Column>,
    /// Each one's product with the weighted residuals.
    pub scores: Vec<f64>,
    /// The covariance of the scores, row-major.
    pub information: Vec<f64>,
}

/// Sets each row's weight to the reciprocal of its variance.
fn weigh(problem: &Problem, components: &[f64], weights: &mut [f64]) -> Result<(), Error> {
    problem.check_components(components)?;
    let all_positive = weights.par_chunks_mut(TASK_ROWS).enumerate().all(|(task, weights)| {
        weights.iter_mut().zip(task * TASK_ROWS..).all(|(weight, row)| {
            let variance = problem.variance(row, components);
            *weight = 1.0 / variance;
            variance > 0.0
        })
    });
    require(all_positive, "a variance is not above zero")
}

impl Solution {
    pub(crate) fn new(structure: Arc<Structure>, components: &[f64]) -> Result<Self, Error> {
        let problem = &structure.problem;
        let mut weights = vec![0.0; problem.rows()];
        weigh(problem, components, &mut weights)?;
        let mut factor = Factor::new(&structure, &weights);
        if !(factor.compute(&structure, &weights, 0.0) && factor.has_full_rank(&structure)) {
            let columns = factor.undetermined(&structure, &weights);
            return Err(match columns.is_empty() {
                true => Error::IllConditioned,
                false => Error::Singular(columns),
            });
        }
        let mut solution = Self {
            factor,
            components: components.to_vec(),
            is_factored: true,
            weights,
            values: zeros(problem.roles.len()),
            residuals: problem.observed.clone(),
            probe_scores: Vec::new(),
            structure,
        };
        solution.refine()?;
        Ok(solution)
    }

    /// Solves again with the same order and storage. For the present components, it only refines.
    ///
    /// After an error the solution is unusable until a later call succeeds.
    pub fn resolve(&mut self, components: &[f64]) -> Result<(), Error> {
        if !(self.is_factored && self.components == components) {
            (self.components, self.is_factored) = (components.to_vec(), false);
            weigh(&self.structure.problem, components, &mut self.weights)?;
            if !self.factor.compute(&self.structure, &self.weights, 0.0) {
                return Err(Error::IllConditioned);
            }
            self.is_factored = true;
        }
        self.refine()
    }

    /// Takes another problem of the same pattern, to be solved by the next [`resolve`](Self::resolve).
    /// It is handed back if its pattern differs, or if a covariance of this solution still exists.
    #[doc(hidden)]
    pub fn replace_problem(&mut self, problem: Problem) -> Option<Problem> {
        match Arc::get_mut(&mut self.structure) {
            Some(own) if own.problem.has_pattern_of(&problem) && problem.check().is_ok() => {
                own.problem = problem
            }
            Some(_) | None => return Some(problem),
        }
        self.is_factored = false;
        self.find_residuals();
        None
    }

    /// Solves for the residuals and adds the result, which also removes earlier rounding.
    pub fn refine(&mut self) -> Result<(), Error> {
        let Structure { places, probes, .. } = &*self.structure;
        let mut step = zeros(places.len());
        self.factor.solve(&self.structure, &mut step, |rows, local, shared| {
            for row in rows.block.rows() {
                rows.spread(row, self.weights[row] * self.residuals[row], local, shared);
            }
        });
        if !step.iter().all(|value| value.is_finite()) {
            return Err(Error::IllConditioned);
        }
        let held = step[places.len() - probes..].iter_mut();
        self.probe_scores = held.map(|step| std::mem::take(step) * PROBE_PIVOT.powi(2)).collect();
        self.values.iter_mut().zip(places).for_each(|(value, &at)| *value += step[at as usize]);
        self.find_residuals();
        Ok(())
    }

    fn find_residuals(&mut self) {
        let (problem, values) = (&self.structure.problem, &self.values);
        let residuals = self.residuals.par_iter_mut().with_min_len(TASK_ROWS).enumerate();
        residuals.for_each(|(row, residual)| {
            let terms = problem.terms(row).map(|(column, factor)| factor * values[column.index()]);
            *residual = problem.observed[row] - terms.sum::<f64>();
        });
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.structure.problem
    }

    /// The variance components behind the weights.
    pub fn components(&self) -> &[f64] {
        &self.components
    }

    /// The value of an unknown.
    #[inline]
    pub fn value(&self, column: Column) -> f64 {
        self.values[column.index()]
    }

    /// The value of a linear combination of unknowns.
    #[inline]
    pub fn value_of(&self, terms: &[(Column, f64)]) -> f64 {
        terms.iter().map(|&(column, factor)| factor * self.value(column)).sum()
    }

    /// Observed minus adjusted, per row.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The reciprocal variance of each row.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Each component of a row's variance, with the fraction of that variance which it makes up.
    #[inline]
    pub(crate) fn shares(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (terms, weight) = (self.problem().components_of(row), self.weights[row]);
        terms.map(move |(at, factor)| (at, factor * self.components[at] * weight))
    }

    /// The weighted sum of squared residuals.
    pub fn chi_squared(&self) -> f64 {
        self.weights.iter().zip(&self.residuals).map(|(weight, e)| weight * e * e).sum()
    }

    /// A row's weighted squared residual.
    #[inline]
    pub fn chi_squared_of(&self, row: usize) -> f64 {
        self.weights[row] * self.residuals[row].powi(2)
    }

    /// The rows less the unknowns.
    pub fn dof(&self) -> usize {
        self.weights.len().saturating_sub(self.values.len() - self.structure.probes)
    }

    /// Minus twice the restricted log-likelihood, up to a constant.
    pub fn deviance(&self) -> f64 {
        let of_rows = self.chi_squared() - log_product(self.weights.iter().copied());
        of_rows + log_product(self.factor.pivots(&self.structure))
    }

    /// The covariance of every unknown, by [`Column::index`], with a linear combination of them.
    ///
    /// This takes one solve, and serves any combination, which [`Covariance`](crate::Covariance)
    /// does not.
    pub fn covariances_with(&self, terms: &[(Column, f64)]) -> Vec<f64> {
        let places = &self.structure.places;
        let mut x = zeros(places.len());
        terms.iter().for_each(|&(column, factor)| x[places[column.index()] as usize] += factor);
        self.factor.solve(&self.structure, &mut x, |_, _, _| {});
        places.iter().map(|&place| x[place as usize]).collect()
    }

    /// The score test of the probes.
    pub fn probes(&self) -> Probes {
        let shared = &self.structure.partition.shared_columns;
        let columns = &shared[shared.len() - self.structure.probes..];
        Probes {
            columns: columns.iter().map(|&column| Column(column)).collect(),
            scores: self.probe_scores.clone(),
            information: self.factor.probe_information.clone(),
        }
    }
}

/// The sum of the logarithms, taking one only when the running product nears its range.
fn log_product(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, product) = values.fold((0.0, 1.0), |(sum, product): (f64, f64), value| {
        let product = product * value;
        if (1e-150..1e150).contains(&product) { (sum, product) } else { (sum + product.ln(), 1.0) }
    });
    sum + product.ln()
}
