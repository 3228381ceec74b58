//! Two meters' station values against each other.

use std::collections::BTreeMap;

use microgal_results::compare_meters::{Comparison, Pair, StationDifference};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Id, Network, StationId};

use super::alone::{MeterNetwork, Values};
use crate::CheckOptions;
use crate::classical::{KnownGravity, Regression, extremes, mean, scale_difference};

/// What two meters have in common.
pub(super) struct Overlap<'a> {
    parts: [&'a MeterNetwork; 2],
    /// Groups of stations that both connect, each with its starting station first.
    islands: Vec<Vec<StationId>>,
    ties: Vec<[StationId; 2]>,
}

impl<'a> Overlap<'a> {
    /// None unless both meters connect some two of their `common` stations.
    pub(super) fn new(
        network: &Network,
        known: &KnownGravity,
        parts: [&'a MeterNetwork; 2],
        mut common: Vec<StationId>,
    ) -> Option<Self> {
        let [a, b] = parts;
        let campaign = network.instrument(a.instrument).campaign;
        common.sort_by_key(|station| (known.mgal(*station, campaign).is_none(), a.places[station]));
        let mut islands: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for station in common {
            islands
                .entry(parts.map(|part| part.islands[part.places[&station]]))
                .or_default()
                .push(station);
        }
        let mut islands: Vec<_> = islands.into_values().filter(|island| island.len() > 1).collect();
        islands.sort_by_key(|island| std::cmp::Reverse(island.len()));

        let (few, many) = if a.legs.len() < b.legs.len() { (a, b) } else { (b, a) };
        let mut ties: Vec<_> =
            few.legs.iter().copied().filter(|leg| many.legs.binary_search(leg).is_ok()).collect();
        if ties.is_empty() {
            // Meters on different routes are scaled on the ways between their common stations.
            ties = islands.iter().flat_map(|island| island.array_windows().copied()).collect();
        }
        (!islands.is_empty()).then_some(Self { parts, islands, ties })
    }

    /// Each meter's gravity difference between two stations.
    fn mgal(&self, values: [&Values; 2], [from, to]: [StationId; 2]) -> [f64; 2] {
        [0, 1].map(|meter| {
            let at = |station| values[meter].g_mgal[self.parts[meter].places[&station]];
            at(to) - at(from)
        })
    }

    /// The two meters in words, if their ties differ in proportion.
    pub(super) fn unlike_scales(
        &self,
        network: &Network,
        values: [&Values; 2],
        significance: f64,
    ) -> Option<String> {
        let ties =
            self.ties.iter().map(|&tie| self.mgal(values, tie).map(|mgal| mgal * UGAL_PER_MGAL));
        let (ppm, _) = scale_difference(&ties.collect::<Vec<_>>(), significance)?;
        let [a, b] = self.parts.map(|part| network.describe_instrument(part.instrument));
        Some(format!("{a} against {b} ({ppm:+.0} ppm by least squares)"))
    }

    /// Adds the rows of one stage.
    pub(super) fn compare(
        &self,
        network: &Network,
        stage: &str,
        values: [&Values; 2],
        tables: &mut Comparison,
    ) {
        let mgal = |ends| self.mgal(values, ends);
        let add = |sums: [f64; 2], [a, b]: [f64; 2]| [sums[0] + a.abs(), sums[1] + b.abs()];
        let sums = self.ties.iter().map(|&tie| mgal(tie)).fold([0.0; 2], add);
        let scaled = sums.iter().all(|&sum| sum > 0.0);
        let factors = sums.map(|sum| if scaled { mean(sums) / sum } else { 1.0 });
        let apart_ugal = |ends| {
            let [a, b] = mgal(ends);
            (factors[0] * a - factors[1] * b) * UGAL_PER_MGAL
        };

        let [a, b] = self.parts.map(|part| network.instrument(part.instrument));
        let campaign = network.campaign_name(a.campaign);
        let blank = StationDifference::default()
            .campaign(campaign.clone())
            .meter_a(&a.meter)
            .meter_b(&b.meter)
            .stage(stage);
        let (mut all, mut about_mean) = (Vec::new(), Vec::new());
        let mut trend = Regression::default();
        let slope = trend.unknown();
        for island in &self.islands {
            let level = trend.unknown();
            let differences: Vec<f64> =
                island.iter().map(|&to| apart_ugal([island[0], to])).collect();
            let middle = mean(differences.iter().copied());
            for (&id, &ugal) in island.iter().zip(&differences) {
                let station = &network.stations[id.index()];
                let g_mgal = mean(mgal([island[0], id]));
                trend.observe(&[(level, 1.0), (slope, g_mgal)], ugal);
                about_mean.push((id, (ugal - middle).abs()));
                tables.differences.push(
                    (blank.clone())
                        .station(&station.name)
                        .difference_ugal(ugal)
                        .g_mgal(g_mgal)
                        .elevation_m(station.elevation_m),
                );
            }
            all.extend(differences);
        }

        let (low, high) = extremes(all.iter().copied());
        let start = self.islands[0][0];
        // Two stations are equally far from their mean, and rounding must not choose between them.
        let worst = about_mean.iter().max_by_key(|(_, ugal)| (1e3 * ugal).round() as i64);
        let worst = worst.map_or(start, |(id, _)| *id);
        let on_ties = || self.ties.iter().map(|&tie| apart_ugal(tie).abs());
        let limit = CheckOptions::default().meter_spread_ugal;
        let detrended = trend.fit().filter(|fit| fit.dof > 0);
        tables.pairs.push(
            Pair::default()
                .campaign(campaign)
                .meter_a(&a.meter)
                .meter_b(&b.meter)
                .stage(stage)
                .min_ugal(low)
                .max_ugal(high)
                .range_ugal(high - low)
                .mean_ugal(mean(all.iter().copied()))
                .rms_ugal(mean(about_mean.iter().map(|(_, ugal)| ugal * ugal)).sqrt())
                .stations(all.len())
                .start_station(network.station_name(start))
                .worst_station(network.station_name(worst))
                .scale_ppm(1e6 * (sums[0] / sums[1] - 1.0))
                .ties(self.ties.len())
                .max_tie_ugal(extremes(on_ties()).1)
                .ties_over_limit(on_ties().filter(|&ugal| ugal > limit).count())
                .islands(self.islands.len())
                .detrended_rms_ugal(
                    detrended.map(|fit| (fit.solution.chi_squared() / all.len() as f64).sqrt()),
                ),
        );
    }
}
