//! Scales, pressure coefficients and the other properties of meters.

use microgal_simulate::Calibration;
use microgal_survey::Id;
use microgal_survey::settings::Parameter;

use super::*;

fn three_meters(design: &mut Design) {
    (design.meters, design.together, design.control) = (3, 1, 3);
    (design.barometer, design.relief_m, design.readings_per_station) = (true, 1500.0, 15.0);
    design.scale_error_ppm = vec![300.0, -700.0, 1200.0];
    design.pressure_ugal_per_hpa = vec![0.6, 0.8, 2.6];
}

#[test]
fn noise_free_readings_return_stations_scales_and_pressure_coefficients() {
    let simulation = network(1, |design| {
        three_meters(design);
        (design.noise_free, design.tide) = (true, true);
    });
    let per_run = trial(&simulation, linear(DriftPer::Run, Errors::Readings));
    for trial in [trial(&simulation, |_| {}), per_run] {
        let stations = trial.station_errors().map(|(error, _)| error.abs()).fold(0.0, f64::max);
        let (mut ppm, mut pressure) = (0f64, 0f64);
        for (meter, truth) in trial.result.meters.iter().zip(&trial.truth.meters) {
            ppm = ppm.max((meter.scale.or(0.0) - truth.scale).abs() * 1e6);
            pressure = pressure
                .max((meter.pressure_ugal_per_hpa.or(0.0) - truth.pressure_ugal_per_hpa).abs());
        }
        println!("noise-free: {stations:.4} µGal, {ppm:.4} ppm, {pressure:.5} µGal/hPa");
        assert!(stations < 0.1 && ppm < 1.0 && pressure < 0.01);
        assert!(trial.warns("variance-at-bound"));
    }
}

#[test]
fn the_sds_of_stations_scales_and_coefficients_are_honest() {
    let trials = trials(100, three_meters, |_| {});
    let meters =
        || trials.iter().flat_map(|trial| trial.result.meters.iter().zip(&trial.truth.meters));
    let scales =
        rms(meters()
            .map(|(ours, truth)| (ours.scale.or(0.0) - truth.scale) / ours.scale_sd.or(0.0)));
    let coefficients = rms(meters().map(|(ours, truth)| {
        (ours.pressure_ugal_per_hpa.or(0.0) - truth.pressure_ugal_per_hpa)
            / ours.pressure_sd_ugal_per_hpa.or(0.0)
    }));
    let stations = accuracy(&trials).1;
    println!("error/sd: stations {stations:.2}, scales {scales:.2}, pressure {coefficients:.2}");
    assert!((0.9..1.1).contains(&stations));
    assert!((0.85..1.15).contains(&scales) && (0.85..1.15).contains(&coefficients));
}

/// Least squares on the readings themselves would shrink these scales by many sds.
#[test]
fn weak_control_does_not_shrink_the_scale() {
    let shape = |design: &mut Design| {
        (design.gravity_range_mgal, design.readings_per_station) = (Some(3.0), 40.0);
        design.scale_error_ppm = vec![2000.0, 1000.0];
    };
    let trials = trials(20, shape, |_| {});
    let errors = trials.iter().map(|trial| {
        let ours = &trial.result.meters[0];
        (ours.scale.or(0.0) - trial.truth.meters[0].scale) / ours.scale_sd.or(0.0)
    });
    assert!((errors.sum::<f64>() / 20.0).abs() < 0.7);
}

#[test]
fn meters_that_are_declared_alike_get_their_own_noise() {
    let shape = |design: &mut Design| {
        errors(design, [0.0; 3]);
        (design.meters, design.stations, design.readings_per_station) = (3, 100, 20.0);
        design.noise_ugal = vec![3.0, 8.0, 20.0];
    };
    let trials = trials(10, shape, |_| {});
    let meters =
        trials.iter().flat_map(|trial| trial.result.meters.iter().zip(&trial.truth.meters));
    let worst = meters
        .map(|(ours, truth)| (ours.sd_ugal.or(0.0) / truth.noise_ugal - 1.0).abs())
        .fold(0.0, f64::max);
    println!("meters of 3, 8 and 20 µGal: at worst {:.0}% off", 100.0 * worst);
    assert!(worst < 0.15);
}

fn hold_scales(settings: &mut Settings) {
    settings.model.scale_prior_ppm = Some(0.0);
}

#[test]
fn meters_that_disagree_in_scale_get_a_warning_and_others_seldom() {
    let apart = |ppm: f64| {
        move |design: &mut Design| {
            (design.scale_error_ppm, design.calibration) =
                (vec![ppm / 2.0, -ppm / 2.0], Calibration::Ignored);
        }
    };
    for trial in trials(5, apart(1300.0), hold_scales) {
        assert!(trial.warns("meter-scale"));
        let first = &trial.result.meters[0];
        assert!(
            (first.scale_test_ppm.or(0.0) - 650.0).abs() < 3.0 * first.scale_test_sd_ppm.or(0.0)
        );
    }
    assert!(
        share(trials(60, apart(0.0), hold_scales).iter().map(|trial| trial.warns("meter-scale")))
            < 0.12
    );
}

