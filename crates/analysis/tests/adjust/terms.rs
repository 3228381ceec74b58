//! Errors at stations, shared jolts and restless set-ups, against simulated truth.

use microgal_reduce::{Steps, reduce};
use microgal_results::adjust::Meter;
use microgal_survey::Maybe;
use microgal_survey::settings::{Change, Datum};

use super::*;

/// Error over sd with the default model, and with one of its terms switched off.
fn with_and_without(shape: impl Fn(&mut Design) + Sync, off: fn(&mut Settings)) -> [Vec<Trial>; 2] {
    let shape = |design: &mut Design| {
        (design.control, design.control_sd_ugal) = (1, 0.0);
        shape(design);
    };
    [trials(60, shape, |_| {}), trials(60, shape, off)]
}

fn sizes(trials: &[Trial], of: fn(&Meter) -> Maybe) -> f64 {
    rms(trials.iter().flat_map(|it| &it.result.meters).map(|meter| of(meter).get().unwrap()))
}

#[test]
fn errors_at_stations_do_not_average_away() {
    let shape = |design: &mut Design| design.station_error_ugal = vec![8.0];
    let [with, without] = with_and_without(shape, |it| it.model.station_errors = Some(false));
    let size = sizes(&with, |meter| meter.station_sd_ugal);
    println!(
        "errors at stations of 8: {size:.1}; {:.2?} against {:.2?}",
        accuracy(&with),
        accuracy(&without)
    );
    assert!((7.0..9.0).contains(&size) && (0.85..1.15).contains(&accuracy(&with).1));
    assert!(accuracy(&without).1 > accuracy(&with).1);
}

#[test]
fn jolts_of_the_car_do_not_average_over_its_meters() {
    let shape = |design: &mut Design| {
        (design.meters, design.together, design.shared_jolts_ugal_per_sqrt_h) = (4, 4, 12.0);
        design.readings_per_station = 16.0;
    };
    let [with, without] = with_and_without(shape, |it| it.model.shared_jolts = Some(false));
    let size = sizes(&with, |meter| meter.shared_jolts_ugal_per_sqrt_h);
    println!(
        "shared jolts of 12: {size:.1}; {:.2?} against {:.2?}",
        accuracy(&with),
        accuracy(&without)
    );
    assert!((10.5..13.5).contains(&size) && (0.85..1.15).contains(&accuracy(&with).1));
    assert!(accuracy(&without).1 > 1.2);
}

#[test]
fn restless_set_ups_do_little_harm_and_are_named() {
    let shape = |design: &mut Design| (design.rows_per_set_up, design.restless_share) = (5, 0.1);
    let [with, without] = with_and_without(shape, |it| it.model.restless_set_ups = Some(false));
    println!("restless set-ups: {:.2?} against {:.2?}", accuracy(&with), accuracy(&without));
    assert!(accuracy(&with).0 < 0.8 * accuracy(&without).0);
    assert!((0.8..1.15).contains(&accuracy(&with).1));
    assert!(share(with.iter().map(|it| it.warns("restless-set-ups"))) > 0.9);
}

#[test]
fn large_networks_have_honest_sds_with_these_errors_and_without() {
    for has_them in [false, true] {
        let shape = |design: &mut Design| {
            (design.stations, design.control, design.control_sd_ugal) = (400, 8, 3.0);
            design.station_error_ugal = vec![3.0 * f64::from(has_them)];
            design.shared_jolts_ugal_per_sqrt_h = 5.0 * f64::from(has_them);
        };
        let (_, honesty) = accuracy(&trials(24, shape, |_| {}));
        println!("400 stations, further errors {has_them}: error/sd {honesty:.2}");
        assert!((0.9..1.1).contains(&honesty));
    }
}

/// A leg's sd is put together from the meters' unknowns, and a contrast takes a solve of its own.
#[test]
fn the_sd_of_a_leg_is_that_of_a_full_solve_under_every_datum() {
    let simulation =
        network(1, |design| (design.campaigns, design.meters, design.together) = (2, 3, 1));
    for datum in [Datum::Control, Datum::Free] {
        for change in [Change::Campaign, Change::Rate, Change::None] {
            let mut settings = simulation.settings.clone();
            (settings.model.datum, settings.model.change) = (datum, change);
            let network = reduce(&simulation.survey, &settings, Steps::ALL).unwrap();
            let fit = microgal_model::adjust(&network, &settings, &|_| {}).unwrap();
            for leg in fit.legs() {
                let full = fit.contrast(&[(leg.places[0], -1.0), (leg.places[1], 1.0)]);
                assert!((leg.dg_ugal.sd - full.sd).abs() < 1e-4, "{datum:?}, {change:?}: {leg:?}");
            }
        }
    }
}
