//! Nested dissection (George 1973): the blocks are cut in two, then each half, and so on. The columns
//! that two halves share are eliminated after all others of those halves.
//!
//! Minimum degree alone can be a hundred times dearer. A drift links each run to the next by a column
//! or two, which it takes first, and so it joins the runs into long strips that all cross each other.
//! Libraries for dissection cut the graph of the columns, which takes longer than it saves. Here
//! the blocks are cut, which are far fewer once each small one has joined a neighbour.

use crate::bisection::bisect;
use crate::hypergraph::{Hypergraph, numbered};
use crate::lists::Lists;

/// A part of this size is not cut further.
const LEAF: u32 = 600;
/// A block with no more shared columns than this stays with a larger neighbour.
const SMALL_BLOCK: u32 = 2;

/// The order of some columns, given the blocks of each. Those of one cut, or of a part that is not
/// cut, keep their given order.
pub(crate) fn order(blocks_of: Lists, blocks: usize) -> Vec<u32> {
    let mut sizes = vec![0; blocks];
    blocks_of.items.iter().for_each(|&block| sizes[block as usize] += 1);
    let weights = vec![1; blocks_of.count()];
    let whole = Hypergraph::new(sizes, blocks_of, weights);
    let clusters = whole.clusters(|own, other| own <= SMALL_BLOCK && other > SMALL_BLOCK);
    let paths = paths(whole.mapped(&clusters), 1 << 63);
    let place = |column: usize| {
        let own = whole.vertices_of.of(column).iter();
        let mut own = own.map(|&block| paths[clusters[block as usize] as usize]);
        let first = own.next().unwrap_or(0);
        // A column belongs to the smallest part that has all its blocks, whose paths differ only in
        // the bits `below`. It follows that part's last path, and the columns of any smaller parts.
        let differing = own.fold(0, |bits, path| bits | path ^ first);
        let below = u64::MAX.unbounded_shr(differing.leading_zeros());
        (first | below, below.count_ones(), column as u32)
    };
    let mut places = Vec::from_iter((0..whole.weights.len()).map(place));
    places.sort_unstable();
    places.into_iter().map(|(.., column)| column).collect()
}

/// Per vertex, its *path*: its side of each cut as a bit, from this `bit` down.
fn paths(graph: Hypergraph, bit: u64) -> Vec<u64> {
    let is_leaf = graph.size() <= LEAF || graph.weights.is_empty() || bit == 0;
    let sides = if is_leaf { Vec::new() } else { bisect(&graph) };
    if !(sides.contains(&0) && sides.contains(&1)) {
        return vec![0; graph.sizes.len()];
    }
    let half = |side: u8| {
        let own = graph.mapped(&numbered(sides.iter().map(|&it| it == side)));
        paths(own, bit >> 1).into_iter()
    };
    let mut halves = <[_; 2]>::from(rayon::join(|| half(0), || half(1)));
    let path = |&side: &u8| halves[side as usize].next().unwrap_or(0) | (u64::from(side) * bit);
    sides.iter().map(path).collect()
}

#[cfg(test)]
mod tests;
