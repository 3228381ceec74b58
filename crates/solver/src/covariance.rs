//! The covariance of the unknowns, wherever two of them share a row, and what follows from it.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use crate::block::{Room, packed};
use crate::column::Column;
use crate::frontal::{self, fill, parts};
use crate::solution::{Solution, TASK_ROWS};
use crate::structure::Structure;

/// The inverse normal matrix on the pattern of the problem, at the weights as they were given.
#[derive(Debug)]
pub struct Covariance {
    structure: Arc<Structure>,
    /// Each block's part of the inverse.
    blocks: Vec<f64>,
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
            blocks: vec![0.0; total.inverse],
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
        let (structure, factor) = (&*self.structure, &solution.factor);
        let blocks = || structure.partition.blocks.iter();
        let own = parts(&mut self.blocks, blocks().map(|it| it.span(|at| at.inverse).len()));
        let rows = parts(&mut self.row_variances, blocks().map(|it| it.rows().len()));
        let own = Vec::from_iter(own.zip(rows).map(Mutex::new));
        frontal::invert(&structure.supernodes, &factor.shared, |node, front| {
            let mut room = Room::default();
            for (index, rows, places) in structure.blocks_at(node) {
                fill(&own[index], |(own, variances)| {
                    rows.invert(&factor.blocks, (own, variances), (front, places), &mut room);
                });
            }
        });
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
        let Structure { partition, places, .. } = &*self.structure;
        let (a, b) = (places[a.index()] as usize, places[b.index()] as usize);
        let (first, second, locals) = (a.min(b), a.max(b), partition.total.local);
        if first >= locals {
            let (block, slots) = partition.block_with(first - locals, second - locals)?;
            return Some(
                self.blocks[block.at.inverse + block.size().0 + block.links() + packed(slots)],
            );
        }
        let block = &partition.blocks[partition.block_of_local[first] as usize];
        let (own, lower) = (&self.blocks[block.at.inverse..], first - block.at.local);
        if first == second {
            return Some(own[lower]);
        }
        let higher = if second >= locals {
            let mut columns = partition.shared_of(block).iter();
            block.size().0 + columns.position(|&column| column as usize == second - locals)?
        } else {
            (second < block.end().local).then(|| second - block.at.local)?
        };
        let link = partition.links_of(block).binary_search(&[higher as u8, lower as u8]).ok()?;
        Some(own[block.size().0 + link])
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
        let Structure { problem, partition, .. } = &*self.structure;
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
        let pairs = (0..locals).map(|j| [j, j]);
        let pairs = pairs.chain(partition.links_of(block).iter().map(|it| it.map(usize::from)));
        let pairs = pairs.chain((locals..width).flat_map(|i| (locals..=i).map(move |j| [i, j])));
        let (mut square, mut values) =
            (vec![0.0; width * width], self.blocks[block.at.inverse..].iter());
        pairs.for_each(|[i, j]| {
            let value = values.next().copied().unwrap_or(f64::NAN);
            (square[i * width + j], square[j * width + i]) = (value, value);
        });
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
