//! The factor of the whole normal matrix: each block's band, then the shared columns' supernodes.

use std::sync::Mutex;

use rayon::prelude::*;

use crate::block::{Room, Rows};
use crate::column::Column;
use crate::frontal::{factorise, fill, parts};
use crate::memory::zeros;
use crate::partition::{Block, Offsets};
use crate::structure::Structure;

/// A pivot under this fraction of its diagonal is taken for rounding.
const SINGULAR_PIVOT: f64 = 1e-11;
/// The diagonal of the factor at a probe: so large that the probe cannot move.
pub(crate) const PROBE_PIVOT: f64 = 1e60;
/// The blocks of one task of a substitution.
const TASK_BLOCKS: usize = 256;

#[derive(Debug)]
pub(crate) struct Factor {
    pub blocks: Vec<f64>,
    pub shared: Vec<f64>,
    /// The probes' normal matrix after eliminating every other column, row-major.
    pub probe_information: Vec<f64>,
    /// The normal matrix's diagonal at the first weights, by place.
    diagonal: Vec<f64>,
}

impl Factor {
    pub(crate) fn new(structure: &Structure, weights: &[f64]) -> Self {
        let Structure { problem, partition, supernodes, .. } = structure;
        let mut diagonal = zeros(problem.roles.len());
        for (row, weight) in weights.iter().enumerate() {
            for (column, coefficient) in problem.terms(row) {
                diagonal[column.index()] += weight * coefficient * coefficient;
            }
        }
        let columns = partition.local_columns.iter().chain(&partition.shared_columns);
        let positive = |value: f64| if value > 0.0 { value } else { 1.0 };
        Self {
            blocks: vec![0.0; partition.total.factor],
            shared: vec![0.0; supernodes.stored_values()],
            probe_information: Vec::new(),
            diagonal: columns.map(|&column| positive(diagonal[column as usize])).collect(),
        }
    }

    /// Factors the normal matrix plus `ridge` times its diagonal. Returns whether that worked.
    pub(crate) fn compute(&mut self, structure: &Structure, weights: &[f64], ridge: f64) -> bool {
        let Structure { partition, supernodes, probes, .. } = structure;
        let (local_diagonal, diagonal) = self.diagonal.split_at(partition.total.local);
        let lengths = partition.blocks.iter().map(|block| block.span(|at| at.factor).len());
        let own = Vec::from_iter(parts(&mut self.blocks, lengths).map(Mutex::new));
        let factored = factorise(supernodes, &mut self.shared, |node, front| {
            for (column, at) in supernodes.columns(node).zip(0..) {
                // Probes need not be determinable, so theirs is a whole diagonal more.
                let share = if column < diagonal.len() - probes { ridge } else { 1.0 };
                front.add([at, at], share * diagonal[column]);
            }
            let mut room = Room::default();
            structure.blocks_at(node).all(|(index, rows, places)| {
                let added = local_diagonal[rows.block.at.local..].iter().map(|it| ridge * it);
                let given = (weights, added.take_while(|_| ridge > 0.0));
                fill(&own[index], |own| rows.eliminate(given, own, (front, places), &mut room))
            })
        });
        drop(own);
        self.hold_probes(structure);
        factored
    }

    /// Takes the probes' information out of the factor's last columns, and makes those rigid.
    fn hold_probes(&mut self, structure: &Structure) {
        let (count, shared) = (structure.probes, structure.partition.shared_columns.len());
        let (first, added) = (shared - count, &self.diagonal[self.diagonal.len() - count..]);
        self.probe_information = vec![0.0; count * count];
        for (probe, added) in added.iter().enumerate() {
            let column: Vec<_> = structure.supernodes.column(first + probe).collect();
            for &(i, a) in &column {
                let row = &mut self.probe_information[(i - first) * count..];
                column.iter().for_each(|&(j, b)| row[j - first] += self.shared[a] * self.shared[b]);
            }
            self.probe_information[probe * (count + 1)] -= added;
            for (row, position) in column {
                self.shared[position] = if row == first + probe { PROBE_PIVOT } else { 0.0 };
            }
        }
    }

