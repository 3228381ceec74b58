//! The supernodes of the shared columns' Cholesky factor, as faer finds them, and substitution.

use std::ops::Range;

use faer::MatRef;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SymbolicSupernodalCholesky};

use crate::block::dot;
use crate::lists::Lists;
use crate::tree::Tree;

/// The structure of the factor.
#[derive(Debug)]
pub(crate) struct Supernodes {
    symbolic: SymbolicSupernodalCholesky<u32>,
    /// Per column, its supernode.
    pub of_column: Vec<u32>,
    pub tree: Tree,
    /// Per supernode, where each of the rows below it lies among all rows of its parent.
    pub in_parent: Lists,
    /// Per entry of the matrix, where its row lies among those of its column's supernode.
    pub entry_rows: Vec<u32>,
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
    /// The symbolic factorisation of a matrix's two triangles; `None` if it does not fit in memory.
    pub(crate) fn analyse(upper: &Lists, lower: &Lists) -> Option<Self> {
        let n = upper.count();
        let scratch = simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(n, 0)
            .or(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(n));
        let mut scratch = MemBuffer::try_new(scratch).ok()?;
        let stack = MemStack::new(&mut scratch);
        let (mut parents, mut counts, matrix) = (vec![0i32; n], vec![0u32; n], upper.as_matrix());
        let tree =
            simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, matrix, stack);
        let symbolic = supernodal::factorize_supernodal_symbolic_cholesky(
            matrix,
            tree,
            &counts,
            stack,
            Default::default(),
        )
        .ok()?;
        let (tree, in_parent, entry_rows) =
            (Tree::new(Vec::new(), Vec::new()), Lists::new(), Vec::new());
        let mut this = Self { symbolic, of_column: vec![0; n], tree, in_parent, entry_rows };
        for node in 0..this.count() {
            let columns = this.node(node).columns;
            this.of_column[columns].fill(node as u32);
        }
        this.link(lower);
        Some(this)
    }

    /// Finds the tree, and the places of the children's rows and of the matrix's entries.
    fn link(&mut self, lower: &Lists) {
        let nodes = || (0..self.count()).map(|node| self.node(node));
        let parent = |node: Supernode| {
            node.below.first().map_or(self.count() as u32, |&row| self.of_column[row as usize])
        };
        let work = |node: Supernode| {
            ((node.columns.len() + 8) * node.height().pow(2)) as f64 / 2.0 + 2000.0
        };
        let tree = Tree::new(nodes().map(parent).collect(), nodes().map(work).collect());
        let mut in_parent = Lists::new();
        nodes().for_each(|node| in_parent.push(node.below.iter().copied()));
        let (mut entry_rows, mut places) =
            (Vec::with_capacity(lower.items.len()), vec![0; lower.count()]);
        for (index, node) in nodes().enumerate() {
            let rows = node.columns.clone().chain(node.below.iter().map(|&row| row as usize));
            rows.zip(0..).for_each(|(row, place)| places[row] = place);
            for &child in tree.children(index) {
                let span = in_parent.span(child as usize);
                in_parent.items[span].iter_mut().for_each(|row| *row = places[*row as usize]);
            }
            entry_rows.extend(
                node.columns.flat_map(|column| lower.of(column)).map(|&row| places[row as usize]),
            );
        }
        (self.tree, self.in_parent, self.entry_rows) = (tree, in_parent, entry_rows);
    }

    pub(crate) fn count(&self) -> usize {
        self.symbolic.n_supernodes()
    }

    pub(crate) fn stored_values(&self) -> usize {
        self.symbolic.len_val()
    }

    #[inline]
    pub(crate) fn node(&self, node: usize) -> Supernode<'_> {
        let (symbolic, starts) = (&self.symbolic, self.symbolic.col_ptr_for_val());
        Supernode {
            columns: symbolic.supernode_begin()[node] as usize
                ..symbolic.supernode_end()[node] as usize,
            below: symbolic.supernode(node).pattern(),
            values: starts[node] as usize..starts[node + 1] as usize,
        }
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
