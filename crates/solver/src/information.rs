//! The score and the average information of variance components (Gilmour, Thompson and Cullis 1995).
//!
//! With `sₖ` the share of each row's variance that group k makes up, residuals `e`, weights `w`
//! and redundancy numbers `r`, the score of a relative change is `(Σ sₖ w e² − Σ sₖ r) / 2` and the
//! information is `(sₖ e)ᵀ P (sₗ e) / 2`, where `P` projects out the unknowns.

use std::ops::Range;

use rayon::prelude::*;

use crate::covariance::Covariance;
use crate::many;
use crate::partition::Block;
use crate::solution::Solution;
use crate::variance::Variance;

/// In a large problem, the information is kept only within families of about this many groups.
/// Groups that share no block are linked weakly, and the score stays exact, so this costs a little
/// speed of convergence and no accuracy.
const FAMILY_SIZE: usize = 12;
/// Up to this many groups times shared columns, all groups are one family.
const ONE_FAMILY_VALUES: usize = 100_000;
/// A family's blocks are shared among up to this many tasks, each of which holds a whole matrix.
const MAX_TASKS: usize = 8;
/// The fewest blocks that are worth a task of their own.
const TASK_BLOCKS: usize = 128;

/// Groups of components whose steps are found together.
pub(crate) struct Family {
    pub groups: Range<usize>,
    /// Its blocks, each with the groups that it has.
    blocks: Vec<(usize, Range<usize>)>,
}

/// A quadratic model of twice the restricted log-likelihood of one family.
pub(crate) struct Information {
    /// `Σ s w e²`.
    pub observed: Vec<f64>,
    /// `Σ s r`.
    pub expected: Vec<f64>,
    /// Twice the average information, row-major.
    pub matrix: Vec<f64>,
}

impl Information {
    fn zero(groups: usize) -> Self {
        let zeros = |count| vec![0.0; count];
        Self { observed: zeros(groups), expected: zeros(groups), matrix: zeros(groups * groups) }
    }
}

/// Splits the groups into families, never between two that share a block.
pub(crate) fn families(solution: &Solution, group_of: &[Option<usize>]) -> Vec<Family> {
    let (problem, partition) = (solution.problem(), &solution.structure.partition);
    let count = group_of.iter().flatten().max().map_or(0, |last| last + 1);
    let spans = partition.blocks.iter().enumerate().filter_map(|(index, block)| {
        let groups = (block.rows())
            .flat_map(|row| problem.components_of(row))
            .filter_map(|(component, _)| group_of[component]);
        let span = groups.map(|group| group..group + 1);
        Some((index, span.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?))
    });
    let spans: Vec<_> = spans.collect();
    let mut tied_to_previous = vec![false; count];
    spans.iter().for_each(|(_, span)| tied_to_previous[span.start + 1..span.end].fill(true));

    let small =
        count <= 4 * FAMILY_SIZE && count * partition.shared_columns.len() <= ONE_FAMILY_VALUES;
    let size = if small { count } else { FAMILY_SIZE };
    let mut families: Vec<Family> = Vec::new();
    for (group, tied) in tied_to_previous.into_iter().enumerate() {
        match families.last_mut() {
            Some(family) if tied || family.groups.len() < size => family.groups.end += 1,
            _ => families.push(Family { groups: group..group + 1, blocks: Vec::new() }),
        }
    }
    for (block, span) in spans {
        let family = families.partition_point(|family| family.groups.end <= span.start);
        families[family].blocks.push((block, span));
    }
    families
}

/// The information of every family.
pub(crate) fn information(
    families: &[Family],
    solution: &Solution,
    covariance: &Covariance,
    group_of: &[Option<usize>],
) -> Vec<Information> {
    families.par_iter().map(|family| family.information(solution, covariance, group_of)).collect()
}

