//! A short round that visits every station, from which a new plan starts.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::anneal::{Tally, anneal};
use super::roads::NEVER;
use super::rules::{Day, Rules, joined};

/// The rounds that are tried: so many stations' worth, within these limits.
const STATIONS_TRIED: usize = 2000;
const ROUNDS: [usize; 2] = [1, 12];
/// A round is shortened in so many passes, with so many trials for each day.
const PASSES: usize = 24;
const TRIALS: usize = 150;

/// A station that no day can reach and end at a base, if there is one. Days may start at `from`.
pub(super) fn out_of_reach(rules: &Rules, from: usize) -> Vec<usize> {
    let linked = rules.roads.times_to(from);
    let is_lost = |at: &usize| {
        linked[*at] == NEVER || Some(*at) != rules.start && 2 * rules.home_s[*at] > rules.day_s
    };
    (0..linked.len()).filter(is_lost).collect()
}

/// The quickest of some rounds that leave at most `unchecked` stations with a single visit.
pub(super) fn quickest(rules: &Rules, unchecked: usize) -> Option<Vec<Day>> {
    let (count, mut random) = (rules.home_s.len(), ChaCha8Rng::seed_from_u64(0));
    let round = |number: usize| {
        let start =
            rules.start.unwrap_or_else(|| rules.bases[random.random_range(0..rules.bases.len())]);
        nearest_first(rules, start, unchecked, number % 2 == 1)
    };
    let rounds = (0..(STATIONS_TRIED / count).clamp(ROUNDS[0], ROUNDS[1])).filter_map(round);
    rounds.min_by_key(|days| rules.seconds(days))
}

/// Drives on to the nearest station that needs a visit. Second visits come as soon as they can or,
/// if `is_patient`, after all first ones.
fn nearest_first(
    rules: &Rules,
    start: usize,
    unchecked: usize,
    is_patient: bool,
) -> Option<Vec<Day>> {
    let (roads, count) = (rules.roads, rules.home_s.len());
    let (mut tally, mut days, mut day) = (Tally::new(vec![0; count]), Vec::new(), vec![start]);
    tally.add(std::slice::from_ref(&day), 1);
    let mut idle_days = 0;
    while tally.missed > 0 || tally.unchecked > unchecked {
        let here = *day.last()?;
        let enough =
            if tally.unchecked <= unchecked || is_patient && tally.missed > 0 { 1 } else { 2 };
        let wanting = (0..count).filter(|at| tally.visits[*at] < enough && *at != here);
        let next = match wanting.min_by_key(|at| roads.times_to(here)[*at]) {
            Some(goal) => roads.step(here, roads.times_to(goal))?,
            None => roads.next[here].iter().min_by_key(|it| it.1)?.0,
        };
        let mut way = vec![here, next];
        let is_evening =
            roads.walk_s(&day) + roads.leg_s(here, next) + rules.home_s[next] > rules.day_s;
        if is_evening {
            way.pop();
            roads.follow(&mut way, &rules.home_s);
        }
        let before = (tally.missed, tally.unchecked);
        tally.add(&[way[1..].to_vec()], 1);
        idle_days = if before == (tally.missed, tally.unchecked) { idle_days } else { 0 };
        day.extend(&way[1..]);
        if is_evening {
            idle_days += 1;
            (day.len() > 1 && idle_days <= count).then_some(())?;
            let morning = vec![*day.last()?];
            tally.add(std::slice::from_ref(&morning), 1);
            days.push(std::mem::replace(&mut day, morning));
        }
    }
    roads.follow(&mut day, &rules.home_s);
    // The last visit that was wanted may be a morning's first reading, and a day needs a leg.
    if let [only] = day[..] {
        day.push(roads.next[only].iter().min_by_key(|it| it.1 + rules.home_s[it.0])?.0);
        roads.follow(&mut day, &rules.home_s);
    }
    days.push(day);
    days.iter().all(|day| roads.walk_s(day) <= rules.day_s).then_some(days)
}

