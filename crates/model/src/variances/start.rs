//! Where the variances of a large network start, so that few steps on the whole of it are needed.

use foldhash::HashMap;
use microgal_solver::Solution;
use microgal_survey::{Id, Network, Run, record};

use crate::equations::Equations;
use crate::noise::{NamedComponent, Source};
use crate::solved::Solved;
use crate::system::Context;
use crate::variances::prior;

/// A sample has the first runs of each meter: this share of its occupations, and at least so many.
const SHARE: usize = 24;
const FEWEST: usize = 600;
/// It is not worth its time unless the network is this many times as large.
const LEAST_GAIN: usize = 5;

/// The first runs of each meter, as a network without control; none if that is too much of the whole.
pub(crate) fn sample(context: &Context) -> Option<Network> {
    let (whole, mut part) = (context.network, Network::default());
    for meter in &context.meters {
        let end = part.occupations.len() + (meter.occupations.len() / SHARE).max(FEWEST);
        for run in &whole.runs[meter.runs.clone()] {
            let (start, own) = (part.occupations.len(), whole.occupations_of(run));
            if start < end {
                part.occupations.extend(&own[..own.len().min(end - start + FEWEST)]);
                part.runs.push(record!(Run {
                    occupations: start..part.occupations.len(),
                    ..run.clone()
                }));
            }
        }
    }
    (LEAST_GAIN * part.occupations.len() <= whole.occupations.len()).then(|| {
        let (files, campaigns) = (whole.files.clone(), whole.campaigns.clone());
        let mut visited = Vec::from_iter(part.occupations.iter().map(|it| it.station.index()));
        visited.sort_unstable();
        visited.dedup();
        for at in &mut part.occupations {
            at.station = Id::new(visited.partition_point(|other| *other < at.station.index()));
        }
        let stations = visited.into_iter().map(|at| whole.stations[at].clone()).collect();
        record!(Network {
            files,
            campaigns,
            stations,
            instruments: whole.instruments.clone(),
            ..part
        })
    })
}

/// The factors on the a priori variances that a sample gave, by their source and their first meter.
#[derive(Default)]
pub(crate) struct Start(HashMap<(Source, usize), f64>);

impl Start {
    pub(crate) fn of(sample: &Solved) -> Self {
        let all = sample.equations.components.all.iter().zip(sample.solution.components());
        Self(all.map(|(it, factor)| ((it.source, it.instrument), *factor)).collect())
    }

    /// A component that the sample lacks has its prior's centre, scaled as the residuals ask.
    pub(crate) fn components(
        &self,
        context: &Context,
        equations: &Equations,
        a_priori: &Solution,
    ) -> Vec<f64> {
        let size = (a_priori.chi_squared() / a_priori.dof().max(1) as f64).max(0.01);
        let factor = |it: &NamedComponent| match self.0.get(&(it.source, it.instrument)) {
            Some(factor) => *factor,
            None if size > 1.0 => size.max(prior::centre(context, it)),
            None => size,
        };
        equations.components.all.iter().map(|it| factor(it).max(it.floor())).collect()
    }
}
