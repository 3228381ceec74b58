//! From the options to the days of a plan, or to the reason why there is none.

use microgal_survey::units::MS_PER_DAY;
use microgal_survey::{Clock, Error, Name, Result, Time, Warning, listed};
use rayon::prelude::*;

use super::anneal::Tally;
use super::ground::Ground;
use super::options::MOST_DAYS;
use super::predict::{meter_errors, predict, sizes};
use super::roads::{NEVER, Roads, seconds};
use super::rough::{Given, Noise};
use super::rules::{Day, Rules};
use super::search::Search;
use super::wall::Wall;
use super::work::{Trip, Work};
use super::{PlanOptions, Progress, cover};
use crate::classical::median;

/// The search holds a square of this many stations several times, in 0.6 GB.
const MOST_STATIONS: usize = 5000;
/// Up to so many stations, several plans are made and the full model chooses among them.
const FEW_STATIONS: usize = 1000;
const FINALISTS: usize = 8;
/// A new plan is shown with so many further days.
const FURTHER_DAYS: usize = 4;
/// The crew rests for at least so many hours before the first day.
const REST_H: f64 = 6.0;
/// 2000-01-01, for a plan that nothing dates.
const NO_DATE_MS: i64 = 946_684_800_000;
const MORNING_H: f64 = 8.0;

pub(super) struct Planner<'a> {
    pub ground: &'a Ground,
    pub roads: &'a Roads,
    pub options: &'a PlanOptions,
    /// The past campaign or the schedule.
    pub base: &'a Work,
    pub crew: &'a [usize],
    pub targets: &'a [usize],
    pub wall: Wall<'a>,
    pub progress: Progress<'a>,
}

/// Some days in order, and how many of them are the plan. Others show what more days would give.
pub(super) struct Proposal {
    pub days: Vec<Day>,
    pub planned: usize,
}

fn hours(seconds: u32) -> f64 {
    f64::from(seconds) / 3600.0
}