/// Past routes as days that keep the rules, joined by the quickest ways unless transfers are allowed.
pub(super) fn as_before(rules: &Rules, mut routes: Vec<Vec<usize>>) -> Option<Vec<Day>> {
    let (roads, mut walks) = (rules.roads, Vec::<Vec<usize>>::new());
    walks.extend(rules.start.map(|start| vec![start]));
    while !routes.is_empty() {
        let here = walks.last().and_then(|walk| walk.last().copied());
        let gap = |route: &Vec<usize>, end: usize| {
            here.map_or(0, |here| roads.times_to(here)[route[end * (route.len() - 1)]])
        };
        let ends = (0..routes.len()).flat_map(|at| [(at, 0), (at, 1)]);
        let (at, end) = ends.min_by_key(|&(at, end)| gap(&routes[at], end))?;
        let mut route = routes.remove(at);
        (end == 1).then(|| route.reverse());
        if walks.last().is_none_or(|walk| rules.transfers && walk.len() > 1) {
            let mut from_base = vec![route[0]];
            roads.follow(&mut from_base, &rules.home_s);
            walks.push(from_base.into_iter().rev().collect());
        }
        let walk = walks.last_mut()?;
        for station in route {
            match roads.leg_s(*walk.last()?, station) {
                NEVER => roads.follow(walk, roads.times_to(station)),
                _ => walk.push(station),
            }
        }
    }
    walks.iter_mut().for_each(|walk| roads.follow(walk, &rules.home_s));
    let days: Option<Vec<_>> = walks.iter().map(|walk| rules.in_days(walk, rules.day_s)).collect();
    Some(days?.concat()).filter(|days| !days.is_empty())
}

/// Shortens a round until it has at most so many days and seconds, if it can. It keeps every station
/// and its checks, and is none if it never had them.
pub(super) fn shortened(
    rules: &Rules,
    mut days: Vec<Day>,
    unchecked: usize,
    (most_days, most_s): (usize, u32),
) -> Option<Vec<Day>> {
    let (mut random, day_s) = (ChaCha8Rng::seed_from_u64(0), f64::from(rules.day_s));
    let tally_of = |days: &[Day]| {
        let mut tally = Tally::new(vec![0; rules.home_s.len()]);
        tally.add(days, 1);
        tally
    };
    let lacking = |tally: &Tally| 2 * tally.missed + tally.unchecked.saturating_sub(unchecked);
    let mut lawful = None;
    for pass in 0..=PASSES {
        if lacking(&tally_of(&days)) == 0 {
            lawful = Some(days.clone());
            if days.len() <= most_days && rules.seconds(&days) <= most_s {
                break;
            }
        }
        // Each night gives a second reading, so fewer days may leave stations for the pass to check.
        let is_long = !rules.transfers && days.len() > most_days && pass % 2 == 0;
        let fewer = is_long.then(|| rules.in_like_days(&joined(&days), most_days)).flatten();
        days = fewer
            .or_else(|| is_long.then(|| rules.in_days(&joined(&days), rules.day_s)).flatten())
            .unwrap_or(days);
        let mut tally = tally_of(&days);
        for first in (pass % rules.window()..days.len()).step_by(rules.window()).chain([0]) {
            let own = first..days.len().min(first + rules.window());
            let start = (days[own.clone()].to_vec(), rules.ends(&days[..first], &days[own.end..]));
            tally.add(&start.0, -1);
            let mut cost = |days: &[Day]| {
                tally.add(days, 1);
                let lacking = lacking(&tally) as f64;
                tally.add(days, -1);
                f64::from(rules.seconds(days)) / day_s + 10.0 * lacking
            };
            let [(_, better), _] =
                anneal(rules, start, (TRIALS * own.len(), [0.03, 0.003]), &mut cost, &mut random);
            tally.add(&better, 1);
            days.splice(own, better);
        }
    }
    lawful
}

/// The same walk in up to `count` days of like length, so that each has room to grow.
pub(super) fn spread(rules: &Rules, days: Vec<Day>, count: usize) -> Vec<Day> {
    let is_one_walk = days.array_windows().all(|[day, next]| day.last() == next.first());
    let more = is_one_walk.then(|| rules.in_like_days(&joined(&days), count)).flatten();
    more.filter(|more| more.len() > days.len()).unwrap_or(days)
}