impl Family {
    fn information(
        &self,
        solution: &Solution,
        covariance: &Covariance,
        group_of: &[Option<usize>],
    ) -> Information {
        let width = self.groups.len();
        let tasks = self.blocks.par_chunks(self.blocks.len().div_ceil(MAX_TASKS).max(TASK_BLOCKS));
        let tasks: Vec<_> =
            tasks.map(|blocks| self.within(blocks, solution, covariance, group_of)).collect();

        // The tasks are added in order, so that the sums are the same on any number of threads.
        let Information { mut observed, mut expected, mut matrix } = Information::zero(width);
        let mut shared = Vec::with_capacity(tasks.iter().map(|task| task.1.len()).sum());
        for (part, passed_on) in tasks {
            let sums = observed.iter_mut().chain(&mut expected).chain(&mut matrix);
            let parts = part.observed.iter().chain(&part.expected).chain(&part.matrix);
            sums.zip(parts).for_each(|(sum, part)| *sum += part);
            shared.extend(passed_on);
        }

        let explained =
            many::products(&solution.structure.supernodes, &solution.factor.shared, &shared, width);
        matrix.iter_mut().zip(explained).for_each(|(entry, explained)| *entry -= explained);
        for k in 0..width {
            (0..k).for_each(|l| matrix[l * width + k] = matrix[k * width + l]);
        }
        Information { observed, expected, matrix }
    }

    /// The sums over some blocks with their local columns projected out, and what the blocks pass
    /// on to the shared columns, with a right-hand side for each group.
    fn within(
        &self,
        blocks: &[(usize, Range<usize>)],
        solution: &Solution,
        covariance: &Covariance,
        group_of: &[Option<usize>],
    ) -> (Information, Vec<(u32, u32, f64)>) {
        let (problem, partition) = (solution.problem(), &solution.structure.partition);
        let (width, first) = (self.groups.len(), self.groups.start);
        let Information { mut observed, mut expected, mut matrix } = Information::zero(width);
        let (mut sides, mut passed_on) = (Vec::new(), Vec::new());

        for (block, groups) in blocks {
            let block = &partition.blocks[*block];
            let (locals, length) = (block.size().0, block.size().0 + block.size().1);
            sides.clear();
            sides.resize(groups.len() * length, 0.0);
            for row in block.rows() {
                let (weight, e) = (solution.weights()[row], solution.residuals()[row]);
                let mut shares = [(0, 0.0); Variance::MAX_TERMS];
                let mut count = 0;
                for (component, share) in solution.shares(row) {
                    if let Some(group) = group_of[component] {
                        shares[count] = (group, share);
                        count += 1;
                    }
                }
                for &(group, share) in &shares[..count] {
                    let squared = share * weight * e * e;
                    observed[group - first] += squared;
                    expected[group - first] += share * covariance.redundancy(solution, row);
                    for &(other, other_share) in &shares[..count] {
                        matrix[(group - first) * width + other - first] += squared * other_share;
                    }
                    let side = &mut sides[(group - groups.start) * length..][..length];
                    let (local, carried) = side.split_at_mut(locals);
                    Block::spread(partition.row(problem, row), share * weight * e, local, carried);
                }
            }

            let (band, offset) = (solution.factor.band(block), groups.start - first);
            for k in 0..groups.len() {
                let (local, carried) = sides[k * length..][..length].split_at_mut(locals);
                block.forward(band, local, carried);
                for (&column, &value) in partition.shared_of(block).iter().zip(&*carried) {
                    if value != 0.0 {
                        passed_on.push((column, (offset + k) as u32, value));
                    }
                }
                for l in 0..=k {
                    let pairs = sides[k * length..].iter().zip(&sides[l * length..]);
                    let reciprocals = band.iter().step_by(block.stride());
                    let explained: f64 = reciprocals.zip(pairs).map(|(d, (a, b))| d * a * b).sum();
                    matrix[(offset + k) * width + offset + l] -= explained;
                }
            }
        }
        (Information { observed, expected, matrix }, passed_on)
    }
}
