//! The covariance of the unknowns, wherever two of them share a block, and what follows from it.

use std::sync::Arc;

use rayon::prelude::*;

use crate::block::packed;
use crate::column::Column;
use crate::frontal::selected_inverse;
use crate::normal::Normal;
use crate::partition::Block;
use crate::solution::{Solution, TASK_ROWS};
use crate::structure::Structure;

/// The inverse normal matrix on the pattern of the problem, at the weights as they were given.
#[derive(Debug)]
pub struct Covariance {
    structure: Arc<Structure>,
    shared: Vec<f64>,
    bands: Vec<f64>,
    row_variances: Vec<f64>,
}

impl Solution {
    /// The selected inverse and the redundancy numbers; about the cost of one factorisation.
    pub fn covariance(&self) -> Covariance {
        Covariance::new(self)
    }
}

impl Covariance {
    fn new(solution: &Solution) -> Self {
        let total = solution.structure.partition.total;
        let mut covariance = Self {
            structure: Arc::clone(&solution.structure),
            shared: vec![0.0; solution.structure.normal.lower.items.len()],
            bands: vec![0.0; total.band],
            row_variances: vec![0.0; total.row],
        };
        covariance.refresh(solution);
        covariance
    }

    /// Brings this up to date after [`Solution::resolve`].
    pub fn refresh(&mut self, solution: &Solution) {
        if !Arc::ptr_eq(&self.structure, &solution.structure) {
            *self = Self::new(solution);
            return;
        }
        let Structure { problem, partition, normal, supernodes, .. } = &*self.structure;
        selected_inverse(supernodes, &solution.factor.shared, &normal.lower, &mut self.shared);
        let shared = &self.shared;
        let bands = partition.split(&mut self.bands, |at| at.band);
        let rows = partition.split(&mut self.row_variances, |at| at.row);
        (partition.batches(), bands, rows).into_par_iter().for_each(
            |(blocks, bands, variances)| {
                let mut square = Vec::new();
                for block in blocks {
                    gather(block, normal, shared, 0, &mut square);
                    let inverse = &mut bands[block.span(&blocks[0].at, |at| at.band)];
                    block.invert(solution.factor.band(block), &square, inverse);
                    for row in block.rows() {
                        variances[row - blocks[0].at.row] =
                            block.row_variance(partition.row(problem, row), inverse, &square);
                    }
                }
            },
        );
    }

    /// The variance of an unknown.
    #[inline]
    pub fn variance(&self, column: Column) -> f64 {
        self.between(column, column).unwrap_or(f64::NAN)
    }

    /// The covariance of two unknowns. It is always there if they share a row or were coupled.
    /// Whether it is there otherwise depends on their roles and on the size of their block.
    #[inline]
    pub fn between(&self, a: Column, b: Column) -> Option<f64> {
        let Structure { partition, normal, places, .. } = &*self.structure;
        let (a, b) = (places[a.index()] as usize, places[b.index()] as usize);
        let (first, second, locals) = (a.min(b), a.max(b), partition.total.local);
        if first >= locals {
            return normal.entry(first - locals, second - locals).map(|entry| self.shared[entry]);
        }
        let block = &partition.blocks[partition.block_of_local[first] as usize];
        let slot = if second >= locals {
            let mut columns = partition.shared_of(block).iter();
            block.size().0 + columns.position(|&column| column as usize == second - locals)?
        } else if second < block.end().local && second - first <= block.bandwidth.into() {
            second - block.at.local
        } else {
            return None;
        };
        Some(self.bands[block.at.band + block.band_index(slot, first - block.at.local)])
    }

    /// The variance of a linear combination, if the covariance of each pair in it is there.
    #[inline]
    pub fn variance_of(&self, terms: &[(Column, f64)]) -> Option<f64> {
        let mut variance = 0.0;
        for (k, &(a, factor)) in terms.iter().enumerate() {
            variance += factor * factor * self.variance(a);
            for &(b, other) in &terms[..k] {
                variance += 2.0 * factor * other * self.between(a, b)?;
            }
        }
        Some(variance.max(0.0))
    }

    /// The share of a row's error that shows in its residual.
    #[inline]
    pub fn redundancy(&self, solution: &Solution, row: usize) -> f64 {
        (1.0 - solution.weights()[row] * self.row_variances[row]).clamp(0.0, 1.0)
    }

    /// The variances of the running sum of some rows' adjusted values, each times its weight.
    ///
    /// They are there if the rows lie in one block that is small enough to be eliminated whole,
    /// and each of that block's local columns shares a row with the first of them.
    pub fn running_variances(&self, solution: &Solution, rows: &[usize]) -> Option<Vec<f64>> {
        let Structure { problem, partition, normal, .. } = &*self.structure;
        let first = *rows.first()?;
        let block = partition
            .blocks
            .get(partition.blocks.partition_point(|block| block.rows().end <= first))?;
        let (locals, width) = (block.size().0, block.size().0 + block.size().1);
        if locals > 1 + usize::from(block.bandwidth)
            || !rows.iter().all(|row| block.rows().contains(row))
        {
            return None;
        }
        let mut square = Vec::new();
        gather(block, normal, &self.shared, locals, &mut square);
        for j in 0..locals {
            for i in j..width {
                let value = self.bands[block.at.band + block.band_index(i, j)];
                (square[i * width + j], square[j * width + i]) = (value, value);
            }
        }
        // The covariance of each column with the sum so far.
        let (mut with_sum, mut variance) = (vec![0.0; width], 0.0);
        let running = rows.iter().map(|&row| {
            let (slots, coefficients) = partition.row(problem, row);
            for (&slot, coefficient) in slots.iter().zip(coefficients) {
                let (slot, added) = (slot as usize, solution.weights()[row] * coefficient);
                let line = &square[slot * width..][..width];
                variance += added * (2.0 * with_sum[slot] + added * line[slot]);
                with_sum.iter_mut().zip(line).for_each(|(sum, value)| *sum += added * value);
            }
            variance
        });
        Some(running.collect())
    }

    /// Each variance component's share of the degrees of freedom.
    pub fn component_redundancy(&self, solution: &Solution) -> Vec<f64> {
        let (problem, components) = (solution.problem(), solution.components());
        let of_task = |first: usize| {
            let mut sums = vec![0.0; components.len()];
            for row in first..problem.rows().min(first + TASK_ROWS) {
                let redundancy = self.redundancy(solution, row);
                solution.shares(row).for_each(|(at, share)| sums[at] += share * redundancy);
            }
            sums
        };
        // The tasks are added in order, so that the sums are the same on any number of threads.
        let tasks: Vec<_> =
            (0..problem.rows()).into_par_iter().step_by(TASK_ROWS).map(of_task).collect();
        (0..components.len()).map(|at| tasks.iter().fold(0.0, |sum, task| sum + task[at])).collect()
    }
}

/// Makes `square` the inverse on a block's shared columns, after `margin` rows and columns.
#[inline]
fn gather(block: &Block, normal: &Normal, shared: &[f64], margin: usize, square: &mut Vec<f64>) {
    let (width, positions) = (margin + block.size().1, &normal.positions[block.at.schur..]);
    square.resize(width * width, 0.0);
    for i in margin..width {
        let row = &positions[packed(i - margin, 0)..][..=i - margin];
        for (j, &position) in (margin..).zip(row) {
            let value = shared[position as usize];
            (square[i * width + j], square[j * width + i]) = (value, value);
        }
    }
}