impl Planner<'_> {
    /// Whether the plan stands alone, and is not added to other work.
    pub(super) fn is_whole(&self) -> bool {
        self.options.replan || self.base.is_empty()
    }

    /// The crew's trips on these days.
    pub(super) fn trips(&self, days: &[Day]) -> Vec<Trip> {
        let (first, mut trips) = (self.first_day(), Vec::new());
        // A plan may follow another, whose days have these names already.
        let taken = self.base.trips.iter().filter(|_| !self.is_whole());
        let taken =
            taken.filter_map(|trip| trip.name.strip_prefix("day-")?.parse::<u32>().ok()).max();
        for (day, number) in days.iter().zip(0_u32..) {
            let mut time = first.plus_hours(24.0 * f64::from(number));
            let mut stops = vec![(day[0], time)];
            for &[from, to] in day.array_windows() {
                time = Time::new(
                    time.ms() + 1000 * i64::from(self.roads.leg_s(from, to)),
                    time.clock(),
                );
                stops.push((to, time));
            }
            let name = Name::from(format!(
                "day-{}",
                u64::from(taken.unwrap_or(0)) + u64::from(number) + 1
            ));
            trips.extend(
                self.crew.iter().map(|meter| self.ground.trip(name.clone(), *meter, &stops)),
            );
        }
        trips
    }

    /// By default the days start at the usual hour of the past's, once all of its work is done.
    fn first_day(&self) -> Time {
        let last = self.base.trips.iter().flat_map(|trip| &trip.stops).map(|it| it.time).max();
        let after = last.filter(|last| last.clock() != Clock::TimeOfDay).map(|last| {
            let waits = self
                .base
                .trips
                .iter()
                .map(|trip| (trip.stops[0].time.hours_since(last) - REST_H).rem_euclid(24.0));
            let time = last.plus_hours(REST_H + median(waits));
            Time::new(time.ms() - time.ms().rem_euclid(600_000), time.clock())
        });
        // A date alone, like the lack of one, stands for the morning.
        let on_the_wall = |time: Time| {
            let is_date = time.clock() == Clock::Local && time.ms().rem_euclid(MS_PER_DAY) == 0;
            self.wall.to_utc(if is_date { time.plus_hours(MORNING_H) } else { time })
        };
        self.options
            .first_day
            .map(on_the_wall)
            .or(after)
            .unwrap_or(on_the_wall(Time::new(NO_DATE_MS, Clock::Local)))
    }

    /// All the work that there is with these days.
    pub(super) fn work(&self, days: &[Day]) -> Work {
        if self.is_whole() {
            Work::default().with(self.trips(days))
        } else {
            self.base.with(self.trips(days))
        }
    }

    fn rules(&self) -> Result<Rules<'_>> {
        let (ground, options, roads) = (self.ground, self.options, self.roads);
        let named: Result<Vec<usize>> =
            options.bases.iter().map(|name| ground.station(name, "`bases`")).collect();
        let mut bases =
            if options.bases.is_empty() { (0..ground.stations().len()).collect() } else { named? };
        let start =
            options.start.as_ref().map(|name| ground.station(name, "`start`")).transpose()?;
        let home_s = roads.times_to_any(&bases);
        let stuck = start
            .into_iter()
            .chain(bases.first().copied())
            .next()
            .filter(|at| roads.next[*at].is_empty());
        bases.retain(|at| !roads.next[*at].is_empty());
        if let Some(station) = stuck.filter(|_| start.is_some() || bases.is_empty()) {
            return Err(self.out_of_reach(&[station], &home_s));
        }
        Ok(Rules {
            roads,
            day_s: seconds(options.hours_per_day),
            home_s,
            bases,
            start,
            transfers: options.transfers,
        })
    }

    fn out_of_reach(&self, stations: &[usize], home_s: &[u32]) -> Error {
        let (first, day_h) = (stations[0], self.options.hours_per_day);
        let (name, names) =
            (self.ground.name(first), listed(stations.iter().map(|at| self.ground.name(*at))));
        let cause = match self.roads.shortest_h(first) {
            None if self.ground.stations()[first].position.is_none() => {
                format!("{name} has no position and no leg; give it a position or a row in `legs`")
            }
            None => format!("no leg leads to {name}; list one in `legs`, or allow `new_legs_km`"),
            Some(least) if least > day_h => {
                format!("the shortest leg to {name} takes {least:.1} h; raise `hours_per_day`")
            }
            Some(_)
                if (1..NEVER).contains(&home_s[first]) && 2.0 * hours(home_s[first]) > day_h =>
            {
                format!(
                    "{name} is {:.1} h from the nearest base; raise `hours_per_day`, or add to `bases`",
                    hours(home_s[first])
                )
            }
            Some(_) => format!(
                "no legs that fit into a day join {name} to the rest; add to `legs`, allow `new_legs_km`, or raise `hours_per_day`"
            ),
        };
        Error::new(format!("a day of {day_h} h cannot reach {names}: {cause}"))
    }

    pub(super) fn propose(&self, warnings: &mut Vec<Warning>) -> Result<Proposal> {
        let count = self.ground.stations().len();
        if count > MOST_STATIONS {
            return Err(Error::new(format!(
                "days are sought for at most {MOST_STATIONS} stations, and there are {count}; plan the network in parts"
            )));
        }
        let last = self.base.trips.iter().flat_map(|trip| &trip.stops).map(|it| it.time).max();
        if let Some(last) =
            last.filter(|last| !self.is_whole() && self.first_day().ms() <= last.ms())
        {
            return Err(Error::new(format!(
                "`first_day` must be a date after the last reading, at {last}"
            )));
        }
        let (rules, meters, nothing) = (self.rules()?, meter_errors(self.ground)?, Work::default());
        let (before, kept) = (
            Tally::new(self.base.visits(count)),
            if self.is_whole() { &nothing } else { self.base },
        );
        let noise = Noise::of(self.crew, &meters, &self.ground.settings.model);
        let search = Search {
            rules: &rules,
            given: Given::new(self.ground, kept, &meters, &noise),
            tally: Tally::new(kept.visits(count)),
            noise,
            targets: self.targets,
            objective: self.options.minimise,
            unchecked: before.unchecked,
            must_reach_all: self.is_whole(),
        };
        let mut days = if self.is_whole() { self.anew(&search)? } else { self.extra(&search)? };
        let (planned, mut after) = (days.len(), search.tally.clone());
        after.add(&days, 1);
        if after.unchecked > before.unchecked {
            let message = format!(
                "The days are too few to visit every station twice, so no test can find a blunder at {} of them.",
                after.unchecked
            );
            warnings.push(Warning::new("plan-unchecked", message));
        }
        if self.is_whole() {
            let more = search.add_days(
                days.clone(),
                FURTHER_DAYS,
                0.25,
                &self.stage("trying further days"),
            );
            days = more.ok().and_then(|more| more.into_iter().next()).unwrap_or(days);
        }
        Ok(Proposal { days, planned })
    }

    fn stage(&self, name: &'static str) -> impl Fn(f64) + '_ {
        move |share| (self.progress)(&format!("{name} {:.0}%", 100.0 * share))
    }

    /// The plan that the full model finds best.
    fn best(&self, mut plans: Vec<Vec<Day>>) -> Result<Vec<Day>> {
        plans.truncate(if self.ground.stations().len() <= FEW_STATIONS { FINALISTS } else { 1 });
        let size = |days: &Vec<Day>| {
            let work = self.work(days);
            let (tally, sds) = (
                Tally::new(work.visits(self.ground.stations().len())),
                predict(self.ground, &work, false).ok()?.sd_ugal,
            );
            Some((tally.missed, self.options.minimise.of(sizes(&sds, self.targets))))
        };
        let sizes: Vec<_> =
            plans.par_iter().map(|days| (plans.len() > 1).then(|| size(days)).flatten()).collect();
        let known = sizes.iter().enumerate().filter_map(|(at, size)| Some((at, (*size)?)));
        let best = known.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        plans
            .into_iter()
            .nth(best.map_or(0, |it| it.0))
            .ok_or_else(|| Error::new("no plan was found"))
    }

    fn extra(&self, search: &Search) -> Result<Vec<Day>> {
        let count = self.options.extra();
        let mut plans = search.add_days(Vec::new(), count, 1.0, &self.stage("choosing days"))?;
        if let Some(first) = plans.first().filter(|_| count > search.rules.window()) {
            let effort = (0.015 * count as f64).min(1.0);
            plans.insert(
                0,
                search.improve(
                    first.clone(),
                    u32::MAX,
                    (effort, 0),
                    &self.stage("improving the days"),
                )?,
            );
        }
        self.best(plans)
    }

    fn anew(&self, search: &Search) -> Result<Vec<Day>> {
        let (rules, count) = (search.rules, self.ground.stations().len());
        let hub = rules
            .start
            .or(rules.bases.iter().copied().max_by_key(|at| self.roads.next[*at].len()))
            .unwrap_or(0);
        let lost = cover::out_of_reach(rules, hub);
        if !lost.is_empty() {
            return Err(self.out_of_reach(&lost, &rules.home_s));
        }
        let budget = self
            .options
            .days
            .or(self.options.extra_days)
            .filter(|days| *days > 0)
            .map(|days| days as usize);
        let same_s = Some(self.base.hours(self.ground.settings.run_gap_h))
            .filter(|it| *it > 0.0 && budget.is_none());
        let same_s = same_s.map(|hours| (hours * 3600.0 + 1e-6) as u32);
        (self.progress)("finding a first round");
        let starts = self.first_rounds(
            search,
            budget.unwrap_or(MOST_DAYS as usize),
            same_s.unwrap_or(u32::MAX),
        )?;
        let (chains, usual_days) = (
            if count <= FEW_STATIONS { 2 } else { 1 },
            same_s.map(|it| (it.div_ceil(rules.day_s) as usize + 1).max(self.base.outings().len())),
        );
        let excess = |days: &Vec<Day>| {
            let mut tally = search.tally.clone();
            tally.add(days, 1);
            tally.unchecked.saturating_sub(search.unchecked)
        };
        let improved = |chain: usize, is_spread: bool| {
            let start = starts[chain % starts.len()].clone();
            let wanted = budget.or(usual_days).unwrap_or(0).max(start.len());
            let mut days = if is_spread { cover::spread(rules, start, wanted) } else { start };
            let room = same_s
                .map_or(wanted, |most| ((most - rules.seconds(&days)) / rules.day_s) as usize);
            let (more, stage) = (room.min(wanted - days.len()), self.stage("improving the plan"));
            if more > 0 {
                days = search.add_days(days, more, 0.25, &|_| {})?.swap_remove(0);
            }
            let tell = |share| (chain == 0).then_some(share).into_iter().for_each(&stage);
            search.improve(days, same_s.unwrap_or(u32::MAX), (1.0, chain as u64), &tell)
        };
        // Spreading moves the nights with their checks, which only a small plan has the time to mend.
        let plans = (0..chains).into_par_iter().map(|chain| improved(chain, chains > 1));
        let mut plans: Vec<Vec<Day>> = plans.collect::<Result<_>>()?;
        if plans.iter().all(|days| excess(days) > excess(&starts[0])) {
            plans.push(improved(0, false)?);
        }
        let least = plans.iter().map(excess).min();
        plans.retain(|days| Some(excess(days)) == least);
        self.best(plans)
    }

    /// Rounds of all stations within the budget. Only a new network may do without its checks.
    fn first_rounds(
        &self,
        search: &Search,
        most_days: usize,
        most_s: u32,
    ) -> Result<Vec<Vec<Day>>> {
        let (rules, count) = (search.rules, self.ground.stations().len());
        let fits = |days: &[Day]| days.len() <= most_days && rules.seconds(days) <= most_s;
        let (mut shortest, routes) =
            (None, Vec::from_iter(self.base.outings().iter().map(|it| it.lead.route())));
        // Each try gives up something: first that the days follow each other, and then the checks.
        let apart = rules.transfers.then_some((search.unchecked, true));
        let tries = [(search.unchecked, false)]
            .into_iter()
            .chain(apart)
            .chain(self.base.is_empty().then_some((count, false)));
        for (unchecked, apart) in tries {
            let rules = &Rules { transfers: apart, ..rules.clone() };
            let starts =
                [cover::as_before(rules, routes.clone()), cover::quickest(rules, unchecked)];
            let shortened = |days| cover::shortened(rules, days, unchecked, (most_days, most_s));
            let mut rounds: Vec<_> =
                starts.into_par_iter().flatten().filter_map(shortened).collect();
            shortest =
                rounds.iter().map(|days| (days.len(), rules.seconds(days))).chain(shortest).min();
            rounds.retain(|days| fits(days));
            if !rounds.is_empty() {
                return Ok(rounds);
            }
        }
        let checks =
            if self.base.is_empty() { "" } else { ", with no more unchecked than before," };
        let Some((days, seconds)) = shortest else {
            return Err(Error::new(format!(
                "no round of all stations{checks} was found that ends each day at a base; add to `bases`, or raise `hours_per_day`"
            )));
        };
        let budget = if most_s < u32::MAX {
            format!("{:.1} h", hours(most_s))
        } else {
            format!("{most_days} of {} h", self.options.hours_per_day)
        };
        Err(Error::new(format!(
            "there are too few hours to visit all {count} stations: the shortest round that was found{checks} takes {:.1} h in {days} days, and the budget is {budget}; give more days, or allow more legs or `transfers`",
            hours(seconds)
        )))
    }
}
