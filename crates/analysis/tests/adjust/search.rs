//! The rules of the fault search, each in a network that needs it.

use std::sync::atomic::{AtomicUsize, Ordering};

use microgal_results::adjust::Suspect;
use microgal_simulate::{FaultKind, Layout, Scheme};
use microgal_survey::StationId;

use super::*;

/// Linear drift per run, which is true of a design without jolts and wander.
fn plain(settings: &mut Settings) {
    linear(DriftPer::Run, Errors::Readings)(settings);
}

fn robust(settings: &mut Settings) {
    plain(settings);
    settings.model.robust = true;
}

/// Blunders and tares of 60 to 120 µGal, in 5 µGal of noise.
fn spoilt(design: &mut Design, stations: usize, blunders: usize, tares: usize) {
    errors(design, [5.0, 0.0, 0.0]);
    (design.stations, design.blunders, design.tares) = (stations, blunders, tares);
}

/// One meter on short routes, which leaves few degrees of freedom.
fn sparse(design: &mut Design, readings_per_station: f64) {
    (design.meters, design.together, design.stations_per_run) = (1, 1, 5);
    design.readings_per_station = readings_per_station;
}

/// Loops of one meter, in which most stations have two to four readings.
fn loops(design: &mut Design) {
    sparse(design, 3.0);
    design.scheme = Scheme::Loop;
}

impl Trial {
    fn is_true(&self, suspect: &Suspect) -> bool {
        let kind = if &*suspect.kind == "tare" { FaultKind::Tare } else { FaultKind::Blunder };
        self.truth.faults.iter().any(|fault| (fault.line, fault.kind) == (suspect.line, kind))
    }
}

/// The share of the true faults that are listed on their lines under their own names.
fn named(trials: &[Trial]) -> f64 {
    let right =
        trials.iter().flat_map(|it| it.result.suspects.iter().filter(|row| it.is_true(row)));
    right.count() as f64 / trials.iter().map(|it| it.truth.faults.len()).sum::<usize>() as f64
}

/// Keeps only `count` readings of a station, all by one meter, and gives their lines.
fn thin(simulation: &mut Simulation, station: StationId, count: usize) -> Vec<u32> {
    let readings = &mut simulation.survey.readings;
    let there = readings.iter().filter(|row| row.station == station);
    let lines: Vec<u32> = there.map(|row| row.origin.line).take(count).collect();
    readings.retain(|row| row.station != station || lines.contains(&row.origin.line));
    lines
}

fn add_blunder(simulation: &mut Simulation, line: u32, size_mgal: f64) {
    let mut readings = simulation.survey.readings.iter_mut();
    readings.find(|row| row.origin.line == line).unwrap().reading += size_mgal;
}

/// How often a robust adjustment tests all observations.
fn rounds(simulation: &Simulation) -> usize {
    let (mut settings, count) = (simulation.settings.clone(), AtomicUsize::new(0));
    robust(&mut settings);
    let progress = |step: &str| {
        if step.starts_with("looking for faults") {
            assert!(count.fetch_add(1, Ordering::Relaxed) < 1000, "the search does not end");
        }
    };
    microgal_analysis::adjust(simulation.survey.clone(), &settings, &progress).unwrap();
    count.into_inner()
}

#[test]
fn faults_in_a_tenth_of_the_readings_do_not_hide_each_other() {
    let found = named(&trials(6, |design| spoilt(design, 30, 20, 10), robust));
    assert!(found > 0.85, "{found}");
}

/// They inflate the variance so much that a stricter first pass finds under half of them.
#[test]
fn faults_in_a_sparse_network_do_not_hide_each_other() {
    let shape = |design: &mut Design| {
        spoilt(design, 20, 4, 2);
        loops(design);
    };
    let by_ties = |settings: &mut Settings| {
        robust(settings);
        linear(DriftPer::Meter, Errors::Ties)(settings);
    };
    let found = named(&trials(120, shape, by_ties));
    assert!(found > 0.58, "{found}");
}

#[test]
fn the_echoes_of_huge_faults_are_not_taken_for_faults() {
    let false_faults = (1..=8).into_par_iter().map(|seed| {
        let mut simulation = network(seed, |design| spoilt(design, 200, 30, 15));
        let faults = simulation.truth.faults.clone();
        let blunders = faults.iter().filter(|fault| fault.kind == FaultKind::Blunder);
        for (fault, size_mgal) in blunders.step_by(15).zip([2000.0, -300.0]) {
            add_blunder(&mut simulation, fault.line, size_mgal);
        }
        let trial = trial(&simulation, robust);
        trial.result.suspects.iter().filter(|row| !trial.is_true(row)).count()
    });
    let count: usize = false_faults.sum();
    assert!(count <= 3, "{count}");
}

/// Few networks come to this, so the seed is a chosen one.
#[test]
fn faults_that_share_a_misclosure_are_not_all_put_back_at_once() {
    let simulation = network(113, |design| {
        spoilt(design, 20, 3, 3);
        loops(design);
        design.tare_ugal = 1e3;
    });
    let error_ugal = accuracy(&[trial(&simulation, robust)]).0;
    assert!(error_ugal < 60.0, "{error_ugal}");
}

