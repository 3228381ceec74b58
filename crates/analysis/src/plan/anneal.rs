//! Simulated annealing of one or two days, and the count of the stations that a plan leaves unchecked.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::rules::{Day, Ends, Rules};

/// How often each station is visited.
#[derive(Clone)]
pub(super) struct Tally {
    pub visits: Vec<u32>,
    /// The stations without a visit, and those with just one, at which no blunder can show.
    pub missed: usize,
    pub unchecked: usize,
}

impl Tally {
    pub(super) fn new(visits: Vec<u32>) -> Self {
        let count = |times| visits.iter().filter(|it| **it == times).count();
        Self { missed: count(0), unchecked: count(1), visits }
    }

    /// Adds the visits of some days, or with a `sign` of −1 takes them away.
    pub(super) fn add(&mut self, days: &[Day], sign: i32) {
        for &station in days.iter().flatten() {
            let (old, new) =
                (self.visits[station], self.visits[station].saturating_add_signed(sign));
            self.missed = self.missed + usize::from(new == 0) - usize::from(old == 0);
            self.unchecked = self.unchecked + usize::from(new == 1) - usize::from(old == 1);
            self.visits[station] = new;
        }
    }
}

/// The best days that `trials` random changes meet, and the last, each with its cost. A change for the worse is
/// taken if it is about as small as the heat, which falls from the first of `heat` to the second.
pub(super) fn anneal(
    rules: &Rules,
    (mut days, ends): (Vec<Day>, Ends),
    (trials, heat): (usize, [f64; 2]),
    cost: &mut dyn FnMut(&[Day]) -> f64,
    random: &mut ChaCha8Rng,
) -> [(f64, Vec<Day>); 2] {
    let mut present = cost(&days);
    let mut best = (present, days.clone());
    for trial in 0..trials {
        // Most changes cannot be driven, and cost next to nothing to try.
        let mut tries = (0..8).filter_map(|_| rules.changed(&days, ends, random));
        let Some(other) = tries.find(|other| *other != days) else { continue };
        let heat = heat[0] * (heat[1] / heat[0]).powf(trial as f64 / trials as f64);
        let own = cost(&other);
        if own < present - heat * random.random::<f64>().ln() {
            (present, days) = (own, other);
            if present < best.0 {
                best = (present, days.clone());
            }
        }
    }
    [best, (present, days)]
}
