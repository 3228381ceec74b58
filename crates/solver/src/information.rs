//! The score and the average information of variance components (Gilmour, Thompson and Cullis 1995).
//!
//! With `sₖ` the share of each row's variance that group k makes up, residuals `e`, weights `w`
//! and redundancy numbers `r`, the score of a relative change is `(Σ sₖ w e² − Σ sₖ r) / 2` and the
//! information is `(sₖ e)ᵀ P (sₗ e) / 2`, where `P` projects out the unknowns.

use rayon::prelude::*;

use crate::band::{padded, subtract_multiple};
use crate::block::{Room, Rows};
use crate::covariance::Covariance;
use crate::dense::subtract_square;
use crate::families::Families;
use crate::frontal::parts;
use crate::many;
use crate::solution::Solution;
use crate::variance::Variance;

/// The blocks are shared among up to this many tasks, each of which holds every family's matrix.
const MAX_TASKS: usize = 32;
/// The fewest rows that are worth a task of their own.
const TASK_ROWS: usize = 2048;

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

/// The information of every family.
pub(crate) fn information(
    families: &Families,
    solution: &Solution,
    covariance: &Covariance,
) -> Vec<Information> {
    let (structure, groups) = (&*solution.structure, &families.of_block);
    let blocks = &structure.partition.blocks;
    // Each block passes a right-hand side for each of its groups on to its shared columns.
    let mut starts = vec![0];
    for (index, block) in blocks.iter().enumerate() {
        starts.push(starts[index] + groups.span(index).len() * block.size().1);
    }
    let mut carried = vec![0.0; starts[blocks.len()]];
    let size =
        blocks.len().div_ceil((solution.problem().rows() / TASK_ROWS).clamp(1, MAX_TASKS)).max(1);
    let tasks = || (0..blocks.len()).step_by(size).map(|at| at..blocks.len().min(at + size));
    let own = parts(&mut carried, tasks().map(|task| starts[task.end] - starts[task.start]));
    let zero = || Vec::from_iter(families.all.iter().map(|it| Information::zero(it.len())));
    let of_tasks = Vec::from_iter(tasks().zip(own)).into_par_iter().map(|(task, carried)| {
        let mut sums = Sums { families, solution, covariance, all: zero() };
        let carried = parts(carried, task.clone().map(|at| starts[at + 1] - starts[at]));
        let mut room = Room::default();
        for (index, carried) in task.zip(carried).filter(|it| !groups.span(it.0).is_empty()) {
            sums.add_block(structure.rows(&blocks[index]), groups.of(index), carried, &mut room);
        }
        sums.all
    });

    // The tasks are added in order, so that the sums are the same on any number of threads.
    let mut sums = Sums { families, solution, covariance, all: zero() };
    for task in of_tasks.collect::<Vec<_>>() {
        for (Information { observed, expected, matrix }, part) in sums.all.iter_mut().zip(task) {
            let parts = part.observed.iter().chain(&part.expected).chain(&part.matrix);
            let sums = observed.iter_mut().chain(expected).chain(matrix);
            sums.zip(parts).for_each(|(sum, part)| *sum += part);
        }
    }
    let (carried, starts) = (&carried, &starts);
    let pieces = |node| {
        structure.blocks_at(node).flat_map(move |(index, _, places)| {
            let sides = carried[starts[index]..starts[index + 1]].chunks_exact(places.len());
            groups.of(index).iter().zip(sides).map(move |(&group, side)| (group, places, side))
        })
    };
    let forwarded =
        many::forward((&structure.supernodes, &solution.factor.shared), &|_| true, pieces);
    let family = |group: &u32| families.of_group[*group as usize];
    many::squares(&forwarded, |a, b| family(a) == family(b), |own, it| sums.add(own, it, -1.0));
    for Information { observed, matrix, .. } in &mut sums.all {
        let width = observed.len();
        (0..width).for_each(|k| (0..k).for_each(|l| matrix[k * width + l] = matrix[l * width + k]));
    }
    sums.all
}

/// The information of every family in the making, with one triangle of its matrix.
struct Sums<'a> {
    families: &'a Families,
    solution: &'a Solution,
    covariance: &'a Covariance,
    all: Vec<Information>,
}

impl Sums<'_> {
    /// Adds the lower triangle of a square of some groups, as far as they share a family.
    fn add(&mut self, groups: &[u32], square: &[f64], sign: f64) {
        for (k, (&group, column)) in
            groups.iter().zip(square.chunks_exact(square.len() / groups.len())).enumerate()
        {
            let family = self.families.of_group[group as usize];
            let members = &self.families.all[family];
            let target =
                &mut self.all[family].matrix[(group as usize - members.start) * members.len()..];
            let entries = groups[k..].iter().map(|&other| other as usize).zip(&column[k..]);
            for (other, value) in entries.take_while(|it| it.0 < members.end) {
                target[other - members.start] += sign * value;
            }
        }
    }

    /// Adds the sums over a block with its local columns projected out, and fills what is `carried`
    /// on to its shared columns.
    fn add_block(&mut self, rows: Rows, groups: &[u32], carried: &mut [f64], room: &mut Room) {
        let (solution, (locals, shared), count) = (self.solution, rows.block.size(), groups.len());
        let width = padded(count);
        let [sides, square, observed, expected] =
            room.zeros([(locals + shared) * width, count * width, count, count]);
        for row in rows.block.rows() {
            let (weight, e) = (solution.weights()[row], solution.residuals()[row]);
            let (mut shares, mut terms) = ([(0, 0.0); Variance::MAX_TERMS], 0);
            for (component, share) in solution.shares(row) {
                if let Some(group) = self.families.group_of[component] {
                    shares[terms] =
                        (groups.iter().filter(|&&it| (it as usize) < group).count(), share);
                    terms += 1;
                }
            }
            let redundancy = self.covariance.redundancy(solution, row);
            let (slots, coefficients) = rows.partition.row(rows.problem, row);
            for &(k, share) in &shares[..terms] {
                let value = share * weight * e;
                observed[k] += value * e;
                expected[k] += share * redundancy;
                shares[..terms]
                    .iter()
                    .for_each(|&(l, other)| square[k * width + l] += value * e * other);
                for (&slot, coefficient) in slots.iter().zip(coefficients) {
                    sides[slot as usize * width + k] += value * coefficient;
                }
            }
        }

        let (local, outer) = sides.split_at_mut(locals * width);
        if locals > 0 {
            let (band, links) = rows.factored(&solution.factor.blocks);
            band.substitute::<false>(local, width);
            band.scale(local, width, f64::sqrt);
            subtract_square(square, (local, width), count);
            band.scale(local, width, f64::sqrt);
            band.substitute::<true>(local, width);
            for ((i, j), &link) in links {
                subtract_multiple(&mut outer[i * width..][..width], link, &local[j * width..]);
            }
        }
        for (k, &group) in groups.iter().enumerate() {
            let side = carried[k * shared..].iter_mut().zip(outer.chunks_exact(width));
            side.for_each(|(value, row)| *value = row[k]);
            let family = self.families.of_group[group as usize];
            let at = group as usize - self.families.all[family].start;
            self.all[family].observed[at] += observed[k];
            self.all[family].expected[at] += expected[k];
        }
        self.add(groups, square, 1.0);
    }
}
