//! The factor of the whole normal matrix: each block's band, then the shared columns' supernodes.

use rayon::prelude::*;

use crate::column::Column;
use crate::frontal::factorise;
use crate::partition::{Block, Offsets, Partition};
use crate::problem::Problem;
use crate::structure::Structure;

/// A pivot under this fraction of its diagonal is taken for rounding.
const SINGULAR_PIVOT: f64 = 1e-11;
/// The diagonal of the factor at a probe: so large that the probe cannot move.
pub(crate) const PROBE_PIVOT: f64 = 1e60;

#[derive(Debug)]
pub(crate) struct Factor {
    pub bands: Vec<f64>,
    pub shared: Vec<f64>,
    /// The blocks' Schur complements. The space is kept, since fresh pages are slow to come by.
    schur: Vec<f64>,
    /// The probes' normal matrix after eliminating every other column, row-major.
    pub probe_information: Vec<f64>,
    /// The normal matrix's diagonal at the first weights, by place.
    diagonal: Vec<f64>,
}

impl Factor {
    pub(crate) fn new(problem: &Problem, partition: &Partition, weights: &[f64]) -> Self {
        let mut diagonal = vec![0.0; problem.roles.len()];
        for (row, weight) in weights.iter().enumerate() {
            for (column, coefficient) in problem.terms(row) {
                diagonal[column.index()] += weight * coefficient * coefficient;
            }
        }
        let columns = partition.local_columns.iter().chain(&partition.shared_columns);
        let positive = |value: f64| if value > 0.0 { value } else { 1.0 };
        Self {
            bands: vec![0.0; partition.total.band],
            shared: Vec::new(),
            schur: vec![0.0; partition.total.schur],
            probe_information: Vec::new(),
            diagonal: columns.map(|&column| positive(diagonal[column as usize])).collect(),
        }
    }

    /// A block's part of `bands`.
    #[inline]
    pub(crate) fn band(&self, block: &Block) -> &[f64] {
        &self.bands[block.span(&Offsets::default(), |at| at.band)]
    }

    /// Factors the normal matrix plus `ridge` times its diagonal. Returns whether that worked.
    pub(crate) fn compute(&mut self, structure: &Structure, weights: &[f64], ridge: f64) -> bool {
        self.eliminate_blocks((&structure.problem, &structure.partition), weights, ridge)
            && self.factor_shared(structure, ridge)
    }

    /// Fills `bands` and `schur`. Returns whether every pivot was positive.
    pub(crate) fn eliminate_blocks(
        &mut self,
        (problem, partition): (&Problem, &Partition),
        weights: &[f64],
        ridge: f64,
    ) -> bool {
        let bands = partition.split(&mut self.bands, |at| at.band);
        let schurs = partition.split(&mut self.schur, |at| at.schur);
        (partition.batches(), bands, schurs).into_par_iter().all(|batch| {
            let (blocks, bands, schurs) = batch;
            blocks.iter().all(|block| {
                let band = &mut bands[block.span(&blocks[0].at, |at| at.band)];
                let schur = &mut schurs[block.span(&blocks[0].at, |at| at.schur)];
                block.assemble((problem, partition), weights, band, schur);
                if ridge > 0.0 {
                    let pivots = band.iter_mut().step_by(block.stride());
                    let diagonal = &self.diagonal[block.at.local..];
                    pivots.zip(diagonal).for_each(|(pivot, diagonal)| *pivot += ridge * diagonal);
                }
                block.eliminate(band, schur)
            })
        })
    }

    /// Factors the sum of the Schur complements. Returns whether that worked.
    pub(crate) fn factor_shared(&mut self, structure: &Structure, ridge: f64) -> bool {
        let Structure { partition, normal, supernodes, probes, .. } = structure;
        let shared_diagonal = &self.diagonal[partition.total.local..];
        let mut matrix = vec![0.0; normal.lower.items.len()];
        for (&entry, value) in normal.positions.iter().zip(&self.schur) {
            matrix[entry as usize] += value;
        }
        // Fresh pages are slow to come by, so every thread fetches some.
        let missing = supernodes.stored_values() - self.shared.len();
        self.shared.par_extend(rayon::iter::repeat_n(0.0, missing).with_min_len(1 << 15));
        // Probes need not be determinable, so theirs is a whole diagonal more.
        let first_probe = shared_diagonal.len() - probes;
        for (column, diagonal) in shared_diagonal.iter().enumerate() {
            let share = if column < first_probe { ridge } else { 1.0 };
            matrix[normal.lower.span(column).start] += share * diagonal;
        }
        let factored = factorise(supernodes, &normal.lower, &matrix, &mut self.shared);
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
            self.band(block).iter().step_by(block.stride()).map(|reciprocal| 1.0 / reciprocal)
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
        add: impl Fn(&Block, &mut [f64], &mut [f64]) + Sync,
    ) {
        let partition = &structure.partition;
        let (local, shared) = x.split_at_mut(partition.total.local);
        let mut carried = vec![0.0; partition.total.shared];
        let locals = partition.split(local, |at| at.local);
        let carries = partition.split(&mut carried, |at| at.shared);
        (partition.batches(), locals, carries).into_par_iter().for_each(
            |(blocks, local, carried)| {
                for block in blocks {
                    let local = &mut local[block.span(&blocks[0].at, |at| at.local)];
                    let carried = &mut carried[block.span(&blocks[0].at, |at| at.shared)];
                    add(block, local, carried);
                    block.forward(self.band(block), local, carried);
                }
            },
        );
        for (&column, value) in partition.shared_of_slot.iter().zip(carried) {
            shared[column as usize] += value;
        }
        structure.supernodes.solve(&self.shared, shared);
        let locals = partition.split(local, |at| at.local);
        (partition.batches(), locals).into_par_iter().for_each(|(blocks, local)| {
            let mut known = Vec::new();
            for block in blocks.iter().filter(|block| block.locals > 0) {
                known.clear();
                known.extend(
                    partition.shared_of(block).iter().map(|&column| shared[column as usize]),
                );
                let local = &mut local[block.span(&blocks[0].at, |at| at.local)];
                block.backward(self.band(block), local, &known);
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
