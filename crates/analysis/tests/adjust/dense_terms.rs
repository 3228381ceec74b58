//! The default model against the dense one of [`Oracle`], which has each of its further errors as
//! a covariance of the readings.

use approx::assert_abs_diff_eq;
use microgal_results::adjust::Station;
use microgal_survey::Id;

use super::dense::{small, variances};
use super::oracle::{BASE_MGAL, Oracle, Solution};
use super::*;

/// Two meters in one car, in two campaigns, with one absolute value.
fn simulation(seed: u64) -> Simulation {
    network(seed, |design| {
        small(design);
        (design.campaigns, design.control, design.readings_per_station) = (2, 1, 6.0);
        (design.station_error_ugal, design.shared_jolts_ugal_per_sqrt_h) = (vec![4.0], 8.0);
        (design.rows_per_set_up, design.restless_share) = (4, 0.1);
    })
}

/// The variances of each meter's noise, jolts and wander, then each one's τ², then each campaign's c².
struct Variances(Vec<f64>);

struct Dense<'a> {
    oracle: Oracle,
    result: &'a Adjustment,
    /// Per occupation: its meter in its campaign, and the first occupation of its run.
    owners: Vec<(usize, usize)>,
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl<'a> Dense<'a> {
    fn new(simulation: &Simulation, result: &'a Adjustment) -> Self {
        let oracle = Oracle::new(simulation, true);
        let runs = oracle.network.runs.iter();
        let owners = runs.flat_map(|it| {
            it.occupations.clone().map(|_| (it.instrument.index(), it.occupations.start))
        });
        Self { owners: owners.collect(), oracle, result }
    }

    fn hours(&self, from: usize, to: usize) -> f64 {
        let all = &self.oracle.network.occupations;
        all[to].time.hours_since(all[from].time)
    }

    fn of_meter(&self, meter: usize) -> impl Iterator<Item = usize> {
        (0..self.owners.len()).filter(move |&at| self.owners[at].0 == meter)
    }

    /// The variance of a meter's errors at stations, without τ².
    fn least_at_station(&self, meter: usize, variances: &[f64]) -> f64 {
        let legs = self.of_meter(meter).filter(|&at| at > self.owners[at].1);
        let leg_h = median(legs.map(|at| self.hours(at - 1, at)));
        1.0 + 0.04 * (2.0 * variances[3 * meter] + variances[3 * meter + 1] * leg_h)
    }

    fn ours(&self) -> Variances {
        let (mut all, meters) = (variances(self.result), &self.result.meters);
        let at_stations = meters.iter().map(|it| it.station_sd_ugal.or(0.0).powi(2)).enumerate();
        all.extend(Vec::from_iter(
            at_stations.map(|(at, it)| it - self.least_at_station(at, &all)),
        ));
        all.extend([0, 2].map(|at| meters[at].shared_jolts_ugal_per_sqrt_h.or(0.0).powi(2)));
        Variances(all)
    }

    fn solve(&self, Variances(all): &Variances) -> Solution {
        let (network, occupations) = (&self.oracle.network, &self.oracle.network.occupations);
        let squared = |at: usize| occupations[at].scatter_ugal.or(0.0).powi(2);
        let usual = [0, 1, 2, 3].map(|meter| median(self.of_meter(meter).map(squared)));
        let at_station =
            [0, 1, 2, 3].map(|meter| self.least_at_station(meter, all) + all[12 + meter]);
        let g_mgal = |at: usize| {
            let row =
                &self.result.stations[2 * occupations[at].station.index() + self.owners[at].0 / 2];
            row.g_mgal.or(0.0)
        };
        let epochs = [0, 1].map(|at| network.campaigns[at].epoch.unwrap());
        let years = epochs[1].hours_since(epochs[0]) / 8766.0;
        self.oracle.solve_with(&all[..12], |i, j| {
            let ((a, i0), (b, j0), is) = (self.owners[i], self.owners[j], f64::from);
            let restless = is(i == j) * (squared(i) - 4.0 * usual[a]).max(0.0);
            let same_station = is(a == b && occupations[i].station == occupations[j].station);
            // Runs that start within minutes are one ride in the car.
            let shared_h =
                is(self.hours(i0, j0).abs() < 0.1) * self.hours(i0, i).min(self.hours(j0, j));
            // The two first scales have a mean of zero, and each takes a step into the next campaign.
            let first = 300.0 * 300.0 * (is(a % 2 == b % 2) - 0.5);
            let ppm = first + is(a == b && a >= 2) * 50.0 * 50.0 * years;
            let scales = 1e-6 * ppm * (g_mgal(i) - g_mgal(i0)) * (g_mgal(j) - g_mgal(j0));
            restless + same_station * at_station[a] + shared_h * all[16 + a / 2] + scales
        })
    }
}

