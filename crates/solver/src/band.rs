//! The `LDLᵀ` factor of a small band matrix, and its use on one vector or on the rows of a matrix.
//!
//! A band has a stride of values for each column: the diagonal, and the entries below it. Once it is
//! factored, they are the reciprocal of the pivot and the multipliers.

use std::slice::ChunksExact;

/// The rows of a matrix are padded to a multiple of this, so that their loops have no remainder.
const LANES: usize = 4;

/// The room that a row of so many values takes.
pub(crate) fn padded(width: usize) -> usize {
    width.max(1).next_multiple_of(LANES)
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
pub(crate) fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
}

/// Calls `work` with a count that is a constant if it is small, so that its loops are unrolled.
#[inline(always)]
pub(crate) fn unrolled<T>(count: usize, work: impl FnOnce(usize) -> T) -> T {
    match count {
        2 => work(2),
        3 => work(3),
        4 => work(4),
        5 => work(5),
        7 => work(7),
        8 => work(8),
        other => work(other),
    }
}

/// Factors a band in place. Returns whether every pivot was positive.
pub(crate) fn factorise(mut band: &mut [f64], stride: usize) -> bool {
    unrolled(
        stride,
        #[inline(always)]
        move |stride| {
            while let Some((column, later)) = band.split_at_mut_checked(stride) {
                if column[0].is_nan() || column[0] <= 0.0 {
                    return false;
                }
                column[0] = 1.0 / column[0];
                for k in 1..stride {
                    let Some(target) = later.get_mut((k - 1) * stride..k * stride) else { break };
                    let multiplier = column[k] * column[0];
                    subtract_multiple(target, multiplier, &column[k..]);
                    column[k] = multiplier;
                }
                band = later;
            }
            true
        },
    )
}

/// A band that is factored, and its stride.
#[derive(Clone, Copy)]
pub(crate) struct Band<'a>(pub &'a [f64], pub usize);

impl<'a> Band<'a> {
    fn columns(self) -> ChunksExact<'a, f64> {
        self.0.chunks_exact(self.1)
    }

    pub(crate) fn reciprocal_pivots(self) -> impl Iterator<Item = f64> + 'a {
        self.columns().map(|column| column[0])
    }

    /// Solves for one right-hand side, in place.
    pub(crate) fn solve(self, x: &mut [f64]) {
        self.sweep::<1, false>(x, 1);
        x.iter_mut().zip(self.reciprocal_pivots()).for_each(|(value, by)| *value *= by);
        self.sweep::<1, true>(x, 1);
    }

    /// Multiplies a matrix, whose rows are padded to `width`, by `L⁻¹`, or `BACK` by `L⁻ᵀ`.
    pub(crate) fn substitute<const BACK: bool>(self, rows: &mut [f64], width: usize) {
        for first in (0..width.min(rows.len())).step_by(3 * LANES) {
            match (width - first) / LANES {
                1 => self.sweep::<LANES, BACK>(&mut rows[first..], width),
                2 => self.sweep::<{ 2 * LANES }, BACK>(&mut rows[first..], width),
                _ => self.sweep::<{ 3 * LANES }, BACK>(&mut rows[first..], width),
            }
        }
    }

    /// The same for the first `N` values of each row, which fit into the processor's registers.
    #[inline(always)]
    fn sweep<const N: usize, const BACK: bool>(self, rows: &mut [f64], width: usize) {
        let (Self(band, stride), count) = (self, self.0.len() / self.1);
        for step in 1..count {
            let j = if BACK { count - 1 - step } else { step };
            let mut sums = [0.0; N];
            sums.copy_from_slice(&rows[j * width..][..N]);
            for k in (1..stride.min(step + 1)).rev() {
                let other = if BACK { j + k } else { j - k };
                let (multiplier, known) =
                    (band[j.min(other) * stride + k], &rows[other * width..][..N]);
                (0..N).for_each(|at| sums[at] -= multiplier * known[at]);
            }
            rows[j * width..][..N].copy_from_slice(&sums);
        }
    }

    /// Multiplies each of its rows by a function of the reciprocal pivot.
    pub(crate) fn scale(self, rows: &mut [f64], width: usize, by: impl Fn(f64) -> f64) {
        for (row, factor) in rows.chunks_exact_mut(width).zip(self.reciprocal_pivots().map(by)) {
            row.iter_mut().for_each(|value| *value *= factor);
        }
    }

    /// Takahashi's recurrences, which give the `inverse` within the band. It must be zero, and
    /// longer than the band by a stride of columns.
    pub(crate) fn invert(self, inverse: &mut [f64]) {
        unrolled(
            self.1,
            #[inline(always)]
            |stride| {
                for (j, column) in self.0.chunks_exact(stride).enumerate().rev() {
                    let (own, later) =
                        inverse[j * stride..][..stride * stride].split_at_mut(stride);
                    let mut diagonal = column[0];
                    for k in 1..stride {
                        let known = |l: usize| later[(k.min(l) - 1) * stride + k.abs_diff(l)];
                        // The entry that was found last comes last, so that the others need not wait.
                        own[k] = (1..stride).rev().fold(0.0, |sum, l| sum - column[l] * known(l));
                        diagonal -= column[k] * own[k];
                    }
                    own[0] = diagonal;
                }
            },
        );
    }
}
