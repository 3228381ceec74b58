//! The default model against the polynomials, on meters that suit each of them.

use microgal_simulate::Scheme;

use super::*;

/// With one control station, the errors of a network are much alike, so it takes many.
const SEEDS: u64 = 200;

/// The RMS station errors of the default, of the better linear drift per meter, and of the better
/// linear drift per run.
fn compare(label: &str, sizes: [f64; 3], scheme: Scheme) -> [f64; 3] {
    let shape = |design: &mut Design| {
        errors(design, sizes);
        // The size of a real provincial campaign.
        (design.stations, design.control, design.control_sd_ugal) = (112, 1, 0.0);
        (design.scheme, design.readings_per_station) = (scheme, 5.0);
    };
    let default = trials(SEEDS, shape, |_| {});
    let (error, honesty) = accuracy(&default);
    let [per_meter, per_run] = [DriftPer::Meter, DriftPer::Run].map(|per| {
        let rivals = [Errors::Readings, Errors::Ties]
            .map(|errors| trials(SEEDS, shape, linear(per, errors)));
        accuracy(&rivals[0]).0.min(accuracy(&rivals[1]).0)
    });
    println!(
        "{label}, {scheme:?}: default {error:.2} µGal, per meter {per_meter:.2}, per run {per_run:.2}; \
         error/sd {honesty:.2}"
    );
    assert!((0.85..1.15).contains(&honesty));
    assert!(default.iter().all(|trial| trial.result.summary.converged));
    [error, per_meter, per_run]
}

#[test]
fn on_white_noise_the_default_is_as_good_as_linear_drift() {
    for scheme in [Scheme::Loop, Scheme::OutAndBack] {
        let [default, per_meter, _] = compare("white noise", [8.0, 0.0, 0.0], scheme);
        assert!(default < 1.05 * per_meter);
    }
}

#[test]
fn on_jolts_the_default_is_as_good_as_independent_ties() {
    for scheme in [Scheme::Loop, Scheme::OutAndBack] {
        let [default, per_meter, _] = compare("jolts", [0.0, 12.0, 0.0], scheme);
        assert!(default < 1.05 * per_meter);
    }
}

#[test]
fn on_a_wandering_rate_the_default_is_as_good_as_drift_per_run() {
    let [default, per_meter, per_run] = compare("wander", [5.0, 0.0, 4.0], Scheme::Loop);
    assert!(default < 0.65 * per_meter && default < 1.02 * per_run);
    // Out and back, a wrong rate mostly cancels, so there is less to gain.
    let [default, per_meter, per_run] = compare("wander", [5.0, 0.0, 4.0], Scheme::OutAndBack);
    assert!(default < per_meter && default <= per_run);
}

#[test]
fn every_polynomial_returns_noise_free_stations_and_drift() {
    let simulation = network(1, |design| design.noise_free = true);
    for drift in [Drift::Linear, Drift::Quadratic, Drift::Cubic, Drift::Smooth] {
        for per in [DriftPer::Run, DriftPer::Meter] {
            for errors in [Errors::Readings, Errors::Ties] {
                let Trial { result, truth, .. } = &trial(&simulation, |settings| {
                    linear(per, errors)(settings);
                    settings.model.drift = drift;
                });
                for (station, truth) in result.stations.iter().zip(&truth.stations) {
                    assert!((station.g_mgal.or(0.0) - truth.g_mgal[0]).abs() < 1e-4);
                }
                for run in &result.runs {
                    let meter = truth.meters.iter().find(|meter| meter.meter == run.meter).unwrap();
                    assert!((run.drift_ugal_per_h.or(0.0) - meter.drift_ugal_per_h).abs() < 0.1);
                }
            }
        }
    }
}

#[test]
fn runs_that_repeat_no_station_need_no_drift_of_their_own() {
    let shape = |design: &mut Design| design.scheme = Scheme::Traverse;
    assert!((0.85..1.15).contains(&accuracy(&trials(SEEDS, shape, |_| {})).1));
}

/// A book with three rows per set-up, to the nearest 10 µGal, as a LaCoste & Romberg is read.
#[test]
fn rows_that_repeat_a_set_up_count_as_one_error() {
    let trials = (1..=40).into_par_iter().map(|seed| {
        let mut simulation = network(seed, |design| errors(design, [10.0, 5.0, 0.3]));
        let rows = simulation.survey.readings.iter().flat_map(|first| {
            (0..3).map(|repeat| {
                let mut row = first.clone();
                row.time = row.time.plus_hours(f64::from(repeat) / 60.0);
                row.reading = ((row.reading + 1e-3 * f64::from(repeat)) * 100.0).round() / 100.0;
                row
            })
        });
        simulation.survey.readings = rows.collect();
        trial(&simulation, |settings| settings.model.robust = true)
    });
    let trials: Vec<Trial> = trials.collect();
    assert!((0.85..1.15).contains(&accuracy(&trials).1));
    assert!(share(trials.iter().map(|trial| trial.warns("faults-removed"))) <= 0.1);
    let set_ups = trials.iter().map(|trial| trial.result.meters[0].sd_ugal.or(0.0));
    assert!((rms(set_ups) - 10.0).abs() < 1.0);
}
