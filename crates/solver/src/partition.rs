//! Splits a problem into blocks, each with the columns that it alone has and those that it shares.

use std::ops::Range;

use crate::column::Role;
use crate::problem::Problem;

/// Keeps a block's band matrix small even if the band is full.
const MAX_LOCAL: usize = 96;
/// Rows per task. Batches never depend on the number of threads, so neither do the results.
const BATCH_ROWS: usize = 4096;

const NONE: u32 = u32::MAX;

/// Where a block's data starts in each of the arrays that hold that of all blocks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Offsets {
    pub row: usize,
    pub local: usize,
    pub shared: usize,
    pub band: usize,
    pub schur: usize,
}

/// Rows whose local columns are eliminated together.
///
/// Within it, columns are numbered by *slot*: the local ones first, then the shared ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub at: Offsets,
    pub rows: u32,
    pub locals: u16,
    pub bandwidth: u16,
    pub shared: u32,
}

impl Block {
    pub(crate) fn rows(&self) -> Range<usize> {
        self.at.row..self.at.row + self.rows as usize
    }

    /// The numbers of local and of shared columns.
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.locals.into(), self.shared as usize)
    }

    /// The values stored per local column: its diagonal, its band, and every shared column.
    pub(crate) fn stride(&self) -> usize {
        1 + usize::from(self.bandwidth) + self.shared as usize
    }

    pub(crate) fn end(&self) -> Offsets {
        let (locals, shared) = self.size();
        Offsets {
            row: self.rows().end,
            local: self.at.local + locals,
            shared: self.at.shared + shared,
            band: self.at.band + locals * self.stride(),
            schur: self.at.schur + shared * (shared + 1) / 2,
        }
    }

    /// This block's part of the array that `offset` picks, counted from `origin`.
    #[inline]
    pub(crate) fn span(&self, origin: &Offsets, offset: fn(&Offsets) -> usize) -> Range<usize> {
        offset(&self.at) - offset(origin)..offset(&self.end()) - offset(origin)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Partition {
    pub blocks: Vec<Block>,
    batch_ends: Vec<usize>,
    pub total: Offsets,
    /// Per entry of the problem, its column's slot.
    pub slots: Vec<u32>,
    /// Per block and shared slot, the column's number among the shared ones. Until they are
    /// permuted, the numbers rise within a block.
    pub shared_of_slot: Vec<u32>,
    /// Per local column, its block.
    pub block_of_local: Vec<u32>,
    /// The problem's columns that are local, block by block.
    pub local_columns: Vec<u32>,
    /// The problem's columns that are shared.
    pub shared_columns: Vec<u32>,
}

impl Partition {
    pub(crate) fn new(problem: &Problem) -> Self {
        let columns = problem.roles.len();
        let mut builder = Builder {
            problem,
            partition: Partition {
                slots: vec![0; problem.columns().len()],
                ..Partition::default()
            },
            local: confined_columns(problem),
            shared_number: vec![NONE; columns],
            slot: vec![NONE; columns],
            own: Vec::new(),
            others: Vec::new(),
        };
        declared_blocks(problem).for_each(|rows| builder.add(rows));
        builder.finish()
    }

    pub(crate) fn batches(&self) -> Vec<&[Block]> {
        let starts = std::iter::once(&0).chain(&self.batch_ends);
        starts.zip(&self.batch_ends).map(|(&start, &end)| &self.blocks[start..end]).collect()
    }

    /// Cuts the array that `offset` picks into the part of each batch.
    pub(crate) fn split<'a>(
        &self,
        mut values: &'a mut [f64],
        offset: fn(&Offsets) -> usize,
    ) -> Vec<&'a mut [f64]> {
        let mut start = 0;
        let cut = |&end: &usize| {
            let end = offset(&self.blocks[end - 1].end());
            let part;
            (part, values) = std::mem::take(&mut values).split_at_mut(end - start);
            start = end;
            part
        };
        self.batch_ends.iter().map(cut).collect()
    }

    /// The numbers of a block's shared columns, by slot.
    #[inline]
    pub(crate) fn shared_of(&self, block: &Block) -> &[u32] {
        &self.shared_of_slot[block.at.shared..][..block.shared as usize]
    }

    /// The slots and coefficients of a row.
    #[inline]
    pub(crate) fn row<'a>(&'a self, problem: &'a Problem, row: usize) -> (&'a [u32], &'a [f64]) {
        let entries = problem.entries(row);
        (&self.slots[entries.clone()], &problem.coefficients()[entries])
    }

    /// The pairs of columns whose covariance was asked for, by their numbers among the shared ones.
    /// Rows of one block need no pairs, since its elimination links all their shared columns.
    pub(crate) fn couples(&self, problem: &Problem) -> Vec<[u32; 2]> {
        if problem.couples.is_empty() && problem.row_couples.is_empty() {
            return Vec::new();
        }
        let mut block_of_row = Vec::with_capacity(self.total.row);
        for (block, index) in self.blocks.iter().zip(0u32..) {
            block_of_row.resize(block.rows().end, index);
        }
        let shared = |row: u32| {
            let columns = problem.columns()[problem.entries(row as usize)].iter().copied();
            columns.filter(|&column| problem.roles[column as usize] == Role::Shared)
        };
        let apart = |[a, b]: &&[u32; 2]| block_of_row[*a as usize] != block_of_row[*b as usize];
        let mut couples = problem.couples.clone();
        for &[a, b] in problem.row_couples.iter().filter(apart) {
            couples.extend(shared(a).flat_map(|first| shared(b).map(move |other| [first, other])));
        }
        let (places, locals) = (self.places(), self.total.local as u32);
        couples.as_flattened_mut().iter_mut().for_each(|at| *at = places[*at as usize] - locals);
        couples
    }

    /// Renumbers the shared columns: `order[new] = old`, and `position` is its inverse.
    pub(crate) fn permute(&mut self, order: &[u32], position: &[u32]) {
        self.shared_of_slot.iter_mut().for_each(|shared| *shared = position[*shared as usize]);
        self.shared_columns = order.iter().map(|&old| self.shared_columns[old as usize]).collect();
    }

    /// Per column of the problem, its place in a vector of the local and then the shared columns.
    pub(crate) fn places(&self) -> Vec<u32> {
        let mut places = vec![0; self.local_columns.len() + self.shared_columns.len()];
        for (place, &column) in self.local_columns.iter().chain(&self.shared_columns).enumerate() {
            places[column as usize] = place as u32;
        }
        places
    }
}

