//! Changes and rates against simulated truth.

use microgal_results::adjust::Change as Row;
use microgal_simulate::Calibration;
use microgal_survey::Id;
use microgal_survey::settings::{Change, Datum};

use super::*;

const SEEDS: u64 = 60;

fn repeated(source: Source) -> impl Fn(&mut Design) + Copy {
    move |design| {
        (design.campaigns, design.source, design.readings_per_station) = (3, source, 8.0);
        (design.missed_share, design.fresh_routes) = (0.1, true);
        // About the least that the model takes a meter's error at a station to be.
        design.station_error_ugal = vec![2.0];
    }
}

/// Trials in which the model knows that the scales are steady, so that its sds can be judged.
fn trials(
    seeds: u64,
    shape: impl Fn(&mut Design) + Sync,
    choose: impl Fn(&mut Settings) + Sync,
) -> Vec<Trial> {
    super::trials(seeds, shape, |settings| {
        settings.model.scale_change_ppm_per_sqrt_year = Some(0.0);
        choose(settings);
    })
}

fn true_change(trial: &Trial, row: &Row) -> f64 {
    let [from, to] =
        [&row.from, &row.to].map(|campaign| trial.true_g_mgal(&row.station, Some(campaign)));
    (to - from) * 1e3
}

/// Judges estimates, given as truth, value, sd and flag.
fn judge(label: &str, estimates: Vec<(f64, f64, f64, bool)>, peak: f64) {
    let free = || estimates.iter().filter(|estimate| estimate.2 > 0.0);
    let honesty = rms(free().map(|(truth, value, sd, _)| (value - truth) / sd));
    let false_alarms = share(free().filter(|at| at.0.abs() < 0.05).map(|at| at.3));
    let found = share(free().filter(|at| at.0 > peak - 0.1).map(|at| at.3));
    println!(
        "{label}: error/sd {honesty:.2}, {:.1}% of unchanged stations flagged, {:.0}% of peaks found",
        100.0 * false_alarms,
        100.0 * found
    );
    assert!(
        (0.85..1.15).contains(&honesty) && (0.025..0.075).contains(&false_alarms) && found > 0.95
    );
}

#[test]
fn changes_are_honest_under_control_and_under_stable_stations() {
    for (label, datum, per_campaign) in [
        ("common control", Datum::Control, false),
        ("control per campaign", Datum::Control, true),
        ("stable stations", Datum::Stable, false),
    ] {
        let shape = |design: &mut Design| {
            repeated(Source::Step)(design);
            design.control_per_campaign = per_campaign;
        };
        let trials = trials(SEEDS, shape, |settings| settings.model.datum = datum);
        let estimates = trials.iter().flat_map(|trial| {
            trial.result.changes.iter().map(|row| {
                (
                    true_change(trial, row),
                    row.change_ugal.get().unwrap(),
                    row.sd_ugal.get().unwrap(),
                    row.significant,
                )
            })
        });
        judge(label, estimates.collect(), 40.0);
        assert!(trials.iter().all(|trial| trial.result.summary.change_test_p_value.or(1.0) < 0.05));
    }
}

#[test]
fn rates_are_honest_under_control_and_under_stable_stations() {
    for (label, datum) in [("rates, control", Datum::Control), ("rates, stable", Datum::Stable)] {
        let trials = trials(SEEDS, repeated(Source::Rate), |settings| {
            (settings.model.change, settings.model.datum) = (Change::Rate, datum);
        });
        let estimates = trials.iter().flat_map(|trial| {
            trial.result.rates.iter().map(|row| {
                let truth = trial.truth.station(&row.station).unwrap().rate_ugal_per_year;
                (
                    truth,
                    row.rate_ugal_per_year.get().unwrap(),
                    row.sd_ugal_per_year.get().unwrap(),
                    row.significant,
                )
            })
        });
        judge(label, estimates.collect(), 40.0);
    }
}

#[test]
fn where_nothing_changed_the_tests_keep_their_level() {
    let trials = trials(100, repeated(Source::None), |_| {});
    let pairs = || trials.iter().flat_map(|trial| &trial.result.change_tests);
    let overall = share(
        trials.iter().map(|trial| trial.result.summary.change_test_p_value.get().unwrap() < 0.05),
    );
    let discoveries = share(pairs().map(|pair| pair.significant_fdr > 0));
    println!(
        "no change: overall test fails {overall:.2}, a false discovery in {discoveries:.2} of pairs"
    );
    assert!((0.005..0.11).contains(&overall) && discoveries < 0.08);
    for code in ["unstable-station", "change-follows-gravity", "change-follows-elevation"] {
        assert!(share(trials.iter().map(|trial| trial.warns(code))) < 0.1, "{code}");
    }
}

