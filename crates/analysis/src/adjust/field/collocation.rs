//! Least-squares collocation: the smooth signal in changes whose errors have a known covariance.
//!
//! With the changes `d`, their covariance `Q` and the signal's `σ²K`, the signal is
//! `σ²K (σ²K + Q)⁻¹ d`. Neither the size `σ` nor the length in `K` is known, so the answer is averaged
//! over a grid of both, each weighted by its likelihood. That keeps the sd above zero where no signal
//! shows. Whitening `K` by `Q` and finding its eigenvectors makes every further size nearly free.

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Col, Mat, Par, Side};
use rayon::prelude::*;

use super::correlation::{Distances, LEVEL_SHARE};
use crate::classical::median;
use crate::plane::{Xy, distance};

/// Every point has this share of the usual sd as an error of its own, so that none is held exactly.
const LEAST_ERROR: f64 = 0.15;
/// The least size, as a share of the usual sd, and the step to the next.
const LEAST_SIZE: f64 = 0.1;
const SIZE_STEP: f64 = 1.3;
/// The lengths run from this many spacings of the points to their extent, in at most so many steps.
const LEAST_LENGTH: f64 = 0.7;
const MOST_LENGTHS: usize = 8;
/// A size and length with less of the whole weight are left out.
const NEGLIGIBLE: f64 = 1e-3;
/// Points are set apart in so many rounds, each taking those within this share of the worst.
const ROUNDS: usize = 3;
const SHARE_OF_WORST: f64 = 0.7;

/// The signal at one length.
struct Basis {
    length_km: f64,
    /// `(σ²K + Q)⁻¹` is `vectors · diag(1 / (σ²·roots + 1)) · vectorsᵀ`.
    vectors: Mat<f64>,
    roots: Vec<f64>,
    /// `vectorsᵀ · d`.
    data: Col<f64>,
    /// Each `σ²`, with its weight.
    sizes: Vec<(f64, f64)>,
}

impl Basis {
    /// `lower` is the Cholesky factor of `Q`. The weights are left as logarithms.
    fn new(
        distances: &Distances,
        length_km: f64,
        lower: &Mat<f64>,
        values: &Col<f64>,
        variances: &[f64],
    ) -> Option<Self> {
        let mut whitened = distances.correlations(length_km);
        solve_lower_triangular_in_place(lower.as_ref(), whitened.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(
            lower.as_ref(),
            whitened.as_mut().transpose_mut(),
            Par::Seq,
        );
        let eigen = whitened.self_adjoint_eigen(Side::Lower).ok()?;
        let roots = Vec::from_iter(eigen.S().column_vector().iter().map(|root| root.max(0.0)));
        let mut vectors = eigen.U().to_owned();
        solve_upper_triangular_in_place(lower.transpose(), vectors.as_mut(), Par::Seq);
        let data = vectors.transpose() * values;
        let likelihood = |variance: f64| {
            let terms = roots.iter().zip(data.iter()).map(|(root, z)| (variance * root + 1.0, z));
            -terms.map(|(total, z)| total.ln() + z * z / total).sum::<f64>() / 2.0
        };
        let sizes = variances.iter().map(|&variance| (variance, likelihood(variance))).collect();
        Some(Self { length_km, vectors, roots, data, sizes })
    }

    /// Per point, how far it is from what the others say, and the sd of that.
    fn misfits(&self, variance: f64) -> Vec<(f64, f64)> {
        let misfit = |point: usize| {
            let terms = self.vectors.row(point).iter().zip(&self.roots).zip(self.data.iter());
            let (sum, weight) = terms.fold((0.0, 0.0), |(sum, weight), ((v, root), z)| {
                let share = v / (variance * root + 1.0);
                (sum + share * z, weight + share * v)
            });
            (sum / weight, f64::sqrt(1.0 / weight))
        };
        (0..self.roots.len()).map(misfit).collect()
    }
}

/// The signal at a point.
#[derive(Clone, Copy)]
pub(super) struct Smooth {
    pub ugal: f64,
    pub sd_ugal: f64,
    /// The share of the signal's variance that the points settle.
    pub known: f64,
}

/// A field that was fitted to the changes at some points.
pub(super) struct Collocation {
    points: Vec<Xy>,
    bases: Vec<Basis>,
    /// The usual distance from a point to the next.
    pub spacing_km: f64,
    /// Per point, whether its change is its own, and so tells nothing of the field.
    pub is_local: Vec<bool>,
}

impl Collocation {
    /// A point is local if it is over `critical` sds from what the others say. There is no field for
    /// points that all lie at one spot.
    pub(super) fn fit(
        points: Vec<Xy>,
        values: &[f64],
        covariance: &[f64],
        critical: f64,
    ) -> Option<Self> {
        let count = points.len();
        let distances = Distances::between(&points, &points);
        let apart = |at: usize| distances.to(at).iter().copied().filter(|km| *km > 1e-3);
        let spacing_km = median((0..count).filter_map(|at| apart(at).reduce(f64::min)));
        let extent_km = (0..count).flat_map(apart).reduce(f64::max)?;
        let ratio = extent_km / (LEAST_LENGTH * spacing_km);
        let steps = (ratio.log(1.4).ceil() as usize).clamp(1, MOST_LENGTHS - 1);
        let lengths =
            Vec::from_iter((0..=steps).map(|at| extent_km / ratio.powf(at as f64 / steps as f64)));

        let sd_ugal =
            median((0..count).map(|at| covariance[at * (count + 1)].max(0.0).sqrt())).max(0.1);
        let largest = values.iter().fold(sd_ugal, |most, value| value.abs().max(most));
        let sizes =
            std::iter::successors(Some(LEAST_SIZE * sd_ugal), |size| Some(size * SIZE_STEP));
        let variances =
            Vec::from_iter(sizes.take_while(|size| *size < 3.0 * largest).map(|it| it * it));

        let mut errors = Mat::from_fn(count, count, |a, b| covariance[a * count + b]);
        (0..count).for_each(|at| errors[(at, at)] += (LEAST_ERROR * sd_ugal).powi(2));
        let (values, mut is_local) = (Col::from_fn(count, |at| values[at]), vec![false; count]);
        for round in 0.. {
            let lower = errors.llt(Side::Lower).ok()?.L().to_owned();
            let bases = lengths
                .par_iter()
                .map(|&km| Basis::new(&distances, km, &lower, &values, &variances));
            let bases: Vec<Basis> = bases.collect::<Option<_>>()?;
            let all =
                bases.iter().flat_map(|basis| basis.sizes.iter().map(move |size| (basis, *size)));
            let (basis, (variance, best)) = all.max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
            let misfits = basis.misfits(variance);
            let worst = misfits.iter().fold(0.0, |most, (ugal, sd)| (ugal / sd).abs().max(most));
            if round == ROUNDS || worst <= critical {
                return Some(Self { points, bases: weighted(bases, best), spacing_km, is_local });
            }
            for (at, (ugal, sd)) in misfits.into_iter().enumerate() {
                if (ugal / sd).abs() > critical.max(SHARE_OF_WORST * worst) {
                    (is_local[at], errors[(at, at)]) =
                        (true, errors[(at, at)] + (10.0 * ugal).powi(2));
                }
            }
        }
        None
    }

