//! The adjustment against simulated truth and against a dense computation.
//!
//! With `--nocapture` these tests print the figures of `docs/accuracy.md`.
#![allow(clippy::unwrap_used)]

mod changes;
mod dense;
mod dense_terms;
mod drift;
mod faults;
mod field;
mod meters;
mod oracle;
mod questions;
mod scales;
mod search;
mod terms;

use microgal_results::Tables;
use microgal_results::adjust::Adjustment;
use microgal_simulate::{Design, Simulation, Source, Truth, simulate};
use microgal_survey::Settings;
use microgal_survey::settings::{Drift, DriftPer, Errors};
use rayon::prelude::*;

struct Trial {
    result: Adjustment,
    warnings: Vec<String>,
    truth: Truth,
}

/// A network without tide, weather or change, as `shape` alters it.
fn network(seed: u64, shape: impl Fn(&mut Design)) -> Simulation {
    let mut design = Design::default();
    (design.seed, design.stations, design.source) = (seed, 40, Source::None);
    (design.tide, design.barometer) = (false, false);
    shape(&mut design);
    simulate(&design).unwrap()
}

fn trial(simulation: &Simulation, choose: impl Fn(&mut Settings)) -> Trial {
    let mut settings = simulation.settings.clone();
    choose(&mut settings);
    let document =
        microgal_analysis::adjust(simulation.survey.clone(), &settings, &|_| {}).unwrap();
    let Tables::Adjust(result) = document.tables else { panic!("not an adjustment") };
    let warnings = document.warnings.into_iter().map(|warning| warning.code).collect();
    Trial { result: *result, warnings, truth: simulation.truth.clone() }
}

/// One trial for each of `seeds` networks.
fn trials(
    seeds: u64,
    shape: impl Fn(&mut Design) + Sync,
    choose: impl Fn(&mut Settings) + Sync,
) -> Vec<Trial> {
    (1..=seeds).into_par_iter().map(|seed| trial(&network(seed, &shape), &choose)).collect()
}

fn linear(per: DriftPer, errors: Errors) -> impl Fn(&mut Settings) + Copy {
    move |settings| {
        let model = &mut settings.model;
        (model.drift, model.drift_per, model.errors) = (Drift::Linear, per, errors);
    }
}

/// Sets a design's noise, jolts and wander.
fn errors(design: &mut Design, [noise, jolts, wander]: [f64; 3]) {
    design.noise_ugal = vec![noise];
    design.jolts_ugal_per_sqrt_h = vec![jolts];
    design.wander_ugal_per_h_per_sqrt_h = vec![wander];
}

fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), x| (sum + x * x, n + 1.0));
    (sum / count).sqrt()
}

fn share(values: impl IntoIterator<Item = bool>) -> f64 {
    rms(values.into_iter().map(f64::from)).powi(2)
}

impl Trial {
    fn warns(&self, code: &str) -> bool {
        self.warnings.iter().any(|other| other == code)
    }

    fn true_g_mgal(&self, station: &str, campaign: Option<&str>) -> f64 {
        self.truth.g_mgal(station, campaign.unwrap_or(&self.truth.campaigns[0].campaign)).unwrap()
    }

    /// The error and the sd of each station that is not held, in µGal.
    fn station_errors(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let free = self.result.stations.iter().filter(|row| row.sd_ugal.or(0.0) > 0.0);
        free.map(|row| {
            let truth = self.true_g_mgal(&row.station, row.campaign.as_deref());
            ((row.g_mgal.get().unwrap() - truth) * 1e3, row.sd_ugal.get().unwrap())
        })
    }
}

/// The RMS station error, and the RMS of error over sd.
fn accuracy(trials: &[Trial]) -> (f64, f64) {
    let all = || trials.iter().flat_map(Trial::station_errors);
    (rms(all().map(|(error, _)| error)), rms(all().map(|(error, sd)| error / sd)))
}
