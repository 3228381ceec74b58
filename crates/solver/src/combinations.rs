//! The covariances of many linear combinations, which the selected inverse does not have.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatMut, Par};
use rayon::prelude::*;

use crate::column::Column;
use crate::many;
use crate::solution::Solution;

type Sum = Vec<(Column, f64)>;

/// A column whose sd, given the earlier ones, is under this share of its own adds nothing to them.
const REPEATED: f64 = 1e-6;

#[doc(hidden)]
impl Solution {
    /// A column's number among the shared ones, unless it is local.
    fn shared(&self, column: Column) -> Option<u32> {
        self.structure.places[column.index()]
            .checked_sub(self.structure.partition.total.local as u32)
    }

    fn entries(&self, sums: &[Sum]) -> Option<Vec<(u32, u32, f64)>> {
        let all = sums.iter().zip(0..).flat_map(|(sum, side)| sum.iter().map(move |it| (it, side)));
        all.map(|(&(column, factor), side)| Some((self.shared(column)?, side, factor))).collect()
    }

    /// The covariance matrix of some sums.
    pub fn covariance_of(&self, sums: &[Sum]) -> Vec<f64> {
        if let Some(entries) = self.entries(sums) {
            return many::products(
                &self.structure.supernodes,
                &self.factor.shared,
                &entries,
                sums.len(),
            );
        }
        let row = |sum: &Sum| {
            let with = self.covariances_with(sum);
            sums.iter()
                .map(move |other| other.iter().map(|(at, k)| k * with[at.index()]).sum::<f64>())
        };
        sums.par_iter().flat_map_iter(row).collect()
    }

    /// For each of the `wanted` columns in turn, its covariance with each sum.
    pub fn covariances_between(&self, wanted: &[Column], sums: &[Sum]) -> Vec<f64> {
        let shared: Option<Vec<u32>> = wanted.iter().map(|&column| self.shared(column)).collect();
        if let Some((shared, entries)) = shared.zip(self.entries(sums)).filter(|_| !sums.is_empty())
        {
            let sides = (&entries[..], sums.len());
            return many::solutions(
                &self.structure.supernodes,
                &self.factor.shared,
                sides,
                &shared,
            );
        }
        let each = Vec::from_iter(sums.iter().map(|sum| self.covariances_with(sum)));
        wanted.iter().flat_map(|at| each.iter().map(|with| with[at.index()])).collect()
    }

    /// For each of the `wanted` columns in turn, a number for each of the `given` ones. The product
    /// of two such lists is the covariance that their columns owe to the given ones.
    pub fn loadings(&self, wanted: &[Column], given: &[Column]) -> Vec<f64> {
        let (count, sums) = (given.len(), Vec::from_iter(given.iter().map(|&it| vec![(it, 1.0)])));
        let mut all = self.covariances_between(&[wanted, given].concat(), &sums);
        let mut lower = all.split_off(wanted.len() * count);
        for j in 0..count {
            let (done, rest) = lower.split_at_mut(j * count);
            let (variance, own) = (rest[j], &mut rest[j..count]);
            for earlier in done.chunks_exact(count).filter(|earlier| earlier[j] != 0.0) {
                own.iter_mut().zip(&earlier[j..]).for_each(|(own, it)| *own -= it * earlier[j]);
            }
            match own[0].sqrt() {
                root if root > REPEATED * variance.sqrt() => {
                    own.iter_mut().for_each(|it| *it /= root)
                }
                _ => {
                    own.fill(0.0);
                    own[0] = f64::MAX.sqrt();
                }
            }
        }
        let lower = Mat::from_fn(count, count, |row, column| lower[column * count + row]);
        all.par_chunks_mut(1024 * count.max(1)).for_each(|some| {
            let columns = some.len() / count;
            let some = MatMut::from_column_major_slice_mut(some, count, columns);
            solve_lower_triangular_in_place(lower.as_ref(), some, Par::Seq);
        });
        all
    }
}
