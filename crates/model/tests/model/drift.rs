//! Every form of drift, in runs and in ties tables, against the truth and a dense solution.

use approx::assert_abs_diff_eq;
use microgal_model::Fault;

use super::dense::Dense;
use super::*;

#[track_caller]
fn expect_dense(network: &Network, form: Form) {
    let (fit, dense) = (form.adjust(network, Options::default()), Dense::new(network, form));
    for (index, station) in fit.stations()[1..].iter().enumerate() {
        let sd = dense.covariance[(index, index)].sqrt();
        let apart = (1e3 * station.g_mgal - dense.values[index]).hypot(station.sd_ugal - sd);
        assert!(apart < 1e-4, "{form:?}: {station:?} against {} ± {sd}", dense.values[index]);
    }
    for leg in fit.legs().iter().filter(|leg| !leg.places.contains(&0)) {
        let ([a, b], q) = (leg.places.map(|place| place - 1), &dense.covariance);
        let variance = q[(a, a)] + q[(b, b)] - 2.0 * q[(a, b)];
        assert_abs_diff_eq!(leg.dg_ugal.sd, variance.sqrt(), epsilon = 1e-4);
    }
}

#[test]
fn each_form_of_drift_gives_the_dense_solution() {
    for (form, seed) in Form::all().into_iter().zip(1..) {
        expect_dense(&with_runs(seed, 15.0), form);
    }
}

#[test]
fn drift_in_a_ties_table_gives_the_dense_solution() {
    for (form, seed) in Form::all().into_iter().zip(1..) {
        // The dense model has no rate at single occupations, which a carried mean is taken from.
        let is_carried = matches!(form, Form::Smooth(SmoothDrift::Carried));
        for mut network in
            [Some(empty()), (!is_carried).then(|| with_runs(seed, 15.0))].into_iter().flatten()
        {
            add_ties(&mut network, seed, 15.0);
            expect_dense(&network, form);
        }
    }
}

#[test]
fn steady_drift_is_recovered_exactly_from_runs_and_ties_together() {
    let mut network = with_runs(1, 0.0);
    add_ties(&mut network, 2, 0.0);
    for form in Form::all().into_iter().filter(|form| !matches!(form, Form::Polynomial(0, ..))) {
        let fit = form.adjust(&network, Options::default());
        for (station, truth) in fit.stations().iter().zip(G_UGAL) {
            assert_abs_diff_eq!(1e3 * station.g_mgal, truth, epsilon = 1e-4);
        }
        for (meter, truth) in fit.meters().iter().zip(RATES_UGAL_PER_H) {
            assert_abs_diff_eq!(meter.tie_drift_ugal_per_h, truth, epsilon = 1e-4);
        }
        for (run, fit) in network.runs.iter().zip(fit.runs()) {
            let truth = RATES_UGAL_PER_H[run.instrument.index()];
            assert_abs_diff_eq!(fit.drift_ugal_per_h.value, truth, epsilon = 1e-4);
        }
    }
}

#[test]
fn a_blunder_and_a_tare_get_the_dense_size_and_sd_under_each_form() {
    for (form, seed) in Form::all().into_iter().zip(1..) {
        for (fault, rows) in [(Fault::Blunder(19), 19..20), (Fault::Tare(19), 19..24)] {
            let mut network = with_runs(seed, 3.0);
            network.occupations[rows.clone()].iter_mut().for_each(|it| it.reduced_mgal += 2.0);
            let (size, sd) = Dense::new(&network, form).error_in(rows);
            let tested = form.adjust(&network, Options::default()).suspects()[0];
            assert_eq!(tested.fault, fault, "{form:?}");
            let mut sizes = vec![tested.size];
            if let Fault::Tare(after) = fault {
                network.tares.push((after, "".into()));
                sizes.push(form.adjust(&network, Options::default()).faults()[0].size);
            }
            for ours in sizes {
                assert!((ours.value - size).hypot(ours.sd - sd) < 1e-4, "{form:?}: {ours:?}");
            }
        }
    }
}

#[test]
fn a_survey_without_readings_has_the_precision_of_the_same_survey_with_them() {
    let read = with_runs(1, 15.0);
    let mut planned = read.clone();
    for occupation in &mut planned.occupations {
        (occupation.reduced_mgal, occupation.per_scale_mgal) = (f64::NAN, f64::NAN);
    }
    for form in Form::all() {
        let (settings, options) = form.chosen(Options::default());
        let planned =
            microgal_model::internal::predict(&planned, &settings, options, None).unwrap();
        let read = form.adjust(&read, Options::default());
        for (planned, read) in planned.stations().iter().zip(read.stations()) {
            assert_abs_diff_eq!(planned.sd_ugal, read.sd_ugal, epsilon = 1e-6);
        }
        for (planned, read) in planned.observations().iter().zip(read.observations()) {
            assert_abs_diff_eq!(planned.redundancy, read.redundancy, epsilon = 1e-6);
        }
    }
}

#[test]
fn a_cheaper_form_of_smooth_drift_is_announced() {
    let network = with_runs(1, 15.0);
    for (form, code) in
        [(SmoothDrift::Cut, "drift-chain-cut"), (SmoothDrift::Knots, "drift-coarse")]
    {
        let warnings = Form::Smooth(form).adjust(&network, Options::default()).warnings();
        assert_eq!(Vec::from_iter(warnings.iter().map(|it| &*it.code)), [code]);
    }
}
