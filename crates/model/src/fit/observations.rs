//! How each observation, run and leg fits.

use microgal_survey::units::UGAL_PER_MGAL;
use rayon::prelude::*;

use crate::estimate::Estimate;
use crate::fault::Fault;
use crate::fit::adjusted::Fit;
use crate::noise::series;
use crate::snooping::scan::size;
use crate::system::{Part, Row, RowKind, Unknown, Visit};

/// Rows per task.
const TASK_ROWS: usize = 4096;

/// What an observation is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Record {
    /// The occupation with this index.
    Occupation(u32),
    /// The tie from the previous occupation to the one with this index.
    Leg(u32),
    /// The row of a ties table with this index.
    Tie(u32),
}

/// How an observation fits. What cannot be had is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ObservationFit {
    /// The observation.
    pub record: Record,
    /// Observed minus adjusted; for a blunder among [`Fit::faults`], its size.
    pub residual_ugal: f64,
    /// The share of an error that shows in the residual.
    pub redundancy: f64,
    /// The standardised residual.
    pub w: f64,
    /// The smallest blunder that the test finds with 80% power.
    pub mdb_ugal: f64,
    /// The meter's drift since the run's start, tares included.
    pub drift_ugal: Estimate,
}

/// A run's zero point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunFit {
    /// The reduced reading less gravity, at its start.
    pub offset_mgal: f64,
    /// Its mean drift, without the tares.
    pub drift_ugal_per_h: Estimate,
    /// How long it took.
    pub duration_h: f64,
}

/// Two stations that were measured one after the other, in either direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// The places, in the direction of the first measurement.
    pub places: [usize; 2],
    /// How often it was measured.
    pub count: usize,
    /// The adjusted difference.
    pub dg_ugal: Estimate,
    /// The mean of measured minus adjusted.
    pub residual_ugal: f64,
}

