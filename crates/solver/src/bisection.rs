//! Cuts a hypergraph in two, through as few columns as can quickly be found.
//!
//! Its vertices are clustered until few are left, and those are cut. The clusters are then undone
//! level by level, and at each the cut is improved by the moves of Fiduccia and Mattheyses (1982).

use std::collections::BinaryHeap;

use crate::hypergraph::Hypergraph;

/// Clustering ends at this many vertices.
const FEW: usize = 32;
/// The larger side may have this share of the whole.
const LARGEST_SHARE: f64 = 0.6;
/// A pass gives up after so many moves that gained nothing.
const PATIENCE: usize = 64;
const MAX_PASSES: usize = 4;

/// Per vertex, its side: 0 or 1.
pub(crate) fn bisect(graph: &Hypergraph) -> Vec<u8> {
    let (count, largest) = (graph.sizes.len(), graph.size() / (FEW as u32 / 4));
    if count > FEW {
        let clusters = graph.clusters(|own, other| own + other <= largest);
        let coarse = graph.mapped(&clusters);
        if 10 * coarse.sizes.len() < 9 * count {
            let sides = bisect(&coarse);
            return Cut::improved(graph, clusters.iter().map(|&it| sides[it as usize])).sides;
        }
    }
    // The first vertex starts alone. The other side is then over the limit, so the moves shrink it.
    Cut::improved(graph, (0..count).map(|vertex| u8::from(vertex == 0))).sides
}

struct Cut<'a> {
    graph: &'a Hypergraph,
    sides: Vec<u8>,
    /// The size of each side, and the most that it should have.
    sizes: [u32; 2],
    limit: u32,
    /// Per net, its vertices on each side.
    counts: Vec<[u32; 2]>,
    /// The weight of the nets that have vertices on both sides.
    weight: i32,
    /// Per vertex, by how much that would fall if it changed sides.
    gains: Vec<i32>,
}

impl<'a> Cut<'a> {
    fn improved(graph: &'a Hypergraph, sides: impl Iterator<Item = u8>) -> Self {
        let (sides, limit) = (Vec::from_iter(sides), LARGEST_SHARE * f64::from(graph.size()));
        let (gains, counts) = (vec![0; sides.len()], vec![[0; 2]; graph.weights.len()]);
        let mut cut =
            Self { graph, sides, sizes: [0; 2], limit: limit as u32, counts, weight: 0, gains };
        cut.sides.iter().zip(&graph.sizes).for_each(|(&side, it)| cut.sizes[side as usize] += it);
        for (net, (counts, &weight)) in cut.counts.iter_mut().zip(&graph.weights).enumerate() {
            let own = || graph.vertices_of.of(net).iter().map(|&it| it as usize);
            own().for_each(|vertex| counts[cut.sides[vertex] as usize] += 1);
            own().for_each(|it| cut.gains[it] += weight as i32 * gain(*counts, cut.sides[it]));
            cut.weight += weight as i32 * i32::from(!counts.contains(&0));
        }
        for _ in 0..MAX_PASSES {
            if !cut.pass() {
                break;
            }
        }
        cut
    }

    /// A side that is too large counts first, and evenness last.
    fn cost(&self) -> (u32, i32, u32) {
        let larger = self.sizes[0].max(self.sizes[1]);
        (larger.saturating_sub(self.limit), self.weight, larger)
    }

    /// Moves one vertex after another, each the best that has not moved, even if it loses. Then goes
    /// back to the best cut on the way, and says whether that is any better than the first.
    fn pass(&mut self) -> bool {
        let (first, mut queues) = (self.cost(), [BinaryHeap::new(), BinaryHeap::new()]);
        let mut has_moved = vec![false; self.sides.len()];
        for (vertex, (&side, &gain)) in self.sides.iter().zip(&self.gains).enumerate() {
            let is_cut = |&net: &u32| !self.counts[net as usize].contains(&0);
            if first.0 > 0 || self.graph.nets_of.of(vertex).iter().any(is_cut) {
                queues[side as usize].push((gain, vertex));
            }
        }
        let (mut best, mut since_best, mut changed) = (first, Vec::new(), Vec::new());
        while since_best.len() < PATIENCE {
            for queue in &mut queues {
                while queue
                    .peek()
                    .is_some_and(|&(gain, it)| has_moved[it] || gain != self.gains[it])
                {
                    queue.pop();
                }
            }
            let heads = queues.iter().filter_map(|queue| queue.peek().copied());
            let fits = |&(_, it): &(i32, usize)| {
                self.sizes[1 - self.sides[it] as usize] + self.graph.sizes[it] <= self.limit
            };
            let Some((_, vertex)) = heads.filter(fits).max() else { break };
            has_moved[vertex] = true;
            self.flip(vertex, &mut changed);
            for other in changed.drain(..).filter(|&it| !has_moved[it]) {
                queues[self.sides[other] as usize].push((self.gains[other], other));
            }
            since_best.push(vertex);
            if self.cost() < best {
                best = self.cost();
                since_best.clear();
            }
        }
        since_best.into_iter().for_each(|vertex| self.flip(vertex, &mut changed));
        (best.0, best.1) < (first.0, first.1)
    }

    /// Moves a vertex to the other side, and lists the others whose gains have `changed`.
    fn flip(&mut self, vertex: usize, changed: &mut Vec<usize>) {
        let (graph, from) = (self.graph, self.sides[vertex] as usize);
        for net in graph.nets_of.of(vertex).iter().map(|&net| net as usize) {
            let (before, weight) = (self.counts[net], graph.weights[net] as i32);
            self.counts[net][from] -= 1;
            self.counts[net][1 - from] += 1;
            let rises = [0, 1].map(|side| gain(self.counts[net], side) - gain(before, side));
            let others = graph.vertices_of.of(net).iter().take_while(|_| rises != [0, 0]);
            for other in others.map(|&it| it as usize).filter(|&it| it != vertex) {
                let rise = rises[self.sides[other] as usize];
                self.gains[other] += weight * rise;
                changed.extend((rise != 0).then_some(other));
            }
        }
        self.sizes[from] -= graph.sizes[vertex];
        self.sizes[1 - from] += graph.sizes[vertex];
        self.weight -= self.gains[vertex];
        (self.sides[vertex], self.gains[vertex]) = (1 - from as u8, -self.gains[vertex]);
    }
}

/// Whether a net would leave the cut (1) or enter it (−1), if one of its vertices left this side.
fn gain(counts: [u32; 2], side: u8) -> i32 {
    i32::from(counts[side as usize] == 1) - i32::from(counts[1 - side as usize] == 0)
}
