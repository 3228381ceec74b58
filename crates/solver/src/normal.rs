//! The sparsity pattern of the normal matrix of the shared columns.

use rayon::prelude::*;

use crate::block::packed;
use crate::lists::Lists;
use crate::partition::Partition;

/// One triangle of the normal matrix, and the place in it of every block's Schur complement.
#[derive(Debug)]
pub(crate) struct Normal {
    /// The lower triangle, each column starting with its diagonal.
    pub lower: Lists,
    /// Per entry of the Schur complements, its entry in `lower`.
    pub positions: Vec<u32>,
}

impl Normal {
    /// Links the shared columns of each block, and each couple.
    pub(crate) fn new(partition: &Partition, couples: &[[u32; 2]]) -> Self {
        let n = partition.shared_columns.len();
        let blocks_of = Lists::group(n, || {
            partition.blocks.iter().enumerate().flat_map(|(index, block)| {
                let slots = partition.shared_of(block).iter().enumerate();
                slots.map(move |(slot, &column)| (column, (index as u32, slot as u32)))
            })
        });
        let partners = Lists::group(n, || couples.iter().map(|&[a, b]| (a.min(b), a.max(b))));

        let mut lower = Lists::new();
        let mut positions = vec![0; partition.total.schur];
        // One more than the entry that each row last had, so stale ones are at most `start`.
        let mut latest = vec![0u32; n];
        for column in 0..n {
            let start = lower.items.len() as u32;
            let mut entry_of = |row: u32| {
                let latest = &mut latest[row as usize];
                if *latest <= start {
                    lower.items.push(row);
                    *latest = lower.items.len() as u32;
                }
                *latest - 1
            };
            entry_of(column as u32);
            for &(block, slot) in blocks_of.of(column) {
                let (block, slot) = (&partition.blocks[block as usize], slot as usize);
                for (later, &row) in (slot..).zip(&partition.shared_of(block)[slot..]) {
                    positions[block.at.schur + packed(later, slot)] = entry_of(row);
                }
            }
            for &row in partners.of(column) {
                entry_of(row);
            }
            lower.starts.push(lower.items.len() as u32);
        }
        Self { lower, positions }
    }

    /// Moves each column to its `position`, sorts the rows, and returns the upper triangle.
    pub(crate) fn permute(&mut self, position: &[u32]) -> Lists {
        let n = self.lower.count();
        let upper = Lists::group(n, || {
            self.lower.pairs().enumerate().map(|(entry, (column, row))| {
                let (a, b) = (position[column as usize], position[row as usize]);
                (a.max(b), (a.min(b), entry as u32))
            })
        });
        let lower =
            Lists::group(n, || upper.pairs().map(|(row, (col, entry))| (col, (row, entry))));
        let mut moved = vec![0; lower.items.len()];
        for (new, &(_, old)) in lower.items.iter().enumerate() {
            moved[old as usize] = new as u32;
        }
        let positions = self.positions.par_iter_mut().with_min_len(1 << 16);
        positions.for_each(|entry| *entry = moved[*entry as usize]);
        let rows_only = |lists: Lists<(u32, u32)>| Lists {
            items: lists.items.iter().map(|&(row, _)| row).collect(),
            starts: lists.starts,
        };
        self.lower = rows_only(lower);
        rows_only(upper)
    }

    /// The entry of two columns, once the rows are sorted.
    pub(crate) fn entry(&self, a: usize, b: usize) -> Option<usize> {
        let span = self.lower.span(a.min(b));
        if a == b {
            return Some(span.start);
        }
        let within = self.lower.items[span.clone()].binary_search(&(a.max(b) as u32));
        within.ok().map(|within| span.start + within)
    }
}
