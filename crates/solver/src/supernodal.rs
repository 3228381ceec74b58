//! faer's supernodal Cholesky factor of the shared columns, and substitution with it.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SymbolicSupernodalCholesky};
use faer::{Accum, MatMut, MatRef, Par};

use crate::block::dot;
use crate::lists::Lists;

/// The structure of the factor.
#[derive(Debug)]
pub(crate) struct Supernodes {
    symbolic: SymbolicSupernodalCholesky<u32>,
    /// Per column, its supernode.
    pub of_column: Vec<u32>,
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

    /// Finds rising `rows` among this supernode's own; each must be there.
    pub(crate) fn locate<'r>(&'r self, rows: &'r [u32]) -> impl Iterator<Item = usize> + 'r {
        let mut next = 0;
        rows.iter().map(move |&row| {
            if (row as usize) < self.columns.end {
                return row as usize - self.columns.start;
            }
            while self.below[next] < row {
                next += 1;
            }
            self.columns.len() + next
        })
    }
}

impl Supernodes {
    /// The symbolic factorisation of an upper triangle; `None` if it does not fit in memory.
    pub(crate) fn analyse(upper: &Lists) -> Option<Self> {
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
        let mut this = Self { symbolic, of_column: vec![0; n] };
        for node in 0..this.count() {
            let columns = this.node(node).columns;
            this.of_column[columns].fill(node as u32);
        }
        Some(this)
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

    /// Factors a lower triangle. Returns whether it was positive definite.
    pub(crate) fn factor(&self, lower: &Lists, values: &[f64], factor: &mut [f64]) -> bool {
        let scratch = supernodal::factorize_supernodal_numeric_llt_scratch::<u32, f64>(
            &self.symbolic,
            Par::Seq,
            Default::default(),
        );
        supernodal::factorize_supernodal_numeric_llt(
            factor,
            SparseColMatRef::new(lower.as_matrix(), values),
            Default::default(),
            &self.symbolic,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .is_ok()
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

    /// Solves `L Y = B` in place for a row-major `B`, passing over the parts that are zero.
    pub(crate) fn forward_many(&self, factor: &[f64], b: &mut [f64], width: usize) {
        let mut update = Vec::new();
        for node in (0..self.count()).map(|node| self.node(node)) {
            let own = &mut b[node.columns.start * width..node.columns.end * width];
            if own.iter().all(|&value| value == 0.0) {
                continue;
            }
            let (top, below) = node.blocks(factor);
            let mut own = MatMut::from_row_major_slice_mut(own, node.columns.len(), width);
            solve_lower_triangular_in_place(top, own.rb_mut(), Par::Seq);
            update.resize(node.below.len() * width, 0.0);
            let target = MatMut::from_row_major_slice_mut(&mut update, node.below.len(), width);
            matmul(target, Accum::Replace, below, own.rb(), 1.0, Par::Seq);
            for (&row, update) in node.below.iter().zip(update.chunks_exact(width)) {
                let row = &mut b[row as usize * width..][..width];
                row.iter_mut().zip(update).for_each(|(value, update)| *value -= update);
            }
        }
    }
}
