//! Finds the blocks of a problem, and which of its columns can be eliminated within them.

use std::ops::Range;

use crate::column::Role;
use crate::partition::{Block, Partition};
use crate::problem::Problem;

/// A block that is eliminated whole has at most so many columns, so that a slot fits in a byte.
const MAX_SLOTS: usize = 256;
/// A block keeps the covariances of all its columns if it has at most so many local ones, or a full
/// band. Otherwise it keeps those of the columns that share a row.
const FEW_LOCALS: usize = 8;

const NONE: u32 = u32::MAX;

pub(crate) fn partition(problem: &Problem) -> Partition {
    let columns = problem.roles.len();
    let mut builder = Builder {
        problem,
        partition: Partition { slots: vec![0; problem.columns().len()], ..Partition::default() },
        local: confined_columns(problem),
        shared_number: vec![NONE; columns],
        slot: vec![NONE; columns],
        own: Vec::new(),
        others: Vec::new(),
    };
    declared_blocks(problem).for_each(|rows| builder.add(rows));
    let mut partition = builder.finish();
    partition.index();
    add_couples(&mut partition, problem);
    partition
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

/// Gives a block to each pair of columns whose covariance was asked for, and that has none yet.
fn add_couples(partition: &mut Partition, problem: &Problem) {
    let mut block_of_row = Vec::with_capacity(partition.total.row);
    for (block, index) in partition.blocks.iter().zip(0u32..) {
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
    if couples.is_empty() {
        return;
    }
    let (places, locals) = (partition.places(), partition.total.local as u32);
    for couple in &mut couples {
        let [a, b] = couple.map(|column| places[column as usize] - locals);
        *couple = [a.min(b), a.max(b)];
    }
    couples.sort_unstable();
    couples.dedup();
    couples.retain(|&[a, b]| a != b && partition.block_with(a as usize, b as usize).is_none());
    for couple in &couples {
        partition.shared_of_slot.extend(couple);
        let block = Block { at: partition.total, shared: 2, ..Block::default() };
        partition.total = block.end();
        partition.blocks.push(block);
    }
    if !couples.is_empty() {
        partition.index();
    }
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
        let (own, others) = (self.own.len(), self.others.len());
        let pays = own > 0 && others <= Problem::MAX_SHARED_IN_BLOCK.max(2 * own);
        if pays && own + others <= MAX_SLOTS || own == 0 && rows.len() == 1 {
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
        let mut block = Block {
            at: self.partition.total,
            rows: rows.len() as u32,
            locals: locals as u16,
            bandwidth: bandwidth as u16,
            shared: self.others.len() as u32,
            ..Block::default()
        };
        if locals > 0 {
            self.link(&mut block);
        }
        let partition = &mut self.partition;
        partition.local_columns.extend(&self.own);
        partition.block_of_local.extend(self.own.iter().map(|_| partition.blocks.len() as u32));
        partition.total = block.end();
        partition.blocks.push(block);
    }

    fn link(&mut self, block: &mut Block) {
        let ((locals, shared), reach) = (block.size(), usize::from(block.bandwidth));
        let Partition { slots, links, .. } = &mut self.partition;
        if locals <= FEW_LOCALS.max(block.stride()) {
            for i in 0..locals + shared {
                let lower = if i < locals { i.saturating_sub(reach)..i } else { 0..locals };
                links.extend(lower.map(|j| [i as u8, j as u8]));
            }
        } else {
            // Per slot, a bit for each lower local one that shares a row with it.
            let mut partners = vec![[0u64; MAX_SLOTS / 64]; locals + shared];
            for row in block.rows().map(|row| &slots[self.problem.entries(row)]) {
                for j in row.iter().map(|&j| j as usize).filter(|&j| j < locals) {
                    for i in row.iter().map(|&i| i as usize) {
                        partners[i][j / 64] |= u64::from(i > j) << (j % 64);
                    }
                }
            }
            for (i, words) in partners.into_iter().enumerate() {
                for (mut word, first) in words.into_iter().zip((0..).step_by(64)) {
                    while word != 0 {
                        links.push([i as u8, (first + word.trailing_zeros()) as u8]);
                        word &= word - 1;
                    }
                }
            }
        }
        let own = &links[block.at.link..];
        let inner = own.partition_point(|&[i, _]| usize::from(i) < locals);
        (block.inner_links, block.outer_links) = (inner as u16, (own.len() - inner) as u16);
    }

    fn finish(mut self) -> Partition {
        let unused = |&column: &usize| !self.local[column] && self.shared_number[column] == NONE;
        let unused = (0..self.local.len()).filter(unused);
        self.partition.shared_columns.extend(unused.map(|column| column as u32));
        self.partition
    }
}
