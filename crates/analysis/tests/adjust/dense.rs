//! The sparse adjustment against the dense one of [`Oracle`].

use approx::assert_abs_diff_eq;
use microgal_survey::settings::{Datum, Variances};
use nalgebra::DVector;

use super::oracle::{BASE_MGAL, Oracle};
use super::*;

/// A trial of the model without the terms that `dense_terms` tests.
fn trial(simulation: &Simulation, choose: impl Fn(&mut Settings)) -> Trial {
    super::trial(simulation, |settings| {
        settings.edition = 1;
        choose(settings);
    })
}

pub(crate) fn small(design: &mut Design) {
    errors(design, [5.0, 8.0, 2.0]);
    (design.stations, design.stations_per_run, design.readings_per_station) = (12, 5, 9.0);
}

pub(crate) fn variances(result: &Adjustment) -> Vec<f64> {
    let sds = result
        .meters
        .iter()
        .flat_map(|at| [at.sd_ugal, at.jolts_ugal_per_sqrt_h, at.wander_ugal_per_h_per_sqrt_h]);
    sds.map(|sd| sd.or(0.0).powi(2)).collect()
}

#[test]
fn the_variances_are_those_of_dense_reml() {
    (1..=4).into_par_iter().for_each(|seed| {
        let simulation = network(seed, small);
        let ours = variances(&trial(&simulation, |_| {}).result);
        for (ours, dense) in
            ours.into_iter().zip(Oracle::new(&simulation, true).estimate_variances())
        {
            assert_abs_diff_eq!(ours.sqrt(), dense.sqrt(), epsilon = 0.03);
        }
    });
}

#[test]
fn stations_and_tests_are_those_of_the_dense_solution() {
    for (seed, smooth) in (1..=6).map(|seed| (seed, seed % 2 == 0)) {
        let simulation = network(seed, small);
        let result = trial(&simulation, |settings| {
            if !smooth {
                linear(DriftPer::Meter, Errors::Readings)(settings);
            }
        })
        .result;
        let (oracle, variances) = (Oracle::new(&simulation, true), variances(&result));
        let dense = oracle.solve(&variances);
        for (row, &column) in result.stations.iter().zip(oracle.columns.values()) {
            assert_abs_diff_eq!(
                (row.g_mgal.or(0.0) - BASE_MGAL) * 1e3,
                dense.values[column],
                epsilon = 1e-3
            );
            assert_abs_diff_eq!(
                row.sd_ugal.or(0.0),
                dense.covariance[(column, column)].sqrt(),
                epsilon = 1e-4
            );
        }
        for (at, row) in result.observations.iter().enumerate() {
            let noise = variances
                [3 * result.meters.iter().position(|meter| meter.meter == row.meter).unwrap()];
            let information = dense.projection[(at, at)];
            assert_abs_diff_eq!(
                row.residual_ugal.or(9.0),
                noise * dense.scores[at],
                epsilon = 1e-3
            );
            assert_abs_diff_eq!(row.redundancy.or(9.0), noise * information, epsilon = 1e-5);
            if let Some(w) = row.w.get() {
                assert_abs_diff_eq!(w, dense.scores[at] / information.sqrt(), epsilon = 1e-3);
            }
        }
        let column = |name| {
            oracle.columns
                [&(oracle.network.stations.iter().position(|at| at.name == name).unwrap(), 0)]
        };
        for tie in &result.ties {
            let ([a, b], q) = ([tie.from.clone(), tie.to.clone()].map(column), &dense.covariance);
            assert_abs_diff_eq!(
                tie.dg_mgal.or(0.0) * 1e3,
                dense.values[b] - dense.values[a],
                epsilon = 1e-3
            );
            assert_abs_diff_eq!(
                tie.sd_ugal.or(0.0),
                (q[(a, a)] + q[(b, b)] - 2.0 * q[(a, b)]).sqrt(),
                epsilon = 1e-4
            );
        }
    }
}

