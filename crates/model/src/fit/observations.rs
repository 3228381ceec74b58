//! How each observation, run and leg fits.

use microgal_solver::distribution::normal_critical;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Id, Run};
use rayon::prelude::*;

use super::{Estimate, Fit};
use crate::Fault;
use crate::design::DriftTerm;
use crate::faults::Score;
use crate::terms::Terms;

/// The normal quantile of 80% power.
const POWER_80: f64 = 0.841_621;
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
    /// Which it is.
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
    /// The occupations, or the ties between them, and then the rows of ties tables.
    pub fn observations(&self) -> Vec<ObservationFit> {
        let (network, design) = (self.plan.network, &self.solved.design);
        let detectable = normal_critical(self.verdict.level) + POWER_80;
        let skipped = usize::from(design.by_ties());
        let record = if design.by_ties() { Record::Leg } else { Record::Occupation };
        let of_runs = network.occupations.len() - skipped * network.runs.len();
        // The rows up to the end of a run.
        let end = |run: usize| network.runs[run].occupations.end - skipped * (run + 1);
        let ends: Vec<usize> = (0..network.runs.len()).map(end).collect();
        let rows = (0..of_runs + network.ties.len()).into_par_iter().with_min_len(TASK_ROWS);
        let fits = rows.map_init(
            || (Terms::new(), None),
            |(terms, run), row| {
                if row >= of_runs {
                    return self.observation(
                        Record::Tie((row - of_runs) as u32),
                        0,
                        detectable,
                        terms,
                    );
                }
                let run = run.get_or_insert_with(|| ends.partition_point(|&end| end <= row));
                while ends[*run] <= row {
                    *run += 1;
                }
                self.observation(
                    record((row + skipped * (*run + 1)) as u32),
                    *run,
                    detectable,
                    terms,
                )
            },
        );
        fits.collect()
    }

    fn observation(
        &self,
        mut record: Record,
        run: usize,
        detectable: f64,
        terms: &mut Terms,
    ) -> ObservationFit {
        let (network, solved) = (self.plan.network, &self.solved);
        let blunder =
            |fault| solved.design.faults.get(&fault).map(|size| solved.solution.value_of(size));
        let (row, mut removed, drift_ugal) = match record {
            Record::Occupation(at) | Record::Leg(at) => {
                terms.clear();
                solved.design.add_zero_point(terms, network, run, at as usize);
                let row = solved.design.row(at as usize).unwrap_or_default();
                (row, blunder(Fault::Blunder(at as usize)), solved.estimate(terms))
            }
            Record::Tie(at) => {
                let row = solved.design.first_tie_row + at as usize;
                (row, blunder(Fault::Tie(at as usize)), Estimate::NONE)
            }
        };
        // A run's first occupation ends no tie, so as a blunder it takes the row of the one it starts.
        if let (Record::Leg(at), None) = (record, removed)
            && at as usize == network.runs[run].occupations.start + 1
            && let Some(size) = blunder(Fault::Blunder(at as usize - 1))
        {
            (record, removed) = (Record::Occupation(at - 1), Some(size));
        }
        let tested = Score::of_row(solved, row).size().filter(|_| removed.is_none());
        let size = tested.unwrap_or(Estimate::NONE);
        ObservationFit {
            record,
            residual_ugal: removed.unwrap_or(solved.solution.residuals()[row]),
            redundancy: tested.map_or(0.0, |_| solved.covariance.redundancy(&solved.solution, row)),
            w: size.t(),
            mdb_ugal: detectable * size.sd,
            drift_ugal,
        }
    }

    /// The runs, in the order of the network.
    pub fn runs(&self) -> Vec<RunFit> {
        let runs = self.plan.network.runs.par_iter().with_min_len(TASK_ROWS).enumerate();
        runs.map_init(Terms::new, |terms, (index, run)| self.run(index, run, terms)).collect()
    }

    fn run(&self, index: usize, run: &Run, terms: &mut Terms) -> RunFit {
        let Self { plan, solved, .. } = self;
        let (network, design) = (plan.network, &solved.design);
        let (first, last) = (run.occupations.start, run.occupations.end - 1);
        let duration_h =
            network.occupations[last].time.hours_since(network.occupations[first].time);
        terms.clear();
        match &design.drift {
            DriftTerm::Polynomial(polynomial) => polynomial.add_drift(terms, network, index, last),
            DriftTerm::Smooth(chain) => {
                terms.extend(chain.levels[last].map(|level| (level, 1.0)));
                let tares = design.faults.range(Fault::Tare(first)..=Fault::Tare(last));
                terms.extend(tares.flat_map(|(_, size)| size).map(|&(step, sign)| (step, -sign)));
            }
        }
        let drift = if terms.is_empty() { Estimate::NONE } else { solved.estimate(terms) };

        let offset_ugal = match design.offsets.get(index) {
            Some(&offset) => solved.solution.value(offset),
            None => -solved.g_ugal(plan.places.of_occupation(first)),
        };
        let campaign = network.instrument(run.instrument).campaign.index();
        let level_ugal = self.frame.as_ref().map_or(0.0, |frame| frame.level_ugal(campaign));
        RunFit {
            offset_mgal: network.occupations[first].reduced_mgal - design.gravity.base_mgal
                + (offset_ugal + level_ugal) / UGAL_PER_MGAL,
            drift_ugal_per_h: drift.times(1.0 / duration_h),
            duration_h,
        }
    }

    /// The legs, by their lower place and then the other. A measurement with a fault is left out.
    pub fn legs(&self) -> Vec<Leg> {
        let mut measured = self.measured_legs();
        let key = |&([from, to], _): &([u32; 2], f64)| (from.min(to), from.max(to));
        measured.par_sort_by_key(key);
        let groups: Vec<_> = measured.chunk_by(|a, b| key(a) == key(b)).collect();
        let legs =
            groups.into_par_iter().with_min_len(TASK_ROWS).map_init(Terms::new, |terms, same| {
                let first = same[0].0;
                let signed = same
                    .iter()
                    .map(|&(ends, residual)| if ends == first { residual } else { -residual });
                let places = first.map(|place| place as usize);
                Leg {
                    places,
                    count: same.len(),
                    dg_ugal: self.combine(&[(places[1], 1.0), (places[0], -1.0)], None, terms),
                    residual_ugal: signed.sum::<f64>() / same.len() as f64,
                }
            });
        legs.collect()
    }

    /// Each measurement of a leg with its residual, which under smooth drift includes the jolt.
    fn measured_legs(&self) -> Vec<([u32; 2], f64)> {
        let (network, places) = (self.plan.network, &self.plan.places);
        let (design, residuals) = (&self.solved.design, self.solved.solution.residuals());
        let sound =
            |faults: &[Fault]| !faults.iter().any(|fault| design.faults.contains_key(fault));

        let mut measured = Vec::with_capacity(network.occupations.len() + network.ties.len());
        let mut add = |ends: [usize; 2], residual: f64| {
            if ends[0] != ends[1] {
                measured.push((ends.map(|place| place as u32), residual));
            }
        };
        for to in network.runs.iter().flat_map(|run| run.occupations.clone().skip(1)) {
            let faults = [Fault::Blunder(to - 1), Fault::Blunder(to), Fault::Tare(to)];
            if let Some(row) = design.row(to).filter(|_| sound(&faults)) {
                let earlier = design.row(to - 1).filter(|_| !design.by_ties());
                let jolt = match &design.drift {
                    DriftTerm::Smooth(chain) => {
                        residuals[row - 1]
                            + chain
                                .set_up_step(to)
                                .map_or(0.0, |step| self.solved.solution.value_of(&step))
                    }
                    DriftTerm::Polynomial(_) => 0.0,
                };
                let residual = residuals[row] - earlier.map_or(0.0, |row| residuals[row]) + jolt;
                add([to - 1, to].map(|at| places.of_occupation(at)), residual);
            }
        }
        for (index, tie) in
            network.ties.iter().enumerate().filter(|(at, _)| sound(&[Fault::Tie(*at)]))
        {
            add(places.of_tie(network, tie), residuals[design.first_tie_row + index]);
        }
        measured
    }
}
