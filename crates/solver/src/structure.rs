//! Everything that the solutions and covariances of one problem share.

use crate::block::Rows;
use crate::partition::{Block, Partition};
use crate::problem::Problem;
use crate::supernodal::Supernodes;

#[derive(Debug)]
pub(crate) struct Structure {
    pub problem: Problem,
    pub partition: Partition,
    pub supernodes: Supernodes,
    /// Per column, its place among the local and then the shared columns.
    pub places: Vec<u32>,
    /// The number of probes, which are the last of the shared columns.
    pub probes: usize,
}

impl Structure {
    #[inline]
    pub(crate) fn rows<'a>(&'a self, block: &'a Block) -> Rows<'a> {
        Rows { block, problem: &self.problem, partition: &self.partition }
    }

    /// The blocks of a node, each with its number and its shared columns' places in the node's front.
    #[inline]
    pub(crate) fn blocks_at(&self, node: usize) -> impl Iterator<Item = (usize, Rows<'_>, &[u32])> {
        self.supernodes.blocks.of(node).iter().map(|&index| {
            let block = &self.partition.blocks[index as usize];
            let places = &self.supernodes.slot_places[block.span(|at| at.shared)];
            (index as usize, self.rows(block), places)
        })
    }
}
