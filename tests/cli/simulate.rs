//! `simulate`, and its files read back.

use microgal_simulate::{Design, simulate};

use crate::sandbox::{Sandbox, number, rows};

/// Each adjusted value's error against `truth.csv`, and its sd, in µGal.
fn errors_ugal(options: &str) -> Vec<(f64, Option<f64>)> {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("simulate --out . {options}")).success();
    let truth = sandbox.read("truth.csv");
    let error = |row: &serde_json::Value| {
        let key = format!("{},{},", row["station"], row["campaign"]).replace('"', "");
        let rest = truth.lines().find_map(|line| line.strip_prefix(&key)).unwrap();
        let true_mgal: f64 = rest.split(',').next().unwrap().parse().unwrap();
        ((number(row, "g_mgal") - true_mgal) * 1000.0, row["sd_ugal"].as_f64())
    };
    rows(&sandbox.json("adjust project.toml"), "stations").iter().map(error).collect()
}

#[test]
fn a_noise_free_project_adjusts_to_its_truth_whatever_its_shape() {
    for options in [
        "--campaigns 3 --missed-share 0.2 --fresh-routes --control-per-campaign",
        "--meters 3 --scale-error-ppm -300,800,0 --pressure-ugal-per-hpa 0.6,2.5",
        "--campaigns 2 --scale-change-ppm 90 --scale-per-c 2e-6 --calibration declared",
        "--preset mountain --no-barometer --stations 24",
        "--layout one-run --meters 1 --no-tide",
        "--layout base --scheme traverse --together 1 --shuffle",
        "--layout chain --scheme loop --control-sd-ugal 0",
    ] {
        let errors = errors_ugal(&format!("--stations 24 --noise-free {options}"));
        assert!(errors.len() >= 24);
        assert!(errors.iter().all(|(error, _)| error.abs() < 0.1), "{options}: {errors:?}");
    }
}

#[test]
fn the_default_project_adjusts_to_within_its_sds() {
    let errors = errors_ugal("--campaigns 2");
    assert_eq!(errors.len(), 120);
    assert!(errors.iter().all(|(error, sd)| error.abs() < 4.0 * sd.unwrap() && *sd < Some(10.0)));
}

#[test]
fn the_files_read_back_as_the_survey_in_memory() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --out . --preset mountain --campaigns 2 --shuffle").success();
    let (survey, settings) =
        microgal::Job::new().input(sandbox.path("project.toml")).load().unwrap();
    let mut design = Design::mountain();
    (design.campaigns, design.shuffle) = (2, true);
    let made = simulate(&design).unwrap();
    assert_eq!(settings, made.settings);
    assert_eq!(survey.readings.len(), made.survey.readings.len());
    for pair in survey.readings.iter().zip(&made.survey.readings) {
        let [read, made] = [(pair.0, &survey), (pair.1, &made.survey)].map(|(row, survey)| {
            (row.origin, &survey.stations[row.station], row.time, row.reading, row.pressure_hpa)
        });
        assert_eq!(read, made);
    }
}

#[test]
fn the_seed_decides_the_bytes_and_a_second_run_leaves_nothing_of_the_first() {
    let sandbox = Sandbox::new();
    let readings = |options: &str| {
        sandbox.run(&format!("simulate --out trial --stations 9 {options}")).success();
        sandbox.read("trial/readings.csv")
    };
    readings("--tares 1");
    assert!(sandbox.read("trial/truth-faults.csv").contains("tare,readings.csv,"));
    assert_eq!(readings("--seed 18446744073709551615"), readings("--seed 18446744073709551615"));
    assert_ne!(readings("--seed 5"), readings("--seed 6"));
    assert!(!sandbox.path("trial/truth-faults.csv").exists());
}

#[test]
fn an_impossible_design_is_refused_and_a_users_project_is_kept() {
    let sandbox = Sandbox::new();
    for (options, cause) in [
        ("--stations 1", "stations: expected 2 to 1000000, found 1"),
        ("--stations -5", "--stations: expected at least 0"),
        ("--meters 0", "meters: expected 1 to 1000"),
        ("--stations 1000000 --campaigns 100", "10 million readings"),
        ("--noise-ugal 5,x", "expected a number, found \"x\""),
        ("--blunders 500", "too many"),
    ] {
        sandbox.run(&format!("simulate --out trial {options}")).refused(&[cause]);
        assert!(!sandbox.path("trial").exists());
    }
    sandbox.write("project.toml", "# mine\n").run("simulate --out .").refused(&["project.toml"]);
    assert_eq!(sandbox.read("project.toml"), "# mine\n");
}

/// A large network starts from a sample of its runs, and its fronts are shared among threads.
#[test]
fn a_large_network_is_honest_in_either_form_and_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --stations 1500 --meters 4 --seed 4 --out .").success();
    let truth = crate::sandbox::table(&sandbox.path("truth.csv"));
    for form in ["carried", "cut"] {
        let [one, five] = ["1", "5"].map(|threads| {
            let mut command = sandbox.command();
            command
                .args(["adjust", ".", "--json", "--drift-form", form])
                .env("RAYON_NUM_THREADS", threads);
            crate::sandbox::Outcome::of(&mut command).success()
        });
        assert!(one.stdout == five.stdout);
        let result = one.json();
        assert_eq!(result["summary"]["converged"], true);
        let squares =
            result["stations"].as_array().unwrap().iter().zip(&truth).map(|(row, truth)| {
                let error_mgal =
                    row["g_mgal"].as_f64().unwrap() - truth["g_mgal"].parse::<f64>().unwrap();
                (1e3 * error_mgal / row["sd_ugal"].as_f64().unwrap()).powi(2)
            });
        // One network's errors are shared by most of its stations, so the bound is wide.
        assert!((squares.sum::<f64>() / 1500.0).sqrt() < 2.0);
    }
}
