//! Uplift in the adjustment's datum, and what it leaves of a change.
//!
//! A change is relative to the datum's stations, so the uplift that explains it must be too.

use foldhash::HashMap;
use microgal_model::Estimate;
use microgal_survey::settings::Datum;
use microgal_survey::{Id, Level, Warning, listed_in_full};

use super::heights::Rise;
use super::pairs::Pair;
use super::{Adjusted, Output};

/// Corrections this many times the measured changes come of heights in another unit.
const FAR_LARGER: f64 = 10.0;
/// Below this RMS uplift, no unit is suspected.
const LEAST_SUSPECT_M: f64 = 0.3;

/// A datum that lacks heights is doubted if stations that rise as much as the others would shift it by more.
const NEGLIGIBLE_UGAL: f64 = 1.0;

/// The uplifts of some stations, each between two of its places.
pub(super) struct Uplift {
    ugal_per_m: f64,
    /// Each by itself, if the station has the heights.
    own: Vec<Option<Rise>>,
    /// Each one's share in the datum of its part, and the uplift of that datum.
    datum: Vec<(f64, Rise)>,
    /// The share of the datum's weight that lies in stations without a height.
    unmeasured: f64,
}

/// Per station, its weight in the datum of change; all zero if that is absolute.
pub(super) fn datum_weights(adjusted: &Adjusted) -> Vec<f64> {
    let (network, datum) = (adjusted.network, adjusted.summary.datum);
    let is_member = |station: usize| {
        datum == Datum::Free || datum == Datum::Stable && adjusted.is_stable(station)
    };
    let mut weights =
        Vec::from_iter((0..network.stations.len()).map(|at| f64::from(is_member(at))));
    let control =
        network.control.iter().filter(|it| datum == Datum::Control && it.campaign.is_none());
    control.for_each(|it| weights[it.station.index()] += it.sd_ugal.max(1e-3).powi(-2));
    weights
}

impl Uplift {
    /// None if the project has no heights. Under rates, the heights too are put on a line, and
    /// `per_year` asks for its slope.
    pub(super) fn of(
        adjusted: &Adjusted,
        places: &[[usize; 2]],
        weights: &[f64],
        per_year: bool,
    ) -> Option<Self> {
        let (heights, fit, values) = (adjusted.heights?, adjusted.fit, adjusted.fit.stations());
        let rise = |&[from, to]: &[usize; 2]| {
            let station = values[from].station;
            let Some(span) = fit.years_between(from, to) else {
                return heights
                    .sum(station, &[(values[to].campaign, 1.0), (values[from].campaign, -1.0)]);
            };
            let own = values.partition_point(|it| it.station < station)
                ..values.partition_point(|it| it.station <= station);
            let years = Vec::from_iter(
                own.filter_map(|at| Some((values[at].campaign, fit.years_between(from, at)?))),
            );
            let mean = years.iter().map(|it| it.1).sum::<f64>() / years.len() as f64;
            let squares: f64 = years.iter().map(|it| (it.1 - mean).powi(2)).sum();
            let factor = if per_year { 1.0 } else { span } / squares;
            heights.sum(
                station,
                &Vec::from_iter(
                    years.iter().map(|&(campaign, year)| (campaign, (year - mean) * factor)),
                ),
            )
        };
        let own = Vec::from_iter(places.iter().map(rise));
        let member = |at: usize| {
            (values[places[at][0]].part, weights[values[places[at][0]].station.index()])
        };
        let mut sums: HashMap<Option<usize>, [f64; 3]> = HashMap::default();
        for (at, [metres, variance]) in
            own.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?)))
        {
            let (part, weight) = member(at);
            let sums = sums.entry(part).or_default().iter_mut();
            sums.zip([1.0, metres, weight * variance]).for_each(|(sum, it)| *sum += weight * it);
        }
        let datum = (0..own.len()).map(|at| match (member(at), sums.get(&member(at).0)) {
            ((_, weight), Some(&[total, metres, variance])) if total > 0.0 => {
                (weight / total, [metres / total, variance / total / total])
            }
            _ => (0.0, [0.0; 2]),
        });
        Some(Self {
            ugal_per_m: 100.0 * adjusted.settings.uplift_gradient_ugal_per_cm,
            datum: datum.collect(),
            unmeasured: 1.0
                - sums.values().map(|it| it[0]).sum::<f64>()
                    / (0..own.len()).map(|at| member(at).1).sum::<f64>(),
            own,
        })
    }

    pub(super) fn metres(&self, at: usize) -> Option<f64> {
        Some(self.own[at]?[0] - self.datum[at].1[0])
    }

    /// What the uplift explains of a weighted sum of changes, and two parts of its variance: the
    /// sum's own, and its covariance with the datum's.
    fn of_mean(&self, mean: &[(usize, f64)]) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for &(at, weight) in mean {
            let [metres, variance] = self.own[at].unwrap_or([f64::NAN; 2]);
            let (share, datum) = self.datum[at];
            let terms = [metres - datum[0], weight * variance, share * variance - datum[1] / 2.0];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        }
        [
            sums[0] * self.ugal_per_m,
            sums[1] * self.ugal_per_m.powi(2),
            sums[2] * self.ugal_per_m.powi(2),
        ]
    }

    /// The change with this index less what the uplift explains; NaN without a height.
    pub(super) fn correct(&self, at: usize, change: Estimate) -> Estimate {
        let [ugal, own, shared] = self.of_mean(&[(at, 1.0)]);
        let variance = change.sd.powi(2) + own - 2.0 * shared;
        Estimate::new(change.value - ugal, if variance < 1e-9 { 0.0 } else { variance })
    }

    /// The same for weighted sums of changes in one part, of which no two have a station in common.
    pub(super) fn correct_means(
        &self,
        means: &[Vec<(usize, f64)>],
        values: &mut [f64],
        covariance: &mut [f64],
    ) {
        let terms = Vec::from_iter(means.iter().map(|mean| self.of_mean(mean)));
        let totals =
            Vec::from_iter(means.iter().map(|mean| mean.iter().map(|it| it.1).sum::<f64>()));
        for (a, row) in covariance.chunks_mut(means.len()).enumerate() {
            values[a] -= terms[a][0];
            row[a] += terms[a][1];
            for (b, entry) in row.iter_mut().enumerate() {
                *entry -= terms[a][2] * totals[b] + terms[b][2] * totals[a];
            }
        }
    }
}

