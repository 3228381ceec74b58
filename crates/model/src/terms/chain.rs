//! Smooth drift: `mean rate · t + ∫ w₁ dt + w₂`, where `w₁` (wander) and `w₂` (jolts) are random
//! walks.
//!
//! Each occupation has a level `d` and a rate `r`. Neighbours are joined by two independent rows:
//! `Δr`, with variance `q₁Δt`, and `Δd − Δt·r̄`, with variance `q₂Δt + q₁Δt³/12`.

use std::ops::Range;

use microgal_solver::{Column, Role, Variance};
use microgal_survey::{Id, Time};

use super::Terms;
use crate::Fault;
use crate::design::Builder;
use crate::repeats::is_repeat;
use crate::variances::Kind;

/// Readings that are logged to the minute are never taken to be closer than one.
const MIN_INTERVAL_H: f64 = 1.0 / 60.0;
/// The variance per hour of the jolts of a meter that is not moved: next to nothing.
const AT_REST: f64 = 1.0;
/// A carried chain's mean rate is that of up to this many runs.
const MEAN_RATE_SAMPLES: usize = 8;

#[derive(Debug)]
pub(crate) struct Chain {
    /// Whether the rate carries on across runs; otherwise each starts afresh about a mean rate.
    pub carried: bool,
    /// Per occupation, the drift since its run's start, tares included.
    pub levels: Vec<Option<Column>>,
    /// Per run, its last rate.
    pub rates: Vec<Option<Column>>,
    /// The first occupation of each set-up, in order, with the error that its rows share.
    set_ups: Vec<(usize, Column)>,
}

/// What a run's first rate is tied to.
#[derive(Clone, Copy)]
enum Start {
    Free,
    Previous(Column, Time),
    Mean(Column),
}

impl Chain {
    pub(crate) fn new(carried: bool) -> Self {
        Self { carried, levels: Vec::new(), rates: Vec::new(), set_ups: Vec::new() }
    }

    pub(crate) fn has_set_ups(&self) -> bool {
        !self.set_ups.is_empty()
    }

    /// The error of the set-up that starts at `occupation`, less that of the one before.
    pub(crate) fn set_up_step(&self, occupation: usize) -> Option<[(Column, f64); 2]> {
        let index = self.set_ups.binary_search_by_key(&occupation, |at| at.0).ok()?;
        Some([(self.set_ups[index].1, 1.0), (self.set_ups[index.checked_sub(1)?].1, -1.0)])
    }

    /// Adds the runs of one instrument, and returns its mean rate.
    pub(crate) fn add_runs(&mut self, builder: &mut Builder, runs: Range<usize>) -> Terms {
        let network = builder.plan.network;
        let time = |occupation: usize| network.occupations[occupation].time;
        let moves = network.runs[runs.clone()].iter().any(|run| {
            time(run.occupations.end - 1).hours_since(time(run.occupations.start)) > 0.0
        });
        let mean = (moves && !self.carried).then(|| builder.problem.add_column(Role::Dense));
        let mut start = moves.then(|| mean.map_or(Start::Free, Start::Mean));
        for run in runs.clone() {
            let rate = self.add_run(builder, run, start);
            self.rates.push(rate);
            if self.carried {
                let end = time(network.runs[run].occupations.end - 1);
                start = rate.map(|rate| Start::Previous(rate, end));
            }
        }
        if let Some(mean) = mean {
            return vec![(mean, 1.0)];
        }
        let step = runs.len().div_ceil(MEAN_RATE_SAMPLES).max(1);
        let samples: Vec<Column> =
            self.rates[runs].iter().step_by(step).flatten().copied().collect();
        samples.iter().map(|&rate| (rate, 1.0 / samples.len() as f64)).collect()
    }

    /// Adds a run, with no rates if `start` is none, and returns its last rate.
    fn add_run(
        &mut self,
        builder: &mut Builder,
        index: usize,
        start: Option<Start>,
    ) -> Option<Column> {
        let network = builder.plan.network;
        let run = &network.runs[index];
        let (instrument, first) = (run.instrument.index(), run.occupations.start);
        let [(jolts, q2), (wander, q1), (spread, q3)] = [Kind::Jolts, Kind::Wander, Kind::Spread]
            .map(|kind| builder.component(instrument, kind));
        // Shared, so that every level can be measured from it at no cost in bandwidth.
        let offset = builder.add_offset(Role::Shared);
        let noise = builder.noise(instrument);
        let block_length = builder.block_length(run);

        let mut rate = start.map(|_| builder.problem.add_column(Role::Local));
        let tied_to = match start {
            Some(Start::Previous(previous, end)) => {
                let gap_h = network.occupations[first].time.hours_since(end).abs();
                Some((previous, Variance::of(wander, q1 * gap_h.max(MIN_INTERVAL_H))))
            }
            Some(Start::Mean(mean)) => Some((mean, Variance::of(spread, q3))),
            Some(Start::Free) | None => None,
        };
        if let (Some(rate), Some((other, variance))) = (rate, tied_to) {
            builder.problem.add_row(&[(rate, 1.0), (other, -1.0)], 0.0, variance);
        }

        let in_set_ups = builder.plan.set_ups[instrument].is_some();
        let (mut level, mut set_up) = (None, None);
        for occupation in run.occupations.clone() {
            if occupation > first && (occupation - first).is_multiple_of(block_length) {
                builder.problem.end_block();
            }
            let stays = in_set_ups
                && occupation > first
                && is_repeat(
                    &network.occupations[occupation - 1],
                    &network.occupations[occupation],
                );
            if in_set_ups && !stays {
                let column = builder.problem.add_column(Role::Local);
                let (component, variance) = builder.component(instrument, Kind::SetUp);
                builder.problem.add_row(&[(column, 1.0)], 0.0, Variance::of(component, variance));
                self.set_ups.push((occupation, column));
                set_up = Some(column);
            }
            if occupation > first {
                let [before, now] =
                    [occupation - 1, occupation].map(|at| network.occupations[at].time);
                let (hours, new_level) =
                    (now.hours_since(before), builder.problem.add_column(Role::Local));
                let interval = hours.max(MIN_INTERVAL_H);
                let tare = builder.fault_column(Fault::Tare(occupation));
                let terms = &mut builder.terms;
                terms.clear();
                terms.push((new_level, -1.0));
                terms.extend(level.replace(new_level).into_iter().chain(tare).map(|at| (at, 1.0)));
                if let Some(rate) = &mut rate {
                    let old = std::mem::replace(rate, builder.problem.add_column(Role::Local));
                    let variance = Variance::of(wander, q1 * interval);
                    builder.problem.add_row(&[(*rate, 1.0), (old, -1.0)], 0.0, variance);
                    terms.extend([(old, hours / 2.0), (*rate, hours / 2.0)]);
                }
                // Its residual is the jolt, and it comes just before the occupation's own row.
                let jolt = if stays {
                    Variance::fixed(AT_REST * interval)
                } else {
                    Variance::of(jolts, q2 * interval)
                };
                let variance = jolt.plus(wander, q1 * interval.powi(3) / 12.0);
                builder.problem.add_row(terms, 0.0, variance);
            }
            self.levels.push(level);
            let blunder = builder.fault_column(Fault::Blunder(occupation));
            let observed = builder.start_row(run, first, occupation, false);
            builder.terms.extend(
                [Some(offset), level, set_up, blunder].into_iter().flatten().map(|at| (at, 1.0)),
            );
            let variance = noise.variance(noise.of(network.occupations[occupation].sd_ugal));
            builder.finish_occupation(observed, variance);
        }
        builder.finish_run(run, false);
        rate
    }
}