/// Few networks come to this, so the seeds are chosen ones.
#[test]
fn a_round_leaves_redundancy_to_judge_its_faults_by() {
    for seed in [93, 109] {
        let simulation = network(seed, |design| {
            spoilt(design, 8, 1, 1);
            loops(design);
            (design.readings_per_station, design.tare_ugal) = (2.0, 1e5);
        });
        let error_ugal = accuracy(&[trial(&simulation, robust)]).0;
        assert!(error_ugal < 60.0, "seed {seed}: {error_ugal}");
    }
}

/// No `w` can exceed √2 there, and the critical value is next to that.
#[test]
fn most_clean_networks_of_two_degrees_of_freedom_have_no_suspect() {
    let shape = |design: &mut Design| {
        let seed = design.seed as usize;
        spoilt(design, 3 + seed % 4, 0, 0);
        loops(design);
        design.readings_per_station = 1.0;
        (design.stations_per_run, design.control) = (3 + seed % 3, 1 + seed / 12 % 2);
    };
    let mut trials = trials(600, shape, linear(DriftPer::Meter, Errors::Ties));
    trials.retain(|it| it.result.summary.dof == 2);
    let alarms = share(trials.iter().map(|it| !it.result.suspects.is_empty()));
    assert!(trials.len() > 50 && alarms < 0.5, "{alarms}");
}

#[test]
fn faults_far_apart_in_one_run_are_taken_in_one_round() {
    let count = rounds(&network(1, |design| {
        spoilt(design, 100, 20, 10);
        design.layout = Layout::OneRun;
    }));
    assert!(count < 70, "{count}");
}

#[test]
fn a_base_that_every_run_visits_does_not_make_their_faults_wait() {
    let count = rounds(&network(1, |design| {
        spoilt(design, 100, 30, 15);
        (design.layout, design.stations_per_run) = (Layout::Base, 4);
    }));
    assert!(count < 16, "{count}");
}

/// Once the one is out, nothing checks the other.
#[test]
fn of_two_readings_that_alone_check_each_other_the_earlier_is_named() {
    for seed in 1..=20 {
        let mut simulation = network(seed, |design| {
            spoilt(design, 12, 0, 0);
            design.control = 1;
        });
        let control = simulation.survey.control[0].station;
        let mut stations = simulation.survey.readings[2..].iter().map(|row| row.station);
        let station = stations.find(|&station| station != control).unwrap();
        let lines = thin(&mut simulation, station, 2);
        add_blunder(&mut simulation, lines[1], 0.2);
        let result = trial(&simulation, robust).result;
        let row = |line| result.observations.iter().find(|row| row.line == line).unwrap();
        assert!(row(lines[0]).outlier && !row(lines[1]).outlier, "seed {seed}");
        assert_eq!(row(lines[1]).w.get(), None, "seed {seed}");
    }
}

/// The reading and the control value then have the same `w`, but for rounding.
#[test]
fn a_blunder_in_the_only_reading_of_a_control_station_is_named() {
    for seed in 1..=20 {
        let mut simulation = network(seed, |design| {
            spoilt(design, 12, 0, 0);
            design.control = 3;
        });
        let station = simulation.survey.control[1].station;
        let line = thin(&mut simulation, station, 1)[0];
        add_blunder(&mut simulation, line, 0.2);
        for (choose, removed) in [(plain as fn(&mut Settings), false), (robust, true)] {
            let suspects = trial(&simulation, choose).result.suspects;
            let listed = suspects.iter().any(|row| (row.line, row.removed) == (line, removed));
            assert!(listed, "seed {seed}: {suspects:?}");
        }
    }
}

#[test]
fn a_rough_control_value_is_tested_but_tests_no_good_one() {
    let mut simulation = network(1, |design| spoilt(design, 12, 0, 0));
    let rough = &mut simulation.survey.control[1];
    (rough.g_mgal, rough.sd_ugal) = (rough.g_mgal + 50.0, 5000.0);
    for row in trial(&simulation, plain).result.control {
        let is_rough = row.sd_ugal.or(0.0) > 1000.0;
        assert_eq!((row.suspect, row.w.get().is_some()), (is_rough, is_rough));
    }
}

/// A rough control value that is far out may fail its test even when it is set aside.
#[test]
fn a_search_that_makes_no_progress_ends() {
    let mut simulation = network(1, |design| {
        spoilt(design, 12, 1, 0);
        design.control = 3;
    });
    let rough = &mut simulation.survey.control[1];
    (rough.g_mgal, rough.sd_ugal) = (rough.g_mgal + 5000.0, 5000.0);
    rounds(&simulation);
}

/// With the noise at its bound, the drift curve leaves the readings next to no redundancy.
#[test]
fn a_reading_without_noise_is_tested_unless_nothing_checks_it() {
    for (seed, jolts) in (1..=15).flat_map(|seed| [(seed, 20.0), (seed, 1000.0)]) {
        let mut simulation = network(seed, |design| {
            errors(design, [0.0, jolts, 0.0]);
            (design.stations, design.control) = (20, 1);
        });
        let station = simulation.survey.control[0].station;
        let alone = thin(&mut simulation, station, 1)[0];
        let rows = trial(&simulation, |_| {}).result.observations;
        assert!(rows.iter().all(|row| row.line != alone || row.w.get().is_none()), "seed {seed}");
        let tested = share(rows.iter().map(|row| row.w.get().is_some()));
        assert!(jolts > 100.0 || tested > 0.95, "seed {seed}: {tested}");
    }
}
