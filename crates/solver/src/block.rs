//! The dense work on one block: eliminating its local columns, and getting them back.
//!
//! A block's `band` has a stride of values per local column j: the reciprocal pivot, the
//! multipliers of the next local columns, and those of all shared columns (`LDLᵀ`, unit `L`). Its
//! part of the inverse has the same shape. Its Schur complement is a packed lower triangle.

use crate::partition::{Block, Partition};
use crate::problem::Problem;

/// The position of (i, j), with i ≥ j, in a lower triangle packed by rows.
#[inline]
pub(crate) fn packed(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums that do not wait for each other are several times as quick as one.
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    a.iter().zip(b).for_each(|(a, b)| (0..4).for_each(|k| sums[k] += a[k] * b[k]));
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

#[inline]
fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
}

impl Block {
    /// The position in `band` of the slots (i, j), with j local and i ≥ j.
    #[inline]
    pub(crate) fn band_index(&self, i: usize, j: usize) -> usize {
        let locals = usize::from(self.locals);
        let within = if i < locals { i - j } else { 1 + usize::from(self.bandwidth) + i - locals };
        j * self.stride() + within
    }

    /// Forms the block's normal equations.
    pub(crate) fn assemble(
        &self,
        (problem, partition): (&Problem, &Partition),
        weights: &[f64],
        band: &mut [f64],
        schur: &mut [f64],
    ) {
        let locals = usize::from(self.locals);
        band.fill(0.0);
        schur.fill(0.0);
        for row in self.rows() {
            let (slots, coefficients) = partition.row(problem, row);
            for (k, (&a, &coefficient)) in slots.iter().zip(coefficients).enumerate() {
                let weighted = weights[row] * coefficient;
                for (&b, &other) in slots[..=k].iter().zip(coefficients) {
                    let (i, j) = (a.max(b) as usize, a.min(b) as usize);
                    let product = weighted * other;
                    if j < locals {
                        band[self.band_index(i, j)] += product;
                    } else {
                        schur[packed(i - locals, j - locals)] += product;
                    }
                }
            }
        }
    }

    /// Eliminates the local columns. Returns whether every pivot was positive.
    pub(crate) fn eliminate(&self, band: &mut [f64], schur: &mut [f64]) -> bool {
        let (stride, reach) = (self.stride(), usize::from(self.bandwidth));
        let mut rest = band;
        while let Some((column, later)) = rest.split_at_mut_checked(stride) {
            if column[0].is_nan() || column[0] <= 0.0 {
                return false;
            }
            let reciprocal = 1.0 / column[0];
            let (near, shared) = column[1..].split_at(reach);
            for (k, target) in later.chunks_exact_mut(stride).take(reach).enumerate() {
                if near[k] != 0.0 {
                    subtract_multiple(target, near[k] * reciprocal, &near[k..]);
                    subtract_multiple(&mut target[1 + reach..], near[k] * reciprocal, shared);
                }
            }
            for (i, &value) in shared.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                subtract_multiple(&mut schur[packed(i, 0)..][..=i], value * reciprocal, shared);
            }
            column.iter_mut().for_each(|value| *value *= reciprocal);
            column[0] = reciprocal;
            rest = later;
        }
        true
    }

    /// Adds `value` times a row's coefficients to a right-hand side.
    #[inline]
    pub(crate) fn spread(row: (&[u32], &[f64]), value: f64, local: &mut [f64], shared: &mut [f64]) {
        for (&slot, coefficient) in row.0.iter().zip(row.1) {
            match (slot as usize).checked_sub(local.len()) {
                None => local[slot as usize] += value * coefficient,
                Some(slot) => shared[slot] += value * coefficient,
            }
        }
    }

    /// Forward substitution: carries the local part of a right-hand side over to the shared part.
    pub(crate) fn forward(&self, band: &[f64], local: &mut [f64], shared: &mut [f64]) {
        let reach = usize::from(self.bandwidth);
        for (j, column) in band.chunks_exact(self.stride()).enumerate() {
            let value = local[j];
            subtract_multiple(&mut local[j + 1..], value, &column[1..=reach]);
            subtract_multiple(shared, value, &column[1 + reach..]);
        }
    }

    /// Back substitution: turns `local` into the solution, given that of the shared columns.
    pub(crate) fn backward(&self, band: &[f64], local: &mut [f64], shared: &[f64]) {
        let reach = usize::from(self.bandwidth);
        for (j, column) in band.chunks_exact(self.stride()).enumerate().rev() {
            local[j] = local[j] * column[0]
                - dot(&column[1..=reach], &local[j + 1..])
                - dot(&column[1 + reach..], shared);
        }
    }

    /// Takahashi's recurrences for the local columns, from the full square of the inverse on the
    /// shared ones.
    pub(crate) fn invert(&self, band: &[f64], shared_inverse: &[f64], inverse: &mut [f64]) {
        let ((locals, width), stride) = (self.size(), self.stride());
        let reach = usize::from(self.bandwidth);
        for (j, column) in band.chunks_exact(stride).enumerate().rev() {
            let (near, shared) = column[1..].split_at(reach);
            let near = &near[..reach.min(locals - 1 - j)];
            let (target, later) = inverse[j * stride..].split_at_mut(stride);
            target.fill(0.0);
            let (own, far) = target.split_at_mut(1 + reach);
            for (k, known) in later.chunks_exact(stride).take(near.len()).enumerate() {
                subtract_multiple(far, near[k], &known[1 + reach..]);
                own[1 + k] -= dot(&near[k..], known) + dot(shared, &known[1 + reach..]);
                subtract_multiple(&mut own[2 + k..1 + near.len()], near[k], &known[1..]);
            }
            for (i, &value) in shared.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                subtract_multiple(far, value, &shared_inverse[i * width..][..width]);
            }
            own[0] = column[0] - dot(near, &own[1..]) - dot(shared, far);
        }
    }

    /// The variance of a row's adjusted value.
    #[inline]
    pub(crate) fn row_variance(
        &self,
        (slots, coefficients): (&[u32], &[f64]),
        inverse: &[f64],
        shared_inverse: &[f64],
    ) -> f64 {
        let (locals, width) = self.size();
        let entry = |a: u32, b: u32| match (a.max(b) as usize, a.min(b) as usize) {
            (i, j) if j < locals => inverse[self.band_index(i, j)],
            (i, j) => shared_inverse[(i - locals) * width + j - locals],
        };
        let mut variance = 0.0;
        for (k, (&a, &coefficient)) in slots.iter().zip(coefficients).enumerate() {
            let before: f64 =
                slots[..k].iter().zip(coefficients).map(|(&b, other)| other * entry(a, b)).sum();
            variance += coefficient * (coefficient * entry(a, a) + 2.0 * before);
        }
        variance
    }
}