#[test]
fn the_test_for_a_tare_is_that_of_the_dense_solution() {
    for drift in [Drift::Linear, Drift::Smooth] {
        let simulation = network(1, |design| {
            small(design);
            (design.tares, design.tare_ugal) = (1, 300.0);
        });
        let result = trial(&simulation, |settings| {
            linear(DriftPer::Meter, Errors::Readings)(settings);
            (settings.model.drift, settings.model.variance) = (drift, Variances::Given);
        })
        .result;
        let (oracle, suspect) = (Oracle::new(&simulation, true), &result.suspects[0]);
        let (network, dense) = (&oracle.network, oracle.solve(&variances(&result)));
        let after =
            network.occupations.iter().position(|at| at.origin.line == suspect.line).unwrap();
        let later = after..network.runs[network.run_of(after)].occupations.end;
        let step = DVector::from_fn(dense.scores.len(), |at, _| f64::from(later.contains(&at)));
        let information = step.dot(&(&dense.projection * &step));
        assert_eq!((&*suspect.kind, suspect.line), ("tare", simulation.truth.faults[0].line));
        assert_abs_diff_eq!(
            suspect.size_ugal.or(0.0),
            step.dot(&dense.scores) / information,
            epsilon = 1e-3
        );
        assert_abs_diff_eq!(suspect.sd_ugal.or(0.0), information.powf(-0.5), epsilon = 1e-4);
    }
}

#[test]
fn changes_are_those_of_the_dense_solution_under_each_datum() {
    let cases = [
        (Datum::Control, false),
        (Datum::Control, true),
        (Datum::Free, false),
        (Datum::Stable, false),
    ];
    for ((datum, per_campaign), seed) in cases.into_iter().zip(1..) {
        // With three campaigns all have every station; with two, stations come and go.
        for (campaigns, missed_share) in [(3, 0.0), (2, 0.2)] {
            let simulation = network(seed, |design| {
                small(design);
                (design.campaigns, design.missed_share) = (campaigns, missed_share);
                (design.control_per_campaign, design.stable_share) = (per_campaign, 0.5);
                design.readings_per_station = 6.0;
            });
            let result = trial(&simulation, |settings| settings.model.datum = datum).result;
            let oracle = Oracle::new(&simulation, datum == Datum::Control);
            let (network, dense) = (&oracle.network, oracle.solve(&variances(&result)));
            let always = |station: usize| {
                (0..campaigns).all(|at| oracle.columns.contains_key(&(station, at)))
            };
            let in_datum = |station: usize| {
                let is_stable = datum == Datum::Stable && network.stations[station].stable;
                always(station) && (datum == Datum::Free || is_stable)
            };
            let members: Vec<usize> =
                (0..network.stations.len()).filter(|&at| in_datum(at)).collect();
            let value = |station: &str, campaign: &str| {
                let station = network.stations.iter().position(|at| &*at.name == station).unwrap();
                let campaign = network
                    .campaigns
                    .iter()
                    .position(|at| at.name.as_deref() == Some(campaign))
                    .unwrap();
                let mut weights = DVector::zeros(dense.values.len());
                weights[oracle.columns[&(station, campaign)]] = 1.0;
                for &member in &members {
                    weights[oracle.columns[&(member, campaign)]] -= 1.0 / members.len() as f64;
                }
                weights
            };
            let sd = |weights: &DVector<f64>| {
                weights.dot(&(&dense.covariance * weights)).max(0.0).sqrt()
            };
            assert!(result.changes.len() >= 6);
            for row in &result.changes {
                let weights = value(&row.station, &row.to) - value(&row.station, &row.from);
                assert_abs_diff_eq!(
                    row.change_ugal.or(99.0),
                    weights.dot(&dense.values),
                    epsilon = 1e-3
                );
                assert_abs_diff_eq!(row.sd_ugal.or(99.0), sd(&weights), epsilon = 1e-3);
            }
            for row in result.stations.iter().filter(|_| missed_share == 0.0) {
                let weights = value(&row.station, row.campaign.as_ref().unwrap());
                assert_abs_diff_eq!(row.sd_ugal.or(99.0), sd(&weights), epsilon = 1e-3);
            }
        }
    }
}
