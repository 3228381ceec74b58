//! Where the variances of a large network start, so that few steps on the whole of it are needed.

use foldhash::HashMap;
use microgal_survey::settings::{Change, Datum};
use microgal_survey::{Network, Settings};

use crate::datum::connectivity;
use crate::draft::Draft;
use crate::model::Model;
use crate::noise::{NamedComponent, Source};
use crate::part::part;
use crate::solved::Solved;
use crate::system::Context;
use crate::variances::prior;

/// A sample has the first runs of each meter: this share of its occupations, and at least so many.
const SHARE: usize = 24;
const FEWEST: usize = 600;
/// It is not worth its time unless the network is this many times as large.
const LEAST_GAIN: usize = 5;

/// The first runs of each meter, as a network without control; none if that is too much of the whole.
fn sample(Context { network, meters, .. }: &Context) -> Option<Network> {
    let mut taken = Vec::new();
    for meter in meters {
        let enough = taken.len() + (meter.occupations.len() / SHARE).max(FEWEST);
        for run in &network.runs[meter.runs.clone()] {
            if let Some(missing @ 1..) = enough.checked_sub(taken.len()) {
                taken.extend(run.occupations.clone().take(missing + FEWEST));
            }
        }
    }
    (LEAST_GAIN * taken.len() <= network.occupations.len()).then(|| part(network, &taken, &[]))
}

/// The factors on the a priori variances that a sample gave, by their source and their first meter.
#[derive(Default)]
pub(crate) struct Start(HashMap<(Source, usize), f64>);

impl Start {
    /// The variances of a sample of the runs, if there is one that can be adjusted alone.
    pub(crate) fn of_sample(whole: &Context, settings: &Settings) -> Option<Self> {
        let (sample, mut settings) = (sample(whole)?, settings.clone());
        (settings.model.datum, settings.model.change) = (Datum::Free, Change::Campaign);
        settings.model.scale_from = Default::default();
        let mut context = Context::new(&sample, &settings, whole.options.clone()).ok()?;
        connectivity::check(&mut context).ok()?;
        let model = Model::new(context).ok()?;
        let draft = Draft::first(&model).ok()?;
        let wanted = Self::default().components(&model.context, &draft);
        let mut solved = Solved::started(model, draft, &wanted).ok()?;
        solved.reweigh(&prior::groups(&solved).components, &|_| {}).ok()?;
        let sampled = Vec::from_iter(whole.meters.iter().filter(|meter| !meter.runs.is_empty()));
        let all = solved.equations.components.all.iter().zip(solved.solution.components());
        Some(Self(all.map(|(it, own)| ((it.source, sampled[it.instrument].index), *own)).collect()))
    }

    /// A component that the sample lacks has its prior's centre, scaled as the residuals ask.
    pub(crate) fn components(&self, context: &Context, a_priori: &Draft) -> Vec<f64> {
        let Draft { equations, solution, .. } = a_priori;
        let size = (solution.chi_squared() / solution.dof().max(1) as f64).max(0.01);
        let factor = |it: &NamedComponent| match self.0.get(&(it.source, it.instrument)) {
            Some(factor) => *factor,
            None if size > 1.0 => size.max(prior::centre(context, it)),
            None => size,
        };
        equations.components.all.iter().map(|it| factor(it).max(it.floor())).collect()
    }
}
