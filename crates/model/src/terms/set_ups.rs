//! Meters that were read several times at each set-up, with every reading a row of its own.
//!
//! Such rows share the error of their set-up, have no transport between them, and often agree to
//! the last digit. Taken as independent, they would give a noise of zero and far too large jolts.

use microgal_survey::Occupation;
use microgal_survey::units::UGAL_PER_MGAL;

use crate::system::{Context, Meter, Role, Row, Source, System, Term, Unknown, Visit};

/// A longer pause at one station makes a new set-up.
const MAX_PAUSE_H: f64 = 0.25;
/// A meter is taken to be read in set-ups if this share of its gaps lie within one.
const MIN_SHARE: f64 = 0.4;
/// It must also have this many such gaps.
const MIN_REPEATS: usize = 6;

/// If a meter is read in set-ups, returns the variance of rounding its readings. That is zero unless
/// most readings repeat exactly, and then it comes from the smallest step between two that do not.
pub(crate) fn recognise(Context { network, options, .. }: &Context, meter: &Meter) -> Option<f64> {
    let (scale, runs) = (meter.settings.scale() * UGAL_PER_MGAL, &network.runs[meter.runs.clone()]);
    let pairs = runs.iter().flat_map(|run| network.occupations_of(run).array_windows());
    let step = |[a, b]: &[Occupation; 2]| (scale * (b.per_scale_mgal - a.per_scale_mgal)).abs();
    let mut steps: Vec<f64> = pairs.filter(|pair| stays(pair)).map(step).collect();
    let (repeats, gaps) = (steps.len(), meter.occupations.len() - runs.len());
    steps.retain(|&step| step > 1e-3);
    let coarse = (MIN_REPEATS / 2..repeats / 2).contains(&steps.len());
    let step = steps.into_iter().reduce(f64::min).filter(|_| coarse).unwrap_or(0.0);
    // A site has one station, so that every move between its levels would pass for a repeat.
    (repeats >= MIN_REPEATS && repeats as f64 >= MIN_SHARE * gaps as f64 && options.site.is_none())
        .then_some(step * step / 12.0)
}

fn stays([earlier, later]: &[Occupation; 2]) -> bool {
    earlier.station == later.station && later.time.hours_since(earlier.time) <= MAX_PAUSE_H
}

/// Per occupation of such a meter, the first occupation of its set-up. Other meters have none.
#[derive(Debug)]
pub(crate) struct SetUps(Vec<Option<usize>>);

impl SetUps {
    pub(crate) fn new(context: &Context, recognised: &[Option<f64>]) -> Self {
        let (network, mut starts) = (context.network, Vec::new());
        let meters = context.meters.iter().filter(|it| recognised[it.index].is_some());
        for run in meters.flat_map(|meter| &network.runs[meter.runs.clone()]) {
            starts.resize(run.occupations.start, None);
            starts.push(Some(run.occupations.start));
            for (pair, index) in network.occupations_of(run).array_windows().zip(starts.len()..) {
                starts.push(if stays(pair) { starts[index - 1] } else { Some(index) });
            }
        }
        Self(starts)
    }

    /// Per occupation, whether the meter was not moved before it.
    pub(crate) fn repeats(&self) -> Vec<bool> {
        self.0.iter().zip(0..).map(|(start, at)| start.is_some_and(|start| start < at)).collect()
    }
}

impl Term for SetUps {
    fn declare_at(&self, system: &mut System, at: &Visit) {
        if self.0.get(at.index) == Some(&Some(at.index)) {
            if system.components.find(Source::SetUp, at.meter).is_none() {
                let (_, noise) = system.component(Source::Noise, at.meter, 1.0);
                system.components.declare(Source::SetUp, &[at.meter], noise);
            }
            let variance = system.variance(Source::SetUp, at.meter, 1.0);
            system.declare_random(Unknown::SetUpError(at.index), Role::Local, variance);
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        if let Some(&Some(start)) = self.0.get(at.index) {
            row.add(Unknown::SetUpError(start), 1.0);
        }
    }
}