    /// The pivots of `LDLᵀ`, by place, without those of the probes.
    pub(crate) fn pivots<'a>(&'a self, structure: &'a Structure) -> impl Iterator<Item = f64> + 'a {
        let local = structure.partition.blocks.iter().flat_map(|block| {
            structure.rows(block).factored(&self.blocks).0.reciprocal_pivots().map(f64::recip)
        });
        let shared = structure.supernodes.diagonal(&self.shared).map(|root| root * root);
        local.chain(shared).take(self.diagonal.len() - structure.probes)
    }

    pub(crate) fn has_full_rank(&self, structure: &Structure) -> bool {
        let mut pivots = self.pivots(structure).zip(&self.diagonal);
        pivots.all(|(pivot, diagonal)| pivot > SINGULAR_PIVOT * diagonal)
    }

    /// Solves in place for the right-hand side `x`, by place, plus what `add` gives each block.
    pub(crate) fn solve(
        &self,
        structure: &Structure,
        x: &mut [f64],
        add: impl Fn(Rows, &mut [f64], &mut [f64]) + Sync,
    ) {
        let partition = &structure.partition;
        let tasks = Vec::from_iter(partition.blocks.chunks(TASK_BLOCKS));
        let lengths = |offset: fn(&Offsets) -> usize| {
            tasks.iter().map(move |own| offset(&own[own.len() - 1].end()) - offset(&own[0].at))
        };
        let (local, shared) = x.split_at_mut(partition.total.local);
        let mut locals = Vec::from_iter(parts(local, lengths(|at| at.local)));
        let mut carried = zeros(partition.total.shared);
        let carries = Vec::from_iter(parts(&mut carried, lengths(|at| at.shared)));
        (&tasks, &mut locals, carries).into_par_iter().for_each(|(blocks, local, carried)| {
            let local = parts(local, blocks.iter().map(|block| block.size().0));
            let carried = parts(carried, blocks.iter().map(|block| block.size().1));
            for (block, (local, carried)) in blocks.iter().zip(local.zip(carried)) {
                add(structure.rows(block), local, carried);
                let (band, links) = structure.rows(block).factored(&self.blocks);
                band.solve(local);
                links.for_each(|((i, j), link)| carried[i] -= link * local[j]);
            }
        });
        for (&column, value) in partition.shared_of_slot.iter().zip(carried) {
            shared[column as usize] += value;
        }
        structure.supernodes.solve(&self.shared, shared);
        (tasks, locals).into_par_iter().for_each(|(blocks, local): (&[Block], _)| {
            let mut room = Room::default();
            let local = parts(local, blocks.iter().map(|block| block.size().0));
            for (block, local) in blocks.iter().zip(local).filter(|it| it.0.locals > 0) {
                let ([pull], columns) = (room.zeros([local.len()]), partition.shared_of(block));
                let (band, links) = structure.rows(block).factored(&self.blocks);
                links.for_each(|((i, j), link)| pull[j] += link * shared[columns[i] as usize]);
                band.solve(pull);
                local.iter_mut().zip(pull).for_each(|(value, pull)| *value -= *pull);
            }
        });
    }

    /// The columns that take part in the null space, by inverse iteration with a small ridge.
    pub(crate) fn undetermined(&mut self, structure: &Structure, weights: &[f64]) -> Vec<Column> {
        if !self.compute(structure, weights, 1e-10) {
            return Vec::new();
        }
        let roots: Vec<f64> = self.diagonal.iter().map(|diagonal| diagonal.sqrt()).collect();
        // Any start will do that has no pattern in common with a null vector.
        let mut x: Vec<f64> = (0..roots.len()).map(|i| 1.5 + (i as f64 * 1.7).sin()).collect();
        for _ in 0..4 {
            x.iter_mut().zip(&roots).for_each(|(x, root)| *x *= root);
            self.solve(structure, &mut x, |_, _, _| {});
            x.iter_mut().zip(&roots).for_each(|(x, root)| *x *= root);
        }
        let largest = x.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let moves = |&(_, &place): &(u32, &u32)| x[place as usize].abs() > 1e-5 * largest;
        (0..).zip(&structure.places).filter(moves).map(|(column, _)| Column(column)).collect()
    }
}
