//! Gravity against height at a site: `Σ bₖ·zᵏ + B(z)`, where `B` is the pull of its bodies.

use microgal_solver::Column;

use super::GradientOptions;
use super::bodies::Body;
use crate::classical::{Estimate, Regression};

pub(super) type Three = [f64; 3];

fn dot(a: Three, b: Three) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `z`, `z²` and `z³`.
pub(super) fn powers(height_m: f64) -> Three {
    [1, 2, 3].map(|power| height_m.powi(power))
}

/// The bodies of one site.
#[derive(Clone)]
pub(super) struct Pier<'a>(Vec<&'a Body>);

impl<'a> Pier<'a> {
    pub(super) fn of(site: &str, options: &'a GradientOptions) -> Self {
        Self(
            options
                .bodies
                .iter()
                .filter(|it| it.station.as_deref().is_none_or(|name| name == site))
                .collect(),
        )
    }

    pub(super) fn fills(&self, height_m: f64) -> bool {
        self.0.iter().any(|body| body.fills(height_m))
    }

    pub(super) fn pull_ugal(&self, height_m: f64) -> f64 {
        self.0.iter().fold(0.0, |sum, body| sum + body.pull_ugal(height_m))
    }
}

/// An observation for the errors of the heights: its weight, and its heights, each with its sign.
pub(super) type Observed = (f64, Vec<(f64, f64)>);

#[derive(Clone)]
pub(super) struct Curve<'a> {
    pub degree: usize,
    /// The `bₖ` in µGal/mᵏ, which are zero above the degree.
    pub coefficients: Three,
    pub covariance: [Three; 3],
    pub pier: Pier<'a>,
}

impl<'a> Curve<'a> {
    /// From the coefficients of other functions, of which `of_powers[k]` gives each one's share in `bₖ`.
    pub(super) fn new(
        degree: usize,
        (values, covariance): (Three, [Three; 3]),
        of_powers: [Three; 3],
        pier: Pier<'a>,
    ) -> Self {
        let covariance =
            of_powers.map(|a| of_powers.map(|b| dot(a, covariance.map(|row| dot(row, b)))));
        Self { degree, coefficients: of_powers.map(|row| dot(row, values)), covariance, pier }
    }

    pub(super) fn covariance_of(&self, a: Three, b: Three) -> f64 {
        dot(a, self.covariance.map(|row| dot(row, b)))
    }

    /// A weighted sum of the coefficients.
    pub(super) fn sum(&self, weights: Three) -> Estimate {
        let variance = self.covariance_of(weights, weights);
        Estimate {
            value: dot(weights, self.coefficients) + 0.0,
            sd: if variance < 0.0 { 0.0 } else { variance.sqrt() },
        }
    }

    /// The coefficient of a power from 1.
    pub(super) fn coefficient(&self, power: usize) -> Estimate {
        self.sum([1, 2, 3].map(|it| f64::from(it == power)))
    }

    /// Gravity at one height less that at another.
    pub(super) fn between(&self, from_m: f64, to_m: f64) -> Estimate {
        let sum = self.sum([0, 1, 2].map(|at| powers(to_m)[at] - powers(from_m)[at]));
        Estimate {
            value: sum.value + self.pier.pull_ugal(to_m) - self.pier.pull_ugal(from_m),
            ..sum
        }
    }

    /// Adds what the errors of the heights do to the coefficients. Observations at the very same height
    /// share its error, as they do on one stand. With `has_offset` they are readings, and not differences.
    pub(super) fn add_height_errors(&mut self, observed: &[Observed], has_offset: bool, sd_m: f64) {
        let mut regression = Regression::default();
        let columns = Vec::from_iter(
            (0..self.degree + usize::from(has_offset)).map(|_| regression.unknown()),
        );
        let terms = |heights: &[(f64, f64)]| -> Vec<(Column, f64)> {
            let term = |at: usize| heights.iter().map(|(z, sign)| sign * powers(*z)[at]).sum();
            columns
                .iter()
                .enumerate()
                .map(|(at, column)| (*column, if at < self.degree { term(at) } else { 1.0 }))
                .collect()
        };
        observed.iter().for_each(|(weight, heights)| {
            regression.observe_weighted(&terms(heights), 0.0, *weight)
        });
        let Some(fit) = (sd_m > 0.0).then(|| regression.fit()).flatten() else { return };
        let mut moves = std::collections::BTreeMap::<u64, Three>::new();
        for (weight, heights) in observed {
            let gain = fit.solution.covariances_with(&terms(heights));
            for &(z, sign) in heights {
                let ugal = sign * sd_m * dot(self.coefficients, [1.0, 2.0 * z, 3.0 * z * z]);
                let own = moves.entry(z.to_bits()).or_default().iter_mut();
                own.zip(&columns[..self.degree])
                    .for_each(|(sum, column)| *sum += weight * ugal * gain[column.index()]);
            }
        }
        for (moved, (a, b)) in
            moves.values().flat_map(|it| (0..9).map(move |at| (it, (at / 3, at % 3))))
        {
            self.covariance[a][b] += moved[a] * moved[b];
        }
    }
}
