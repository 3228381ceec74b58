//! The dense work on one block: eliminating its local columns, and getting them back.
//!
//! A block's normal matrix has a band `B` among the local columns, a sparse part `C` between those
//! and the shared columns, and a square among the shared ones. Its part of the factor is the
//! factored band, and then `C` at its outer links. Its part of the inverse is the local columns'
//! variances, the covariances at its links, and the shared columns' triangle, packed by rows.

use faer::{MatMut, MatRef};

use crate::band::{self, Band, dot, padded, unrolled};
use crate::dense::{add_product, subtract_square};
use crate::frontal::Front;
use crate::partition::{Block, Partition};
use crate::problem::Problem;

/// The position of (i, j) in a lower triangle that is packed by rows.
#[inline]
pub(crate) fn packed([i, j]: [usize; 2]) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

/// Room to work in, which serves one block after another.
#[derive(Default)]
pub(crate) struct Room(Vec<f64>);

impl Room {
    /// Arrays of zeros, of these lengths.
    #[inline]
    pub(crate) fn zeros<const N: usize>(&mut self, lengths: [usize; N]) -> [&mut [f64]; N] {
        self.0.clear();
        self.0.resize(lengths.iter().sum(), 0.0);
        let mut rest = &mut self.0[..];
        lengths.map(|length| rest.split_off_mut(..length).unwrap_or_default())
    }
}

/// A block with the rows that it is made of.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub block: &'a Block,
    pub problem: &'a Problem,
    pub partition: &'a Partition,
}

impl<'a> Rows<'a> {
    /// Adds `value` times a row's coefficients to a right-hand side.
    #[inline]
    pub(crate) fn spread(self, row: usize, value: f64, local: &mut [f64], shared: &mut [f64]) {
        let (slots, coefficients) = self.partition.row(self.problem, row);
        for (&slot, coefficient) in slots.iter().zip(coefficients) {
            match (slot as usize).checked_sub(local.len()) {
                None => local[slot as usize] += value * coefficient,
                Some(slot) => shared[slot] += value * coefficient,
            }
        }
    }

    /// Calls `each` for each two entries of a row, with the higher slot, the lower one and the
    /// product of their coefficients. An entry is also paired with itself.
    #[inline(always)]
    fn pairs(self, row: usize, mut each: impl FnMut(usize, usize, f64)) {
        let (slots, coefficients) = self.partition.row(self.problem, row);
        unrolled(
            slots.len(),
            #[inline(always)]
            |count| {
                let (slots, coefficients) = (&slots[..count], &coefficients[..count]);
                for k in 0..count {
                    for l in 0..k + 1 {
                        let (a, b) = (slots[k] as usize, slots[l] as usize);
                        each(a.max(b), a.min(b), coefficients[k] * coefficients[l]);
                    }
                }
            },
        );
    }

    /// Finds the entry of a higher and a lower slot in the block's whole matrix. That has the band
    /// and some `margin`, and then for each slot a padded row of the shared columns.
    #[inline(always)]
    fn layout(self, margin: usize) -> (usize, impl Fn(usize, usize) -> usize + Copy) {
        let ((locals, shared), reach) = (self.block.size(), usize::from(self.block.bandwidth));
        let (band, width) = ((locals + margin) * (reach + 1), padded(shared));
        let at = move |i: usize, j: usize| {
            std::hint::select_unpredictable(i < locals, j * reach, band - locals + j * width) + i
        };
        (band, at)
    }

