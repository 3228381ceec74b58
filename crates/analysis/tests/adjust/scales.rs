//! Scales that move between campaigns, which must not pass for a change of gravity.

use microgal_simulate::Calibration;
use microgal_survey::Id;
use microgal_survey::settings::{Datum, Parameter, ScaleFrom};

use super::*;

/// Three campaigns over 400 mGal with one absolute value, and no word about the scales.
fn wide(source: Source) -> impl Fn(&mut Design) + Copy {
    move |design| {
        (design.campaigns, design.control, design.gravity_range_mgal) = (3, 1, Some(400.0));
        (design.source, design.calibration) = (source, Calibration::Ignored);
    }
}

/// Trials in which the first `meters` of two read `ppm` more from the second campaign on.
fn jumping(
    source: Source,
    meters: usize,
    ppm: f64,
    choose: impl Fn(&mut Settings) + Sync,
) -> Vec<Trial> {
    let one = |seed| {
        let mut simulation = network(seed, wide(source));
        let first = simulation.survey.readings[0].campaign;
        let later = simulation.survey.readings.iter_mut().filter(|row| row.campaign != first);
        later
            .filter(|row| row.meter.index() < meters)
            .for_each(|row| row.reading *= 1.0 + 1e-6 * ppm);
        trial(&simulation, &choose)
    };
    (1..=40).into_par_iter().map(one).collect()
}

/// The share of the pairs of campaigns that have a discovery.
fn discoveries(trials: &[Trial]) -> f64 {
    share(trials.iter().flat_map(|it| &it.result.change_tests).map(|pair| pair.significant_fdr > 0))
}

/// Each change's error over its sd, and whether a full anomaly is significant.
fn judged(trials: &[Trial]) -> (f64, f64) {
    let all = trials.iter().flat_map(|trial| {
        trial.result.changes.iter().filter(|row| row.sd_ugal.or(0.0) > 0.0).map(|row| {
            let [from, to] =
                [&row.from, &row.to].map(|it| trial.true_g_mgal(&row.station, Some(it)));
            (1e3 * (to - from), row)
        })
    });
    let honesty =
        rms(all.clone().map(|(truth, it)| (it.change_ugal.or(0.0) - truth) / it.sd_ugal.or(0.0)));
    (honesty, share(all.filter(|(truth, _)| *truth > 39.9).map(|(_, row)| row.significant)))
}

#[test]
fn a_meter_that_jumps_makes_no_false_discoveries() {
    for ppm in [0.0, 100.0, 200.0, 1000.0] {
        let default = jumping(Source::None, 1, ppm, |_| {});
        let overall =
            share(default.iter().map(|it| it.result.summary.change_test_p_value.or(1.0) < 0.05));
        println!(
            "a jump of {ppm} ppm: discoveries in {:.2} of pairs, overall test {overall:.2}",
            discoveries(&default)
        );
        assert!(discoveries(&default) <= 0.05 && overall <= 0.075);
    }
    let asked = |edition| {
        jumping(Source::None, 1, 1000.0, |it| {
            (it.edition, it.model.estimate) = (edition, vec![Parameter::Scale])
        })
    };
    assert!(discoveries(&asked(2)) <= 0.05 && discoveries(&asked(1)) > 0.5);
}

#[test]
fn an_anomaly_is_found_where_scales_are_steady() {
    let (_, found) = judged(&jumping(Source::Step, 0, 0.0, |_| {}));
    println!("steady scales: {found:.2} of the peaks of 40 µGal are found");
    assert!(found > 0.9);
}

#[test]
fn stable_stations_carry_the_scale_even_if_all_meters_jump() {
    for (datum, drift) in [
        (Datum::Control, Drift::Smooth),
        (Datum::Stable, Drift::Smooth),
        (Datum::Control, Drift::Linear),
    ] {
        let trials = jumping(Source::Step, 2, 1000.0, |it| {
            (it.model.scale_from, it.model.datum, it.model.drift) =
                (ScaleFrom::Stable, datum, drift);
            it.model.errors = if drift == Drift::Linear { Errors::Ties } else { Errors::Readings };
        });
        let (honesty, found) = judged(&trials);
        println!(
            "stable scale, {datum:?}, {drift:?}: error/sd {honesty:.2}, {found:.2} of peaks found"
        );
        assert!((0.8..1.15).contains(&honesty) && found > 0.9);
        assert!(trials.iter().all(|it| it.warns("scale-from-stable")));
    }
}

#[test]
fn a_jump_of_all_meters_is_doubted() {
    let trials = jumping(Source::None, 2, 1000.0, |_| {});
    assert!(trials.iter().all(|it| it.warns("change-follows-gravity")));
    assert!(trials.iter().all(|it| it.result.summary.verdict.as_deref() == Some("doubtful")));
}

