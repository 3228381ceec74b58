//! The routes of one campaign.
//!
//! A sweep snakes through every station, and is cut into routes that share their ends, so one sweep
//! alone is connected. The next sweep runs across it and closes the loops.

use crate::random::{Purpose, Random};
use crate::terrain::Ground;
use crate::{Design, Layout, Scheme};

/// The stations of a day, in the order of their visits.
pub(crate) type Route = Vec<usize>;

pub(crate) fn routes(design: &Design, ground: &Ground, campaign: usize) -> Vec<Route> {
    let stream = if design.fresh_routes { campaign } else { 0 };
    let mut random = Random::new(design.seed, Purpose::Routes, stream);
    let visited = visited(design, ground, campaign);
    let crews = design.crews().len();
    let readings = design.readings_per_station * visited.iter().filter(|v| **v).count() as f64;
    let mut visits_left = readings * crews as f64 / design.meters as f64;

    let mut routes = Vec::new();
    for number in 0.. {
        let mut order = sweep(design, ground, number, &mut random);
        order.retain(|station| visited[*station]);
        let sweep: Vec<Route> = cut(&order, design, &mut random);
        let visits = sweep.iter().map(Vec::len).sum::<usize>() as f64;
        let whole = number == 0 || routes.len() < crews;
        let share = if whole { 1.0 } else { visits_left / visits };
        // A part of a sweep takes its routes at even steps.
        let taken = |count: usize| (count as f64 * share.min(1.0)).round();
        let chosen = sweep.into_iter().enumerate().filter(|(i, _)| taken(i + 1) > taken(*i));
        routes.extend(chosen.map(|(_, route)| route));
        visits_left -= visits;
        if visits_left <= 0.0 && routes.len() >= crews {
            break;
        }
    }
    routes
}

/// The control stations and the first two are in every campaign.
fn visited(design: &Design, ground: &Ground, campaign: usize) -> Vec<bool> {
    let mut random = Random::new(design.seed, Purpose::Missed, campaign);
    let places = ground.places.iter().enumerate();
    places.map(|(i, place)| !random.chance(design.missed_share) || place.control || i < 2).collect()
}

/// Every station once: along bands of rows or, in odd sweeps, of columns.
fn sweep(design: &Design, ground: &Ground, number: usize, random: &mut Random) -> Vec<usize> {
    let count = ground.places.len();
    if design.layout == Layout::Chain {
        return (0..count).collect();
    }
    let (columns, rows) = (ground.columns, count.div_ceil(ground.columns));
    let (length, width, along, across) = match number % 2 {
        0 => (columns, rows, 1, columns),
        _ => (rows, columns, columns, 1),
    };
    let band = (design.stations_per_run / 2).isqrt().max(1);
    let mut order = Vec::with_capacity(count);
    let (mut start, mut end, mut forward) = (0, 1 + random.below(band), true);
    while start < width {
        let lanes = end.min(width) - start;
        for step in 0..length {
            let node = if forward { step } else { length - 1 - step };
            let lane = |i: usize| start + if step % 2 == 0 { i } else { lanes - 1 - i };
            order.extend((0..lanes).map(|i| node * along + lane(i) * across));
        }
        (start, end, forward) = (end, end + band, !forward);
    }
    order.retain(|station| *station < count);
    order
}

fn cut(order: &[usize], design: &Design, random: &mut Random) -> Vec<Route> {
    let mut routes = Vec::new();
    let mut rest = order;
    while rest.len() > 1 {
        let usual = design.stations_per_run as f64;
        let mut length = ((usual * random.between(0.75, 1.25)).round() as usize).max(2);
        // A short remainder joins the last route.
        if length + design.stations_per_run / 3 >= rest.len() {
            length = rest.len();
        }
        routes.push(visits(&rest[..length], design));
        rest = &rest[length - 1..];
    }
    routes
}

fn visits(stations: &[usize], design: &Design) -> Route {
    let mut route = stations.to_vec();
    match design.scheme {
        Scheme::Traverse => {}
        Scheme::Loop => route.push(stations[0]),
        Scheme::OutAndBack => route.extend(stations.iter().rev().skip(1)),
    }
    if design.layout == Layout::Base {
        route = [&[0], &route[..], &[0]].concat();
        route.dedup();
    }
    route
}
