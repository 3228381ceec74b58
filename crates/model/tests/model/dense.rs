//! Each form of drift the textbook way: dense, with its random part in the readings' covariance.

use nalgebra::{DMatrix, DVector};

use super::*;

/// The default variances of a meter's noise, jolts and wander.
const NOISE: f64 = 100.0;
const JOLTS: f64 = 100.0;
const WANDER: f64 = 0.25;

/// Generalised least squares for the stations after the first.
pub(crate) struct Dense {
    pub values: DVector<f64>,
    pub covariance: DMatrix<f64>,
    projection: DMatrix<f64>,
    scores: DVector<f64>,
}

impl Dense {
    pub(crate) fn new(network: &Network, form: Form) -> Self {
        let (read, tied) = (network.occupations.len(), network.ties.len());
        let mut columns: Vec<DVector<f64>> = Vec::new();
        let mut add = |of_occupation: &dyn Fn(usize) -> f64,
                       of_tie: &dyn Fn(&ReducedTie) -> f64| {
            let entries = (0..read).map(of_occupation).chain(network.ties.iter().map(of_tie));
            let column = DVector::from_iterator(read + tied, entries);
            columns.extend((column.norm() > 0.0).then_some(column));
        };
        let is = |a: usize, b: usize| f64::from(a == b);
        let meter_of = |at: usize| network.runs[network.run_of(at)].instrument.index();
        for station in 1..G_UGAL.len() {
            let tie =
                |tie: &ReducedTie| is(tie.to.index(), station) - is(tie.from.index(), station);
            add(&|at| is(network.occupations[at].station.index(), station), &tie);
        }
        let (degree, per) = match form {
            Form::Smooth(_) => (1, DriftPer::Meter),
            Form::Polynomial(degree, per, _) => (degree as i32, per),
        };
        for run in 0..network.runs.len() {
            for power in 0..=if per == DriftPer::Run { degree } else { 0 } {
                add(&|at| is(network.run_of(at), run) * in_run(network, at).powi(power), &|_| 0.0);
            }
        }
        for (meter, power) in (1..=degree).flat_map(|power| [(0, power), (1, power)]) {
            // Hours count from the middle of the meter's work, where a tie gets its rate.
            let days = |at| (in_campaign(network, at) - span(network, at) / 2.0) / 24.0;
            let reads = f64::from(per == DriftPer::Meter);
            let tie =
                |tie: &ReducedTie| is(tie.instrument.index(), meter) * tie.dt_h.or(0.0) / 24.0;
            add(&|at| reads * is(meter_of(at), meter) * days(at).powi(power), &|it| {
                f64::from(power == 1) * tie(it)
            });
        }
        let covariance = DMatrix::from_fn(read + tied, read + tied, |i, j| match i.max(j) < read {
            true if meter_of(i) == meter_of(j) => covariance(network, form, i, j),
            true | false => NOISE * is(i, j),
        });
        let first = |at| network.occupations[start(network, at)].reduced_mgal;
        let observed = (0..read).map(|at| network.occupations[at].reduced_mgal - first(at));
        let observed = observed.chain(network.ties.iter().map(|tie| tie.reduced_mgal));
        let observed = 1e3 * DVector::from_iterator(read + tied, observed);

        let (design, weights) =
            (DMatrix::from_columns(&columns), covariance.try_inverse().unwrap());
        let weighted = &weights * &design;
        let covariance = (design.transpose() * &weighted).try_inverse().unwrap();
        let values = &covariance * weighted.tr_mul(&observed);
        let scores = &weights * (observed - design * &values);
        let projection = &weights - &weighted * &covariance * weighted.transpose();
        Self { values, covariance, projection, scores }
    }

    /// The size and the sd of an error that all these observations have.
    pub(crate) fn error_in(&self, rows: std::ops::Range<usize>) -> (f64, f64) {
        let shares = DVector::from_fn(self.scores.len(), |row, _| f64::from(rows.contains(&row)));
        let information = shares.dot(&(&self.projection * &shares));
        (shares.dot(&self.scores) / information, information.powf(-0.5))
    }
}

fn start(network: &Network, at: usize) -> usize {
    network.runs[network.run_of(at)].occupations.start
}

fn in_run(network: &Network, at: usize) -> f64 {
    network.occupations[at].time.hours_since(network.occupations[start(network, at)].time)
}

/// The first and the last occupation of the same meter. Each meter has half of them.
fn ends(network: &Network, at: usize) -> [usize; 2] {
    let half = network.occupations.len() / 2;
    [at / half * half, at / half * half + half - 1]
}

fn in_campaign(network: &Network, at: usize) -> f64 {
    network.occupations[at].time.hours_since(network.occupations[ends(network, at)[0]].time)
}

fn span(network: &Network, at: usize) -> f64 {
    in_campaign(network, ends(network, at)[1])
}

/// The covariance of two occupations of one meter.
fn covariance(network: &Network, form: Form, i: usize, j: usize) -> f64 {
    let same_run = f64::from(start(network, i) == start(network, j));
    let (noise, s, t) = (NOISE * f64::from(i == j), in_run(network, i), in_run(network, j));
    let integrated_walk = |s: f64, t: f64| s.min(t).powi(2) * (3.0 * s.max(t) - s.min(t)) / 6.0;
    match form {
        Form::Polynomial(_, _, Errors::Readings) => noise,
        // Independent ties add up along a run.
        Form::Polynomial(..) => same_run * NOISE * (1 + i.min(j) - start(network, i.min(j))) as f64,
        Form::Smooth(SmoothDrift::Carried) => {
            let walk = |a, b| integrated_walk(in_campaign(network, a), in_campaign(network, b));
            let (i0, j0) = (start(network, i), start(network, j));
            let wander = walk(i, j) - walk(i0, j) - walk(i, j0) + walk(i0, j0);
            noise + same_run * JOLTS * s.min(t) + WANDER * wander
        }
        Form::Smooth(SmoothDrift::Cut) => {
            let wander = integrated_walk(s, t) + span(network, i) / 6.0 * s * t;
            noise + same_run * (JOLTS * s.min(t) + WANDER * wander)
        }
        Form::Smooth(SmoothDrift::Knots) => {
            let [a, b] = [i, j].map(|at| knots(network, at));
            let walk = a.iter().flat_map(|a| b.map(|b| a.1 * b.1 * a.0.min(b.0)));
            noise + same_run * JOLTS * walk.sum::<f64>()
        }
    }
}

/// The hours and the shares of the knots around an occupation. In so small a network, every second
/// occupation of a run is a knot, and so is its last.
fn knots(network: &Network, at: usize) -> [(f64, f64); 2] {
    let run = &network.runs[network.run_of(at)].occupations;
    if (at - run.start).is_multiple_of(2) || at + 1 == run.end {
        return [(in_run(network, at), 0.5); 2];
    }
    let [before, now, after] = [at - 1, at, at + 1].map(|at| in_run(network, at));
    let share = (now - before) / (after - before);
    [(before, 1.0 - share), (after, share)]
}
