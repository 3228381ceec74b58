//! Where a map draws stations: at their coordinates, or such that distance follows the number of ties.
//!
//! The second is stress minimisation by pairwise relaxation (Zheng, Pawar and Goodman, 2018). A large
//! network keeps its distances only to a few pivots, so that the work stays in proportion to it.

use std::collections::VecDeque;

use foldhash::HashSet;

use crate::plot::Xy;
use crate::view::places::Places;

/// The distances to pivots that are kept, unless that leaves fewer than `FEWEST_PIVOTS`.
const DISTANCES: usize = 300_000;
const FEWEST_PIVOTS: usize = 6;
const ROUNDS: i32 = 30;
const UNREACHED: u32 = u32::MAX;

/// A position for each station, and whether those are its coordinates.
pub(super) fn place(
    stations: &[&str],
    places: &Places<'_>,
    ties: &[[usize; 2]],
) -> (Vec<Xy>, bool) {
    coordinates(stations, places)
        .map_or_else(|| (positions(stations.len(), ties), false), |at| (at, true))
}

/// Longitude and latitude, if most stations have them and they tell the stations apart.
fn coordinates(stations: &[&str], places: &Places<'_>) -> Option<Vec<Xy>> {
    let place = |name: &&str| places.of(name).map(|place| [place.lon_deg, place.lat_deg]);
    let mut at: Vec<Xy> =
        stations.iter().map(|name| place(name).unwrap_or([f64::NAN; 2])).collect();
    let known = at.iter().filter(|at| !at[0].is_nan());
    let distinct: HashSet<[u64; 2]> = known.map(|at| at.map(f64::to_bits)).collect();
    // A network across the date line is narrower in longitudes from 0° to 360°.
    let span = |turn: fn(f64) -> f64| {
        let longitudes = || at.iter().map(|at| turn(at[0]));
        longitudes().fold(f64::NAN, f64::max) - longitudes().fold(f64::NAN, f64::min)
    };
    if span(|lon| lon.rem_euclid(360.0)) + 1.0 < span(|lon| lon) {
        at.iter_mut().for_each(|at| at[0] = at[0].rem_euclid(360.0));
    }
    (distinct.len() > 1 && 2 * distinct.len() >= stations.len()).then_some(at)
}

/// A position for each of `count` nodes, in units of one tie, lying on its long side.
fn positions(count: usize, ties: &[[usize; 2]]) -> Vec<Xy> {
    let pivots = pivots(count, ties);
    let widest = pivots.iter().flat_map(|(_, steps)| steps).max().map_or(1.0, |n| f64::from(*n));
    // A sunflower spiral gives every node a place of its own to start from.
    let spiral =
        |n: f64| [f64::cos, f64::sin].map(|f| f(n * 2.399_963) * (n / count as f64).sqrt());
    let mut at: Vec<Xy> = (0..count).map(|node| spiral(node as f64)).collect();
    for round in 0..ROUNDS {
        let progress = f64::from(round) / f64::from(ROUNDS - 1);
        let rate = (widest * widest).powf(1.0 - progress) * 0.05_f64.powf(progress);
        for (pivot, steps) in &pivots {
            for (node, &steps) in steps.iter().enumerate().filter(|(_, steps)| **steps > 0) {
                let length = f64::from(steps);
                let pull = (rate / (length * length)).min(1.0) / 2.0;
                at[node] = moved(at[node], at[*pivot], length, pull);
            }
        }
        for &[a, b] in ties {
            let pull = rate.min(1.0) / 2.0;
            (at[a], at[b]) = (moved(at[a], at[b], 1.0, pull), moved(at[b], at[a], 1.0, pull));
        }
    }
    laid_flat(at)
}

/// `node` after it has gone a share of the way to lying `length` from `anchor`.
fn moved(node: Xy, anchor: Xy, length: f64, share: f64) -> Xy {
    let apart = [node[0] - anchor[0], node[1] - anchor[1]];
    let distance = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9);
    [0, 1].map(|n| node[n] + apart[n] * share * (length - distance) / distance)
}

/// Nodes that lie far apart, each with the number of ties from it to every node.
fn pivots(count: usize, ties: &[[usize; 2]]) -> Vec<(usize, Vec<u32>)> {
    let mut neighbours = vec![Vec::new(); count];
    for &[a, b] in ties {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let (mut pivots, mut nearest) = (Vec::new(), vec![UNREACHED; count]);
    for _ in 0..(DISTANCES / count.max(1)).max(FEWEST_PIVOTS).min(count) {
        let pivot = (0..count).max_by_key(|&node| nearest[node]).unwrap_or(0);
        let steps = steps_from(pivot, &neighbours);
        nearest.iter_mut().zip(&steps).for_each(|(least, steps)| *least = (*steps).min(*least));
        pivots.push((pivot, steps));
    }
    // Parts that no tie joins lie a little farther apart than the widest is across.
    let reached = pivots.iter().flat_map(|(_, steps)| steps).filter(|steps| **steps != UNREACHED);
    let apart = reached.max().map_or(1, |widest| widest + 1);
    pivots.iter_mut().flat_map(|(_, steps)| steps).for_each(|steps| *steps = apart.min(*steps));
    pivots
}

fn steps_from(start: usize, neighbours: &[Vec<usize>]) -> Vec<u32> {
    let (mut steps, mut queue) = (vec![UNREACHED; neighbours.len()], VecDeque::from([start]));
    steps[start] = 0;
    while let Some(node) = queue.pop_front() {
        for &next in &neighbours[node] {
            if steps[next] == UNREACHED {
                steps[next] = steps[node] + 1;
                queue.push_back(next);
            }
        }
    }
    steps
}

/// The positions turned so that their principal axis is level.
fn laid_flat(at: Vec<Xy>) -> Vec<Xy> {
    let mean = [0, 1].map(|n| at.iter().map(|at| at[n]).sum::<f64>() / at.len() as f64);
    let centred = || at.iter().map(|at| [at[0] - mean[0], at[1] - mean[1]]);
    let across: f64 = centred().map(|[x, y]| 2.0 * x * y).sum();
    let along: f64 = centred().map(|[x, y]| x * x - y * y).sum();
    let (sin, cos) = (across.atan2(along) / 2.0).sin_cos();
    centred().map(|[x, y]| [x * cos + y * sin, y * cos - x * sin]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_is_drawn_round() {
        let ties: Vec<[usize; 2]> = (0..24).map(|n| [n * 7 % 24, (n + 1) * 7 % 24]).collect();
        let radii: Vec<f64> = positions(24, &ties).iter().map(|[x, y]| x.hypot(*y)).collect();
        assert!(radii.iter().all(|radius| (radius / radii[0] - 1.0).abs() < 0.1), "{radii:?}");
    }

    #[test]
    fn unconnected_stations_keep_apart() {
        let at = positions(4, &[[0, 1]]);
        for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
            assert!((at[a][0] - at[b][0]).hypot(at[a][1] - at[b][1]) > 0.5, "{at:?}");
        }
    }
}
