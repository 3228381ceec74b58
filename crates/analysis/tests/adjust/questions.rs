//! Pairs, differences, areas, uplift and the whole covariance, against the dense solution.

use approx::assert_abs_diff_eq;
use microgal_analysis::{Kept, adjust_keeping};
use microgal_survey::settings::Datum;
use microgal_survey::{Height, Id, record};
use nalgebra::{DMatrix, DVector};

use super::oracle::Oracle;
use super::*;

const CAMPAIGNS: [&str; 4] = ["2021", "2022", "2023", "2024"];
const STATIONS: usize = 12;

/// A station's height in a campaign, and its sd.
fn height_m(station: usize, campaign: usize) -> [f64; 2] {
    [0.01 * ((station * 7 + campaign * campaign * 3) % 11) as f64, 0.004 + 0.001 * station as f64]
}

#[test]
fn every_answer_is_that_of_the_dense_solution_under_each_datum() {
    let cases = [
        (Datum::Control, false),
        (Datum::Control, true),
        (Datum::Free, false),
        (Datum::Stable, false),
    ];
    cases.into_par_iter().zip(1..5_u16).for_each(|((datum, per_campaign), seed)| {
        let mut simulation = network(seed.into(), |design| {
            dense::small(design);
            (design.campaigns, design.readings_per_station, design.control) = (4, 5.0, 1);
            (design.control_per_campaign, design.stable_share) = (per_campaign, 0.5);
        });
        let name = |station: usize| format!("S{:02}", station + 1);
        for (station, campaign) in (0..STATIONS).flat_map(|s| (0..4).map(move |c| (s, c))) {
            let [uplift_m, sd_m] = height_m(station, campaign);
            let station = simulation.survey.stations.intern(&name(station));
            let period = CAMPAIGNS[campaign].into();
            simulation.survey.heights.push(record!(Height {
                station,
                period,
                uplift_m,
                sd_m: sd_m.into()
            }));
        }
        let (mut settings, mut kept) = (simulation.settings.clone(), Kept::default());
        (settings.edition, settings.model.datum) = (1, datum);
        (settings.pairs, settings.between) =
            (vec![vec!["all".into()]], vec![vec![name(1), name(10)]]);
        settings.areas.insert("east".into(), [2, 3, 7].map(name).to_vec());
        kept.covariance = Some(Default::default());
        let document = adjust_keeping(simulation.survey.clone(), &settings, &mut kept, &|_| {});
        let Tables::Adjust(result) = document.unwrap().tables else { panic!("not an adjustment") };

        // Values and heights are vectors over stations and campaigns, each moved to the datum.
        let oracle = Oracle::new(&simulation, datum == Datum::Control);
        let (network, dense) = (&oracle.network, oracle.solve(&dense::variances(&result)));
        let count = 4 * STATIONS;
        let less_mean_of = |is_member: &dyn Fn(usize) -> bool| {
            let members = (0..STATIONS).filter(|at| is_member(*at)).count().max(1) as f64;
            DMatrix::from_fn(count, count, |a, b| {
                f64::from(a == b) - f64::from(a % 4 == b % 4 && is_member(b / 4)) / members
            })
        };
        let in_datum = |at: usize| {
            datum == Datum::Free || datum == Datum::Stable && network.stations[at].stable
        };
        let is_base = |at: usize| {
            datum == Datum::Control && !per_campaign && network.control[0].station.index() == at
        };
        let of_columns = DMatrix::from_fn(count, dense.values.len(), |at, column| {
            f64::from(oracle.columns[&(at / 4, at % 4)] == column)
        });
        let (to_values, to_heights) =
            (less_mean_of(&in_datum) * of_columns, less_mean_of(&|at| in_datum(at) || is_base(at)));
        let [heights, sds] =
            [0, 1].map(|i| DVector::from_fn(count, |at, _| -308.6 * height_m(at / 4, at % 4)[i]));
        let measured =
            (&to_values * &dense.values, &to_values * &dense.covariance * to_values.transpose());
        let of_heights =
            &to_heights * DMatrix::from_diagonal(&sds.component_mul(&sds)) * to_heights.transpose();
        let corrected = (&measured.0 - &to_heights * heights, &measured.1 + of_heights);

        let unit = |station: &str, campaign: &str| {
            let place = 4 * (station[1..].parse::<usize>().unwrap() - 1)
                + CAMPAIGNS.iter().position(|it| *it == campaign).unwrap();
            DVector::from_fn(count, |at, _| f64::from(at == place))
        };
        let holds =
            |ours: [f64; 2], weights: &DVector<f64>, (values, q): &(DVector<f64>, DMatrix<f64>)| {
                assert_abs_diff_eq!(ours[0], weights.dot(values), epsilon = 1e-3);
                assert_abs_diff_eq!(
                    ours[1],
                    weights.dot(&(q * weights)).max(0.0).sqrt(),
                    epsilon = 1e-3
                );
            };
        assert_eq!(
            [result.changes.len(), result.areas.len(), result.differences.len()],
            [6 * STATIONS, 6, 4]
        );
        for row in &result.changes {
            let weights = unit(&row.station, &row.to) - unit(&row.station, &row.from);
            holds([row.change_ugal, row.sd_ugal].map(|it| it.or(999.0)), &weights, &measured);
            holds(
                [row.corrected_ugal, row.corrected_sd_ugal].map(|it| it.or(999.0)),
                &weights,
                &corrected,
            );
            holds(
                [row.water_m, row.water_sd_m].map(|it| it.or(9.0)),
                &(weights / 41.93),
                &corrected,
            );
        }
        for row in &result.areas {
            let each = [2, 3, 7].map(|at| unit(&name(at), &row.to) - unit(&name(at), &row.from));
            holds(
                [row.mean_ugal, row.sd_ugal].map(|it| it.or(999.0)),
                &(each.iter().sum::<DVector<f64>>() / 3.0),
                &corrected,
            );
        }
        for row in &result.differences {
            let campaign = row.campaign.as_ref().unwrap();
            let weights = unit(&row.to, campaign) - unit(&row.from, campaign);
            holds([row.dg_mgal.or(0.0) * 1e3, row.sd_ugal.or(999.0)], &weights, &measured);
        }
        let whole = DMatrix::from_row_slice(count, count, &kept.covariance.unwrap().ugal2);
        assert!((whole - measured.1).amax() < 1e-3, "{datum:?}");
    });
}