impl Fit<'_> {
    /// The occupations, or the legs between them, and then the rows of ties tables.
    pub fn observations(&self) -> Vec<ObservationFit> {
        let (solved, context) = (&self.solved, self.solved.context());
        let network = context.network;
        let detectable = self.scan.evidence.iter().map(|it| it.detectable(self.scan.level));
        let detectable: Vec<f64> = detectable.collect();
        let fit =
            |record, series: usize, row: Option<usize>, removed: Option<Estimate>, drift_ugal| {
                let tested = row.filter(|_| removed.is_none());
                let size = tested.and_then(|row| size(solved.scores().of_row(row, 1.0)));
                let residual_ugal = row.map_or(f64::NAN, |row| solved.solution.residuals()[row]);
                let sd_by_others =
                    |size: Estimate| size.sd * self.scan.evidence[series].without(size.t()).sqrt();
                ObservationFit {
                    record,
                    residual_ugal: removed.map_or(residual_ugal, |size| size.value),
                    redundancy: size.and(row).map_or(0.0, |row| solved.redundancy(row)),
                    w: size.map_or(f64::NAN, Estimate::t),
                    mdb_ugal: size.map_or(f64::NAN, |size| detectable[series] * sd_by_others(size)),
                    drift_ugal,
                }
            };
        // By legs, a run's first occupation has no row.
        let skipped = usize::from(solved.spec.drift.by_legs());
        let rows_to_end = |run: usize| network.runs[run].occupations.end - skipped * (run + 1);
        let ends: Vec<usize> = (0..network.runs.len()).map(rows_to_end).collect();
        let rows = (0..ends.last().copied().unwrap_or(0)).into_par_iter().with_min_len(TASK_ROWS);
        let of_runs = rows.map_init(<(Row, Option<usize>)>::default, |(drift, run), row| {
            let own = run.filter(|&run| row < ends[run]);
            let run = *run.insert(own.unwrap_or_else(|| ends.partition_point(|&end| end <= row)));
            let index = row + skipped * (run + 1);
            let at = Visit { index, ..Visit::last_of(context, &solved.spec, run) };
            let kind = if skipped > 0 { Record::Leg } else { Record::Occupation };
            let mut record = kind(at.index as u32);
            let mut removed = solved.fault_size(Fault::Blunder(at.index));
            // As a blunder, that first occupation takes the row of the leg that it starts.
            if skipped > 0 && removed.is_none() && at.index == at.start + 1 {
                removed = solved.fault_size(Fault::Blunder(at.index - 1));
                record = removed.map_or(record, |_| Record::Occupation(at.index as u32 - 1));
            }
            let drift = solved.equations.parts_at(drift, at, &[Part::Drift, Part::Tare]);
            fit(
                record,
                series(at.meter, false),
                solved.row_at(at.index),
                removed,
                solved.estimate(drift),
            )
        });
        let of_ties = (0..network.ties.len()).into_par_iter().with_min_len(TASK_ROWS).map(|tie| {
            let removed = solved.fault_size(Fault::Tie(tie));
            let series = Fault::Tie(tie).series(network);
            fit(
                Record::Tie(tie as u32),
                series,
                solved.row(RowKind::Tie(tie)),
                removed,
                Estimate::NONE,
            )
        });
        let mut all: Vec<ObservationFit> = of_runs.chain(of_ties).collect();
        // A suspect has the `w` that its test was decided by.
        for suspect in self.suspects().iter().filter(|_| self.groups.tests_by_trial(solved)) {
            match suspect.fault {
                Fault::Blunder(at) => all[at].w = suspect.size.t(),
                Fault::Tie(at) => all[network.occupations.len() + at].w = suspect.size.t(),
                Fault::Tare(_) => {}
            }
        }
        all
    }

    /// The runs, in the order of the network.
    pub fn runs(&self) -> Vec<RunFit> {
        let runs = (0..self.solved.context().network.runs.len()).into_par_iter();
        runs.with_min_len(TASK_ROWS).map_init(Row::default, |row, run| self.run(run, row)).collect()
    }

    fn run(&self, run: usize, row: &mut Row) -> RunFit {
        let (solved, context) = (&self.solved, self.solved.context());
        let last = Visit::last_of(context, &solved.spec, run);
        let (first, equations) = (last.first(), &solved.equations);
        let duration_h = last.occupation().time.hours_since(first.occupation().time);
        let columns = equations.parts_at(row, last, &[Part::Drift]).columns(&equations.labels);
        let drift = if columns.is_empty() { Estimate::NONE } else { solved.estimate(row) };
        let offset_ugal = solved.value_of(Unknown::Offset(run));
        let offset_ugal = offset_ugal.unwrap_or_else(|| -solved.g_ugal(first.place(), row));
        let level_ugal = self
            .datum
            .as_ref()
            .map_or(0.0, |datum| datum.level_ugal(&context.places, first.place()));
        RunFit {
            offset_mgal: first.occupation().reduced_mgal - equations.gravity.base_mgal
                + (offset_ugal + level_ugal) / UGAL_PER_MGAL,
            drift_ugal_per_h: drift.times(1.0 / duration_h),
            duration_h,
        }
    }

    /// The legs, by their lower place and then the other. A measurement with a fault is left out.
    pub fn legs(&self) -> Vec<Leg> {
        let mut measured = self.measured_legs();
        let key = |&([a, b], _): &([u32; 2], f64)| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        measured.sort_by_key(key);
        let groups: Vec<_> = measured.chunk_by(|a, b| key(a) == key(b)).collect();
        let leg = |row: &mut Row, same: &[([u32; 2], f64)]| {
            let (first, count) = (same[0].0, same.len());
            let signed = same.iter().map(|it| if it.0 == first { it.1 } else { -it.1 });
            let places = first.map(|place| place as usize);
            let dg_ugal =
                self.combine(&[(places[1], 1.0), (places[0], -1.0)], self.scale_datum(), row);
            Leg { places, count, dg_ugal, residual_ugal: signed.sum::<f64>() / count as f64 }
        };
        groups.into_par_iter().with_min_len(TASK_ROWS).map_init(Row::default, leg).collect()
    }

    /// Each measurement of a leg with its residual. That is all of its random error, so it includes
    /// the jolt and any error that the two occupations share with others.
    fn measured_legs(&self) -> Vec<([u32; 2], f64)> {
        let (solved, context) = (&self.solved, self.solved.context());
        let network = context.network;
        let residual = |kind| solved.row(kind).map_or(0.0, |row| solved.solution.residuals()[row]);
        let is_sound = |fault: &Fault| !solved.spec.faults.contains_key(fault);

        let mut measured = Vec::with_capacity(network.occupations.len() + network.ties.len());
        let mut add = |ends: [usize; 2], faults: &[Fault], residual: f64| {
            if ends[0] != ends[1] && faults.iter().all(is_sound) {
                measured.push((ends.map(|place| place as u32), residual));
            }
        };
        let (mut row, mut previous) = (Row::default(), 0.0);
        for at in solved.visits() {
            let (to, shared) =
                (at.index, solved.equations.parts_at(&mut row, at, &[Part::SharedError]));
            let at_station =
                solved.equations.station_errors.as_ref().map(|it| residual(it.row(to)));
            let shared = solved.value(shared) + at_station.unwrap_or(0.0);
            let error = residual(RowKind::Occupation(to)) + shared;
            if let Some(from) = at.previous() {
                let faults = [Fault::Blunder(from.index), Fault::Blunder(to), Fault::Tare(to)];
                let shared = solved.model.shared_jolts.as_ref().and_then(|it| it.before(to));
                let shared = shared.and_then(|jolt| solved.value_of(jolt)).unwrap_or(0.0);
                let over_leg = residual(RowKind::Leg(to)) + residual(RowKind::Jolt(to)) + shared;
                add([from.place(), at.place()], &faults, error - previous + over_leg);
            }
            previous = error;
        }
        for (index, tie) in network.ties.iter().enumerate() {
            let places = context.places.of_tie(network, tie);
            add(places, &[Fault::Tie(index)], residual(RowKind::Tie(index)));
        }
        measured
    }
}
