//! The legs that a crew may drive, and how long each takes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::OnceLock;

use microgal_survey::{Id, Network, Result, Survey};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::PlanOptions;
use super::ground::Ground;
use super::work::Work;
use crate::classical::median;
use crate::plane::{Plane, Xy, distance};

/// The seconds to a station that no leg leads to.
pub(super) const NEVER: u32 = u32::MAX / 4;
/// The hours of a leg, and those for each km, in a survey of North China.
const USUAL_PACE: [f64; 2] = [0.33, 0.03];
/// A pace is fitted to no fewer legs.
const LEAST_LEGS: usize = 5;
/// A station gets new legs to no more than so many of the nearest others.
const MOST_NEW_LEGS: usize = 24;
const LEAST_LEG_S: u32 = 60;

pub(super) fn seconds(hours: f64) -> u32 {
    (hours * 3600.0).round().min(f64::from(NEVER)) as u32
}

/// Where a leg and its time come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Driven,
    /// Driven, but in a time that is not known.
    Untimed,
    Scheduled,
    Listed,
    New,
}

pub(super) struct Roads {
    /// Each leg by its two stations, the lower first, with its seconds.
    legs: BTreeMap<[usize; 2], (u32, Kind)>,
    /// Per station, each neighbour that a day suffices for, with the seconds to it.
    pub next: Vec<Vec<(usize, u32)>>,
    /// Per station, the seconds to it from every other, once they were needed.
    times: Vec<OnceLock<Vec<u32>>>,
    points: Vec<Option<Xy>>,
    /// The hours of a new leg, and those for each of its km.
    pub pace: [f64; 2],
}

