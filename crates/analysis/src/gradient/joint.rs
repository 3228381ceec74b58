//! The joint method: all meters and heights in one adjustment.
//!
//! `reading = g(z) + zero point + common noise + noise`. The zero point drifts as in `adjust`, and
//! the common noise is shared by the readings of one epoch. Where that noise is large the result
//! is the simultaneous method's, and where the zero points jump, the conventional one's.

use microgal_solver::{Column, Pattern, Problem, Role, Solution, Variance};
use microgal_survey::settings::{Drift, Variances};
use microgal_survey::{Network, Settings};

use super::site::{Sample, Site};
use super::variances::{FLOORS, JOLTS, KINDS, NOISE, Scope, WANDER};
use crate::classical::{Estimate, mean};

/// Every variance starts from the project's settings but this one.
const COMMON_NOISE_UGAL: f64 = 5.0;
const LEAST_STEP_H: f64 = 1.0 / 60.0;

/// `g(z) − g(bottom) = dg·s + bend·s·(s − 1)`, where s is the share of the span.
pub(super) struct Joint {
    /// `dg` and `bend`.
    values: [f64; 2],
    covariance: [[f64; 2]; 2],
    pub curved: bool,
    /// Gravity at each level less that at the lowest.
    pub levels: Vec<Estimate>,
    pub occupations: usize,
    pub noise_ugal: f64,
    pub common_noise_ugal: Option<f64>,
    /// Whether drift could be modelled at all.
    pub drift: bool,
    /// Whether no redundancy was left to estimate the variances from.
    pub a_priori: bool,
    pub converged: bool,
}

impl Joint {
    /// `factors[0]·dg + factors[1]·bend`.
    pub(super) fn combine(&self, factors: [f64; 2]) -> Estimate {
        let dot = |values: [f64; 2]| factors[0] * values[0] + factors[1] * values[1];
        Estimate {
            value: dot(self.values) + 0.0,
            sd: dot(self.covariance.map(dot)).max(0.0).sqrt(),
        }
    }

    /// Gravity at one share of the span less that at another.
    pub(super) fn between(&self, from: f64, to: f64) -> Estimate {
        self.combine([to - from, to * (to - 1.0) - from * (from - 1.0)])
    }
}

/// How gravity depends on height.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Line,
    Parabola,
    /// A value for each level; within a level, this many µGal per span.
    Levels(f64),
}

struct Model<'a> {
    site: &'a Site,
    drift: Drift,
    /// Each meter's series that take part.
    meters: Vec<Vec<usize>>,
    has_common_noise: bool,
}

/// Adjusts a site, if its readings tell its levels apart.
pub(super) fn adjust(site: &Site, network: &Network, settings: &Settings) -> Option<Joint> {
    let drifts = [settings.model.drift, Drift::None];
    let shapes = [site.has_middle().then_some(Shape::Parabola), Some(Shape::Line)];
    drifts.into_iter().find_map(|drift| {
        let model = Model::new(site, drift)?;
        shapes.into_iter().flatten().find_map(|shape| model.adjust(shape, network, settings))
    })
}

impl<'a> Model<'a> {
    fn new(site: &'a Site, drift: Drift) -> Option<Self> {
        let takes_part = |&series: &usize| drift == Drift::None || site.controls_drift(series);
        let series: Vec<usize> = (0..site.series.len()).filter(takes_part).collect();
        let meter = |series: usize| site.samples_of(series)[0].instrument;
        let meters: Vec<_> =
            series.chunk_by(|&a, &b| meter(a) == meter(b)).map(<[_]>::to_vec).collect();
        let has_common_noise = meters.len() > 1 && site.epochs.iter().any(|epoch| epoch.len() > 1);
        (!meters.is_empty()).then_some(Self { site, drift, meters, has_common_noise })
    }

    fn samples(&self, meter: usize) -> impl Iterator<Item = &Sample> {
        self.meters[meter].iter().flat_map(|&series| self.site.samples_of(series))
    }

    /// The component of the common noise.
    fn common(&self) -> usize {
        KINDS * self.meters.len()
    }

    fn noise_variance(&self, meter: usize) -> f64 {
        mean(self.samples(meter).map(|sample| sample.sd_ugal.powi(2)))
    }

    fn adjust(&self, shape: Shape, network: &Network, settings: &Settings) -> Option<Joint> {
        let mut start = Vec::new();
        for (meter, series) in self.meters.iter().enumerate() {
            let given = &network.instrument(self.site.samples_of(series[0])[0].instrument).settings;
            let variances =
                [self.noise_variance(meter), given.jolts().powi(2), given.wander().powi(2)];
            start.extend(variances.iter().zip(FLOORS).map(|(variance, floor)| variance.max(floor)));
        }
        start.push(COMMON_NOISE_UGAL.powi(2));
        let (mut solution, gravity) = self.solve(shape, &start)?;
        let estimated = settings.model.variance == Variances::Estimate;
        let (a_priori, mut converged) = (estimated && solution.dof() == 0, true);
        if estimated && !a_priori {
            let scope = Scope {
                meters: self.meters.len(),
                occupations: (0..self.meters.len()).map(|at| self.samples(at).count()).min()?,
                smooth_drift: self.drift == Drift::Smooth,
                common_noise: self.has_common_noise,
            };
            converged = scope.estimate(&mut solution)?;
        }

        let (mut values, mut covariance) = ([0.0; 2], [[0.0; 2]; 2]);
        for (row, &column) in gravity.iter().enumerate() {
            let with = solution.covariances_with(&[(column, 1.0)]);
            values[row] = solution.value(column);
            gravity
                .iter()
                .enumerate()
                .for_each(|(at, other)| covariance[row][at] = with[other.index()]);
        }
        let (variances, meters) = (solution.components(), 0..self.meters.len());
        let mut joint = Joint {
            values,
            covariance,
            curved: shape == Shape::Parabola,
            levels: Vec::new(),
            occupations: meters.clone().map(|meter| self.samples(meter).count()).sum(),
            noise_ugal: mean(meters.map(|meter| variances[KINDS * meter + NOISE])).sqrt(),
            common_noise_ugal: self.has_common_noise.then(|| variances[self.common()].sqrt()),
            drift: self.drift == settings.model.drift,
            a_priori,
            converged,
        };
        joint.levels = self.levels(&joint, &start, variances);
        Some(joint)
    }

