//! Meters that are read side by side at one moment share the ground's noise, and what is left of
//! the tide and the air pressure (Ren, Li, Kang and Sun 2013).

use foldhash::HashMap;

use crate::system::{Role, Row, Source, System, Term, Unknown, Visit};

const A_PRIORI_SD_UGAL: f64 = 5.0;

/// Per occupation, the number of the moment at which it was read.
#[derive(Debug)]
pub(crate) struct CommonNoise(pub Vec<usize>);

/// Pairs of occupations that were read at once, and that join all those of each moment.
pub(crate) fn pairs(epochs: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let mut firsts = HashMap::default();
    epochs.iter().enumerate().map(move |(at, epoch)| [at, *firsts.entry(epoch).or_insert(at)])
}

impl Term for CommonNoise {
    fn declare(&self, system: &mut System) {
        let meters = Vec::from_iter(0..system.context.meters.len());
        system.components.declare(Source::CommonNoise, &meters, A_PRIORI_SD_UGAL.powi(2));
    }

    fn declare_at(&self, system: &mut System, at: &Visit) {
        let unknown = Unknown::CommonNoise(self.0[at.index]);
        if system.labels.column(unknown).is_none() {
            let variance = system.variance(Source::CommonNoise, at.meter, 1.0);
            // It fits into the band of a random walk, but would fill that of a polynomial.
            let role = if at.spec.drift.is_random_walk() { Role::Local } else { Role::Shared };
            system.declare_random(unknown, role, variance);
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.add(Unknown::CommonNoise(self.0[at.index]), 1.0);
    }

    fn shared_per_occupation(&self) -> usize {
        1
    }
}
