//! The multifrontal Cholesky factorisation, and the inverse on the pattern of the factor.
//!
//! A supernode's *front* is the dense square of its columns and of the rows below them. The
//! factorisation passes what is left of each front up the tree, and the inverse passes fronts down,
//! so that neither holds more than a few at a time. The normal matrix itself is never formed.

use std::sync::{Mutex, PoisonError};

use crate::dense;
use crate::memory::Spare;
use crate::supernodal::Supernodes;

/// A square matrix, by columns.
pub(crate) struct Front<'a> {
    values: Vec<f64>,
    size: usize,
    spare: &'a Spare,
}

impl Drop for Front<'_> {
    fn drop(&mut self) {
        self.spare.give_back(std::mem::take(&mut self.values));
    }
}

impl<'a> Front<'a> {
    /// A front whose first `width` columns are zero. The others are yet to be added.
    fn new(size: usize, width: usize, spare: &'a Spare) -> Self {
        let mut values = spare.take(size * size);
        values.resize(width * size, 0.0);
        Self { values, size, spare }
    }

    /// Adds to an entry of the lower triangle, whose row and column may come in either order.
    #[inline]
    pub(crate) fn add(&mut self, [a, b]: [u32; 2], value: f64) {
        self.values[a.min(b) as usize * self.size + a.max(b) as usize] += value;
    }

    #[inline]
    pub(crate) fn column(&self, column: usize) -> &[f64] {
        &self.values[column * self.size..][..self.size]
    }
}

/// Cuts `values` into parts of these lengths.
pub(crate) fn parts(
    mut values: &mut [f64],
    lengths: impl Iterator<Item = usize>,
) -> impl Iterator<Item = &mut [f64]> {
    lengths.map(move |length| values.split_off_mut(..length).unwrap_or_default())
}

/// Writes to a part that one task of a walk through the tree has to itself.
#[inline]
pub(crate) fn fill<T, R>(part: &Mutex<T>, write: impl FnOnce(&mut T) -> R) -> R {
    write(&mut part.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Factors the sum of what `add` gives each node's front, and returns whether that was positive
/// definite. `add` may fail too. It is also called for the tree's root, whose front is empty.
pub(crate) fn factorise(
    nodes: &Supernodes,
    factor: &mut [f64],
    add: impl Fn(usize, &mut Front) -> bool + Sync,
) -> bool {
    type Left<'a> = Option<(usize, Front<'a>)>;
    let spare = &Spare::default();
    let lengths = (0..nodes.count()).map(|node| nodes.node(node).values.len());
    let parts = Vec::from_iter(parts(factor, lengths).map(Mutex::new));
    let visit = |index: usize, children: &mut dyn Iterator<Item = Left<'_>>| {
        if index == nodes.tree.root() {
            let worked = children.filter(Option::is_none).count() == 0;
            let mut front = Front::new(0, 0, spare);
            return (worked && add(index, &mut front)).then_some((index, front));
        }
        // The front takes its room only once the first branch below it is done.
        let (node, first) = (nodes.node(index), children.next());
        let size = node.height();
        let mut front = Front::new(size, size, spare);
        for child in first.into_iter().chain(children) {
            let (child, left) = child?;
            let places = nodes.in_parent.of(child);
            let skipped = left.size - places.len();
            for (j, &column) in places.iter().enumerate() {
                let target = &mut front.values[column as usize * size..][..size];
                let entries = places[j..].iter().zip(&left.column(skipped + j)[skipped + j..]);
                entries.for_each(|(&row, value)| target[row as usize] += value);
            }
        }
        add(index, &mut front).then_some(())?;
        dense::eliminate(&mut front.values, size, node.columns.len()).then_some(())?;
        fill(&parts[index], |own| own.copy_from_slice(&front.values[..node.values.len()]));
        Some((index, front))
    };
    nodes.tree.climb(nodes.tree.root(), &|_| true, &visit).is_some()
}

/// Shows `found` each node's front of the inverse, with both triangles, and the root's empty one.
pub(crate) fn invert(nodes: &Supernodes, factor: &[f64], found: impl Fn(usize, &Front) + Sync) {
    let spare = &Spare::default();
    let visit = |index: usize, above: &Front| {
        let (node, places) = (nodes.node(index), nodes.in_parent.of(index));
        let (size, width) = (node.height(), node.columns.len());
        let mut front = Front::new(size, width, spare);
        let values = &mut front.values;
        for &column in places {
            let known = above.column(column as usize);
            values.resize(values.len() + width, 0.0);
            values.extend(places.iter().map(|&row| known[row as usize]));
        }
        dense::invert(values, size, &factor[node.values.clone()]);
        found(index, &front);
        Some(front)
    };
    let root = Front::new(0, 0, spare);
    found(nodes.tree.root(), &root);
    nodes.tree.descend(nodes.tree.root(), root, &visit);
}
