//! Drift as a polynomial in time or a line between knots, with independent errors per reading or per tie.

use std::ops::Range;

use microgal_solver::{Column, Role};
use microgal_survey::settings::{DriftPer, Errors};
use microgal_survey::{Id, Network, Time};

use super::Terms;
use super::knots::Knots;
use crate::Fault;
use crate::design::Builder;

/// The powers of time over one run or one instrument's campaign.
#[derive(Clone, Copy, Debug)]
struct Powers {
    columns: [Option<Column>; 3],
    middle: Time,
    half_h: f64,
}

impl Powers {
    /// The powers over these occupations; it has no columns if time stands still in their runs.
    fn new(builder: &mut Builder, runs: Range<usize>, degree: usize, role: Role) -> Self {
        let network = builder.plan.network;
        let ends = network.runs[runs].iter().map(|run| {
            let occupations = network.occupations_of(run);
            (occupations[0].time, occupations[occupations.len() - 1].time)
        });
        let moves = ends.clone().any(|(start, end)| end.hours_since(start) > 0.0);
        let span = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let half_h = span.1.hours_since(span.0) / 2.0;
        let columns = [0, 1, 2]
            .map(|power| (moves && power < degree).then(|| builder.problem.add_column(role)));
        Self { columns, middle: span.0.plus_hours(half_h), half_h }
    }

    /// Time runs from −1 to 1, and the first column is the rate at the middle.
    #[inline]
    fn add_to(&self, terms: &mut Terms, from: Time, to: Time) {
        let [from, to] = [from, to].map(|time| time.hours_since(self.middle) / self.half_h);
        let (mut from_power, mut to_power) = (self.half_h, self.half_h);
        for &column in self.columns.iter().flatten() {
            (from_power, to_power) = (from_power * from, to_power * to);
            terms.push((column, to_power - from_power));
        }
    }
}

/// The drift of one run.
#[derive(Debug)]
enum Curve {
    Powers(Powers),
    Knots(Knots),
}

impl Curve {
    /// With knots, `from` is the run's start.
    #[inline]
    fn add_to(&self, terms: &mut Terms, from: Time, to: Time) {
        match self {
            Self::Powers(powers) => powers.add_to(terms, from, to),
            Self::Knots(knots) => knots.add_to(terms, to),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Polynomial {
    degree: usize,
    per: DriftPer,
    errors: Errors,
    /// Whether knots vary the meter's linear drift.
    knots: bool,
    /// Per run.
    curves: Vec<Curve>,
    /// The occupation after each tare, in order, with the sum of its run's tares so far.
    levels: Vec<(usize, Column)>,
}

impl Polynomial {
    pub(crate) fn new(degree: usize, per: DriftPer, errors: Errors) -> Self {
        Self { degree, per, errors, knots: false, curves: Vec::new(), levels: Vec::new() }
    }

    pub(crate) fn with_knots() -> Self {
        Self { knots: true, ..Self::new(1, DriftPer::Meter, Errors::Readings) }
    }

    /// Adds the runs of one instrument, and returns its mean rate if that is an unknown.
    pub(crate) fn add_runs(&mut self, builder: &mut Builder, runs: Range<usize>) -> Terms {
        let shared = (self.per == DriftPer::Meter)
            .then(|| Powers::new(builder, runs.clone(), self.degree, Role::Dense));
        let rate = shared.and_then(|powers| powers.columns[0]);
        for run in runs {
            let curve = match shared {
                _ if self.knots => {
                    Curve::Knots(Knots::new(builder, &builder.plan.network.runs[run], rate))
                }
                Some(powers) => Curve::Powers(powers),
                None => Curve::Powers(Powers::new(builder, run..run + 1, self.degree, Role::Local)),
            };
            self.add_run(builder, run, &curve);
            self.curves.push(curve);
        }
        rate.map(|rate| (rate, 1.0)).into_iter().collect()
    }

    fn add_run(&mut self, builder: &mut Builder, index: usize, curve: &Curve) {
        let network = builder.plan.network;
        let run = &network.runs[index];
        let by_ties = self.errors == Errors::Ties;
        let offset = (!by_ties).then(|| builder.add_offset(Role::Local));
        let noise = builder.noise(run.instrument.index());
        let (mut level, mut previous_blunder) = (None, None);
        for occupation in run.occupations.clone() {
            let (previous_level, start) = (level, run.occupations.start);
            if occupation > start && builder.has(Fault::Tare(occupation)) {
                let column = builder.problem.add_column(Role::Local);
                let before = previous_level.map(|column| (column, -1.0));
                builder
                    .note_fault(Fault::Tare(occupation), [(column, 1.0)].into_iter().chain(before));
                self.levels.push((occupation, column));
                level = Some(column);
            }
            let blunder = builder.fault_column(Fault::Blunder(occupation));
            let left_behind = std::mem::replace(&mut previous_blunder, blunder);
            if by_ties && occupation == start {
                builder.skip_occupation();
                continue;
            }

            let from = if by_ties { occupation - 1 } else { start };
            let observed = builder.start_row(run, from, occupation, by_ties);
            let terms = &mut builder.terms;
            terms.extend(offset.map(|column| (column, 1.0)));
            curve.add_to(
                terms,
                network.occupations[from].time,
                network.occupations[occupation].time,
            );
            terms.extend(blunder.map(|column| (column, 1.0)));
            terms.extend(left_behind.filter(|_| by_ties).map(|column| (column, -1.0)));
            if level != previous_level {
                // By readings the earlier level has no effect here, but the step needs the
                // covariance.
                terms.extend(
                    previous_level.map(|column| (column, if by_ties { -1.0 } else { 0.0 })),
                );
            }
            if level != previous_level || !by_ties {
                terms.extend(level.map(|column| (column, 1.0)));
            }
            let own = noise.of(network.occupations[occupation].sd_ugal);
            let other = if by_ties { noise.of(network.occupations[from].sd_ugal) } else { own };
            builder.finish_occupation(observed, noise.variance((own + other) / 2.0));
        }
        builder.finish_run(run, by_ties);
    }

    /// Adds the drift from the start of a run to one of its occupations, without the tares.
    #[inline]
    pub(crate) fn add_drift(&self, terms: &mut Terms, network: &Network, run: usize, to: usize) {
        let start = network.runs[run].occupations.start;
        let [from, to] = [start, to].map(|index| network.occupations[index].time);
        self.curves[run].add_to(terms, from, to);
    }

    /// The sum of the tares between the occupations `start` and `to`.
    #[inline]
    pub(crate) fn level(&self, start: usize, to: usize) -> Option<Column> {
        let passed = &self.levels[..self.levels.partition_point(|&(after, _)| after <= to)];
        passed.last().filter(|&&(after, _)| after > start).map(|&(_, column)| column)
    }
}
