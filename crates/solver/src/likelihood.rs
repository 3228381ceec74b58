//! A model of one family's deviance, as a function of how far its components' logarithms move.
//!
//! A component that makes up the share `s` of some errors of one size, and grows by the factor `r`,
//! raises their variance by the factor `1 + s·(r − 1)`. The model is quadratic in the logarithm of
//! that, over `s`. A component that is too small to show can thus fall far in one step, where its
//! own logarithm would let it creep.
//!
//! A component that rises is taken to stand alone. Its steps are then long, which carries it past
//! the lesser mode that a prior makes where a variance is too small to show.

use crate::band::dot;
use crate::information::Information;

pub(crate) struct Deviance {
    /// Per group, its share `s`.
    shares: Vec<f64>,
    /// Minus the first derivatives, and the second ones.
    slopes: Vec<f64>,
    curvature: Vec<f64>,
}

impl Deviance {
    pub(crate) fn new(Information { observed, expected, mut matrix }: Information) -> Self {
        let (width, sums) = (observed.len(), || observed.iter().zip(&expected));
        // Scaled to the logarithmic mean of these two sums, the model is least where a lone
        // variance is most likely.
        let scale = |(&observed, &expected): (&f64, &f64)| match expected / observed {
            ratio if !(1e-30..1e30).contains(&ratio) => 0.0,
            ratio if (ratio - 1.0).abs() < 1e-6 => 1.0,
            ratio => ((ratio - 1.0) / ratio.ln()).sqrt(),
        };
        let scales = Vec::from_iter(sums().map(scale));
        let share = |k: usize| (matrix[k * (width + 1)] / observed[k].max(1e-300)).clamp(1e-9, 1.0);
        let shares = Vec::from_iter((0..width).map(share));
        for (k, row) in matrix.chunks_exact_mut(width).enumerate() {
            row.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale * scales[k]);
            row[k] = row[k].max(0.0) * (1.0 + 1e-6);
        }
        Self { shares, slopes: sums().map(|(a, b)| a - b).collect(), curvature: matrix }
    }

    pub(crate) fn groups(&self) -> usize {
        self.shares.len()
    }

    fn share(&self, group: usize, moved: &[f64]) -> f64 {
        if moved[group] > 0.0 { 1.0 } else { self.shares[group] }
    }

    /// The coordinates in which the model is quadratic.
    fn coordinates(&self, moved: &[f64]) -> Vec<f64> {
        let each = (0..moved.len()).map(|k| (self.share(k, moved), moved[k].max(-30.0)));
        each.map(|(share, by)| (share * by.exp_m1()).ln_1p() / share).collect()
    }

    /// What the deviance gains when the logarithms have `moved` so far.
    pub(crate) fn at(&self, moved: &[f64]) -> f64 {
        let u = self.coordinates(moved);
        let rows = self.curvature.chunks_exact(u.len()).zip(&self.slopes).zip(&u);
        rows.map(|((row, slope), own)| own * (dot(row, &u) / 2.0 - slope)).sum()
    }

    /// Writes the second derivatives there to the start of each column, and minus the first one to
    /// its end. What would make the matrix indefinite is left out.
    pub(crate) fn derivatives<'a>(
        &self,
        moved: &[f64],
        columns: impl Iterator<Item = &'a mut [f64]>,
    ) {
        let u = self.coordinates(moved);
        let rate = |k: usize| (moved[k] - self.share(k, moved) * u[k]).exp();
        let rates = Vec::from_iter((0..u.len()).map(rate));
        for (k, (row, column)) in self.curvature.chunks_exact(u.len()).zip(columns).enumerate() {
            let slope = rates[k] * (self.slopes[k] - dot(row, &u));
            let entries = row.iter().zip(&rates).map(|(entry, rate)| entry * rate * rates[k]);
            column.iter_mut().zip(entries).for_each(|(own, entry)| *own = entry);
            column[k] += (-slope * (1.0 - self.share(k, moved) * rates[k])).max(0.0);
            column[column.len() - 1] = slope;
        }
    }
}
