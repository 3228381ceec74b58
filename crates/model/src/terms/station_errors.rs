//! A meter has an error of its own at each station, which no number of returns averages away. It
//! may come from the spot on the pier, the measured height or magnetism.
//!
//! Its variance is `(1 µGal)² + (0.2·L)² + τ²`. Here `L² = 2·noise² + jolts²·Δt` is the variance of
//! the meter's usual leg, and τ is estimated where meters share stations.
//!
//! The unknown is gravity as the meter sees it, with that error. Readings hold only this unknown,
//! and one row ties it to true gravity, so that the factor stays small.

use std::sync::Arc;

use microgal_solver::{Column, Solution};
use microgal_survey::settings::{Change, Variances};

use crate::system::Unknown::{self, SeenGravity};
use crate::system::{
    Context, Labels, Meter, Role, Row, RowKind, Source, System, Term, Variance, Visit,
};
use crate::terms::gravity::Gravity;

const LEAST_UGAL: f64 = 1.0;
const SHARE_OF_LEG: f64 = 0.2;
const A_PRIORI_TAU_UGAL: f64 = 0.7;
/// A leg's sd needs covariances between its ends. With more meters than this at a place, it is
/// cheaper to ask for those of true gravity than for those of what each meter sees.
const MOST_IN_A_MEAN: usize = 2;

#[derive(Debug)]
pub(crate) struct StationErrors {
    gravity: Arc<Gravity>,
    /// Per occupation, its meter's first occupation of the same place.
    firsts: Vec<u32>,
    /// Each place with each of those first occupations, in order.
    by_place: Vec<(u32, u32)>,
    /// Per place, whether its gravity is taken as a mean of the seen. No other observation may hold it.
    is_mean: Vec<bool>,
    /// Per meter, whether another meter visited one of its places.
    is_compared: Vec<bool>,
}

impl StationErrors {
    pub(crate) fn new(context: &Context, change: Change, gravity: Arc<Gravity>) -> Self {
        let Context { network, places, meters, .. } = context;
        let (mut firsts, mut is_compared) = (Vec::new(), vec![false; meters.len()]);
        // Per place, the latest meter that came there, with its first occupation.
        let mut latest: Vec<Option<(usize, u32)>> = vec![None; places.len()];
        let mut by_place = Vec::new();
        for meter in meters {
            for at in network.runs[meter.runs.clone()].iter().flat_map(|it| it.occupations.clone())
            {
                let (place, at) = (places.of_occupation(at), at as u32);
                if let Some((other, _)) = latest[place].take_if(|it| it.0 != meter.index) {
                    (is_compared[other], is_compared[meter.index]) = (true, true);
                }
                by_place.extend(latest[place].is_none().then_some((place as u32, at)));
                firsts.push(latest[place].get_or_insert((meter.index, at)).1);
            }
        }
        by_place.sort_unstable();
        let is_own = |place| {
            change == Change::Campaign || places.of_station(places.station(place)).len() == 1
        };
        let mut is_mean = Vec::from_iter((0..places.len()).map(is_own));
        let crowded = by_place.chunk_by(|a, b| a.0 == b.0).filter(|own| own.len() > MOST_IN_A_MEAN);
        crowded.for_each(|own| is_mean[own[0].0 as usize] = false);
        let tied = network.ties.iter().flat_map(|tie| places.of_tie(network, tie));
        let controlled = context.controlled_places().map(|(_, place)| place);
        tied.chain(controlled).for_each(|place| is_mean[place] = false);
        Self { gravity, firsts, by_place, is_mean, is_compared }
    }

    /// The row that holds the error of an occupation's meter at its station.
    pub(crate) fn row(&self, occupation: usize) -> RowKind {
        RowKind::StationError(self.firsts[occupation] as usize)
    }

    fn seen_at(&self, place: usize) -> impl Iterator<Item = usize> {
        let rest = &self.by_place[self.by_place.partition_point(|it| (it.0 as usize) < place)..];
        rest.iter().take_while(move |it| it.0 as usize == place).map(|it| it.1 as usize)
    }

