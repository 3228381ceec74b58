//! Substitution for many sparse right-hand sides at once.
//!
//! A right-hand side touches only the supernodes above its entries, so each supernode works on
//! just those sides that reach it.

use std::collections::BTreeMap;

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef, Par};

use crate::dense::add_product;
use crate::frontal::{fill, parts};
use crate::lists::Lists;
use crate::supernodal::Supernodes;

/// The entries of some right-hand sides: each with its shared column, its side and its value.
pub(crate) type Entries = [(u32, u32, f64)];

/// What a supernode has of `L⁻¹B`, and below that what it passes on, with a column for each side.
struct Part {
    node: usize,
    sides: Vec<u32>,
    values: Vec<f64>,
}

/// Solves `L Y = B`, and shows `found` each supernode's rows of `Y` under the sides that reach it.
fn forward(
    (nodes, factor): (&Supernodes, &[f64]),
    (entries, count): (&Entries, usize),
    mut found: impl FnMut(usize, &[u32], MatRef<f64>),
) {
    let own = Lists::group(nodes.count(), || {
        entries.iter().map(|&it| (nodes.of_column[it.0 as usize], it))
    });
    let (mut waiting, mut slots) = (BTreeMap::<usize, Vec<Part>>::new(), vec![u32::MAX; count]);
    for index in 0..nodes.count() {
        let children = waiting
            .first_entry()
            .filter(|it| *it.key() == index)
            .map_or(Vec::new(), |it| it.remove());
        if children.is_empty() && own.of(index).is_empty() {
            continue;
        }
        let mut sides = Vec::new();
        let passed = children.iter().flat_map(|child| child.sides.iter().copied());
        for side in passed.chain(own.of(index).iter().map(|it| it.1)) {
            if slots[side as usize] == u32::MAX {
                slots[side as usize] = sides.len() as u32;
                sides.push(side);
            }
        }
        let node = nodes.node(index);
        let (size, width) = (node.height(), node.columns.len());
        let mut values = vec![0.0; size * sides.len()];
        for &(column, side, value) in own.of(index) {
            values[slots[side as usize] as usize * size + column as usize - node.columns.start] +=
                value;
        }
        for child in children {
            let (places, height) =
                (nodes.in_parent.of(child.node), nodes.node(child.node).height());
            for (&side, column) in child.sides.iter().zip(child.values.chunks_exact(height)) {
                let target = &mut values[slots[side as usize] as usize * size..][..size];
                let passed = places.iter().zip(&column[height - places.len()..]);
                passed.for_each(|(&row, value)| target[row as usize] += value);
            }
        }
        sides.iter().for_each(|&side| slots[side as usize] = u32::MAX);

        let (top, below) = node.blocks(factor);
        let all = MatMut::from_column_major_slice_mut(&mut values, size, sides.len());
        let (mut y, rest) = all.split_at_row_mut(width);
        solve_lower_triangular_in_place(top, y.rb_mut(), Par::Seq);
        add_product(rest, below, y.rb(), -1.0);
        found(index, &sides, y.rb());
        let parent = nodes.tree.parents[index] as usize;
        if parent != nodes.tree.root() {
            waiting.entry(parent).or_default().push(Part { node: index, sides, values });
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
    let (mut sums, mut own) = (vec![0.0; count * count], Vec::new());
    forward((nodes, factor), (entries, count), |_, sides, y| {
        own.clear();
        own.resize(sides.len() * sides.len(), 0.0);
        add_product(
            MatMut::from_column_major_slice_mut(&mut own, sides.len(), sides.len()),
            y.transpose(),
            y,
            1.0,
        );
        for (&side, column) in sides.iter().zip(own.chunks_exact(sides.len())) {
            let target = &mut sums[side as usize * count..][..count];
            sides.iter().zip(column).for_each(|(&other, value)| target[other as usize] += value);
        }
    });
    sums
}

/// The `wanted` rows of `N⁻¹ B`, each with `count` values.
pub(crate) fn solutions(
    nodes: &Supernodes,
    factor: &[f64],
    (entries, count): (&Entries, usize),
    wanted: &[u32],
) -> Vec<f64> {
    let mut forwarded = BTreeMap::new();
    forward((nodes, factor), (entries, count), |node, sides, y| {
        forwarded.insert(node, (sides.to_vec(), y.to_owned()));
    });
    let asked = Lists::group(nodes.count(), || {
        wanted.iter().map(|&it| nodes.of_column[it as usize]).zip(0u32..)
    });
    let mut is_needed = vec![false; nodes.count() + 1];
    for (node, &parent) in nodes.tree.parents.iter().enumerate() {
        is_needed[node] |= !asked.of(node).is_empty();
        is_needed[parent as usize] |= is_needed[node];
    }
    let mut all = vec![0.0; wanted.len() * count];
    let rows = parts(&mut all, wanted.iter().map(|_| count));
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
        if let Some((sides, y)) = forwarded.get(&index) {
            sides
                .iter()
                .zip(y.col_iter())
                .for_each(|(&side, y)| x.rb_mut().col_mut(side as usize).copy_from(y));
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
