//! The search for the days that lower the sds most, by the rough model.

use microgal_survey::{Error, Result};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Objective;
use super::anneal::{Tally, anneal};
use super::rough::{Given, Leg, Noise, Rough, Scratch, UNKNOWN};
use super::rules::{Day, Ends, Rules};

/// The worst station is sought as the mean of this power of the variances, which also counts the next worst.
const POWER: i32 = 12;
/// What a plan pays for a rule that it breaks, against the logarithm of its variance.
const GRAVE: f64 = 10.0;
const LESS_GRAVE: f64 = 3.0;
const ADRIFT: f64 = 1e3;
/// A trial takes as long as that of so many more stations would.
const OVERHEAD: usize = 100;
/// The trials, times the stations, for a pair of added days and for the passes over a whole plan.
const WORK_TO_ADD: usize = 10_000_000;
const WORK_TO_IMPROVE: usize = 100_000_000;
/// Added days are sought from so many starts, and a fifth of the trials go to choosing those.
const STARTS: usize = 16;
/// A pass gives each window so many trials, and no plan needs more passes than the second number.
const TRIALS: usize = 72;
const MOST_PASSES: usize = 600;
/// The first heat of those passes, against what one leg of a plan is worth.
const HEAT: f64 = 0.35;

pub(super) struct Search<'a> {
    pub rules: &'a Rules<'a>,
    pub given: Given,
    /// The visits of the work that is planned on.
    pub tally: Tally,
    pub noise: Noise,
    pub targets: &'a [usize],
    pub objective: Objective,
    /// The stations that may be left with one visit.
    pub unchecked: usize,
    /// Whether to reach every station matters more than to check each.
    pub must_reach_all: bool,
}

/// All of a plan but the days that are being tried.
struct Rest {
    rough: Rough,
    tally: Tally,
}

fn unstable() -> Error {
    Error::new("the meters' and the control's sds are too far apart to plan with")
}

