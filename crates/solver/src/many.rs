//! Substitution for many sparse right-hand sides at once.
//!
//! A right-hand side touches only the supernodes above its entries, so each supernode works on
//! just those sides that reach it.

use std::sync::{Mutex, PoisonError};

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{ColRef, MatMut, MatRef, Par};

use crate::block::Room;
use crate::dense::add_product;
use crate::frontal::fill;
use crate::lists::Lists;
use crate::supernodal::Supernodes;

/// The entries of some right-hand sides: each with its shared column, its side and its value.
pub(crate) type Entries = [(u32, u32, f64)];

/// A part of one side: its number, some places in a node's front, and the values there.
pub(crate) type Piece<'a> = (u32, &'a [u32], &'a [f64]);

/// Some rows of the sides that reach a node, with a column for each side.
#[derive(Default)]
pub(crate) struct Part {
    node: usize,
    sides: Vec<u32>,
    values: Vec<f64>,
}

/// Solves `L Y = B`, where `own` gives each node's pieces of `B`. Returns the rows of `Y` at each
/// node that is reached, in order.
pub(crate) fn forward<'a, I: Iterator<Item = Piece<'a>>>(
    (nodes, factor): (&Supernodes, &[f64]),
    is_reached: &(dyn Fn(usize) -> bool + Sync),
    own: impl Fn(usize) -> I + Sync,
) -> Vec<Part> {
    let found = Mutex::new(Vec::new());
    let visit = |index: usize, children: &mut dyn Iterator<Item = Part>| {
        let children = Vec::from_iter(children);
        if index == nodes.tree.root() {
            return Part::default();
        }
        let passed = children.iter().flat_map(|child| child.sides.iter().copied());
        let mut sides = Vec::from_iter(passed.chain(own(index).map(|piece| piece.0)));
        sides.sort();
        sides.dedup();
        let node = nodes.node(index);
        let (size, width) = (node.height(), node.columns.len());
        let mut values = vec![0.0; size * sides.len()];
        let mut add = |(side, places, added): Piece| {
            let target = &mut values[sides.partition_point(|&it| it < side) * size..][..size];
            places.iter().zip(added).for_each(|(&row, value)| target[row as usize] += value);
        };
        own(index).for_each(&mut add);
        for child in children {
            let (places, height) =
                (nodes.in_parent.of(child.node), nodes.node(child.node).height());
            for (&side, column) in child.sides.iter().zip(child.values.chunks_exact(height)) {
                add((side, places, &column[height - places.len()..]));
            }
        }
        let (top, below) = node.blocks(factor);
        let all = MatMut::from_column_major_slice_mut(&mut values, size, sides.len());
        let (mut y, rest) = all.split_at_row_mut(width);
        solve_lower_triangular_in_place(top, y.rb_mut(), Par::Seq);
        add_product(rest, below, y.rb(), -1.0);
        let mut y = Vec::with_capacity(width * sides.len());
        values.chunks_exact(size).for_each(|column| y.extend(&column[..width]));
        let own = Part { node: index, sides: sides.clone(), values: y };
        fill(&found, |found| found.push(own));
        Part { node: index, sides, values }
    };
    nodes.tree.climb(nodes.tree.root(), is_reached, &visit);
    let mut found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    found.sort_unstable_by_key(|part| part.node);
    found
}

/// The same for sides that are given by their entries.
fn forward_entries(nodes: &Supernodes, factor: &[f64], entries: &Entries) -> Vec<Part> {
    let node_of = |&(column, ..): &(u32, u32, f64)| nodes.of_column[column as usize];
    let own = Lists::group(nodes.count(), || {
        entries.iter().map(|it @ &(column, side, value)| {
            let first = nodes.columns(node_of(it) as usize).start as u32;
            (node_of(it), (side, [column - first], [value]))
        })
    });
    let is_reached = nodes.tree.above(entries.iter().map(node_of));
    let pieces =
        |node| own.of(node).iter().map(|(side, place, value)| (*side, &place[..], &value[..]));
    forward((nodes, factor), &|node| is_reached[node], pieces)
}