#[test]
fn without_two_control_values_the_mean_scale_is_held() {
    let simulation = network(1, |design| {
        (design.control, design.noise_free) = (1, true);
        design.scale_error_ppm = vec![900.0, -400.0];
    });
    let trial = trial(&simulation, |_| {});
    let [a, b] = [0, 1].map(|index| trial.result.meters[index].scale.or(0.0));
    assert!(trial.warns("mean-scale-held"));
    assert!(((a + b) / 2.0 - 1.0).abs() < 1e-8 && (a / b - 1.0009 / 0.9996).abs() < 1e-6);
}

#[test]
fn temperature_and_screw_terms_are_found_and_tested() {
    let simulation = network(1, |design| {
        (design.scale_per_c, design.periodic_ugal) = (vec![2e-6, -3e-6], vec![20.0]);
    });
    let trial = trial(&simulation, hold_scales);
    assert_eq!(trial.result.parameters.len(), 2 * 5);
    for row in &trial.result.parameters {
        let meter = trial.truth.meters.iter().find(|meter| meter.meter == row.meter).unwrap();
        let wave = || meter.periodic.iter().find(|wave| Some(wave[0]) == row.period.get()).unwrap();
        let truth = match &*row.parameter {
            "periodic_cos_ugal" => wave()[1] * wave()[2].to_radians().sin(),
            "periodic_sin_ugal" => wave()[1] * wave()[2].to_radians().cos(),
            _ => meter.scale_per_c,
        };
        let sd = row.sd.get().unwrap();
        assert!((row.value.or(0.0) - truth).abs() < 3.5 * sd, "{row:?} against {truth}");
        assert!(truth.abs() < 5.0 * sd || row.significant == Some(true));
    }
}

#[test]
fn a_bent_scale_is_found_from_three_control_values_or_against_a_linear_meter() {
    for (control, bends) in [(3, [0.004, -0.002]), (2, [0.0, 0.003])] {
        let mut simulation = network(1, |design| {
            (design.control, design.noise_free) = (control, true);
            design.gravity_range_mgal = Some(200.0);
        });
        for (meter, bend) in bends.into_iter().enumerate() {
            let readings = simulation.survey.readings.iter_mut();
            let own: Vec<_> = readings.filter(|it| it.meter.index() == meter).collect();
            // The curve may be centred anywhere, since the scale takes up the difference.
            let centre = own[0].reading;
            own.into_iter().for_each(|it| it.reading += bend * (it.reading - centre).powi(2) / 1e3);
        }
        let worst =
            |trial: &Trial| trial.station_errors().fold(0f64, |max, it| max.max(it.0.abs()));
        let with = |terms: &[Parameter]| trial(&simulation, |it| it.model.estimate = terms.into());
        // Beside a linear meter, a bent one merely loses its weight.
        let straight =
            trial(&simulation, |it| (it.edition, it.model.estimate) = (1, vec![Parameter::Scale]));
        assert!(bends[0] == 0.0 || worst(&straight) > 2.0);
        let bent = with(&[Parameter::Scale, Parameter::Nonlinear]);
        assert!(worst(&bent) < 0.1);
        assert_eq!(bent.warns("parameter-held"), control < 3);
        let rows = bent.result.parameters.iter();
        let rows: Vec<_> = rows.filter(|it| &*it.parameter == "nonlinear_ugal_per_mgal2").collect();
        assert_eq!(rows.len(), control - 1);
        for (row, bend) in rows.into_iter().rev().zip(bends.into_iter().rev()) {
            assert!((row.value.or(0.0) / bend - 1.0).abs() < 0.01, "{row:?}");
        }
    }
}

#[test]
fn a_failed_meter_is_named_and_spoils_no_other() {
    let simulation = network(1, |design| {
        (design.stations, design.stations_per_run, design.readings_per_station) = (4, 4, 12.0);
        (design.meters, design.together) = (6, 6);
        design.noise_ugal = vec![5.0, 5.0, 5.0, 5.0, 5.0, 1000.0];
    });
    for edition in [1, 2] {
        let trial = trial(&simulation, |settings| settings.edition = edition);
        assert!(trial.warns("gross-errors") && trial.warns("variance-shared") == (edition == 1));
        assert!(trial.station_errors().all(|(error, sd)| error.abs() < 4.0 * sd && sd < 10.0));
    }
}

#[test]
fn the_pressure_correction_is_counted_by_size() {
    let simulation = network(1, |design| {
        three_meters(design);
        (design.calibration, design.noise_free) = (Calibration::Declared, true);
    });
    let result = trial(&simulation, |_| {}).result;
    let readings = &simulation.survey.readings;
    let own = |row: &&microgal_survey::Reading| &*simulation.survey.meters[row.meter] == "M3";
    let own: Vec<_> = readings.iter().filter(own).collect();
    let legs =
        own.windows(2).filter(|leg| leg[0].run == leg[1].run && leg[0].station != leg[1].station);
    let sizes: Vec<f64> = legs
        .map(|leg| 2.6 * (leg[1].pressure_hpa.or(0.0) - leg[0].pressure_hpa.or(0.0)).abs())
        .collect();
    let row = result
        .pressure_corrections
        .iter()
        .find(|row| &*row.meter == "M3" && &*row.over == "ties")
        .unwrap();
    assert_eq!(row.count, sizes.len());
    assert_eq!(row.under_10_ugal, sizes.iter().filter(|&&size| size < 10.0).count());
    assert!((row.largest_ugal.or(0.0) - sizes.into_iter().fold(0.0, f64::max)).abs() < 1e-6);
}