/// Warns of stations without a height, and of heights that cannot be in the unit that they state.
pub(super) fn warn(adjusted: &Adjusted, pairs: &[Pair], out: &mut Output) {
    let (mut lacking, mut unmeasured, mut squares) =
        (std::collections::BTreeSet::new(), 0.0_f64, [0.0; 4]);
    for (pair, uplift) in pairs.iter().filter_map(|pair| Some((pair, pair.uplift.as_ref()?))) {
        unmeasured = unmeasured.max(uplift.unmeasured);
        for (at, ([place, _], change)) in pair.places.iter().zip(&pair.changes).enumerate() {
            let Some(metres) = uplift.metres(at) else {
                lacking.insert(adjusted.fit.stations()[*place].station);
                continue;
            };
            let terms = [1.0, metres, metres * uplift.ugal_per_m, change.value.hypot(change.sd)];
            squares.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * term);
        }
    }
    if !lacking.is_empty() {
        let names =
            listed_in_full(lacking.iter().map(|station| adjusted.network.station_name(*station)));
        let message = format!(
            "There is no height for {names} in some campaigns, so those changes are not corrected for \
             uplift, and take no part in tests, areas and maps."
        );
        let level = if squares[0] > lacking.len() as f64 { Level::Note } else { Level::Doubtful };
        out.warnings.push(Warning::new("no-uplift", message).with_level(level));
    }
    let [metres, explained, measured] = [1, 2, 3].map(|at| (squares[at] / squares[0]).sqrt());
    if unmeasured * explained > NEGLIGIBLE_UGAL {
        let message = format!(
            "In some campaigns {:.0}% of the datum has no height. It is taken to rise as the rest of the datum \
             does or, if that is all of it, to stand still. If it did not, every corrected change is shifted.",
            100.0 * unmeasured
        );
        let warning = Warning::new("no-uplift", message)
            .with_action("Give the datum's stations their heights.");
        out.warnings.push(warning.with_level(Level::Doubtful));
    }
    if metres > LEAST_SUSPECT_M && explained > FAR_LARGER * measured {
        let message = format!(
            "The heights change by {metres:.1} m as an RMS, which would move gravity by \
             {explained:.0} µGal where {measured:.0} were measured. They seem to be in another unit, \
             or no more than rough elevations."
        );
        out.warn("uplift-unit", message);
    }
}