fn key([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Roads {
    /// `past` has the legs of every campaign, and `given` those of the work that is planned on.
    pub(super) fn new(
        survey: &Survey,
        past: &Network,
        given: &Work,
        ground: &Ground,
        options: &PlanOptions,
    ) -> Result<Self> {
        let positions = || ground.stations().iter().map(|it| it.position);
        let plane = Plane::about(positions().flatten());
        let mut roads = Self {
            legs: BTreeMap::new(),
            next: vec![Vec::new(); positions().len()],
            times: vec![OnceLock::new(); positions().len()],
            points: positions().map(|at| Some(plane.point(at?))).collect(),
            pace: USUAL_PACE,
        };
        roads.add_driven(past, given, ground, options);
        for leg in survey.legs.iter().filter(|leg| !leg.disabled) {
            let [Some(from), Some(to)] =
                [leg.from, leg.to].map(|at| ground.find(&survey.stations[at]))
            else {
                continue;
            };
            let time = seconds(leg.dt_h.or(0.0));
            if from == to || leg.dt_h.or(0.0) <= 0.0 {
                return Err(leg
                    .origin
                    .flaw(
                        &survey.files,
                        "a leg joins two different stations, and takes over 0 hours",
                    )
                    .into());
            }
            // Of a leg that is listed twice, as for either direction, the longer time is safe.
            let other = roads.legs.get(&key([from, to])).filter(|it| it.1 == Kind::Listed);
            roads
                .legs
                .insert(key([from, to]), (time.max(other.map_or(0, |it| it.0)), Kind::Listed));
        }
        let new = match options.new_legs_km {
            Some(km) => roads.pairs_within(km),
            None if roads.legs.is_empty() => roads.natural_neighbours(),
            None => Vec::new(),
        };
        for ends in new {
            let time = roads.usual_s(ends).unwrap_or(NEVER);
            roads.legs.entry(key(ends)).or_insert((time, Kind::New));
        }
        for (&[a, b], (time, _)) in &mut roads.legs {
            *time = LEAST_LEG_S.max(*time);
            if *time <= seconds(options.hours_per_day) {
                roads.next[a].push((b, *time));
                roads.next[b].push((a, *time));
            }
        }
        Ok(roads)
    }

    /// A leg takes the median of its past times, leaving out those that span a night.
    fn add_driven(&mut self, past: &Network, given: &Work, ground: &Ground, options: &PlanOptions) {
        let here = Vec::from_iter(past.stations.iter().map(|it| ground.find(&it.name)));
        let runs = past.runs.iter().flat_map(|run| past.occupations_of(run).array_windows());
        let read = runs.map(|[a, b]| ([a.station, b.station], b.time.hours_since(a.time)));
        let tied = past.ties.iter().map(|tie| ([tie.from, tie.to], tie.dt_h.or(f64::NAN).abs()));
        let driven = read
            .chain(tied)
            .filter_map(|([a, b], hours)| Some(([here[a.index()]?, here[b.index()]?], hours)));
        let mut hours = BTreeMap::<[usize; 2], Vec<f64>>::new();
        for (ends, time) in driven.filter(|([a, b], _)| a != b) {
            hours
                .entry(key(ends))
                .or_default()
                .extend((time <= ground.settings.run_gap_h).then_some(time));
        }
        let hours = Vec::from_iter(hours.into_iter().map(|(ends, all)| (ends, median(all))));
        let measured = hours
            .iter()
            .filter_map(|&(ends, time)| Some([self.km(ends)?, time]).filter(|_| time.is_finite()));
        let fitted = pace(measured.collect()).unwrap_or(USUAL_PACE);
        self.pace = [options.leg_h.unwrap_or(fitted[0]), options.leg_h_per_km.unwrap_or(fitted[1])];
        let usual_h = median(hours.iter().map(|it| it.1).filter(|it| it.is_finite()));
        for (ends, time) in hours {
            let guess = || self.usual_s(ends).unwrap_or(seconds(usual_h.max(self.pace[0])));
            self.legs.insert(
                ends,
                if time.is_finite() {
                    (seconds(time), Kind::Driven)
                } else {
                    (guess(), Kind::Untimed)
                },
            );
        }
        for (ends, time) in
            given.trips.iter().flat_map(|trip| trip.legs()).filter(|([a, b], _)| a != b)
        {
            self.legs.entry(key(ends)).or_insert((seconds(time), Kind::Scheduled));
        }
    }

    pub(super) fn km(&self, [a, b]: [usize; 2]) -> Option<f64> {
        Some(distance(self.points[a]?, self.points[b]?))
    }

    /// What a leg of that length takes, to the minute.
    fn usual_s(&self, ends: [usize; 2]) -> Option<u32> {
        Some(seconds(self.pace[0] + self.pace[1] * self.km(ends)?).next_multiple_of(60))
    }

    fn pairs_within(&self, km: f64) -> Vec<[usize; 2]> {
        let nearest = |a: usize| {
            let others = (0..self.points.len()).filter_map(|b| Some((self.km([a, b])?, b)));
            let mut near = Vec::from_iter(others.filter(|&(apart, b)| apart <= km && a != b));
            near.sort_by(|x, y| x.0.total_cmp(&y.0));
            near.into_iter().take(MOST_NEW_LEGS).map(move |(_, b)| [a, b])
        };
        (0..self.points.len()).flat_map(nearest).collect()
    }

    /// The edges of Delaunay's triangles, which join all stations with few long legs.
    fn natural_neighbours(&self) -> Vec<[usize; 2]> {
        struct Vertex(usize, Xy);
        impl HasPosition for Vertex {
            type Scalar = f64;
            fn position(&self) -> Point2<f64> {
                self.1.map(|km| (km * 1e6).round()).into()
            }
        }
        let (mut mesh, mut pairs) = (DelaunayTriangulation::<Vertex>::new(), Vec::new());
        for vertex in
            self.points.iter().enumerate().filter_map(|(at, point)| Some(Vertex(at, (*point)?)))
        {
            match mesh.locate_vertex(vertex.position()) {
                Some(twin) => pairs.push([twin.data().0, vertex.0]),
                None => drop(mesh.insert(vertex)),
            }
        }
        pairs.extend(mesh.undirected_edges().map(|edge| edge.vertices().map(|it| it.data().0)));
        pairs
    }

    pub(super) fn kind(&self, ends: [usize; 2]) -> Option<Kind> {
        self.legs.get(&key(ends)).map(|it| it.1)
    }

    pub(super) fn has_guessed_times(&self) -> bool {
        self.legs.values().any(|it| matches!(it.1, Kind::New | Kind::Untimed))
    }

    /// The hours of a station's shortest leg, even if that is too long for a day.
    pub(super) fn shortest_h(&self, station: usize) -> Option<f64> {
        let own = self.legs.iter().filter(|(ends, _)| ends.contains(&station));
        Some(f64::from(own.map(|(_, leg)| leg.0).min()?) / 3600.0)
    }

    /// The seconds of a leg, or [`NEVER`].
    pub(super) fn leg_s(&self, from: usize, to: usize) -> u32 {
        self.next[from].iter().find(|it| it.0 == to).map_or(NEVER, |it| it.1)
    }

    pub(super) fn walk_s(&self, walk: &[usize]) -> u32 {
        walk.array_windows().fold(0, |sum, &[a, b]| NEVER.min(sum + self.leg_s(a, b)))
    }

    /// The seconds from each station to the nearest of `goals` (Dijkstra 1959).
    pub(super) fn times_to_any(&self, goals: &[usize]) -> Vec<u32> {
        let mut times = vec![NEVER; self.next.len()];
        let mut queue = BinaryHeap::from_iter(goals.iter().map(|at| Reverse((0, *at))));
        while let Some(Reverse((time, at))) = queue.pop() {
            if time < times[at] {
                times[at] = time;
                queue.extend(
                    self.next[at]
                        .iter()
                        .filter(|it| times[it.0] == NEVER)
                        .map(|&(to, leg)| Reverse((time + leg, to))),
                );
            }
        }
        times
    }

    pub(super) fn times_to(&self, goal: usize) -> &[u32] {
        self.times[goal].get_or_init(|| self.times_to_any(&[goal]))
    }

    /// The next station on the quickest way to where `times` are zero.
    pub(super) fn step(&self, from: usize, times: &[u32]) -> Option<usize> {
        self.next[from].iter().find(|&&(to, leg)| times[to] + leg == times[from]).map(|it| it.0)
    }

    /// Continues a walk along that way to its end.
    pub(super) fn follow(&self, walk: &mut Vec<usize>, times: &[u32]) {
        while let Some(next) = walk.last().and_then(|at| self.step(*at, times)) {
            walk.push(next);
        }
    }
}

/// A line through the hours of legs against their km, which a few long halts cannot sway.
fn pace(mut legs: Vec<[f64; 2]>) -> Option<[f64; 2]> {
    legs.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let pairs = legs.iter().zip(&legs[legs.len().div_ceil(2)..]);
    let slope =
        median(pairs.map(|(a, b)| (b[1] - a[1]) / (b[0] - a[0])).filter(|it| it.is_finite()));
    // Where the times do not grow with distance, a long new leg would seem to cost nothing.
    let slope = if slope > 0.0 { slope } else { USUAL_PACE[1] };
    (legs.len() >= LEAST_LEGS)
        .then(|| [median(legs.iter().map(|[km, hours]| hours - slope * km)).max(0.0), slope])
}
