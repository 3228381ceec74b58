//! Small surveys: honest sds, no false changes, and blunders that do no silent harm.
//!
//! With `--nocapture` these tests print the figures of `docs/accuracy.md`.
#![allow(clippy::unwrap_used)]

mod field;

use field::{BASE_MGAL, Errors, Plan, Scheme, Survey};
use microgal::Job;
use microgal::results::adjust::Adjustment;
use rand::RngExt;
use rayon::prelude::*;

/// A modern meter in a car.
const USUAL: Errors = Errors { set_up: 4.0, ride: 3.0, other: 1.5 };

fn adjust(job: Job) -> Adjustment {
    job.adjust().unwrap().adjustment().unwrap().clone()
}

fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), x| (sum + x * x, n + 1.0));
    (sum / count).sqrt()
}

fn percent(values: impl IntoIterator<Item = bool>) -> f64 {
    100.0 * rms(values.into_iter().map(f64::from)).powi(2)
}

/// The error and the sd of each station but the base, in µGal.
fn errors(survey: &Survey, result: &Adjustment) -> Vec<(f64, f64)> {
    let free = result.stations.iter().filter(|row| !row.control).map(|row| {
        let truth = BASE_MGAL + survey.g_mgal[row.station[1..].parse::<usize>().unwrap()];
        (1e3 * (row.g_mgal.get().unwrap() - truth), row.sd_ugal.get().unwrap())
    });
    free.collect()
}

/// Surveys of 5 to 15 stations, one for each seed. The meters' numbers take turns.
fn surveys(
    scheme: Scheme,
    meters: &[usize],
    campaigns: usize,
    errors: Errors,
    count: usize,
) -> impl ParallelIterator<Item = Survey> {
    (0..count).into_par_iter().map(move |seed| {
        let (stations, meters) = (5 + seed % 11, meters[seed % meters.len()]);
        Survey::new(Plan { scheme, stations, meters, campaigns, errors }, seed as u64)
    })
}

#[derive(Debug)]
struct Honesty {
    error_over_sd: f64,
    stations_flagged: f64,
    networks_flagged: f64,
    error_ugal: f64,
}

fn honesty(all: &[Survey], edition: u32) -> Honesty {
    let results = all.par_iter().map(|survey| adjust(survey.as_table().option("edition", edition)));
    let results: Vec<Adjustment> = results.collect();
    let errors = Vec::from_iter(all.iter().zip(&results).flat_map(|(it, of)| errors(it, of)));
    let changes = results.iter().flat_map(|it| &it.changes).filter(|it| it.sd_ugal.or(0.0) > 0.0);
    Honesty {
        error_over_sd: rms(errors.iter().map(|(error, sd)| error / sd)),
        stations_flagged: percent(changes.map(|row| row.significant)),
        networks_flagged: percent(
            results.iter().map(|it| it.summary.change_test_p_value.get().unwrap() < 0.05),
        ),
        error_ugal: rms(errors.iter().map(|(error, _)| *error)),
    }
}

#[test]
fn unchanged_surveys_have_honest_sds_and_show_no_change() {
    for scheme in Scheme::ALL {
        let mut errors = Vec::new();
        for meters in [&[1][..], &[2, 3, 4, 5]] {
            let all: Vec<Survey> = surveys(scheme, meters, 2, USUAL, 132).collect();
            let [old, new] = [1, 2].map(|edition| honesty(&all, edition));
            println!("{scheme:?}, {meters:?} meters:\n  {new:.2?}\n  {old:.2?} in edition 1");
            assert!((0.7..1.15).contains(&new.error_over_sd));
            assert!(new.stations_flagged <= 7.5 && new.networks_flagged <= 7.5);
            errors.push([old.error_ugal, new.error_ugal]);
        }
        let [old, new] = [0, 1].map(|edition| rms(errors.iter().map(|it| it[edition])));
        assert!(new <= old);
    }
}

/// The prior cannot suit every meter. The bounds only say that it does no great harm.
#[test]
fn meters_three_times_better_or_worse_than_usual_keep_usable_sds() {
    for factor in [1.0 / 3.0, 3.0] {
        let Errors { set_up, ride, other } = USUAL;
        let errors = Errors { set_up: factor * set_up, ride: factor * ride, other: factor * other };
        for meters in [&[1][..], &[2, 3, 4, 5]] {
            let all = Scheme::ALL.map(|it| surveys(it, meters, 2, errors, 44).collect::<Vec<_>>());
            let found = honesty(&all.concat(), 2);
            println!("{factor:.2} times the usual errors, {meters:?} meters: {found:.2?}");
            assert!((0.4..1.6).contains(&found.error_over_sd) && found.networks_flagged < 15.0);
        }
    }
}

#[test]
fn a_table_gives_what_the_meters_files_give() {
    for scheme in Scheme::ALL {
        surveys(scheme, &[1, 2, 5], 2, USUAL, 6).for_each(|survey| {
            let [table, files] = [survey.as_table(), survey.as_meter_files()].map(adjust);
            assert_eq!(table.summary.dof, files.summary.dof);
            for (a, b) in errors(&survey, &table).into_iter().zip(errors(&survey, &files)) {
                assert!((a.0 - b.0).abs() < 0.01 && (a.1 - b.1).abs() < 0.01, "{a:?} {b:?}");
            }
        });
    }
}