    /// The outer links, each as its shared column and its local one.
    #[inline]
    fn outer_links(self) -> impl Iterator<Item = (usize, usize)> + 'a {
        let outer = &self.partition.links_of(self.block)[self.block.inner_links.into()..];
        outer.iter().map(|&[i, j]| (usize::from(i) - self.block.size().0, usize::from(j)))
    }

    /// The band in its part of the factor, and each entry of `C` with its two columns.
    #[inline]
    pub(crate) fn factored(
        self,
        factor: &'a [f64],
    ) -> (Band<'a>, impl Iterator<Item = ((usize, usize), &'a f64)>) {
        let (own, stride) = (&factor[self.block.span(|at| at.factor)], self.block.stride());
        let (band, links) = own.split_at(self.block.size().0 * stride);
        (Band(band, stride), self.outer_links().zip(links))
    }

    /// Fills its `own` part of the factor, and adds its Schur complement to a front, in which its
    /// shared columns have these `places`. `added` goes to the diagonal of the local columns.
    /// Returns whether every pivot was positive.
    pub(crate) fn eliminate(
        self,
        (weights, added): (&[f64], impl Iterator<Item = f64>),
        own: &mut [f64],
        (front, places): (&mut Front, &[u32]),
        room: &mut Room,
    ) -> bool {
        let ((locals, shared), stride) = (self.block.size(), self.block.stride());
        if locals == 0 {
            for row in self.block.rows() {
                self.pairs(row, |i, j, it| front.add([places[i], places[j]], weights[row] * it));
            }
            return true;
        }
        let ((band, links), width) = (own.split_at_mut(locals * stride), padded(shared));
        let ([matrix], (_, at)) =
            (room.zeros([band.len() + (locals + shared) * width]), self.layout(0));
        (0..locals).zip(added).for_each(|(j, added)| matrix[at(j, j)] = added);
        for (row, weight) in self.block.rows().zip(&weights[self.block.rows()]) {
            self.pairs(
                row,
                #[inline(always)]
                |i, j, product| matrix[at(i, j)] += weight * product,
            );
        }
        band.copy_from_slice(&matrix[..band.len()]);
        let (outer, square) = matrix[band.len()..].split_at_mut(locals * width);
        self.outer_links().zip(links).for_each(|((i, j), link)| *link = outer[j * width + i]);
        if !band::factorise(band, stride) {
            return false;
        }
        Band(band, stride).substitute::<false>(outer, width);
        Band(band, stride).scale(outer, width, f64::sqrt);
        subtract_square(square, (outer, width), shared);
        for (j, &column) in places.iter().enumerate() {
            let entries = places[j..].iter().zip(&square[j * width + j..]);
            entries.for_each(|(&row, &value)| front.add([row, column], value));
        }
        true
    }

    /// Fills its `own` part of the inverse and the variances of its rows' adjusted values, from a
    /// front of the inverse in which its shared columns have these `places`.
    pub(crate) fn invert(
        self,
        factor: &'a [f64],
        (own, row_variances): (&mut [f64], &mut [f64]),
        (front, places): (&Front, &[u32]),
        room: &mut Room,
    ) {
        let ((locals, shared), stride) = (self.block.size(), self.block.stride());
        let (variances, rest) = own.split_at_mut(locals);
        let (links, triangle) = rest.split_at_mut(self.block.links());
        for (i, &column) in places.iter().enumerate() {
            let (known, line) =
                (front.column(column as usize), &mut triangle[packed([i, 0])..][..=i]);
            line.iter_mut().zip(places).for_each(|(value, &row)| *value = known[row as usize]);
        }
        if locals == 0 {
            return self.row_variances(row_variances, |i, j| triangle[packed([i, j])]);
        }
        // With `X = B⁻¹C` and the inverse `Z` of the shared columns, the inverse is `−XZ` between
        // the two kinds of column, and `B⁻¹ + XZXᵀ` among the local ones.
        let (width, (length, at)) = (padded(shared), self.layout(stride));
        let [x, inverse] = room.zeros([locals * width, length + (locals + shared) * width]);
        let (near, rest) = inverse.split_at_mut(length);
        let (outer, square) = rest.split_at_mut(locals * width);
        for (line, &column) in square.chunks_exact_mut(width).zip(places) {
            let known = front.column(column as usize);
            line.iter_mut().zip(places).for_each(|(value, &row)| *value = known[row as usize]);
        }
        let (band, entries) = self.factored(factor);
        entries.for_each(|((i, j), &value)| x[j * width + i] = value);
        band.substitute::<false>(x, width);
        band.scale(x, width, |reciprocal| reciprocal);
        band.substitute::<true>(x, width);
        add_product(
            MatMut::from_column_major_slice_mut(outer, width, locals),
            MatRef::from_column_major_slice(square, width, shared),
            MatRef::from_column_major_slice(x, width, locals).subrows(0, shared),
            -1.0,
        );
        band.invert(near);
        let inner = self.partition.links_of(self.block)[..self.block.inner_links.into()].iter();
        for [i, j] in inner.map(|link| link.map(usize::from)).chain((0..locals).map(|j| [j, j])) {
            near[at(i, j)] -= dot(&x[j * width..][..width], &outer[i * width..]);
        }
        let entry = |i: usize, j: usize| inverse[at(i, j)];
        variances.iter_mut().enumerate().for_each(|(j, variance)| *variance = entry(j, j));
        for (link, &[i, j]) in links.iter_mut().zip(self.partition.links_of(self.block)) {
            *link = entry(i.into(), j.into());
        }
        self.row_variances(row_variances, entry);
    }

    /// Fills in the variance of each row's adjusted value, given each `entry` of the inverse.
    #[inline]
    fn row_variances(self, variances: &mut [f64], entry: impl Fn(usize, usize) -> f64) {
        for (row, variance) in self.block.rows().zip(variances) {
            let mut sum = 0.0;
            self.pairs(
                row,
                #[inline(always)]
                |i, j, product| {
                    sum += if i == j { product } else { 2.0 * product } * entry(i, j);
                },
            );
            *variance = sum;
        }
    }
}
