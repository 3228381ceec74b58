//! The inverse of the normal matrix on the pattern of its factor (Takahashi, Fagan and Chen 1973).
//!
//! For a supernode with diagonal block `L₁` and the block `L₂` below it, and `X = L₂ L₁⁻¹`:
//! `Z₂₁ = −Z₂₂ X` and `Z₁₁ = L₁⁻ᵀ L₁⁻¹ − Xᵀ Z₂₁`. `Z₂₂` lies wholly within its ancestors, so the
//! supernodes of one depth are independent of each other.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::lists::Lists;
use crate::supernodal::{Supernode, Supernodes};

/// Below this many stored values, a task is not worth handing to another thread.
const PARALLEL_VALUES: usize = 20_000;

/// Returns the inverse at each entry of `lower`.
pub(crate) fn selected_inverse(nodes: &Supernodes, factor: &[f64], lower: &Lists) -> Vec<f64> {
    // Stored level by level, so that each level is written while the earlier ones are read.
    let levels = levels(nodes);
    let (mut starts, mut total) = (vec![0; nodes.count()], 0);
    for &node in &levels.items {
        starts[node as usize] = total;
        total += nodes.node(node as usize).values.len();
    }
    let mut values = vec![0.0; total];
    let mut scratch = Scratch::default();
    for level in (0..levels.count()).map(|depth| levels.of(depth)) {
        let (done, mut rest) = values.split_at_mut(starts[level[0] as usize]);
        let (inverse, before) = (Inverse { values: done, starts: &starts }, rest.len());
        let mut tasks = Vec::with_capacity(level.len());
        for node in level.iter().map(|&node| nodes.node(node as usize)) {
            let own;
            (own, rest) = rest.split_at_mut(node.values.len());
            tasks.push((node, own));
        }
        let invert = |scratch: &mut Scratch, (node, own): (Supernode, &mut [f64])| {
            scratch.invert(nodes, &node, factor, inverse, own);
        };
        if level.len() > 1 && before - rest.len() > PARALLEL_VALUES {
            tasks.into_par_iter().for_each_init(Scratch::default, invert);
        } else {
            tasks.into_iter().for_each(|task| invert(&mut scratch, task));
        }
    }

    select(nodes, Inverse { values: &values, starts: &starts }, lower)
}

fn select(nodes: &Supernodes, inverse: Inverse, lower: &Lists) -> Vec<f64> {
    let mut selected = vec![0.0; lower.items.len()];
    let mut rest = &mut selected[..];
    let part = |column| rest.split_off_mut(..lower.span(column).len()).unwrap_or_default();
    let parts: Vec<&mut [f64]> = (0..lower.count()).map(part).collect();
    parts.into_par_iter().enumerate().with_min_len(1024).for_each(|(column, part)| {
        let owner = nodes.of_column[column] as usize;
        let node = nodes.node(owner);
        let start = inverse.starts[owner] + (column - node.columns.start) * node.height();
        let rows = node.locate(lower.of(column));
        part.iter_mut().zip(rows).for_each(|(value, row)| *value = inverse.values[start + row]);
    });
    selected
}

/// The part of the inverse that is done, and where each supernode starts in it.
#[derive(Clone, Copy)]
struct Inverse<'a> {
    values: &'a [f64],
    starts: &'a [usize],
}

/// The supernodes by their depth in the elimination tree.
fn levels(nodes: &Supernodes) -> Lists {
    let mut depths = vec![0u32; nodes.count()];
    for node in (0..nodes.count()).rev() {
        if let Some(&row) = nodes.node(node).below.first() {
            depths[node] = depths[nodes.of_column[row as usize] as usize] + 1;
        }
    }
    let count = depths.iter().max().map_or(0, |&deepest| deepest as usize + 1);
    Lists::group(count, || depths.iter().copied().zip(0..))
}

#[derive(Default)]
struct Scratch {
    values: Vec<f64>,
    rows: Vec<usize>,
}

impl Scratch {
    fn invert(
        &mut self,
        nodes: &Supernodes,
        node: &Supernode,
        factor: &[f64],
        inverse: Inverse,
        values: &mut [f64],
    ) {
        use BlockStructure::{Rectangular, TriangularLower, TriangularUpper};
        let (k, m) = (node.columns.len(), node.below.len());
        let needed = m * m + m * k + k * k;
        if self.values.len() < needed {
            self.values.resize(needed, 0.0);
        }
        let (z22, rest) = self.values[..needed].split_at_mut(m * m);
        let (x, inverted) = rest.split_at_mut(m * k);
        gather(nodes, node.below, inverse, z22, &mut self.rows);

        let (top, below) = node.blocks(factor);
        inverted.fill(0.0);
        let mut inverted = MatMut::from_column_major_slice_mut(inverted, k, k);
        invert_lower_triangular(inverted.rb_mut(), top, Par::Seq);
        let inverted = inverted.rb();
        let mut x = MatMut::from_column_major_slice_mut(x, m, k);
        matmul(x.rb_mut(), Accum::Replace, below, inverted, 1.0, Par::Seq);

        let (mut z11, mut z21) =
            MatMut::from_column_major_slice_mut(values, k + m, k).split_at_row_mut(k);
        let z22 = MatRef::from_column_major_slice(z22, m, m);
        matmul(z21.rb_mut(), Accum::Replace, z22, x.rb(), -1.0, Par::Seq);
        for ((left, left_shape), (right, right_shape), sign) in [
            ((inverted.transpose(), TriangularUpper), (inverted, TriangularLower), 1.0),
            ((x.rb().transpose(), Rectangular), (z21.rb(), Rectangular), -1.0),
        ] {
            let target = z11.rb_mut();
            if k < 32 {
                // On small blocks the full product is quicker than half of it.
                matmul(target, Accum::Add, left, right, sign, Par::Seq);
            } else {
                triangular::matmul(
                    target,
                    TriangularLower,
                    Accum::Add,
                    left,
                    left_shape,
                    right,
                    right_shape,
                    sign,
                    Par::Seq,
                );
            }
        }
    }
}

/// Fills the square `z22` with the inverse on `pattern`, from the supernodes that own its columns.
fn gather(
    nodes: &Supernodes,
    pattern: &[u32],
    inverse: Inverse,
    z22: &mut [f64],
    rows: &mut Vec<usize>,
) {
    const TILE: usize = 16;
    let m = pattern.len();
    let mut first = 0;
    while first < m {
        let owner = nodes.of_column[pattern[first] as usize] as usize;
        let (node, values) = (nodes.node(owner), &inverse.values[inverse.starts[owner]..]);
        rows.clear();
        rows.extend(node.locate(&pattern[first..]));
        let owned = rows.partition_point(|&row| row < node.columns.len());
        for (offset, &column) in rows[..owned].iter().enumerate() {
            let (source, j) = (&values[column * node.height()..], first + offset);
            let target = &mut z22[j * m + j..(j + 1) * m];
            target.iter_mut().zip(&rows[offset..]).for_each(|(value, &row)| *value = source[row]);
        }
        first += owned;
    }
    for start in (0..m).step_by(TILE) {
        for i in start + 1..m {
            (start..i.min(start + TILE)).for_each(|j| z22[i * m + j] = z22[j * m + i]);
        }
    }
}
