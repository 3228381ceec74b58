//! The dense work on one front, a square matrix by columns, on all cores where it is large.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::band::{dot, subtract_multiple};

/// The columns that are taken in one step.
const PANEL: usize = 96;
/// A product of more multiplications than this is halved for two threads.
const TASK_WORK: usize = 3_000_000;
/// Below this many multiplications, plain loops are quicker than a call of faer.
const SMALL_WORK: usize = 1500;

/// Adds `sign · a · b` to `target`.
pub(crate) fn add_product(target: MatMut<f64>, a: MatRef<f64>, b: MatRef<f64>, sign: f64) {
    let rows = target.nrows();
    if rows < 128 || rows * a.ncols() * b.ncols() < TASK_WORK {
        return matmul(target, Accum::Add, a, b, sign, Par::Seq);
    }
    let ((top, bottom), (a_top, a_bottom)) =
        (target.split_at_row_mut(rows / 2), a.split_at_row(rows / 2));
    rayon::join(|| add_product(top, a_top, b, sign), || add_product(bottom, a_bottom, b, sign));
}

/// Subtracts `l · lᵀ` from the lower triangle of `target`.
fn subtract_gram(target: MatMut<f64>, l: MatRef<f64>) {
    use BlockStructure::{Rectangular, TriangularLower};
    let rows = target.nrows();
    if rows < 128 || rows * rows * l.ncols() < 2 * TASK_WORK {
        let (add, other) = (Accum::Add, l.transpose());
        return triangular::matmul(
            target,
            TriangularLower,
            add,
            l,
            Rectangular,
            other,
            Rectangular,
            -1.0,
            Par::Seq,
        );
    }
    let ((first, _, between, last), (top, bottom)) =
        (target.split_at_mut(rows / 2, rows / 2), l.split_at_row(rows / 2));
    let triangles = || rayon::join(|| subtract_gram(first, top), || subtract_gram(last, bottom));
    rayon::join(triangles, || add_product(between, bottom, top.transpose(), -1.0));
}

/// Subtracts the outer product of each row with itself from the lower triangle of a `square` of this
/// `size`. The rows, and the square's columns, are stored at this `width`.
pub(crate) fn subtract_square(square: &mut [f64], (rows, width): (&[f64], usize), size: usize) {
    if rows.len() * size >= 2 * SMALL_WORK {
        let all = MatRef::from_column_major_slice(rows, width, rows.len() / width);
        let square = MatMut::from_column_major_slice_mut(square, width, size);
        return subtract_gram(square.subrows_mut(0, size), all.subrows(0, size));
    }
    for row in rows.chunks_exact(width) {
        for j in (0..size).filter(|&j| row[j] != 0.0) {
            subtract_multiple(&mut square[j * width..][j..size], row[j], &row[j..]);
        }
    }
}

/// Eliminates `columns` by plain loops, within the rows and columns before `end`.
fn eliminate_plainly(
    front: &mut [f64],
    size: usize,
    columns: std::ops::Range<usize>,
    end: usize,
) -> bool {
    for j in columns {
        let (column, later) = front[j * size..].split_at_mut(size);
        if column[j].is_nan() || column[j] <= 0.0 {
            return false;
        }
        let reciprocal = 1.0 / column[j].sqrt();
        column[j..end].iter_mut().for_each(|value| *value *= reciprocal);
        for (i, target) in (j + 1..end).zip(later.chunks_exact_mut(size)) {
            let factor = column[i];
            target[i..end].iter_mut().zip(&column[i..end]).for_each(|(t, l)| *t -= factor * l);
        }
    }
    true
}

/// Makes the first `width` columns of a lower triangle those of its Cholesky factor, and the rest
/// their Schur complement. Returns whether every pivot was positive.
pub(crate) fn eliminate(front: &mut [f64], size: usize, width: usize) -> bool {
    if width == 1 || width * size * size < 2 * SMALL_WORK {
        return eliminate_plainly(front, size, 0..width, size);
    }
    for start in (0..width).step_by(PANEL) {
        let end = width.min(start + PANEL);
        if !eliminate_plainly(front, size, start..end, end) {
            return false;
        }
        let rest = MatMut::from_column_major_slice_mut(front, size, size).get_mut(start.., start..);
        let (top, _, mut below, trailing) = rest.split_at_mut(end - start, end - start);
        solve_lower_triangular_in_place(top.rb(), below.rb_mut().transpose_mut(), Par::Seq);
        subtract_gram(trailing, below.rb());
    }
    true
}

/// Fills a front's first rows and columns with the inverse, given the `factor`'s columns there and
/// the inverse in the rest. Both triangles are filled.
///
/// For a diagonal block `L₁` with `L₂` below it, and `X = L₂ L₁⁻¹`, the inverse is `Z₂₁ = −Z₂₂ X`
/// and `Z₁₁ = L₁⁻ᵀ L₁⁻¹ − Xᵀ Z₂₁` (Takahashi, Fagan and Chen 1973).
pub(crate) fn invert(front: &mut [f64], size: usize, factor: &[f64]) {
    let width = factor.len() / size;
    if width == 1 || width * size * size < 2 * SMALL_WORK {
        return invert_plainly(front, size, factor);
    }
    for start in (0..width).step_by(PANEL).rev() {
        let (end, all) =
            (width.min(start + PANEL), MatRef::from_column_major_slice(factor, size, width));
        let (top, below) = all.get(start.., start..end).split_at_row(end - start);
        let mut inverted = Mat::zeros(end - start, end - start);
        invert_lower_triangular(inverted.as_mut(), top, Par::Seq);
        let mut x = Mat::zeros(size - end, end - start);
        add_product(x.as_mut(), below, inverted.as_ref(), 1.0);

        let rest = MatMut::from_column_major_slice_mut(front, size, size).get_mut(start.., start..);
        let (mut z11, _, mut z21, z22) = rest.split_at_mut(end - start, end - start);
        add_product(z21.rb_mut(), z22.rb(), x.as_ref(), -1.0);
        add_product(z11.rb_mut(), inverted.transpose(), inverted.as_ref(), 1.0);
        add_product(z11, x.transpose(), z21.rb(), -1.0);
        for i in end..size {
            (start..end).for_each(|j| front[i * size + j] = front[j * size + i]);
        }
    }
}

fn invert_plainly(front: &mut [f64], size: usize, factor: &[f64]) {
    for (j, l) in factor.chunks_exact(size).enumerate().rev() {
        let (column, later) = front[j * size..].split_at_mut(size);
        let reciprocal = 1.0 / l[j];
        for (known, share) in later.chunks_exact(size).zip(&l[j + 1..]) {
            let share = share * reciprocal;
            column[j + 1..]
                .iter_mut()
                .zip(&known[j + 1..])
                .for_each(|(z, known)| *z -= share * known);
        }
        column[j] = reciprocal * (reciprocal - dot(&l[j + 1..], &column[j + 1..]));
        later.chunks_exact_mut(size).zip(&column[j + 1..]).for_each(|(other, z)| other[j] = *z);
    }
}
