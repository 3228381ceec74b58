//! The multifrontal Cholesky factorisation, and the inverse on the pattern of the matrix.
//!
//! A supernode's *front* is the dense square of its columns and of the rows below them. The
//! factorisation passes what is left of each front up the tree, and the inverse passes fronts down,
//! so that neither holds more than a few at a time.

use std::sync::{Mutex, PoisonError};

use crate::dense;
use crate::lists::Lists;
use crate::supernodal::Supernodes;

/// Cuts `values` into parts of these lengths, each of which one task may fill.
pub(crate) fn parts(
    mut values: &mut [f64],
    lengths: impl Iterator<Item = usize>,
) -> Vec<Mutex<&mut [f64]>> {
    lengths.map(|length| Mutex::new(values.split_off_mut(..length).unwrap_or_default())).collect()
}

pub(crate) fn fill(part: &Mutex<&mut [f64]>, write: impl FnOnce(&mut [f64])) {
    write(&mut part.lock().unwrap_or_else(PoisonError::into_inner));
}

/// Factors a lower triangle. Returns whether it was positive definite.
pub(crate) fn factorise(
    nodes: &Supernodes,
    lower: &Lists,
    values: &[f64],
    factor: &mut [f64],
) -> bool {
    type Front = Option<(usize, Vec<f64>)>;
    let parts = parts(factor, (0..nodes.count()).map(|node| nodes.node(node).values.len()));
    let visit = |index: usize, children: &mut dyn Iterator<Item = Front>| -> Front {
        if index == nodes.tree.root() {
            return (children.filter(Option::is_none).count() == 0).then_some((index, Vec::new()));
        }
        // The front takes its room only once the first branch below it is done.
        let (node, first) = (nodes.node(index), children.next());
        let size = node.height();
        let mut front = vec![0.0; size * size];
        for child in first.into_iter().chain(children) {
            let (child, left) = child?;
            let (places, skipped) = (nodes.in_parent.of(child), nodes.node(child).columns.len());
            let columns = left.chunks_exact(skipped + places.len()).skip(skipped);
            for (j, column) in columns.enumerate() {
                let target = &mut front[places[j] as usize * size..][..size];
                let entries = places[j..].iter().zip(&column[skipped + j..]);
                entries.for_each(|(&row, value)| target[row as usize] += value);
            }
        }
        for (column, target) in node.columns.clone().zip(front.chunks_exact_mut(size)) {
            lower.span(column).for_each(|at| target[nodes.entry_rows[at] as usize] += values[at]);
        }
        dense::eliminate(&mut front, size, node.columns.len()).then_some(())?;
        fill(&parts[index], |own| own.copy_from_slice(&front[..node.values.len()]));
        Some((index, front))
    };
    nodes.tree.climb(nodes.tree.root(), &visit).is_some()
}

/// Makes `selected` the inverse at each entry of `lower`.
pub(crate) fn selected_inverse(
    nodes: &Supernodes,
    factor: &[f64],
    lower: &Lists,
    selected: &mut [f64],
) {
    let entries = |node: usize| {
        let columns = nodes.node(node).columns;
        lower.starts[columns.start] as usize..lower.starts[columns.end] as usize
    };
    let parts = parts(selected, (0..nodes.count()).map(|node| entries(node).len()));
    let visit = |index: usize, (above, stride): &(Vec<f64>, usize)| {
        let (node, places) = (nodes.node(index), nodes.in_parent.of(index));
        let (size, width) = (node.height(), node.columns.len());
        let mut front = Vec::with_capacity(size * size);
        front.resize(width * size, 0.0);
        for &column in places {
            let known = &above[column as usize * stride..][..*stride];
            front.resize(front.len() + width, 0.0);
            front.extend(places.iter().map(|&row| known[row as usize]));
        }
        dense::invert(&mut front, size, &factor[node.values.clone()]);
        fill(&parts[index], |own| {
            let first = entries(index).start;
            for (column, known) in node.columns.clone().zip(front.chunks_exact(size)) {
                lower
                    .span(column)
                    .for_each(|at| own[at - first] = known[nodes.entry_rows[at] as usize]);
            }
        });
        Some((front, size))
    };
    nodes.tree.descend(nodes.tree.root(), (Vec::new(), 0), &visit);
}