#[test]
fn stations_changes_and_tests_are_those_of_the_dense_solution() {
    for seed in 1..=3 {
        let simulation = simulation(seed);
        let Trial { result, warnings, .. } = trial(&simulation, |_| {});
        assert!(!warnings.iter().any(|code| code == "scales-differ" || code == "scale-jump"));
        let dense = Dense::new(&simulation, &result);
        let Solution { values, covariance, projection, scores, .. } = dense.solve(&dense.ours());
        let columns = Vec::from_iter(dense.oracle.columns.values().copied());
        for (row, &at) in result.stations.iter().zip(&columns) {
            assert_abs_diff_eq!((row.g_mgal.or(0.0) - BASE_MGAL) * 1e3, values[at], epsilon = 0.01);
            assert_abs_diff_eq!(row.sd_ugal.or(0.0), covariance[(at, at)].sqrt(), epsilon = 0.01);
        }
        for (row, &[a, b]) in result.changes.iter().zip(columns.as_chunks().0) {
            let variance = covariance[(a, a)] + covariance[(b, b)] - 2.0 * covariance[(a, b)];
            assert_abs_diff_eq!(row.sd_ugal.or(9.0), variance.sqrt(), epsilon = 0.01);
        }
        for tie in &result.ties {
            let is_end =
                |row: &Station, name| (&row.station, &row.campaign) == (name, &tie.campaign);
            let [a, b] = [&tie.from, &tie.to].map(|name| {
                columns[result.stations.iter().position(|it| is_end(it, name)).unwrap()]
            });
            let variance = covariance[(a, a)] + covariance[(b, b)] - 2.0 * covariance[(a, b)];
            assert_abs_diff_eq!(tie.sd_ugal.get().unwrap(), variance.sqrt(), epsilon = 0.01);
        }
        for (at, row) in result.observations.iter().enumerate() {
            let w = scores[at] / projection[(at, at)].sqrt();
            assert_abs_diff_eq!(row.w.get().unwrap(), w, epsilon = 0.005);
        }
    }
}

/// Minus twice the logarithm of the prior of `docs/model.md`, for some variances of one kind.
fn penalty(variances: &[f64], centre: f64) -> f64 {
    let with_common_part = |shared: f64| {
        let sizes = variances.iter().map(|it| ((it.sqrt() / centre).ln() - shared) / 0.4);
        (shared / 1.2).powi(2) + sizes.map(|it| 7.0 * (it * it / 6.0).ln_1p()).sum::<f64>()
    };
    (-4000..4000).map(|step| with_common_part(f64::from(step) / 1e3)).fold(f64::MAX, f64::min)
}

#[test]
fn the_variances_are_the_mode_of_the_dense_posterior() {
    let simulation = simulation(1);
    let result = trial(&simulation, |_| {}).result;
    let dense = Dense::new(&simulation, &result);
    let posterior = |variances: &Variances| {
        let (all, every_third) =
            (&variances.0, |k: usize| [0, 3, 6, 9].map(|at| variances.0[at + k]));
        dense.solve(variances).deviance
            + penalty(&every_third(0), 10.0)
            + penalty(&every_third(1), 10.0)
            + penalty(&every_third(2), 0.5)
            + all[12..16].chunks(2).map(|it| penalty(it, 0.7)).sum::<f64>()
            + penalty(&all[16..], 3.0)
    };
    let least = posterior(&dense.ours());
    for (at, factor) in (0..18).flat_map(|at| [(at, 0.95), (at, 1.05)]) {
        let mut other = dense.ours();
        other.0[at] *= factor;
        assert!(posterior(&other) > least, "variance {at} times {factor}");
    }
}
