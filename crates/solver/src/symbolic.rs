//! Finds the supernodes, and the rows below each, from the blocks and without the normal matrix.
//!
//! A column has the rows of the blocks that begin with it, and those below the supernodes that do.

use crate::lists::Lists;
use crate::partition::Partition;

const NONE: u32 = u32::MAX;

/// Whether a supernode of this width and with so many rows below takes a column that brings `new`
/// rows. Each of those costs it a row of zeros, while a front of its own costs more than that.
fn takes(width: usize, below: usize, new: usize) -> bool {
    width * new <= below + 64
}

/// The first column of each supernode, with the end of the last; and the rows below each, in order.
///
/// `blocks` has for each column the blocks in which it is the first to be eliminated.
pub(crate) fn supernodes(partition: &Partition, blocks: &Lists) -> (Vec<u32>, Lists) {
    let count = partition.shared_columns.len() as u32;
    let (mut starts, mut below) = (vec![0], Lists::<u32>::default());
    // The finished supernodes that wait for each column, as linked lists.
    let (mut waiting, mut next) = (vec![NONE; count as usize], Vec::new());
    // The columns and rows of the open supernode. Each is marked with that supernode's number.
    let (mut open, mut marks) = (Vec::new(), vec![NONE; count as usize]);
    for column in 0..=count {
        let mut node = below.count() as u32;
        let (width, before) = ((column - starts[node as usize]) as usize, open.len());
        let continues = marks.get(column as usize) == Some(&node);
        let finish = |rows: &[u32], starts: &mut Vec<u32>, below: &mut Lists| {
            let first = below.items.len();
            below.push(rows.iter().copied().filter(|&row| row >= column));
            below.items[first..].sort_unstable();
            starts.push(column);
            below.items.get(first).copied()
        };
        if width > 0 && !continues {
            let parent = finish(&open, &mut starts, &mut below);
            next.push(parent.map_or(NONE, |it| std::mem::replace(&mut waiting[it as usize], node)));
            open.clear();
            node += 1;
        }
        let Some(&first_child) = waiting.get(column as usize) else { break };
        let child = |it: u32| (it != NONE).then_some(it as usize);
        let children = std::iter::successors(child(first_child), |&it| child(next[it]));
        let own = blocks.of(column as usize).iter().map(|&it| &partition.blocks[it as usize]);
        let lists = children.map(|it| below.of(it)).chain(own.map(|it| partition.shared_of(it)));
        for &row in lists.flatten().chain([&column]) {
            if std::mem::replace(&mut marks[row as usize], node) != node {
                open.push(row);
            }
        }
        if continues && !takes(width, before - width, open.len() - before) {
            finish(&open[..before], &mut starts, &mut below);
            next.push(NONE);
            open.retain(|&row| row >= column);
            open.iter().for_each(|&row| marks[row as usize] = node + 1);
        }
    }
    (starts, below)
}
