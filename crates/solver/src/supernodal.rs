//! The supernodes of the shared columns' Cholesky factor, and substitution.

use std::ops::Range;

use faer::MatRef;

use crate::band::dot;
use crate::lists::Lists;
use crate::partition::{Block, Partition};
use crate::symbolic;
use crate::tree::Tree;

/// The structure of the factor.
#[derive(Debug, Default)]
pub(crate) struct Supernodes {
    /// Per supernode, its first column and its first value. Each list ends with the total.
    first_columns: Vec<u32>,
    first_values: Vec<usize>,
    below: Lists,
    /// Per column, its supernode.
    pub of_column: Vec<u32>,
    pub tree: Tree,
    /// Per supernode, where each of the rows below it lies among all rows of its parent.
    pub in_parent: Lists,
    /// Per node of the tree, the blocks whose first shared column it has. The root has the rest.
    pub blocks: Lists,
    /// Per block and shared slot, where the column lies among all rows of that node.
    pub slot_places: Vec<u32>,
}

/// Consecutive columns with the same rows below them, stored as one column-major block.
pub(crate) struct Supernode<'a> {
    pub columns: Range<usize>,
    pub below: &'a [u32],
    pub values: Range<usize>,
}

impl Supernode<'_> {
    pub(crate) fn height(&self) -> usize {
        self.columns.len() + self.below.len()
    }

    /// The diagonal block and the block below it.
    pub(crate) fn blocks<'v>(&self, values: &'v [f64]) -> (MatRef<'v, f64>, MatRef<'v, f64>) {
        let (height, width) = (self.height(), self.columns.len());
        MatRef::from_column_major_slice(&values[self.values.clone()], height, width)
            .split_at_row(width)
    }
}

impl Supernodes {
    /// The symbolic factorisation, for shared columns that are numbered in their final order.
    pub(crate) fn analyse(partition: &Partition) -> Self {
        let count = partition.shared_columns.len();
        let first = |it: &Block| partition.shared_of(it).iter().copied().min();
        let firsts = partition.blocks.iter().map(|it| first(it).unwrap_or(count as u32));
        let firsts = Vec::from_iter(firsts);
        let by_column = Lists::group(count + 1, || firsts.iter().copied().zip(0u32..));
        let (first_columns, below) = symbolic::supernodes(partition, &by_column);
        let starts = first_columns.iter().map(|&column| by_column.starts[column as usize]);
        let starts = starts.chain([firsts.len() as u32]).collect();
        let blocks = Lists { starts, items: by_column.items };
        let mut this = Self { first_columns, below, blocks, ..Self::default() };
        this.first_values.push(0);
        for node in 0..this.count() {
            let (columns, below) = (this.columns(node), this.below.span(node).len());
            this.of_column.resize(columns.end, node as u32);
            this.first_values.push(this.stored_values() + columns.len() * (columns.len() + below));
        }
        this.link(partition);
        this
    }

    /// Finds the tree, and the places of the children's rows and of the blocks' columns.
    fn link(&mut self, partition: &Partition) {
        let parent = |node: usize| {
            let first = self.below.of(node).first();
            first.map_or(self.count() as u32, |&row| self.of_column[row as usize])
        };
        let blocks = |node| self.blocks.of(node).iter().map(|&it| &partition.blocks[it as usize]);
        let work = |index: usize| {
            let of_block = |it: &Block| {
                let (locals, shared) = it.size();
                200 * it.rows as usize + (locals + 8) * shared * shared / 2
            };
            let node = self.node(index);
            let of_front = (node.columns.len() + 8) * node.height().pow(2) / 2 + 2000;
            (of_front + blocks(index).map(of_block).sum::<usize>()) as f64
        };
        let nodes = || 0..self.count();
        let tree = Tree::new(nodes().map(parent).collect(), nodes().map(work).collect());
        let (mut in_parent, mut slots) = (self.below.clone(), partition.shared_of_slot.clone());
        let mut places = vec![0; self.of_column.len()];
        for (index, node) in nodes().map(|index| (index, self.node(index))) {
            let rows = node.columns.chain(node.below.iter().map(|&row| row as usize));
            rows.zip(0..).for_each(|(row, place)| places[row] = place);
            let place = |row: &mut u32| *row = places[*row as usize];
            for &child in tree.children(index) {
                in_parent.items[self.below.span(child as usize)].iter_mut().for_each(place);
            }
            blocks(index).for_each(|it| slots[it.span(|at| at.shared)].iter_mut().for_each(place));
        }
        (self.tree, self.in_parent, self.slot_places) = (tree, in_parent, slots);
    }

    pub(crate) fn count(&self) -> usize {
        self.below.count()
    }

    pub(crate) fn stored_values(&self) -> usize {
        self.first_values.last().copied().unwrap_or(0)
    }

    /// About how many multiplications one factorisation takes.
    pub(crate) fn multiplications(&self) -> f64 {
        let cube = |size: usize| (size as f64).powi(3) / 6.0;
        let nodes = (0..self.count()).map(|node| self.node(node));
        nodes.map(|node| cube(node.height()) - cube(node.below.len())).sum()
    }

    /// The columns of a node. The tree's root has none.
    #[inline]
    pub(crate) fn columns(&self, node: usize) -> Range<usize> {
        self.first_columns[node] as usize..self.first_columns[self.count().min(node + 1)] as usize
    }

    #[inline]
    pub(crate) fn node(&self, node: usize) -> Supernode<'_> {
        let values = self.first_values[node]..self.first_values[node + 1];
        Supernode { columns: self.columns(node), below: self.below.of(node), values }
    }

    /// The rows of a column from its diagonal down, each with its position among the values.
    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let node = self.node(self.of_column[column] as usize);
        let diagonal = node.values.start + (column - node.columns.start) * (node.height() + 1);
        let rows = (column..node.columns.end).chain(node.below.iter().map(|&row| row as usize));
        rows.zip(diagonal..)
    }

    /// The factor's diagonal.
    pub(crate) fn diagonal<'a>(&'a self, factor: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        (0..self.count()).flat_map(move |node| {
            let node = self.node(node);
            factor[node.values.clone()].iter().step_by(node.height() + 1).copied()
        })
    }

    /// Solves `L Lᵀ x = b` in place.
    pub(crate) fn solve(&self, factor: &[f64], x: &mut [f64]) {
        let mut work = Vec::new();
        let gather = |node: &Supernode, x: &[f64], work: &mut Vec<f64>| {
            work.clear();
            work.extend_from_slice(&x[node.columns.clone()]);
            work.extend(node.below.iter().map(|&row| x[row as usize]));
        };
        for node in (0..self.count()).map(|node| self.node(node)) {
            gather(&node, x, &mut work);
            for (j, column) in factor[node.values.clone()].chunks_exact(work.len()).enumerate() {
                work[j] /= column[j];
                let value = work[j];
                work[j + 1..].iter_mut().zip(&column[j + 1..]).for_each(|(w, l)| *w -= value * l);
            }
            let (own, below) = work.split_at(node.columns.len());
            x[node.columns.clone()].copy_from_slice(own);
            node.below.iter().zip(below).for_each(|(&row, &value)| x[row as usize] = value);
        }
        for node in (0..self.count()).rev().map(|node| self.node(node)) {
            gather(&node, x, &mut work);
            let columns = factor[node.values.clone()].chunks_exact(work.len());
            for (j, column) in columns.enumerate().rev() {
                work[j] = (work[j] - dot(&column[j + 1..], &work[j + 1..])) / column[j];
            }
            x[node.columns.clone()].copy_from_slice(&work[..node.columns.len()]);
        }
    }
}