#[test]
fn an_error_of_common_control_cancels_in_a_change() {
    let changes = |sd_ugal: f64| {
        let simulation = network(1, |design| {
            (design.campaigns, design.control, design.control_sd_ugal) = (2, 1, sd_ugal);
        });
        trial(&simulation, |_| {}).result.changes
    };
    for (held, loose) in changes(0.0).iter().zip(changes(200.0)) {
        assert!((held.sd_ugal.or(0.0) - loose.sd_ugal.or(9.0)).abs() < 1e-3);
        assert!((held.change_ugal.or(0.0) - loose.change_ugal.or(9.0)).abs() < 1e-3);
    }
}

#[test]
fn a_stable_set_is_proposed_and_a_wrong_member_is_found() {
    let mut simulation = network(1, |design| {
        repeated(Source::Step)(design);
        design.stable_share = 0.0;
    });
    simulation.survey.sites.iter_mut().for_each(|site| site.stable = false);
    let proposing = trial(&simulation, |settings| settings.model.datum = Datum::Free);
    let moved = |station: &str| {
        let g_mgal = &simulation.truth.station(station).unwrap().g_mgal;
        (g_mgal[2] - g_mgal[0]) * 1e3
    };
    let proposed = &proposing.result.stable_stations;
    assert!(
        proposed.len() > 20
            && proposed.iter().all(|row| !row.declared && moved(&row.station) < 20.0)
    );

    simulation.survey.sites.iter_mut().for_each(|site| site.stable = true);
    let testing = trial(&simulation, |settings| settings.model.datum = Datum::Stable);
    assert!(testing.warns("unstable-station"));
    for row in &testing.result.stable_stations {
        assert!(
            if row.stable { moved(&row.station) < 30.0 } else { moved(&row.station) > 3.0 },
            "{row:?}"
        );
    }
}

#[test]
fn a_scale_that_moved_is_warned_of_or_estimated() {
    let moving = |calibration| {
        network(1, |design| {
            (design.campaigns, design.control, design.calibration) = (2, 1, calibration);
            design.scale_change_ppm = vec![600.0];
            design.control += usize::from(calibration == Calibration::Estimated);
        })
    };
    assert!(trial(&moving(Calibration::Ignored), |_| {}).warns("change-follows-gravity"));
    let estimated = trial(&moving(Calibration::Estimated), |_| {});
    assert!(estimated.warns("meter-moved") && !estimated.warns("change-follows-gravity"));
    for row in &estimated.result.meter_changes {
        assert!((row.change.or(0.0) - 600e-6).abs() < 3.0 * row.sd.or(0.0));
    }
}

#[test]
fn a_meter_that_leaves_does_not_move_the_held_mean_scale() {
    let mut simulation = network(1, |design| {
        (design.campaigns, design.control, design.noise_free) = (2, 1, true);
        design.scale_error_ppm = vec![500.0, -500.0];
    });
    let last = simulation.survey.readings.last().unwrap().clone();
    simulation
        .survey
        .readings
        .retain(|row| (row.meter, row.campaign) != (last.meter, last.campaign));
    let result = trial(&simulation, |_| {}).result;
    assert_eq!(result.meters.len(), 3);
    assert!(result.changes.iter().all(|row| row.change_ugal.get().unwrap().abs() < 0.1));
}

#[test]
fn one_station_that_changed_is_no_sign_of_a_scale_error() {
    let shape =
        |design: &mut Design| (design.campaigns, design.stations, design.control) = (2, 8, 1);
    for station in 0..8 {
        let mut simulation = network(1, shape);
        let last = simulation.survey.readings.last().unwrap().campaign;
        let later = simulation.survey.readings.iter_mut().filter(|row| row.campaign == last);
        later.filter(|row| row.station.index() == station).for_each(|row| row.reading += 0.06);
        let trial = trial(&simulation, |settings| settings.model.datum = Datum::Free);
        assert!(!trial.warns("change-follows-gravity"));
    }
}

#[test]
fn rates_are_refused_where_control_has_one_epoch() {
    let mut simulation = network(1, |design| {
        (design.campaigns, design.control_per_campaign, design.control_sd_ugal) = (3, true, 0.0);
    });
    simulation.survey.control.truncate(1);
    simulation.settings.model.change = Change::Rate;
    let refusal = microgal_analysis::adjust(simulation.survey, &simulation.settings, &|_| {});
    assert!(refusal.unwrap_err().to_string().contains("cannot fix the rates"));
}
