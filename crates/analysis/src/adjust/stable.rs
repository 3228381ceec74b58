//! Tests the stations that are declared stable, or proposes a set.

use microgal_model::Estimate;
use microgal_results::adjust::StableStation;
use microgal_survey::settings::Datum;
use microgal_survey::{Id, Level, Warning, listed_in_full};

use super::pairs::{Pair, changes, corrected};
use super::uplift::Uplift;
use super::{Adjusted, Output};
use crate::classical::median;

/// The set is chosen again from its own datum at most this often.
const ROUNDS: usize = 3;
/// An S-transformation holds a number per campaign and place; beyond this many, no set is proposed.
const MAX_DATUM_VALUES: usize = 20_000_000;

/// A station's most significant change, and the number that it was chosen from.
type Worst = Option<(Estimate, usize)>;

/// Returns, per station, whether it passes.
pub(super) fn fill(adjusted: &Adjusted, pairs: &[Pair], out: &mut Output) -> Vec<bool> {
    let Adjusted { network, fit, .. } = *adjusted;
    let declared: Vec<bool> = network.stations.iter().map(|station| station.stable).collect();
    let proposing = !declared.contains(&true);
    let too_large = network.campaigns.len() * fit.stations().len() > MAX_DATUM_VALUES;
    if pairs.is_empty() || (proposing && too_large) {
        return declared;
    }
    let mut members = if proposing { near_the_median(adjusted, pairs) } else { declared.clone() };
    let mut worst = Vec::new();
    let mut stable = members.clone();
    for round in 1..=ROUNDS {
        worst = worst_changes(adjusted, pairs, &members);
        stable = match proposing {
            true => passing(adjusted, &worst, 1),
            false => passing(adjusted, &worst, declared.iter().filter(|&&is| is).count()),
        };
        let next = match proposing {
            true => stable.clone(),
            false => without_the_worst(&members, &stable, &worst),
        };
        if next == members || !next.contains(&true) {
            break;
        }
        members = next;
        if round == ROUNDS {
            let message = format!(
                "The set of stable stations still changed after {ROUNDS} rounds of testing, so \
                 stations near the limit may be on the wrong side of it. Declare those that are \
                 known to be stable in the `stable` column, and no others."
            );
            out.warn("stable-unsettled", message);
        }
    }

    let listed_stations =
        (0..declared.len()).filter(|&at| if proposing { stable[at] } else { declared[at] });
    let rows = listed_stations.filter_map(|at| {
        let (change, _) = worst[at]?;
        let row =
            StableStation::default().station(&network.stations[at].name).declared(declared[at]);
        Some(row.max_change_ugal(change.value).sd_ugal(change.sd).stable(stable[at]))
    });
    out.tables.stable_stations = rows.collect();
    let moved = out.tables.stable_stations.iter().filter(|row| !row.stable).map(|row| {
        format!(
            "{} ({:+.0} ± {:.0} µGal)",
            row.station,
            row.max_change_ugal.or(0.0),
            row.sd_ugal.or(0.0)
        )
    });
    let moved = listed_in_full(moved);
    if !moved.is_empty() {
        let message = format!(
            "Declared stable, but changed against the other stable stations: {moved}. Under the \
             stable datum this shifts every change; take them out of the `stable` column."
        );
        // Under another datum, nothing else rests on these stations.
        let matters = adjusted.summary.datum == Datum::Stable || fit.has_stable_scale();
        let level = if matters { Level::Doubtful } else { Level::Note };
        out.warnings.push(Warning::new("unstable-station", message).with_level(level));
    }
    stable
}

/// The stations that are never further from a pair's median change than most are.
fn near_the_median(adjusted: &Adjusted, pairs: &[Pair]) -> Vec<bool> {
    let mut distances = vec![f64::NAN; adjusted.network.stations.len()];
    for pair in pairs {
        let changes = pair.judged();
        let middle = median(changes.iter().map(|change| change.value));
        for (&[place, _], change) in pair.places.iter().zip(&changes) {
            let distance = &mut distances[adjusted.fit.stations()[place].station.index()];
            *distance = distance.max((change.value - middle).abs());
        }
    }
    let limit = median(distances.iter().copied().filter(|distance| distance.is_finite()));
    distances.iter().map(|&distance| distance <= limit + 1e-6).collect()
}

fn worst_changes(adjusted: &Adjusted, pairs: &[Pair], members: &[bool]) -> Vec<Worst> {
    let fit = adjusted.fit;
    let datum = fit.s_transformation(&|station| members[station]);
    let mut worst: Vec<Worst> = vec![None; members.len()];
    let weights = Vec::from_iter(members.iter().map(|&is| f64::from(is)));
    for pair in pairs {
        let uplift = Uplift::of(adjusted, &pair.places, &weights, false);
        let changes = corrected(&changes(adjusted, &pair.places, Some(&datum)), uplift.as_ref());
        for (&[from, to], change) in pair.places.iter().zip(changes) {
            // Under rates, every pair is the same test.
            let years = fit.years_between(from, to);
            let change = change.times(1.0 / years.unwrap_or(1.0));
            if change.value.is_finite() {
                let (so_far, tests) =
                    worst[fit.stations()[from].station.index()].get_or_insert((change, 0));
                *tests = if years.is_some() { 1 } else { *tests + 1 };
                if strength(change) > strength(*so_far) + 1e-9 {
                    *so_far = change;
                }
            }
        }
    }
    worst
}

/// The only station of a datum has no change and no sd.
fn strength(change: Estimate) -> f64 {
    if change.sd > 0.0 { change.t().abs() } else { 0.0 }
}

/// Whether each station passes, if `stations` of them together are to have the level.
fn passing(adjusted: &Adjusted, worst: &[Worst], stations: usize) -> Vec<bool> {
    let most = worst.iter().flatten().map(|&(_, tests)| tests).max().unwrap_or(0);
    let critical: Vec<f64> =
        (0..=most).map(|tests| adjusted.significance.critical(tests * stations)).collect();
    let passes =
        |worst: &Worst| worst.is_some_and(|(change, tests)| strength(change) <= critical[tests]);
    worst.iter().map(passes).collect()
}

/// Leaves out the members that fail worst, since they drag the mean and so make others fail.
fn without_the_worst(members: &[bool], stable: &[bool], worst: &[Worst]) -> Vec<bool> {
    let failure = |at: usize| {
        worst[at].filter(|_| members[at] && !stable[at]).map(|(change, _)| strength(change))
    };
    let greatest = (0..members.len()).filter_map(failure).fold(0.0, f64::max);
    (0..members.len())
        .map(|at| members[at] && failure(at).is_none_or(|t| t < 0.8 * greatest))
        .collect()
}
