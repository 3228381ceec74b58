//! A problem as blocks of rows, each with the columns that it alone has and those that it shares.

use std::ops::Range;

use crate::lists::Lists;
use crate::problem::Problem;

/// Where a block's data starts in each of the arrays that hold that of all blocks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Offsets {
    pub row: usize,
    pub local: usize,
    pub shared: usize,
    pub link: usize,
    pub factor: usize,
    pub inverse: usize,
}

/// Rows whose local columns are eliminated together. A couple of columns is a block without rows.
///
/// Within it, columns are numbered by *slot*: the local ones first, then the shared ones. A *link*
/// is a pair of slots whose covariance is kept, and of which the second is local and the lower.
/// Links are sorted, so those to shared columns, the *outer* ones, come last.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    pub at: Offsets,
    pub rows: u32,
    pub shared: u32,
    pub locals: u16,
    pub bandwidth: u16,
    pub inner_links: u16,
    pub outer_links: u16,
}

impl Block {
    pub(crate) fn rows(&self) -> Range<usize> {
        self.at.row..self.at.row + self.rows as usize
    }

    /// The numbers of local and of shared columns.
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.locals.into(), self.shared as usize)
    }

    /// The values of the band for each local column.
    pub(crate) fn stride(&self) -> usize {
        1 + usize::from(self.bandwidth)
    }

    pub(crate) fn links(&self) -> usize {
        usize::from(self.inner_links) + usize::from(self.outer_links)
    }

    #[inline]
    pub(crate) fn end(&self) -> Offsets {
        let (locals, shared) = self.size();
        Offsets {
            row: self.rows().end,
            local: self.at.local + locals,
            shared: self.at.shared + shared,
            link: self.at.link + self.links(),
            factor: self.at.factor + locals * self.stride() + usize::from(self.outer_links),
            inverse: self.at.inverse + locals + self.links() + shared * (shared + 1) / 2,
        }
    }

    /// This block's part of the array that `offset` picks.
    #[inline]
    pub(crate) fn span(&self, offset: fn(&Offsets) -> usize) -> Range<usize> {
        offset(&self.at)..offset(&self.end())
    }
}

#[derive(Debug, Default)]
pub(crate) struct Partition {
    pub blocks: Vec<Block>,
    pub total: Offsets,
    /// Per entry of the problem, its column's slot.
    pub slots: Vec<u32>,
    pub links: Vec<[u8; 2]>,
    /// Per block and shared slot, the column's number among the shared ones. Until they are
    /// permuted, the numbers rise within a block.
    pub shared_of_slot: Vec<u32>,
    /// Per shared column, its blocks in order, each with its place among their shared slots.
    pub blocks_of: Lists<(u32, u32)>,
    /// Per local column, its block.
    pub block_of_local: Vec<u32>,
    /// The problem's columns that are local, block by block.
    pub local_columns: Vec<u32>,
    /// The problem's columns that are shared.
    pub shared_columns: Vec<u32>,
}

impl Partition {
    /// The numbers of a block's shared columns, by slot.
    #[inline]
    pub(crate) fn shared_of(&self, block: &Block) -> &[u32] {
        &self.shared_of_slot[block.span(|at| at.shared)]
    }

    #[inline]
    pub(crate) fn links_of(&self, block: &Block) -> &[[u8; 2]] {
        &self.links[block.span(|at| at.link)]
    }

    /// The slots and coefficients of a row.
    #[inline]
    pub(crate) fn row<'a>(&'a self, problem: &'a Problem, row: usize) -> (&'a [u32], &'a [f64]) {
        let entries = problem.entries(row);
        (&self.slots[entries.clone()], &problem.coefficients()[entries])
    }

    /// A block that has two shared columns, and their places among its shared slots.
    #[inline]
    pub(crate) fn block_with(&self, a: usize, b: usize) -> Option<(&Block, [usize; 2])> {
        let mut lists = [self.blocks_of.of(a), self.blocks_of.of(b)];
        lists.sort_by_key(|list| list.len());
        lists[0].iter().find_map(|&(block, slot)| {
            let other = lists[1].binary_search_by_key(&block, |it| it.0).ok()?;
            Some((&self.blocks[block as usize], [slot as usize, lists[1][other].1 as usize]))
        })
    }

    /// Brings `blocks_of` up to date.
    pub(crate) fn index(&mut self) {
        self.blocks_of = Lists::group(self.shared_columns.len(), || {
            self.blocks.iter().zip(0..).flat_map(|(block, index)| {
                let slots = self.shared_of(block).iter().zip(0..);
                slots.map(move |(&column, slot)| (column, (index, slot)))
            })
        });
    }

    /// Renumbers the shared columns, so that `order[new] = old`. Returns the order that undoes it.
    pub(crate) fn permute(&mut self, order: &[u32]) -> Vec<u32> {
        let (mut position, before) = (vec![0; order.len()], std::mem::take(&mut self.blocks_of));
        self.blocks_of.items.reserve(before.items.len());
        for (&old, new) in order.iter().zip(0..) {
            position[old as usize] = new;
            self.blocks_of.push(before.of(old as usize).iter().copied());
        }
        self.shared_of_slot.iter_mut().for_each(|shared| *shared = position[*shared as usize]);
        self.shared_columns = order.iter().map(|&old| self.shared_columns[old as usize]).collect();
        position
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
