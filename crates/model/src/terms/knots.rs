//! Drift as straight lines between knots. Under edition 1, it stands in for smooth drift where
//! runs are so long that a level at every occupation would link too much of the network. Its sds
//! are too small, so it is kept only to give the numbers of release 0.1.

use microgal_survey::{Run, Time};

use crate::system::Unknown::{DriftLevel, MeterRate};
use crate::system::{Context, Role, Row, RowKind, Source, System, Term, Visit};

/// A network has about this many knots, so that even a dense matrix of them is cheap.
const KNOTS: usize = 1500;

/// Per run, the time and the occupation of each knot. The first knot is the run's start.
#[derive(Debug)]
pub(crate) struct Knots(Vec<Vec<(Time, usize)>>);

impl Knots {
    pub(crate) fn new(Context { network, .. }: &Context) -> Self {
        let of_run = |run: &Run| {
            let step = network.occupations.len().div_ceil(KNOTS).max(2);
            let indices = run.occupations.clone().step_by(step).chain([run.occupations.end - 1]);
            let mut knots: Vec<_> = indices.map(|at| (network.occupations[at].time, at)).collect();
            knots.dedup_by(|later, earlier| later.0.hours_since(earlier.0) <= 0.0);
            knots
        };
        Self(network.runs.iter().map(of_run).collect())
    }
}

impl Term for Knots {
    fn declare(&self, system: &mut System) {
        for meter in system.context.meters.iter().filter(|meter| !meter.runs.is_empty()) {
            let jolts = meter.settings.jolts().powi(2);
            system.components.declare(Source::Jolts, &[meter.index], jolts);
            if meter.drifts {
                system.declare(MeterRate(meter.index), Role::Dense);
            }
        }
    }

    /// Each knot differs from the one before by the meter's rate and a jolt.
    fn declare_at(&self, system: &mut System, at: &Visit) {
        let knots = if at.previous().is_none() { &self.0[at.run][..] } else { &[] };
        for &[(start, from), (end, to)] in knots.array_windows() {
            system.declare(DriftLevel(to), Role::Local);
            let (rate, hours) = (MeterRate(at.meter), end.hours_since(start));
            let step = [(DriftLevel(to), 1.0), (DriftLevel(from), -1.0), (rate, -hours)];
            let variance = system.variance(Source::Jolts, at.meter, hours);
            system.add_condition(RowKind::KnotStep(to), &step, variance);
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        let (knots, time) = (&self.0[at.run], at.occupation().time);
        let next = knots.partition_point(|knot| knot.0 < time).max(1);
        if let Some(&[(start, from), (end, to)]) = knots.get(next - 1..=next) {
            let share = time.hours_since(start) / end.hours_since(start);
            row.entries.extend([(DriftLevel(from), 1.0 - share), (DriftLevel(to), share)]);
        }
    }
}