/// Shows `add` the parts of `YᵀY`, which is `Bᵀ N⁻¹ B`: each a list of sides, and their square.
/// Only neighbouring sides that are `together` are multiplied.
pub(crate) fn squares(
    forwarded: &[Part],
    together: impl Fn(&u32, &u32) -> bool,
    mut add: impl FnMut(&[u32], &[f64]),
) {
    let mut room = Room::default();
    for part in forwarded.iter().filter(|part| !part.sides.is_empty()) {
        let (width, mut rest) = (part.values.len() / part.sides.len(), &part.values[..]);
        for sides in part.sides.chunk_by(&together) {
            let count = sides.len();
            let own = rest.split_off(..width * count).unwrap_or_default();
            let (y, [square]) =
                (MatRef::from_column_major_slice(own, width, count), room.zeros([count * count]));
            let target = MatMut::from_column_major_slice_mut(square, count, count);
            add_product(target, y.transpose(), y, 1.0);
            add(sides, square);
        }
    }
}

/// `Bᵀ N⁻¹ B` for `count` sides, which needs no back substitution.
pub(crate) fn products(
    nodes: &Supernodes,
    factor: &[f64],
    entries: &Entries,
    count: usize,
) -> Vec<f64> {
    let mut sums = vec![0.0; count * count];
    squares(
        &forward_entries(nodes, factor, entries),
        |_, _| true,
        |sides, square| {
            for (&side, column) in sides.iter().zip(square.chunks_exact(sides.len())) {
                let target = &mut sums[side as usize * count..][..count];
                sides
                    .iter()
                    .zip(column)
                    .for_each(|(&other, value)| target[other as usize] += value);
            }
        },
    );
    sums
}

/// The `wanted` rows of `N⁻¹ B`, each with `count` values.
pub(crate) fn solutions(
    nodes: &Supernodes,
    factor: &[f64],
    (entries, count): (&Entries, usize),
    wanted: &[u32],
) -> Vec<f64> {
    let forwarded = forward_entries(nodes, factor, entries);
    let homes = || wanted.iter().map(|&it| nodes.of_column[it as usize]);
    let asked = Lists::group(nodes.count(), || homes().zip(0u32..));
    let is_needed = nodes.tree.above(homes());
    let mut all = vec![0.0; wanted.len() * count];
    let rows = Vec::from_iter(all.chunks_exact_mut(count).map(Mutex::new));
    let visit = |index: usize, above: &Vec<f64>| {
        let node = is_needed[index].then(|| nodes.node(index))?;
        let (size, width) = (node.height(), node.columns.len());
        let mut values = Vec::with_capacity(size * count);
        values.resize(width * count, 0.0);
        nodes
            .in_parent
            .of(index)
            .iter()
            .for_each(|&row| values.extend(&above[row as usize * count..][..count]));
        let (mut x, known) =
            MatMut::from_row_major_slice_mut(&mut values, size, count).split_at_row_mut(width);
        if let Ok(at) = forwarded.binary_search_by_key(&index, |part| part.node) {
            let Part { sides, values, .. } = &forwarded[at];
            for (&side, y) in sides.iter().zip(values.chunks_exact(width)) {
                x.rb_mut().col_mut(side as usize).copy_from(ColRef::from_slice(y));
            }
        }
        let (top, below) = node.blocks(factor);
        add_product(x.rb_mut(), below.transpose(), known.rb(), -1.0);
        solve_upper_triangular_in_place(top.transpose(), x, Par::Seq);
        for &at in asked.of(index) {
            let row = wanted[at as usize] as usize - node.columns.start;
            fill(&rows[at as usize], |own| own.copy_from_slice(&values[row * count..][..count]));
        }
        Some(values)
    };
    nodes.tree.descend(nodes.tree.root(), Vec::new(), &visit);
    drop(rows);
    all
}