#[test]
fn no_movement_makes_one_scale_for_all_campaigns() {
    let simulation = network(1, |design| {
        wide(Source::None)(design);
        design.scale_error_ppm = vec![200.0, -200.0];
    });
    let meters =
        trial(&simulation, |it| it.model.scale_change_ppm_per_sqrt_year = Some(0.0)).result.meters;
    for (at, meter) in meters.iter().enumerate() {
        assert!((meter.scale.or(0.0) - meters[at % 2].scale.or(9.0)).abs() < 1e-8);
        assert!((meter.scale.or(0.0) - simulation.truth.meters[at].scale).abs() < 2e-5);
    }
}

#[test]
fn a_held_overall_scale_has_a_column_of_its_own() {
    for (meters, control) in [(1, 1), (2, 1), (2, 2)] {
        let simulation = network(1, |design| {
            wide(Source::None)(design);
            (design.campaigns, design.meters, design.control) = (1, meters, control);
        });
        let stations = trial(&simulation, |_| {}).result.stations;
        let base_mgal = stations.iter().find(|row| row.control).unwrap().g_mgal.or(0.0);
        for row in &stations {
            let expected = 0.3 * (row.g_mgal.or(0.0) - base_mgal).abs() / (meters as f64).sqrt();
            assert!(row.sd_ugal.or(99.0) < 15.0);
            assert_eq!(
                row.scale_sd_ugal.get().map(|it| (it - expected).abs() < 0.01),
                (control == 1).then_some(true)
            );
        }
    }
}

#[test]
fn scales_far_from_the_prior_are_found_and_a_given_scale_is_held() {
    let simulation = network(1, |design| {
        (design.control, design.calibration) = (1, Calibration::Ignored);
        design.scale_error_ppm = vec![20_000.0, -20_000.0];
    });
    let free = trial(&simulation, |_| {});
    assert_eq!(free.result.summary.verdict.as_deref(), Some("doubtful"));
    assert!(free.warns("scales-differ") && accuracy(std::slice::from_ref(&free)).0 < 15.0);
    let held = trial(&simulation, |settings| {
        for meter in &simulation.truth.meters {
            settings.meter.entry(meter.meter.to_string()).or_default().scale = Some(1.0);
        }
    });
    assert!(held.warns("meter-scale") && held.result.parameters.is_empty());
}

#[test]
fn a_wrong_control_value_does_not_pass_for_a_scale() {
    let mut simulation = network(1, |design| design.gravity_range_mgal = Some(100.0));
    simulation.survey.control[0].g_mgal += 1.0;
    assert!(trial(&simulation, |_| {}).warns("control-misfit"));
}

#[test]
fn one_meter_that_is_far_off_or_dead_does_not_rescale_the_others() {
    for factor in [1.01, 1.05, 0.0] {
        let mut simulation = network(1, |design| {
            (design.stations, design.meters, design.together, design.control) = (10, 3, 3, 1);
        });
        let own = simulation.survey.readings.iter_mut().filter(|row| row.meter.index() == 2);
        own.for_each(|row| {
            row.reading = factor * row.reading + 1e-4 * f64::from(row.origin.line % 50)
        });
        let trial = trial(&simulation, |_| {});
        assert!(trial.station_errors().all(|(error, _)| error.abs() < 15.0), "{factor}");
        assert!(
            trial.warns(if factor == 0.0 { "gross-errors" } else { "scales-differ" }),
            "{factor}"
        );
    }
}

#[test]
fn a_jump_is_told_and_is_doubtful_against_a_held_meter() {
    for is_held in [false, true] {
        let trials = jumping(Source::Step, 1, 400.0, |settings| {
            settings.meter.entry("M1".into()).or_default().scale = is_held.then_some(1.0);
        });
        assert!(trials.iter().all(|it| it.warns("scale-jump")));
        let doubted =
            share(trials.iter().map(|it| it.result.summary.verdict.as_deref() == Some("doubtful")));
        assert!(if is_held { doubted > 0.999 } else { doubted < 0.2 }, "{doubted}");
    }
}

#[test]
fn a_true_anomaly_does_not_hide_that_the_other_changes_follow_gravity() {
    let mut simulation = network(1, |design| {
        wide(Source::None)(design);
        (design.campaigns, design.meters, design.stations) = (2, 1, 12);
        design.scale_change_ppm = vec![300.0];
    });
    let last = simulation.survey.readings.last().unwrap().clone();
    let own = simulation
        .survey
        .readings
        .iter_mut()
        .filter(|it| (it.campaign, it.station) == (last.campaign, last.station));
    own.for_each(|row| row.reading += 0.4);
    assert!(trial(&simulation, |_| {}).warns("change-follows-gravity"));
}