#[test]
fn a_blunder_or_a_tare_seldom_leaves_a_station_five_sds_wrong() {
    for (scheme, is_tare) in Scheme::ALL.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        for meters in [&[1][..], &[2, 3, 4, 5]] {
            let wrong = surveys(scheme, meters, 1, USUAL, 110).filter_map(|mut survey| {
                let at = survey.random.random_range(0..survey.set_ups.len());
                let ugal = 40.0 * 25_f64.powf(survey.random.random_range(0.0..1.0));
                // Nothing can show a blunder in a station's only reading.
                let own =
                    survey.set_ups.iter().filter(|it| it.station == survey.set_ups[at].station);
                if !is_tare && own.count() == 1 {
                    return None;
                }
                survey.spoil(at, ugal, is_tare);
                let result = adjust(survey.as_table().option("robust", true));
                Some(errors(&survey, &result).iter().any(|(error, sd)| error.abs() > 5.0 * sd))
            });
            let wrong = percent(wrong.collect::<Vec<_>>());
            println!("{scheme:?}, {meters:?} meters, tare {is_tare}: {wrong:.1}% are 5 sds wrong");
            assert!(wrong < 5.0);
        }
    }
}

/// No swap of one fault for another explains these, only that of several together.
#[test]
fn faults_of_all_meters_at_once_or_of_both_visits_are_covered_too() {
    for kind in ["one stop", "one ride", "both visits"] {
        let wrong = surveys(Scheme::DoubleLoop, &[2, 3], 1, USUAL, 66).map(|mut survey| {
            let each = survey.set_ups.iter().filter(|it| it.meter == 0).count();
            let at = survey.random.random_range(1..each / 2);
            let ugal = 100.0 * 25_f64.powf(survey.random.random_range(0.0..1.0));
            let spoilt = match kind {
                "both visits" => vec![at, at + each / 2],
                _ => Vec::from_iter((at + each / 2..survey.set_ups.len()).step_by(each)),
            };
            spoilt.into_iter().for_each(|at| survey.spoil(at, ugal, kind == "one ride"));
            let result = adjust(survey.as_table().option("robust", true));
            errors(&survey, &result).iter().any(|(error, sd)| error.abs() > 5.0 * sd)
        });
        let wrong = percent(wrong.collect::<Vec<_>>());
        println!("faults at {kind}: {wrong:.1}% are 5 sds wrong");
        assert!(wrong < 5.0);
    }
}

#[test]
fn a_misnamed_set_up_that_joins_its_neighbour_is_never_sound() {
    let survey = surveys(Scheme::DoubleLoop, &[1], 1, USUAL, 1).collect::<Vec<_>>().remove(0);
    for rows in [1, 3] {
        let mut table = "station,time,reading\n".to_owned();
        for (at, it) in survey.set_ups.iter().enumerate() {
            let station = if at == 3 { 2 } else { it.station };
            for row in 0..rows {
                let (minute, mgal) = (10 * at + row, it.mgal[row]);
                table +=
                    &format!("S{station},2021-05-10T0{}:{:02}Z,{mgal}\n", minute / 60, minute % 60);
            }
        }
        for (edition, verdict) in [(1, "unsound"), (2, "doubtful")] {
            let job = Job::new().table("a.csv", table.clone()).option("tide", "none");
            let summary = adjust(job.option("edition", edition)).summary;
            assert_eq!(summary.verdict.as_deref(), Some(verdict), "{rows} rows");
        }
    }
}

#[test]
fn a_blunder_of_the_stated_size_is_found_four_times_in_five() {
    let (star, twice, back) = (Scheme::Star, Scheme::DoubleLoop, Scheme::OutAndBack);
    let cases =
        [(star, 6, 1), (twice, 4, 1), (back, 6, 1), (twice, 12, 1), (back, 8, 2), (star, 8, 5)];
    for (scheme, stations, meters) in cases {
        let plan = Plan { scheme, stations, meters, campaigns: 1, errors: USUAL };
        let trials = (0..400).into_par_iter().map(|seed| {
            let mut survey = Survey::new(plan, seed);
            let clean = adjust(survey.as_table());
            let tested =
                Vec::from_iter(clean.observations.iter().filter(|it| it.mdb_ugal.is_some()));
            let row = tested[survey.random.random_range(0..tested.len())];
            let at = (0..).position(|at| Survey::line(at) > row.line).unwrap() - 1;
            survey.spoil(at, row.mdb_ugal.or(0.0), false);
            let spoilt = adjust(survey.as_table());
            (clean.summary.dof, spoilt.summary.suspects > 0)
        });
        let (dof, found): (Vec<usize>, Vec<bool>) = trials.unzip();
        let found = percent(found);
        println!("{scheme:?}, {meters} meters, {} dof: {found:.0}% found", dof[0]);
        assert!((75.0..=85.0).contains(&found));
    }
}