    /// Each level by itself where there are more than the curve must pass through.
    fn levels(&self, joint: &Joint, start: &[f64], variances: &[f64]) -> Vec<Estimate> {
        let site = self.site;
        let free = || {
            let (mut solution, columns) = self.solve(Shape::Levels(joint.values[0]), start)?;
            solution.resolve(variances).ok()?;
            let covariance = solution.covariance();
            let above = columns.iter().map(|&column| Estimate {
                value: solution.value(column),
                sd: covariance.variance(column).sqrt(),
            });
            Some([Estimate { value: 0.0, sd: 0.0 }].into_iter().chain(above).collect())
        };
        (site.levels_m.len() > 3).then(free).flatten().unwrap_or_else(|| {
            site.levels_m.iter().map(|&height_m| joint.between(0.0, site.share(height_m))).collect()
        })
    }

    /// The solution for these variances, and the columns of `shape`.
    fn solve(&self, shape: Shape, variances: &[f64]) -> Option<(Solution, Vec<Column>)> {
        let (site, mut problem) = (self.site, Problem::default());
        let (count, role) = match shape {
            Shape::Line => (1, Role::Dense),
            Shape::Parabola => (2, Role::Dense),
            Shape::Levels(_) => (site.levels_m.len() - 1, Role::Shared),
        };
        let gravity: Vec<_> = (0..count).map(|_| problem.add_column(role)).collect();
        let mut common = vec![None; site.samples.len()];
        for epoch in site.epochs.iter().filter(|_| self.has_common_noise) {
            let column = problem.add_column(Role::Shared);
            problem.add_row(&[(column, 1.0)], 0.0, Variance::of(self.common(), 1.0));
            epoch.iter().for_each(|&index| common[index] = Some((column, 1.0)));
        }
        for (meter, all_series) in self.meters.iter().enumerate() {
            let usual = self.noise_variance(meter);
            for &series in all_series {
                let zero_points = self.add_drift(&mut problem, meter, series);
                for (index, mut terms) in site.series[series].clone().zip(zero_points) {
                    let sample = &site.samples[index];
                    let (share, mut ugal) = (site.share(sample.height_m), sample.ugal);
                    if let Shape::Levels(per_span) = shape {
                        ugal -= per_span * (share - site.share(site.levels_m[sample.level]));
                        terms
                            .extend(sample.level.checked_sub(1).map(|level| (gravity[level], 1.0)));
                    } else {
                        terms.extend(gravity.iter().copied().zip([share, share * (share - 1.0)]));
                    }
                    terms.extend(common[index]);
                    let variance =
                        Variance::of(KINDS * meter + NOISE, sample.sd_ugal.powi(2) / usual);
                    problem.add_row(&terms, ugal, variance);
                }
            }
        }
        Some((Pattern::analyse(problem).ok()?.solve(variances).ok()?, gravity))
    }

    /// Adds the unknowns of a series' zero point, and gives its terms at each sample.
    fn add_drift(
        &self,
        problem: &mut Problem,
        meter: usize,
        series: usize,
    ) -> Vec<Vec<(Column, f64)>> {
        let samples = self.site.samples_of(series);
        let degree = match self.drift {
            Drift::None => 0,
            Drift::Linear => 1,
            Drift::Quadratic => 2,
            Drift::Cubic => 3,
            _ => return add_smooth_drift(problem, meter, samples),
        };
        let columns: Vec<_> = (0..=degree).map(|_| problem.add_column(Role::Shared)).collect();
        let powers =
            |hours: f64| columns.iter().zip(0..).map(|(&c, n)| (c, hours.powi(n))).collect();
        samples.iter().map(|sample| powers(self.site.hours(sample))).collect()
    }
}

/// A level and a rate at each sample, each a random walk from the one before.
fn add_smooth_drift(
    problem: &mut Problem,
    meter: usize,
    samples: &[Sample],
) -> Vec<Vec<(Column, f64)>> {
    let (jolts, wander) = (KINDS * meter + JOLTS, KINDS * meter + WANDER);
    let states: Vec<[Column; 2]> =
        samples.iter().map(|_| [(); 2].map(|()| problem.add_column(Role::Shared))).collect();
    for (&[[level, rate], [next_level, next_rate]], [sample, next]) in
        states.array_windows().zip(samples.array_windows())
    {
        let hours = next.time.hours_since(sample.time);
        let (half, step) = (hours / 2.0, hours.max(LEAST_STEP_H));
        problem.add_row(&[(next_rate, 1.0), (rate, -1.0)], 0.0, Variance::of(wander, step));
        problem.add_row(
            &[(next_level, 1.0), (level, -1.0), (next_rate, -half), (rate, -half)],
            0.0,
            Variance::of(jolts, step).plus(wander, step.powi(3) / 12.0),
        );
    }
    states.iter().map(|&[level, _]| vec![(level, 1.0)]).collect()
}
