//! Drift as straight lines between knots: what is left of smooth drift where a level per
//! occupation would link too much of the network.

use microgal_solver::{Column, Role, Variance};
use microgal_survey::{Id, Run, Time};

use super::Terms;
use crate::design::Builder;
use crate::variances::Kind;

/// About this many knots lie within runs, so that even a dense matrix of them is cheap.
const INNER_KNOTS: usize = 1500;

/// A run's drift since its start, at some of its occupations.
#[derive(Debug)]
pub(super) struct Knots {
    start: Time,
    later: Vec<(Time, Column)>,
}

impl Knots {
    /// Adds the knots, and the rows that make each differ from the last by `rate` and a jolt.
    pub(super) fn new(builder: &mut Builder, run: &Run, rate: Option<Column>) -> Self {
        let network = builder.plan.network;
        let occupations = network.occupations_of(run);
        let (jolts, per_hour) = builder.component(run.instrument.index(), Kind::Jolts);
        let mut knots = Self { start: occupations[0].time, later: Vec::new() };
        for stretch in
            occupations[1..].chunks(network.occupations.len().div_ceil(INNER_KNOTS).max(2))
        {
            let (time, previous) = (stretch[stretch.len() - 1].time, knots.later.last().copied());
            let hours = time.hours_since(previous.map_or(knots.start, |knot| knot.0));
            if hours > 0.0 {
                let column = builder.problem.add_column(Role::Local);
                let mut terms = vec![(column, 1.0)];
                terms.extend(previous.map(|knot| (knot.1, -1.0)));
                terms.extend(rate.map(|rate| (rate, -hours)));
                builder.problem.add_row(&terms, 0.0, Variance::of(jolts, per_hour * hours));
                knots.later.push((time, column));
            }
        }
        knots
    }

    /// Adds the drift from the run's start to `time`.
    pub(super) fn add_to(&self, terms: &mut Terms, time: Time) {
        let next = self.later.partition_point(|knot| knot.0 < time);
        if let Some(&(end, column)) = self.later.get(next) {
            let previous = next.checked_sub(1).map(|index| self.later[index]);
            let start = previous.map_or(self.start, |knot| knot.0);
            let share = time.hours_since(start) / end.hours_since(start);
            terms.push((column, share));
            terms.extend(previous.map(|knot| (knot.1, 1.0 - share)));
        }
    }
}
