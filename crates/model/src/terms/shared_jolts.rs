//! Meters that ride in one car take the same jolts, so their errors do not average out.
//!
//! Meters that read a station at about the same time share that *stop*. Legs between the same two
//! stops share a step of the zero point, whose variance is `c²·Δt`. Each campaign has its own c.

use std::sync::Arc;

use rayon::prelude::*;

use crate::meter::{MIN_INTERVAL_H, hours};
use crate::system::{Context, Meter, Role, Source, System, Term, Unknown, Visit};

/// A stop lasts this long at most, in milliseconds: 24 minutes.
const STOP_MS: i64 = 24 * 60_000;
const A_PRIORI_UGAL_PER_SQRT_H: f64 = 3.0;

/// Per occupation, if the leg that ends there was shared, the first occupation that ends that leg.
#[derive(Clone, Debug, Default)]
pub(crate) struct SharedJolts(Arc<[Option<u32>]>);

impl SharedJolts {
    /// The shared legs of a network, if it has any.
    pub(crate) fn find(Context { network, places, .. }: &Context) -> Option<Self> {
        let mut arrivals = Vec::with_capacity(network.occupations.len());
        for run in &network.runs {
            let arrival = |at: usize| {
                let ms = network.occupations[at].time.ms();
                (places.of_occupation(at) as u32, ms, at as u32, run.instrument)
            };
            arrivals.extend(run.occupations.clone().map(arrival));
        }
        arrivals.par_sort_unstable();
        let (mut stops, mut first) = (vec![0; arrivals.len()], 0);
        for (index, &(place, ms, at, meter)) in arrivals.iter().enumerate() {
            let (there, since, ..) = arrivals[first];
            let is_back = || arrivals[first..index].iter().any(|it| it.3 == meter);
            if place != there || ms - since > STOP_MS || is_back() {
                first = index;
            }
            stops[at as usize] = first as u32;
        }
        let ends = network.runs.iter().flat_map(|run| run.occupations.clone().skip(1));
        let mut legs = Vec::from_iter(ends.map(|at| ([stops[at - 1], stops[at]], at as u32)));
        legs.par_sort_unstable();
        let mut firsts = vec![None; stops.len()];
        for same in legs.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1) {
            same.iter().for_each(|&(_, at)| firsts[at as usize] = Some(same[0].1));
        }
        firsts.iter().any(Option::is_some).then(|| Self(firsts.into()))
    }

    /// The end of each shared leg, with the first occupation that ends the same leg.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.0.iter().enumerate().filter_map(|(at, first)| Some([at, (*first)? as usize]))
    }

    /// The shared jolt on the way to an occupation.
    pub(crate) fn before(&self, occupation: usize) -> Option<Unknown> {
        self.0.get(occupation)?.map(|first| Unknown::SharedJolt(first as usize))
    }
}

impl Term for SharedJolts {
    fn declare(&self, system: &mut System) {
        let Context { network, meters, .. } = system.context;
        let campaign = |index: usize| network.instruments[index].campaign;
        for together in meters.chunk_by(|a, b| campaign(a.index) == campaign(b.index)) {
            let shares = |meter: &&Meter| {
                let own = network.runs[meter.runs.clone()].iter();
                own.flat_map(|run| run.occupations.clone()).any(|at| self.0[at].is_some())
            };
            let sharing = Vec::from_iter(together.iter().filter(shares).map(|meter| meter.index));
            if !sharing.is_empty() {
                let a_priori = A_PRIORI_UGAL_PER_SQRT_H.powi(2);
                system.components.declare(Source::SharedJolts, &sharing, a_priori);
            }
        }
    }

    fn declare_at(&self, system: &mut System, at: &Visit) {
        let Some(first) = self.0[at.index].map(|first| first as usize) else { return };
        if system.labels.column(Unknown::SharedJolt(first)).is_none() {
            let hours = hours(&at.context.network.occupations[first - 1..=first]);
            let variance =
                system.variance(Source::SharedJolts, at.meter, hours.max(MIN_INTERVAL_H));
            system.declare_random(Unknown::SharedJolt(first), Role::Local, variance);
        }
    }

    fn shared_per_occupation(&self) -> usize {
        1
    }
}
