//! The elimination tree of the supernodes, and the two ways to walk it on all cores.
//!
//! Which branches run side by side depends on the tree alone, and children are always taken in one
//! order. The results are therefore the same on any number of threads.

use std::sync::Arc;

use rayon::prelude::*;

use crate::lists::Lists;

/// Branches with fewer multiplications than this are not worth handing to another thread.
const TASK_WORK: f64 = 2e5;
/// A node is a fork if its lighter branches have this share of all work. That bounds the recursion.
const FORK_SHARE: f64 = 1.0 / 128.0;
/// So many children's results are held at once.
const BATCH: usize = 16;

/// The nodes, and after them a root that stands above all.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub parents: Vec<u32>,
    /// Per node, its children, the one with the most work first.
    children: Lists,
    /// Per node, the work of its whole branch.
    work: Vec<f64>,
}

impl Tree {
    /// A node's parent comes after it. `work` is that of each node itself.
    pub(crate) fn new(parents: Vec<u32>, mut work: Vec<f64>) -> Self {
        work.push(0.0);
        parents.iter().enumerate().for_each(|(node, &parent)| work[parent as usize] += work[node]);
        let mut children = Lists::group(work.len(), || parents.iter().copied().zip(0u32..));
        for node in 0..work.len() {
            let span = children.span(node);
            children.items[span].sort_by(|&a, &b| work[b as usize].total_cmp(&work[a as usize]));
        }
        Self { parents, children, work }
    }

    pub(crate) fn root(&self) -> usize {
        self.parents.len()
    }

    pub(crate) fn children(&self, node: usize) -> &[u32] {
        self.children.of(node)
    }

    /// The work of all branches but the first.
    fn lighter(&self, nodes: &[u32]) -> f64 {
        nodes.iter().skip(1).map(|&node| self.work[node as usize]).sum()
    }

    fn is_fork(&self, node: usize) -> bool {
        self.lighter(self.children(node)) > TASK_WORK.max(FORK_SHARE * self.work[self.root()])
    }

    /// Per node, whether its branch has one of these nodes.
    pub(crate) fn above(&self, nodes: impl Iterator<Item = u32>) -> Vec<bool> {
        let mut is_above = vec![false; self.root() + 1];
        for mut node in nodes.map(|node| node as usize) {
            while !std::mem::replace(&mut is_above[node], true) && node < self.root() {
                node = self.parents[node] as usize;
            }
        }
        is_above
    }

    /// Visits each node of a branch after its children, whose results it gets in their order. A
    /// branch that is not wanted is left out.
    pub(crate) fn climb<T: Send>(
        &self,
        top: usize,
        is_wanted: &(dyn Fn(usize) -> bool + Sync),
        visit: &(impl Fn(usize, &mut dyn Iterator<Item = T>) -> T + Sync),
    ) -> T {
        // The heaviest line of descent is walked in a loop, since it may be very long.
        let (mut above, mut node) = (Vec::new(), top);
        while let Some(&heavy) = self.children(node).first()
            && is_wanted(heavy as usize)
            && !self.is_fork(node)
        {
            above.push(std::mem::replace(&mut node, heavy as usize));
        }
        let branches = |nodes: &[u32]| -> Vec<T> {
            let nodes = Vec::from_iter(nodes.iter().copied().filter(|&it| is_wanted(it as usize)));
            let climb = |&node: &u32| self.climb(node as usize, is_wanted, visit);
            match self.lighter(&nodes) > TASK_WORK {
                true => nodes.par_iter().with_max_len(1).map(climb).collect(),
                false => nodes.iter().map(climb).collect(),
            }
        };
        let lowest = visit(node, &mut self.children(node).chunks(BATCH).flat_map(branches));
        above.into_iter().rev().fold(lowest, |heavy, node| {
            let others = self.children(node)[1..].chunks(BATCH).flat_map(branches);
            visit(node, &mut std::iter::once(heavy).chain(others))
        })
    }

    /// Visits each node below `node` before its children. It gets its parent's result, and gives
    /// none if its children need no visit.
    pub(crate) fn descend<T: Send + Sync>(
        &self,
        mut node: usize,
        mut result: T,
        visit: &(impl Fn(usize, &T) -> Option<T> + Sync),
    ) {
        // A result is dropped as soon as the last child has had it.
        let branch = |(child, parent): (usize, Arc<T>)| {
            let own = visit(child, &parent);
            drop(parent);
            own.into_iter().for_each(|own| self.descend(child, own, visit));
        };
        while let Some((&heavy, others)) = self.children(node).split_first() {
            let shared = Arc::new(result);
            let tasks = |nodes: &[u32]| {
                Vec::from_iter(nodes.iter().map(|&child| (child as usize, Arc::clone(&shared))))
            };
            if self.is_fork(node) {
                let all = tasks(self.children(node));
                drop(shared);
                return all.into_par_iter().with_max_len(1).for_each(branch);
            } else if self.lighter(others) > TASK_WORK {
                tasks(others).into_par_iter().for_each(branch);
            } else {
                tasks(others).into_iter().for_each(branch);
            }
            let Some(own) = visit(heavy as usize, &shared) else { return };
            (node, result) = (heavy as usize, own);
        }
    }
}