    fn mean(&self, of: impl Fn(&Basis, f64) -> f64) -> f64 {
        let own = |basis: &Basis| {
            basis.sizes.iter().map(|&(size, weight)| weight * of(basis, size)).sum::<f64>()
        };
        self.bases.iter().map(own).sum()
    }

    pub(super) fn signal_ugal(&self) -> f64 {
        self.mean(|_, variance| variance).sqrt()
    }

    pub(super) fn length_km(&self) -> f64 {
        self.mean(|basis, _| basis.length_km.ln()).exp()
    }

    /// The distance to the nearest point that it was fitted to.
    pub(super) fn nearest_km(&self, at: Xy) -> f64 {
        self.points.iter().map(|point| distance(*point, at)).fold(f64::MAX, f64::min)
    }

    pub(super) fn at(&self, targets: &[Xy]) -> Vec<Smooth> {
        targets.par_chunks(256).flat_map_iter(|some| self.at_some(some)).collect()
    }

    fn at_some(&self, targets: &[Xy]) -> Vec<Smooth> {
        // Per target, the means over all sizes and lengths of the signal, its square and its variance.
        let mut sums = vec![[0.0; 3]; targets.len()];
        let distances = Distances::between(targets, &self.points);
        for Basis { length_km, vectors, roots, data, sizes } in &self.bases {
            let shares = distances.correlations(*length_km) * vectors;
            let gain =
                |root: usize, size: usize| sizes[size].0 / (sizes[size].0 * roots[root] + 1.0);
            let signals = &shares
                * Mat::from_fn(roots.len(), sizes.len(), |root, size| {
                    gain(root, size) * data[root]
                });
            let squares =
                Mat::from_fn(targets.len(), roots.len(), |at, root| shares[(at, root)].powi(2));
            let settled = squares * Mat::from_fn(roots.len(), sizes.len(), gain);
            for (at, sums) in sums.iter_mut().enumerate() {
                for (size, &(variance, weight)) in sizes.iter().enumerate() {
                    let left = variance * (1.0 + LEVEL_SHARE - settled[(at, size)]).max(0.0);
                    let terms = [signals[(at, size)], signals[(at, size)].powi(2), left];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
                }
            }
        }
        let whole = self.signal_ugal().powi(2);
        let smooth = |[ugal, square, left]: [f64; 3]| Smooth {
            ugal,
            sd_ugal: (left + (square - ugal * ugal).max(0.0)).sqrt(),
            known: (1.0 - left / whole).clamp(0.0, 1.0),
        };
        sums.into_iter().map(smooth).collect()
    }
}

/// Turns the logarithms of the likelihoods, of which `best` is the greatest, into weights.
fn weighted(mut bases: Vec<Basis>, best: f64) -> Vec<Basis> {
    let total = |bases: &[Basis]| bases.iter().flat_map(|it| &it.sizes).map(|it| it.1).sum::<f64>();
    bases.iter_mut().flat_map(|it| &mut it.sizes).for_each(|size| size.1 = (size.1 - best).exp());
    let least = NEGLIGIBLE * total(&bases);
    bases.iter_mut().for_each(|basis| basis.sizes.retain(|size| size.1 >= least.min(1.0)));
    bases.retain(|basis| !basis.sizes.is_empty());
    let total = total(&bases);
    bases.iter_mut().flat_map(|it| &mut it.sizes).for_each(|size| size.1 /= total);
    bases
}
