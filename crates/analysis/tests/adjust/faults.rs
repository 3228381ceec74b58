//! Blunders and tares of 60 to 120 µGal, in out-and-back runs with 5 µGal of noise.

use microgal_simulate::{FaultKind, Layout};

use super::*;

fn faulty(count: usize) -> impl Fn(&mut Design) + Copy {
    move |design| {
        errors(design, [5.0, 0.0, 0.0]);
        (design.blunders, design.tares) = (count, count);
    }
}

fn robust(choose: impl Fn(&mut Settings)) -> impl Fn(&mut Settings) {
    move |settings| {
        choose(settings);
        settings.model.robust = true;
    }
}

/// Whether each true fault is on its line under its own name.
fn found(trial: &Trial) -> impl Iterator<Item = bool> + '_ {
    trial.truth.faults.iter().map(|fault| match fault.kind == FaultKind::Tare {
        true => trial.result.tares.iter().any(|row| row.line == fault.line),
        false => trial.result.observations.iter().any(|row| row.outlier && row.line == fault.line),
    })
}

fn finds_faults(label: &str, choose: impl Fn(&mut Settings) + Copy + Sync) {
    let spoilt = trials(40, faulty(3), robust(choose));
    let right = share(spoilt.iter().flat_map(found));
    let clean = trials(100, faulty(0), robust(choose));
    let alarms = share(clean.iter().map(|trial| trial.warns("faults-removed")));
    let cost = accuracy(&spoilt).0 / accuracy(&clean[..40]).0;
    println!(
        "{label}: {:.0}% found and named, {:.0}% of clean networks alarmed, station error × {cost:.2}",
        100.0 * right,
        100.0 * alarms
    );
    assert!(right >= 0.9 && alarms <= 0.1 && cost < 1.15);
}

#[test]
fn under_smooth_drift_faults_are_found_and_named() {
    finds_faults("smooth", |_| {});
}

#[test]
fn under_linear_drift_faults_are_found_and_named() {
    finds_faults("linear per run", linear(DriftPer::Run, Errors::Readings));
}

#[test]
fn under_independent_ties_faults_are_found_and_named() {
    let trials = trials(20, faulty(3), robust(linear(DriftPer::Meter, Errors::Ties)));
    assert!(share(trials.iter().flat_map(found)) >= 0.9);
}

#[test]
fn one_long_run_gives_up_its_faults() {
    let shape = |design: &mut Design| {
        faulty(5)(design);
        (design.layout, design.stations) = (Layout::OneRun, 100);
    };
    assert!(share(trials(4, shape, robust(|_| {})).iter().flat_map(found)) >= 0.9);
    let by_line = robust(linear(DriftPer::Run, Errors::Readings));
    assert!(share(trials(4, shape, by_line).iter().flat_map(found)) >= 0.9);
}

#[test]
fn sizes_come_with_their_sign_and_an_honest_sd() {
    let trials = trials(20, faulty(3), robust(|_| {}));
    let errors = trials.iter().flat_map(|trial| {
        trial.truth.faults.iter().filter_map(|fault| {
            let row = trial.result.suspects.iter().find(|row| row.line == fault.line)?;
            Some((row.size_ugal.or(0.0) - fault.size_ugal) / row.sd_ugal.or(0.0))
        })
    });
    assert!((0.75..1.25).contains(&rms(errors)));
}

#[test]
fn without_robust_a_fault_is_listed_and_stays_in() {
    for (blunders, tares, kind) in [(1, 0, "blunder"), (0, 1, "tare")] {
        let shape = |design: &mut Design| {
            faulty(0)(design);
            (design.blunders, design.tares) = (blunders, tares);
        };
        let trials = trials(20, shape, |_| {});
        let listed = trials.iter().map(|Trial { result, truth, .. }| {
            assert!(result.tares.is_empty() && result.summary.outliers == 0);
            result
                .suspects
                .first()
                .is_some_and(|row| row.line == truth.faults[0].line && &*row.kind == kind)
        });
        assert!(share(listed) >= 0.9);
    }
}

#[test]
fn a_slip_of_a_leading_digit_is_found_like_any_other() {
    for (size_mgal, stays) in [(100.0, false), (3000.0, false), (100.0, true), (3000.0, true)] {
        let mut simulation = network(1, |design| design.scale_error_ppm = vec![200.0]);
        let first = simulation.survey.readings[3].clone();
        let hit =
            simulation.survey.readings[3..].iter_mut().take(if stays { usize::MAX } else { 1 });
        hit.filter(|row| (row.meter, row.run) == (first.meter, first.run))
            .for_each(|row| row.reading += size_mgal);
        let trial = trial(&simulation, robust(|_| {}));
        let [found] = &trial.result.suspects[..] else { panic!("{:?}", trial.result.suspects) };
        assert_eq!(
            (found.line, &*found.kind),
            (first.origin.line, if stays { "tare" } else { "blunder" })
        );
        assert!(found.removed && accuracy(&[trial]).0 < 10.0);
    }
}

#[test]
fn a_wrong_control_value_is_named_and_costs_no_reading() {
    let mut simulation = network(1, |design| (design.control, design.stations) = (4, 12));
    simulation.survey.control[2].g_mgal += 0.5;
    let wrong = &simulation.survey.stations[simulation.survey.control[2].station];
    let trial = trial(&simulation, robust(|_| {}));
    assert!(trial.warns("control-misfit") && !trial.warns("faults-removed"));
    assert!(trial.result.control.iter().all(|row| row.suspect == (row.station == *wrong)));
}