    /// Makes `row` the unknowns through which a place's gravity is correlated with that of others.
    fn links(&self, place: usize, row: &mut Row) {
        self.gravity.sum(row, &[(place, 1.0)]);
        if self.is_mean[place] {
            row.clear();
            self.seen_at(place).for_each(|first| row.add(SeenGravity(first), 1.0));
        }
    }

    /// The same by columns, each with its share in that gravity.
    pub(crate) fn shares(
        &self,
        place: usize,
        labels: &Labels,
        solution: &Solution,
    ) -> Vec<(Column, f64)> {
        let mut links = Row::default();
        self.links(place, &mut links);
        if self.is_mean[place] {
            let weight = |kind| labels.row(kind).map_or(0.0, |row| solution.weights()[row]);
            let weights = Vec::from_iter(self.seen_at(place).map(|first| weight(self.row(first))));
            let own = labels.column(Unknown::Gravity(place));
            let held = own.map_or(0.0, |own| weight(RowKind::Datum(own.index())));
            let total = held + weights.iter().sum::<f64>();
            links
                .entries
                .iter_mut()
                .zip(weights)
                .for_each(|(link, weight)| link.1 = weight / total);
        }
        links.columns(labels).to_vec()
    }

    /// Ties what a meter sees at each of its places to true gravity.
    fn write_rows(&self, system: &mut System, meter: &Meter) {
        let (Context { network, places, .. }, share) = (system.context, SHARE_OF_LEG.powi(2));
        let parts = [
            (Source::Noise, 2.0 * share),
            (Source::Jolts, meter.usual_leg_h * share),
            (Source::StationError, 1.0),
        ];
        let parts = parts.map(|(source, factor)| system.component(source, meter.index, factor));
        let variance = (parts.into_iter().filter(|(_, part)| *part > 0.0))
            .fold(Variance::fixed(LEAST_UGAL.powi(2)), |sum, (of, part)| sum.plus(of, part));
        let own = network.runs[meter.runs.clone()].iter().flat_map(|run| run.occupations.clone());
        let mut row = Row::default();
        for first in own.filter(|&at| self.firsts[at] as usize == at) {
            // The residual of this row is the error.
            self.gravity
                .sum(&mut row, &[(places.of_occupation(first), 1.0)])
                .add(SeenGravity(first), -1.0);
            system.add_condition(self.row(first), &row.entries, variance);
            system.problem.end_block();
        }
    }
}

impl Term for StationErrors {
    fn declare(&self, system: &mut System) {
        let estimates = system.context.settings.variance == Variances::Estimate;
        for meter in (0..self.is_compared.len()).filter(|&at| estimates && self.is_compared[at]) {
            system.components.declare(Source::StationError, &[meter], A_PRIORI_TAU_UGAL.powi(2));
        }
    }

    fn declare_at(&self, system: &mut System, at: &Visit) {
        system.declare(SeenGravity(self.firsts[at.index] as usize), Role::Shared);
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.add(SeenGravity(self.firsts[at.index] as usize), 1.0);
    }

    /// Writes the rows of the errors, and asks for the covariances that the sd of each leg needs.
    fn constrain(&self, system: &mut System) {
        let Context { network, places, meters, .. } = system.context;
        meters.iter().for_each(|meter| self.write_rows(system, meter));
        let ends = network.runs.iter().flat_map(|run| run.occupations.clone().skip(1));
        let leg = |at: usize| {
            let [from, to] = [at - 1, at].map(|at| places.of_occupation(at) as u32);
            [from.min(to), from.max(to)]
        };
        let mut legs = Vec::from_iter(ends.map(leg));
        legs.sort_unstable();
        legs.dedup();
        let (mut starts, mut ends) = (Row::default(), Row::default());
        for [from, to] in legs.into_iter().filter(|[from, to]| from != to) {
            self.links(from as usize, &mut starts);
            self.links(to as usize, &mut ends);
            for (a, _) in &starts.entries {
                ends.entries.iter().for_each(|(b, _)| system.couple(*a, *b));
            }
        }
    }
}
