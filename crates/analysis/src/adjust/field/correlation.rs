//! How the signal at two points is correlated: by Matérn's function of order 5/2, and by a level.

use faer::Mat;

use crate::plane::{Xy, distance};

/// The signal includes a level with this share of its variance, as a datum shifts every change alike.
pub(super) const LEVEL_SHARE: f64 = 0.3;

/// The distances in km from some points, by row, to others, by column.
pub(super) struct Distances(Mat<f64>);

impl Distances {
    pub(super) fn between(rows: &[Xy], columns: &[Xy]) -> Self {
        Self(Mat::from_fn(rows.len(), columns.len(), |a, b| distance(rows[a], columns[b])))
    }

    pub(super) fn to(&self, column: usize) -> &[f64] {
        self.0.col_as_slice(column)
    }

    pub(super) fn correlations(&self, length_km: f64) -> Mat<f64> {
        let (mut all, per_km) = (self.0.clone(), 5.0_f64.sqrt() / length_km);
        for column in 0..all.ncols() {
            let own = all.col_as_slice_mut(column).iter_mut();
            own.for_each(|km| *km = matern(per_km * *km) + LEVEL_SHARE);
        }
        all
    }
}

/// `(1 + r + r²/3)·exp(−r)`, to twelve decimals.
///
/// A grid needs ten million of these, and calls of `exp` would take most of its time. The series
/// for `exp(−r/256)`, squared eight times, can instead be worked out for several points at once.
#[inline]
fn matern(r: f64) -> f64 {
    let r = r.min(40.0);
    let terms = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
    let root = terms.iter().fold(1.0 / 5040.0, |sum, term| term - sum * (r / 256.0));
    (1.0 + r + r * r * (1.0 / 3.0)) * (0..8).fold(root, |power, _| power * power)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_agrees_with_the_exponential() {
        for r in (0..10_000).map(|step| f64::from(step) / 100.0) {
            let exact = (1.0 + r + r * r / 3.0) * (-r).exp();
            assert!((super::matern(r) - exact).abs() < 1e-12, "at {r}");
        }
    }
}
