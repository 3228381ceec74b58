//! A row of a ties table that says how long it took has drifted at its meter's mean rate.

use microgal_survey::settings::Drift;

use crate::specification::{DriftModel, SmoothDrift};
use crate::system::{Context, Meter, Role, Row, System, TableTie, Term, Unknown};

/// A rate that is carried across runs is averaged over up to this many of them.
const MEAN_RATE_SAMPLES: usize = 8;

/// Per meter, its mean rate in terms of the unknowns.
#[derive(Debug)]
pub(crate) struct TieDrift(pub Vec<Vec<(Unknown, f64)>>);

impl TieDrift {
    pub(crate) fn new(context: &Context, drift: DriftModel) -> Self {
        let mean_rate = |meter: &Meter| match drift {
            DriftModel::Polynomial { degree, .. }
                if meter.settings.drift.map_or(degree == 0, |own| own == Drift::None) =>
            {
                Vec::new()
            }
            DriftModel::Smooth(SmoothDrift::Carried) if meter.drifts => {
                let step = meter.runs.len().div_ceil(MEAN_RATE_SAMPLES);
                let samples = context.network.runs[meter.runs.clone()].iter().step_by(step);
                let share = 1.0 / samples.len() as f64;
                samples.map(|run| (Unknown::DriftRate(run.occupations.end - 1), share)).collect()
            }
            DriftModel::Polynomial { .. } | DriftModel::Smooth(_) => {
                vec![(Unknown::MeterRate(meter.index), 1.0)]
            }
        };
        Self(context.meters.iter().map(mean_rate).collect())
    }
}

impl Term for TieDrift {
    fn declare(&self, system: &mut System) {
        for (meter, rate) in system.context.meters.iter().zip(&self.0) {
            let is_timed = meter.ties.iter().any(|(_, tie)| tie.dt_h.or(0.0) != 0.0);
            if let (true, &[(rate @ Unknown::MeterRate(_), _)]) = (is_timed, &rate[..]) {
                system.declare(rate, Role::Dense);
            }
        }
    }

    fn add_to_tie(&self, row: &mut Row, tie: TableTie) {
        if let Some(hours) = tie.record.dt_h.get().filter(|&hours| hours != 0.0) {
            self.0[tie.meter].iter().for_each(|&(rate, share)| row.add(rate, share * hours));
        }
    }
}
