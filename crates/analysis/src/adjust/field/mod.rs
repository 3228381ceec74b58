//! The smooth field of each pair's changes, at the stations and on a grid.

mod collocation;
mod correlation;
mod grid;

use std::cmp::Reverse;

use microgal_results::adjust::Field;
use microgal_survey::{Id, Position, listed_in_full};

use super::pairs::Pair;
use super::{Adjusted, Output};
use crate::plane::{Plane, Xy};
use collocation::Collocation;

/// Fewer stations show no field.
const LEAST_STATIONS: usize = 4;
/// More stations are gathered into at most this many groups of neighbours.
const MOST_POINTS: usize = 256;
/// A point costs a solve, which grows with the observations. After the first pair, fields end at so
/// many points times observations, or at so many pairs. Only the first of them have grids.
const MOST_WORK: usize = 200_000_000;
const MOST_FIELDS: usize = 40;
const MOST_GRIDS: usize = 12;
/// A significant change is its station's own if it is this many of its sds from the field.
const UNEXPLAINED: f64 = 2.5;

/// A station of a pair, by its index there.
type Site = (usize, Position);

/// `pairs` are those of the table of changes, in its order.
pub(super) fn fill(adjusted: &Adjusted, pairs: &[Pair], out: &mut Output) {
    let starts =
        pairs.iter().scan(0, |next, pair| Some(std::mem::replace(next, *next + pair.places.len())));
    let mut queue = Vec::from_iter(pairs.iter().zip(starts).filter(|_| adjusted.settings.field));
    // The whole span comes first, and then each step from the latest back.
    let widest = pairs.iter().map(|pair| pair.ranks[0].abs_diff(pair.ranks[1])).max();
    if adjusted.settings.pairs.iter().all(|pair| pair.len() < 2) {
        queue.sort_by_key(|(pair, _)| {
            (
                Some(pair.ranks[0].abs_diff(pair.ranks[1])) != widest,
                !pair.is_consecutive(),
                Reverse(pair.ranks[1]),
            )
        });
    }
    let observations = adjusted.network.occupations.len() + adjusted.network.ties.len();
    let (mut work, mut left_out) = (0, Vec::new());
    for (pair, start) in queue {
        let sites = sites(adjusted, pair);
        if sites.len() < LEAST_STATIONS {
            continue;
        }
        work += sites.len().min(MOST_POINTS) * observations;
        match out.tables.fields.len() {
            done if done >= MOST_FIELDS || done > 0 && work > MOST_WORK => left_out.push(pair),
            _ => field(adjusted, pair, &sites, start, out),
        }
    }
    if !left_out.is_empty() {
        let names =
            listed_in_full(left_out.iter().map(|pair| format!("{} to {}", pair.from, pair.to)));
        out.warn(
            "field-left-out",
            format!("To save time, no smooth field is estimated for {names}."),
        );
    }
}

/// The stations with a position and a change. Unconnected parts have no common field, so only those
/// of the largest count.
fn sites(adjusted: &Adjusted, pair: &Pair) -> Vec<Site> {
    let value = |at: usize| adjusted.fit.stations()[pair.places[at][0]];
    let changed = pair
        .judged()
        .into_iter()
        .enumerate()
        .filter(|(_, it)| it.value.is_finite() && it.sd.is_finite());
    let placed = changed.filter_map(|(at, _)| {
        Some((at, adjusted.network.stations[value(at).station.index()].position?))
    });
    let mut sites = Vec::from_iter(placed);
    sites.sort_by_key(|(at, _)| value(*at).part);
    let parts = sites.chunk_by(|a, b| value(a.0).part == value(b.0).part);
    parts.max_by_key(|own| own.len()).unwrap_or_default().to_vec()
}

/// Halves `members` across their longer side until there are at most `most` groups.
fn groups(mut members: Vec<usize>, points: &[Xy], most: usize) -> Vec<Vec<usize>> {
    if members.len() <= most {
        return members.into_iter().map(|only| vec![only]).collect();
    } else if most == 1 {
        return vec![members];
    }
    let span = |axis: usize| {
        let own = || members.iter().map(|at| points[*at][axis]);
        own().fold(f64::MIN, f64::max) - own().fold(f64::MAX, f64::min)
    };
    let axis = usize::from(span(1) > span(0));
    members.sort_by(|a, b| points[*a][axis].total_cmp(&points[*b][axis]));
    let rest = members.split_off(members.len() / 2);
    [members, rest].into_iter().flat_map(|half| groups(half, points, most / 2)).collect()
}

/// `start` is the pair's first row in the table of changes.
fn field(adjusted: &Adjusted, pair: &Pair, sites: &[Site], start: usize, out: &mut Output) {
    let plane = Plane::about(sites.iter().map(|site| site.1));
    let points = Vec::from_iter(sites.iter().map(|site| plane.point(site.1)));
    let groups = groups((0..sites.len()).collect(), &points, MOST_POINTS);
    let mean = |group: &Vec<usize>| {
        Vec::from_iter(group.iter().map(|at| (sites[*at].0, 1.0 / group.len() as f64)))
    };
    let joint = pair.means(adjusted, &Vec::from_iter(groups.iter().map(mean)));
    let middle = |group: &Vec<usize>| {
        [0, 1].map(|i| group.iter().map(|at| points[*at][i]).sum::<f64>() / group.len() as f64)
    };
    let (middles, critical) =
        (groups.iter().map(middle).collect(), adjusted.significance.critical(groups.len()));
    let Some(fit) = Collocation::fit(middles, &joint.values, &joint.covariance, critical) else {
        return;
    };

    let mut is_local = vec![false; sites.len()];
    let local_groups = groups.iter().zip(&fit.is_local).filter(|(_, is)| **is);
    local_groups.flat_map(|(group, _)| group).for_each(|at| is_local[*at] = true);
    let judged = pair.judged();
    for ((&(at, _), smooth), is_local) in sites.iter().zip(fit.at(&points)).zip(&mut is_local) {
        let (row, own) = (&mut out.tables.changes[start + at], judged[at]);
        let is_unexplained =
            (own.value - smooth.ugal).abs() > UNEXPLAINED * own.sd.max(smooth.sd_ugal);
        *is_local |= row.significant_fdr && is_unexplained;
        // The change of a held station is zero by choice, and no more certain for that.
        let own_sd = if own.sd > 0.0 { own.sd } else { smooth.sd_ugal };
        let [ugal, sd] =
            if *is_local { [own.value, own_sd] } else { [smooth.ugal, smooth.sd_ugal] };
        (row.smooth_ugal, row.smooth_sd_ugal, row.local) =
            (ugal.into(), sd.into(), Some(*is_local));
    }
    let cell_deg =
        (out.tables.fields.len() < MOST_GRIDS).then(|| grid::fill(&fit, &plane, sites, pair, out));
    let row =
        Field::default().from(&pair.from).to(&pair.to).points(groups.len()).cell_deg(cell_deg);
    let local = is_local.iter().filter(|is| **is).count();
    out.tables
        .fields
        .push(row.signal_ugal(fit.signal_ugal()).length_km(fit.length_km()).local(local));
}
