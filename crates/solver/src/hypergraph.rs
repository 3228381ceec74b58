//! The blocks of a problem as a hypergraph, and smaller ones that are made from it.
//!
//! A *vertex* is a block, or a cluster of blocks. A *net* is a shared column, and joins all vertices
//! that have it. Columns that join the same vertices are one net, whose weight counts them.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use crate::lists::Lists;

/// Stands for a vertex that is left out.
const NONE: u32 = u32::MAX;
/// A net of more vertices says little about which of them belong together.
const LARGE_NET: usize = 48;

pub(crate) struct Hypergraph {
    /// Per vertex, the number of shared columns in each of its blocks, added up.
    pub sizes: Vec<u32>,
    pub nets_of: Lists,
    pub vertices_of: Lists,
    pub weights: Vec<u32>,
}

impl Hypergraph {
    pub(crate) fn new(sizes: Vec<u32>, vertices_of: Lists, weights: Vec<u32>) -> Self {
        let pairs = || vertices_of.pairs().map(|(net, vertex)| (vertex, net));
        Self { nets_of: Lists::group(sizes.len(), pairs), sizes, vertices_of, weights }
    }

    pub(crate) fn size(&self) -> u32 {
        self.sizes.iter().sum()
    }

    /// The hypergraph in which each vertex has become its `image`. A net goes if it has a vertex
    /// that is left out, or if it no longer joins two.
    pub(crate) fn mapped(&self, image: &[u32]) -> Self {
        let kept = || image.iter().zip(&self.sizes).filter(|it| *it.0 != NONE);
        let mut sizes = vec![0; kept().map(|it| *it.0 as usize + 1).max().unwrap_or(0)];
        kept().for_each(|(&vertex, size)| sizes[vertex as usize] += size);
        let (mut nets, mut weights) = (Lists::default(), Vec::<u32>::new());
        let (mut known, mut own) = (HashMap::default(), Vec::new());
        known.reserve(self.weights.len() / 2);
        for (net, weight) in self.weights.iter().enumerate() {
            own.clear();
            own.extend(self.vertices_of.of(net).iter().map(|&it| image[it as usize]));
            if own.contains(&NONE) || own.iter().all(|&it| it == own[0]) {
                continue;
            }
            own.sort_unstable();
            own.dedup();
            // Two nets that share a fingerprint by chance could only make the order a little worse.
            let same = *known.entry(FixedState::default().hash_one(&own)).or_insert(weights.len());
            if same == weights.len() {
                nets.push(own.iter().copied());
                weights.push(0);
            }
            weights[same] += weight;
        }
        Self::new(sizes, nets, weights)
    }

    /// Per vertex, its cluster. Each vertex that is still alone joins the cluster with which it shares
    /// most for that cluster's size, of those that `may_join` allows by the sizes of the two. A vertex
    /// without columns is left out.
    pub(crate) fn clusters(&self, may_join: impl Fn(u32, u32) -> bool) -> Vec<u32> {
        let count = self.sizes.len();
        let (mut leaders, mut sizes) = (Vec::from_iter(0..count as u32), self.sizes.clone());
        let (mut shared, mut met) = (vec![0.0_f32; count], Vec::new());
        for (vertex, &size) in self.sizes.iter().enumerate() {
            if sizes[vertex] > size {
                continue;
            }
            for &net in self.nets_of.of(vertex) {
                let others = self.vertices_of.of(net as usize);
                let share = self.weights[net as usize] as f32 / (others.len() - 1) as f32;
                for &other in others.iter().filter(|_| others.len() <= LARGE_NET) {
                    let leader = leaders[other as usize] as usize;
                    met.extend((shared[leader] == 0.0).then_some(leader));
                    shared[leader] += share;
                }
            }
            let mut best = (0.0, None);
            for leader in met.drain(..) {
                let rating = std::mem::take(&mut shared[leader]) / sizes[leader] as f32;
                if rating > best.0 && leader != vertex && may_join(size, sizes[leader]) {
                    best = (rating, Some(leader));
                }
            }
            if let (_, Some(leader)) = best {
                leaders[vertex] = leader as u32;
                sizes[leader] += size;
            }
        }
        let numbers = numbered((0..count).map(|at| leaders[at] as usize == at && sizes[at] > 0));
        leaders.iter().map(|&leader| numbers[leader as usize]).collect()
    }
}

/// The image that keeps some vertices, in their order.
pub(crate) fn numbered(is_kept: impl Iterator<Item = bool>) -> Vec<u32> {
    let mut numbers = 0..;
    is_kept.map(|is| is.then(|| numbers.next()).flatten().unwrap_or(NONE)).collect()
}
