//! What a crew can drive, and the random changes that keep a few days drivable.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::roads::Roads;

/// The stations of one day, in order.
pub(super) type Day = Vec<usize>;

/// The first and the last station of some days, where the days around them fix it.
pub(super) type Ends = [Option<usize>; 2];

/// The chance that a detour, or the stretch that it replaces, has one more leg.
const LONGER: f64 = 0.65;

#[derive(Clone)]
pub(super) struct Rules<'a> {
    pub roads: &'a Roads,
    pub day_s: u32,
    /// Per station, the seconds to the nearest at which a day may end.
    pub home_s: Vec<u32>,
    /// The stations at which a day may start.
    pub bases: Vec<usize>,
    pub start: Option<usize>,
    pub transfers: bool,
}

/// A number of legs, most often a small one.
fn few(random: &mut ChaCha8Rng) -> usize {
    (0..).take_while(|_| random.random_bool(LONGER)).count()
}

/// The days as one walk.
pub(super) fn joined(days: &[Day]) -> Vec<usize> {
    let mut walk = days.concat();
    walk.dedup();
    walk
}

impl Rules<'_> {
    /// Days that follow each other are changed in pairs, so that their night can move.
    pub(super) fn window(&self) -> usize {
        if self.transfers { 1 } else { 2 }
    }

    /// The ends of days that come between `before` and `after`.
    pub(super) fn ends(&self, before: &[Day], after: &[Day]) -> Ends {
        let evening = before.last().and_then(|day| day.last().copied()).filter(|_| !self.transfers);
        let morning = after.first().map(|day| day[0]).filter(|_| !self.transfers);
        [if before.is_empty() { self.start } else { evening }, morning]
    }

    pub(super) fn seconds(&self, days: &[Day]) -> u32 {
        days.iter().map(|day| self.roads.walk_s(day)).sum()
    }

    pub(super) fn is_base(&self, station: usize) -> bool {
        self.home_s[station] == 0
    }

    /// Adds a random leg that `fits`. It turns back only now and then, or where it must.
    fn wander(
        &self,
        walk: &mut Vec<usize>,
        fits: impl Fn(usize, u32) -> bool,
        random: &mut ChaCha8Rng,
    ) -> Option<u32> {
        let (here, before) = (*walk.last()?, walk.iter().rev().nth(1).copied());
        let open = || self.roads.next[here].iter().filter(|it| fits(it.0, it.1));
        let shunned = before.filter(|_| open().count() > 1 && random.random_bool(0.85));
        let onward = || open().filter(|it| Some(it.0) != shunned);
        let &(next, leg) = onward().nth(random.random_range(0..onward().count().max(1)))?;
        walk.push(next);
        Some(leg)
    }

    /// Fills the rest of a day at random, and brings it to a base.
    fn fill(&self, day: &mut Day, random: &mut ChaCha8Rng) -> Option<()> {
        let mut left = self.day_s.checked_sub(self.roads.walk_s(day))?;
        while let Some(leg) = self.wander(day, |to, leg| leg + self.home_s[to] <= left, random) {
            left -= leg;
        }
        (day.len() > 1 && self.is_base(*day.last()?)).then_some(())
    }

    /// Keeps what `days` hold, and continues them at random to `count` days.
    fn continued(
        &self,
        mut days: Vec<Day>,
        count: usize,
        random: &mut ChaCha8Rng,
    ) -> Option<Vec<Day>> {
        self.fill(days.last_mut()?, random)?;
        while days.len() < count {
            let mut day = vec![*days.last()?.last()?];
            self.fill(&mut day, random)?;
            days.push(day);
        }
        Some(days)
    }

    pub(super) fn random_days(
        &self,
        count: usize,
        start: Option<usize>,
        random: &mut ChaCha8Rng,
    ) -> Option<Vec<Day>> {
        let start = start.unwrap_or_else(|| self.bases[random.random_range(0..self.bases.len())]);
        self.continued(vec![vec![start]], count, random)
    }

    /// One or two days with a random change, unless that cannot be driven.
    pub(super) fn changed(
        &self,
        days: &[Day],
        ends: Ends,
        random: &mut ChaCha8Rng,
    ) -> Option<Vec<Day>> {
        // A change is made from the start on, so to make one from the end, time runs backwards.
        if ends[0].is_none() && random.random_bool(0.5) {
            let turned = |days: &[Day]| {
                Vec::from_iter(days.iter().rev().map(|day| day.iter().rev().copied().collect()))
            };
            return Some(turned(&self.changed_onward(&turned(days), true, random)?));
        }
        self.changed_onward(days, ends[1].is_none(), random)
    }

    fn changed_onward(
        &self,
        days: &[Day],
        is_open: bool,
        random: &mut ChaCha8Rng,
    ) -> Option<Vec<Day>> {
        let mut walk = joined(days);
        if is_open && random.random_bool(0.3) {
            let day = random.random_range(0..days.len());
            let mut kept = days[..=day].to_vec();
            kept[day].truncate(random.random_range(1..=days[day].len()));
            return self.continued(kept, days.len(), random);
        }
        for _ in 0..random.random_range(1..=2) {
            self.detour(&mut walk, random)?;
        }
        let most_s = self.day_s * days.len() as u32;
        let dropped = if is_open && random.random_bool(0.2) { 1 + few(random) } else { 0 };
        walk.truncate(walk.len().saturating_sub(dropped));
        while is_open && (self.roads.walk_s(&walk) > most_s || !self.is_base(*walk.last()?)) {
            walk.pop();
        }
        let night_s = if random.random_bool(0.7) {
            self.roads.walk_s(&days[0])
        } else {
            random.random_range(0..=self.day_s)
        };
        self.cut(walk, days.len(), night_s)
    }

    /// Replaces a stretch of a walk by another way between its ends, or drives its inner part backwards.
    fn detour(&self, walk: &mut Vec<usize>, random: &mut ChaCha8Rng) -> Option<()> {
        let from = random.random_range(0..walk.len());
        let is_turned = random.random_bool(0.15);
        let to = if is_turned {
            random.random_range(from..walk.len())
        } else {
            (from + few(random)).min(walk.len() - 1)
        };
        let mut way = vec![walk[from]];
        if is_turned && to > from + 2 {
            self.roads.follow(&mut way, self.roads.times_to(walk[to - 1]));
            way.extend(walk[from + 1..to - 1].iter().rev());
        } else {
            (0..few(random))
                .try_for_each(|_| self.wander(&mut way, |_, _| true, random).map(drop))?;
        }
        self.roads.follow(&mut way, self.roads.times_to(walk[to]));
        walk.splice(from..=to, way);
        Some(())
    }

    /// A walk as one day, or as two with the night as near as can be to `night_s` from its start.
    fn cut(&self, walk: Vec<usize>, count: usize, night_s: u32) -> Option<Vec<Day>> {
        let total = self.roads.walk_s(&walk);
        if count == 1 {
            return (walk.len() > 1 && total <= self.day_s).then(|| vec![walk]);
        }
        let arrivals = (1..walk.len().checked_sub(1)?).scan(0, |time, at| {
            *time += self.roads.leg_s(walk[at - 1], walk[at]);
            Some((at, *time))
        });
        let nights = arrivals
            .filter(|&(at, time)| time.max(total - time) <= self.day_s && self.is_base(walk[at]));
        let (at, _) = nights.min_by_key(|(_, time)| time.abs_diff(night_s))?;
        Some(vec![walk[..=at].to_vec(), walk[at..].to_vec()])
    }

    /// Days that follow each other, with the part between two visits of some station driven backwards.
    /// The legs stay the same but get other neighbours, which no change within two days could do.
    pub(super) fn rewired(&self, days: &[Day], random: &mut ChaCha8Rng) -> Option<Vec<Day>> {
        let mut walk = joined(days);
        let (last, at) = (walk.len() - 1, random.random_range(0..walk.len()));
        let from = if random.random_bool(0.3) { last } else { at };
        let twins =
            Vec::from_iter((0..=last).filter(|other| *other != from && walk[*other] == walk[from]));
        let to = *twins.get(random.random_range(0..twins.len().max(1)))?;
        walk[from.min(to)..=from.max(to)].reverse();
        if self.start.is_none() {
            walk.reverse();
        }
        self.in_like_days(&walk, days.len()).filter(|new| new.len() == days.len())
    }

    /// A walk in up to `count` days that are as short as they can be.
    pub(super) fn in_like_days(&self, walk: &[usize], count: usize) -> Option<Vec<Day>> {
        let minutes = Vec::from_iter(1..=self.day_s / 60);
        let cut = |minutes: &u32| self.in_days(walk, 60 * minutes).filter(|it| it.len() <= count);
        minutes.get(minutes.partition_point(|it| cut(it).is_none())).and_then(cut)
    }

    /// A walk in as few days of at most `day_s` as there can be.
    pub(super) fn in_days(&self, walk: &[usize], day_s: u32) -> Option<Vec<Day>> {
        let (mut days, mut rest) = (Vec::new(), walk);
        while rest.len() > 1 {
            let arrivals = (1..rest.len()).scan(0, |time, at| {
                *time += self.roads.leg_s(rest[at - 1], rest[at]);
                (*time <= day_s).then_some(at)
            });
            let night = arrivals.filter(|at| self.is_base(rest[*at])).last()?;
            days.push(rest[..=night].to_vec());
            rest = &rest[night..];
        }
        Some(days)
    }
}