fn declared_blocks(problem: &Problem) -> impl Iterator<Item = Range<usize>> + '_ {
    let ends = || problem.block_ends.iter().map(|&end| end as usize);
    let starts = std::iter::once(0).chain(ends());
    starts.zip(ends().chain([problem.rows()])).map(|(a, b)| a..b).filter(|rows| !rows.is_empty())
}

/// Whether each column asks to be local and has all its rows in one block.
fn confined_columns(problem: &Problem) -> Vec<bool> {
    let mut local: Vec<bool> = problem.roles.iter().map(|&role| role == Role::Local).collect();
    let mut home = vec![NONE; local.len()];
    for (block, rows) in declared_blocks(problem).enumerate() {
        for &column in &problem.columns()[problem.entries_of(&rows)] {
            let before = std::mem::replace(&mut home[column as usize], block as u32);
            local[column as usize] &= before == NONE || before == block as u32;
        }
    }
    problem.couples.iter().flatten().for_each(|&column| local[column as usize] = false);
    local.iter_mut().zip(home).for_each(|(local, home)| *local &= home != NONE);
    local
}

struct Builder<'a> {
    problem: &'a Problem,
    partition: Partition,
    local: Vec<bool>,
    /// Shared columns are numbered as they are met, which keeps neighbours close in memory.
    shared_number: Vec<u32>,
    slot: Vec<u32>,
    own: Vec<u32>,
    others: Vec<u32>,
}

impl Builder<'_> {
    fn add(&mut self, rows: Range<usize>) {
        self.gather(&rows);
        if (1..=MAX_LOCAL).contains(&self.own.len())
            && self.others.len() <= Problem::MAX_SHARED_IN_BLOCK
        {
            return self.push(rows);
        }
        self.own.iter().for_each(|&column| self.local[column as usize] = false);
        for row in rows {
            self.gather(&(row..row + 1));
            self.push(row..row + 1);
        }
    }

    /// Lists the distinct columns of `rows`, and gives each its number in its list.
    fn gather(&mut self, rows: &Range<usize>) {
        for column in self.own.drain(..).chain(self.others.drain(..)) {
            self.slot[column as usize] = NONE;
        }
        for &column in &self.problem.columns()[self.problem.entries_of(rows)] {
            let index = column as usize;
            if self.slot[index] == NONE {
                let list = if self.local[index] { &mut self.own } else { &mut self.others };
                self.slot[index] = list.len() as u32;
                list.push(column);
            }
        }
        if !self.own.is_sorted() {
            self.own.sort_unstable();
            self.own.iter().zip(0..).for_each(|(&column, slot)| self.slot[column as usize] = slot);
        }
    }

    /// Numbers the shared columns that are new, and gives all their slots by rising number.
    fn place_shared(&mut self) {
        let Partition { shared_columns, shared_of_slot, total, .. } = &mut self.partition;
        for &column in &self.others {
            let number = &mut self.shared_number[column as usize];
            if *number == NONE {
                *number = shared_columns.len() as u32;
                shared_columns.push(column);
            }
            shared_of_slot.push(*number);
        }
        let numbers = &mut shared_of_slot[total.shared..];
        numbers.sort_unstable();
        for (&number, slot) in numbers.iter().zip(self.own.len() as u32..) {
            self.slot[shared_columns[number as usize] as usize] = slot;
        }
    }

    fn push(&mut self, rows: Range<usize>) {
        self.place_shared();
        let locals = self.own.len() as u32;
        let mut bandwidth = 0;
        for row in rows.clone() {
            let (mut first, mut last) = (NONE, 0);
            for entry in self.problem.entries(row) {
                let column = self.problem.columns()[entry] as usize;
                let slot = self.slot[column];
                if slot < locals {
                    (first, last) = (first.min(slot), last.max(slot));
                }
                self.partition.slots[entry] = slot;
            }
            bandwidth = bandwidth.max(last.saturating_sub(first));
        }
        let partition = &mut self.partition;
        partition.local_columns.extend(&self.own);
        partition.block_of_local.extend(self.own.iter().map(|_| partition.blocks.len() as u32));
        let block = Block {
            at: partition.total,
            rows: rows.len() as u32,
            locals: locals as u16,
            bandwidth: bandwidth as u16,
            shared: self.others.len() as u32,
        };
        partition.total = block.end();
        partition.blocks.push(block);
        if rows.end / BATCH_ROWS > rows.start / BATCH_ROWS || rows.end == self.problem.rows() {
            partition.batch_ends.push(partition.blocks.len());
        }
    }

    fn finish(mut self) -> Partition {
        let unused = |&column: &usize| !self.local[column] && self.shared_number[column] == NONE;
        let unused = (0..self.local.len()).filter(unused);
        self.partition.shared_columns.extend(unused.map(|column| column as u32));
        self.partition
    }
}