impl Search<'_> {
    fn legs(&self, days: &[Day]) -> Vec<Leg> {
        let hours = |[from, to]: [usize; 2]| f64::from(self.rules.roads.leg_s(from, to)) / 3600.0;
        let each = days.iter().enumerate();
        each.flat_map(|(day, own)| {
            own.array_windows().map(move |&ends| Leg { day, ends, hours: hours(ends) })
        })
        .collect()
    }

    fn rest(&self, days: &[Day]) -> Result<Rest> {
        let pieces = Vec::from_iter(days.chunks(1).map(|day| (self.legs(day), self.noise)));
        let mut tally = self.tally.clone();
        tally.add(days, 1);
        Ok(Rest { rough: self.given.with(&pieces).ok_or_else(unstable)?, tally })
    }

    /// What judges some days beside the rest: the logarithm of the variance that is to be small, and the penalties.
    fn judge<'s>(&'s self, rest: &'s Rest) -> impl FnMut(&[Day]) -> f64 + 's {
        let (mut tally, mut scratch) = (rest.tally.clone(), Scratch::default());
        let [missed, unchecked] =
            if self.must_reach_all { [GRAVE, LESS_GRAVE] } else { [LESS_GRAVE, GRAVE] };
        move |days| {
            if rest.rough.try_out(&self.legs(days), &self.noise, &mut scratch).is_none() {
                return f64::INFINITY;
            }
            tally.add(days, 1);
            let visited = self.targets.iter().filter(|at| tally.visits[**at] > 0);
            let variances =
                visited.map(|at| scratch.variances[*at].max(0.0) + self.noise.at_station + 1e-6);
            let power = if self.objective == Objective::Worst { POWER } else { 1 };
            let (count, sum) = match self.objective {
                Objective::Rms => {
                    variances.fold((0, 0.0), |(count, sum), it| (count + 1, sum + it))
                }
                Objective::Worst => {
                    variances.fold((0, 0.0), |(count, sum), it| (count + 1, sum + it.powi(POWER)))
                }
            };
            // Stations that are tied only to each other share the variance of an unknown level.
            let limit = UNKNOWN / 2.0 / tally.visits.len() as f64;
            let is_adrift = days.iter().any(|day| scratch.variances[day[0]] > limit);
            let penalty = missed * tally.missed as f64
                + unchecked * tally.unchecked.saturating_sub(self.unchecked) as f64
                + if is_adrift || count == 0 { ADRIFT } else { 0.0 };
            tally.add(days, -1);
            (sum.max(1e-9) / f64::from(count.max(1))).ln() / f64::from(power) + penalty
        }
    }

    fn trials(&self, work: usize) -> usize {
        work / (self.tally.visits.len() + OVERHEAD)
    }

    /// Adds `count` days to a plan, one or two at a time. Returns some choices for the last of them,
    /// the best first. `effort` is a share of the usual work.
    pub(super) fn add_days(
        &self,
        mut days: Vec<Day>,
        count: usize,
        effort: f64,
        tell: &dyn Fn(f64),
    ) -> Result<Vec<Vec<Day>>> {
        let (mut rest, total) = (self.rest(&days)?, days.len() + count);
        let share = effort * (4.0 / count as f64).clamp(0.1, 1.0);
        let trials =
            ((share * self.trials(WORK_TO_ADD).max(6000) as f64) as usize / STARTS).max(20);
        loop {
            tell(1.0 - (total - days.len()) as f64 / count as f64);
            let (next, ends) =
                (self.rules.window().min(total - days.len()), self.rules.ends(&days, &[]));
            let seeds =
                (0..STARTS).into_par_iter().map(|start| (STARTS * days.len() + start) as u64);
            let mut found: Vec<_> = seeds
                .filter_map(|seed| self.best_days(&rest, (next, ends), trials, seed))
                .collect();
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            found.dedup_by(|a, b| a.1 == b.1);
            let Some((least, best)) = found.first().cloned() else {
                return Err(Error::new(
                    "no day can be driven from where the crew is and end at a base; allow more `hours_per_day`, or more legs",
                ));
            };
            if days.len() + next == total {
                let lawful = found.into_iter().filter(|it| it.0 < least + LESS_GRAVE / 2.0);
                return Ok(lawful.map(|(_, last)| [days.clone(), last].concat()).collect());
            }
            rest.rough.update(&self.legs(&best), &self.noise, 1.0).ok_or_else(unstable)?;
            rest.tally.add(&best, 1);
            days.extend(best);
        }
    }

    fn best_days(
        &self,
        rest: &Rest,
        (count, ends): (usize, Ends),
        trials: usize,
        seed: u64,
    ) -> Option<(f64, Vec<Day>)> {
        let (mut random, mut cost) = (ChaCha8Rng::seed_from_u64(seed), self.judge(rest));
        let starts =
            (0..trials / 5).filter_map(|_| self.rules.random_days(count, ends[0], &mut random));
        let mut starts = Vec::from_iter(starts.map(|days| (cost(&days), days)));
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The heat is a part of what a good day gains over a usual one.
        let gain = (starts.get(starts.len() / 2)?.0 - starts[0].0).clamp(1e-6, 0.3);
        let heat = [0.15 * gain, 0.005 * gain];
        let (start, effort) = ((starts.swap_remove(0).1, ends), (trials - trials / 5, heat));
        let [best, _] = anneal(self.rules, start, effort, &mut cost, &mut random);
        Some(best)
    }

    /// Improves a whole plan in passes over its days, within `most_s` for all of them.
    pub(super) fn improve(
        &self,
        mut days: Vec<Day>,
        most_s: u32,
        (effort, seed): (f64, u64),
        tell: &dyn Fn(f64),
    ) -> Result<Vec<Day>> {
        let (rules, window, mut random) =
            (self.rules, self.rules.window(), ChaCha8Rng::seed_from_u64(seed));
        // Taking days out and putting them back costs more in a large network, which so stays longer.
        let trials = TRIALS + self.tally.visits.len() / 16;
        let per_pass = days.len().div_ceil(window);
        let steps = ((effort * self.trials(WORK_TO_IMPROVE) as f64) as usize / trials)
            .min(MOST_PASSES * per_pass);
        let all_legs = self.tally.visits.iter().sum::<u32>() as usize
            + days.iter().map(Vec::len).sum::<usize>();
        // Where hours are short they have a price, so that days give up those that others use better.
        let is_short = u64::from(most_s) < u64::from(rules.day_s) * days.len() as u64;
        let mut price = if is_short { 0.5 / f64::from(most_s) } else { 0.0 };
        let (mut step, mut best) = (0, (f64::INFINITY, days.clone()));
        for pass in (0..).take_while(|pass| *pass <= 2 * steps) {
            if !rules.transfers && pass % 4 == 3 && 3 * step < 2 * steps {
                days = (0..8).find_map(|_| rules.rewired(&days, &mut random)).unwrap_or(days);
            }
            let mut rest = self.rest(&days)?;
            let firsts = (0..days.len() + 1)
                .filter(|at| *at == 0 || *at < days.len() && (at + pass) % window == 0);
            for first in firsts.take(steps.saturating_sub(step)).collect::<Vec<_>>() {
                let (own, done) =
                    (first..days.len().min(first + window), step as f64 / steps as f64);
                tell(done);
                let start =
                    (days[own.clone()].to_vec(), rules.ends(&days[..first], &days[own.end..]));
                rest.tally.add(&start.0, -1);
                if rest.rough.update(&self.legs(&start.0), &self.noise, -1.0).is_none() {
                    rest = self.rest(&[&days[..first], &days[own.end..]].concat())?;
                }
                let spare_s = most_s.saturating_sub(rules.seconds(&days));
                let own_s = spare_s.saturating_add(rules.seconds(&start.0));
                price *= if spare_s > rules.day_s / 4 || done > 0.97 { 0.95 } else { 1.05 };
                let mut judge = self.judge(&rest);
                if step == 0 {
                    best.0 = judge(&start.0);
                }
                let mut cost = |days: &[Day]| match rules.seconds(days) {
                    seconds if seconds > own_s => f64::INFINITY,
                    seconds => judge(days) + price * f64::from(seconds),
                };
                let heat = HEAT / all_legs as f64 * (1.0 - done).max(0.01);
                let [_, (_, better)] =
                    anneal(rules, start, (trials, [heat, heat]), &mut cost, &mut random);
                let cost = judge(&better);
                drop(judge);
                rest.rough.update(&self.legs(&better), &self.noise, 1.0).ok_or_else(unstable)?;
                rest.tally.add(&better, 1);
                days.splice(own, better);
                if cost < best.0 {
                    best = (cost, days.clone());
                }
                step += 1;
            }
            if step >= steps {
                break;
            }
        }
        Ok(best.1)
    }
}
