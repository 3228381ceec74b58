//! `runs`: the classical ledger, with drift linear in time within each run.

mod calibration_errors;
mod ledger;
mod options;
mod scheme;

use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::runs::{LedgerRun, Ledgers};
use microgal_survey::settings::TideModel;
use microgal_survey::{Error, Result, Settings, Survey, Warning, record};

use crate::classical::{
    KnownGravity, describe_run, require_readings, split_at_tares, warning_about,
};
use ledger::Ledger;
pub use options::{RunsOptions, Scheme};

/// The classical practice omits the tide in runs shorter than this.
const TIDE_FREE_H: f64 = 3.0;
/// A rate is weak if it magnifies the error of a reading more than this. A closed loop has √2.
const MAX_LEVERAGE: f64 = 6.0;

/// Reduces each run by itself: `gᵢ = g₀ + (rᵢ − r₀) − rate·(tᵢ − t₀)`.
pub fn runs(survey: &Survey, settings: &Settings, options: &RunsOptions) -> Result<Document> {
    let steps = record!(Steps { itemise: true, merge_rows: false, ..Steps::ALL });
    let mut network = reduce(survey, settings, steps)?;
    require_readings(&network, "runs")?;
    split_at_tares(&mut network);
    // Drift comes from the occupations, but the ledger shows every reading.
    let single = (network.corrections.iter().any(|set_up| set_up.readings > 1))
        .then(|| reduce(survey, settings, record!(Steps { merge_occupations: false, ..steps })))
        .transpose()?;
    let single = single.as_ref().unwrap_or(&network);
    let mut readings = single.occupations.iter().zip(&single.corrections);

    let known = KnownGravity::of(&network);
    let ledgers: Vec<_> =
        network.runs.iter().map(|run| Ledger::new(&network, run, &known, options.scheme)).collect();
    refuse_if_no_run_fits(&ledgers, options.scheme)?;

    let repeats: Vec<_> = ledgers.iter().map(Ledger::repeats).collect();
    let tests = repeats.iter().filter(|repeats| repeats.dof > 0).count().max(1);
    let mut tables = Ledgers::default();
    tables.ledger.reserve_exact(single.occupations.len());
    for (ledger, repeats) in ledgers.iter().zip(&repeats) {
        let linear = ledger.is_linear(repeats, settings.significance / tests as f64);
        tables.runs.push(ledger.summary(repeats, linear));
        ledger.entries(&mut readings, &mut tables.ledger);
        tables.stations.extend(ledger.stations());
        let increments = ledger.increments();
        ledger.ties(&increments, &mut tables.ties);
        tables.increments.extend(increments);
    }
    let own = warnings(&ledgers, &tables.runs);
    Ok(Document::new(tables, network.warnings.iter().cloned().chain(own).collect()))
}

fn refuse_if_no_run_fits(ledgers: &[Ledger], wanted: Option<Scheme>) -> Result<()> {
    let (Some(scheme), mut error) = (wanted, Error::default()) else { return Ok(()) };
    for Ledger { network, run, course, refusal, .. } in ledgers {
        let Some(cause) = refusal else { return Ok(()) };
        let run = describe_run(network, run);
        let message = format!("the scheme {} does not fit {run}: {cause}", scheme.name());
        error.push(course.occupations[0].origin.flaw(&network.files, message));
    }
    error.into_result()
}

fn warnings(ledgers: &[Ledger], rows: &[LedgerRun]) -> Vec<Warning> {
    let name = |ledger: &Ledger| describe_run(ledger.network, ledger.run);
    let those = |test: fn(&Ledger) -> bool| ledgers.iter().filter(move |l| test(l)).map(name);
    let bent = ledgers.iter().zip(rows).filter(|(_, row)| row.linear == Some(false));
    let bent = bent.map(|(ledger, row)| {
        format!("{} (by up to {:.0} µGal)", name(ledger), row.max_spread_ugal.or(0.0))
    });
    let unfit = ledgers.iter().filter_map(|l| Some(format!("{} ({})", name(l), l.refusal?)));
    let untided =
        |l: &Ledger| l.instrument().tide == TideModel::None && l.duration_h() > TIDE_FREE_H;
    let broken = |l: &Ledger| l.scheme() == Some(Scheme::Triple) && !l.course.is_all_triples();
    [
        warning_about("nonlinear-drift", bent, |runs| {
            format!(
                "Linear drift does not fit: repeated stations still differ in {runs}. Look for a \
                 misread value or a tare, or let `adjust` fit smooth drift."
            )
        }),
        warning_about("run-weak-drift", those(|l| l.leverage() > MAX_LEVERAGE), |runs| {
            format!(
                "The drift of {runs} rests on repeats that span a small part of it, which \
                 magnifies their errors over {MAX_LEVERAGE} times. `adjust` also uses the other runs."
            )
        }),
        warning_about("run-without-drift", those(|l| l.drift.is_none()), |runs| {
            format!(
                "No return to a station and no second base controls the drift of {runs}, so it is \
                 still in the values. `adjust` takes it from the meter's other runs."
            )
        }),
        warning_about("run-without-tide", those(untided), |runs| {
            format!(
                "No tide was removed from {runs}. Beyond {TIDE_FREE_H} hours it is no longer \
                 linear in time, and can leave errors of 100 µGal."
            )
        }),
        warning_about("run-scheme", unfit, |runs| {
            format!(
                "The scheme that was asked for does not fit {runs}; the recognised one is used."
            )
        }),
        warning_about("run-scheme", those(broken), |runs| {
            format!("Some readings of {runs} are in no block 1, 2, 1, 2 and give no increment.")
        }),
    ]
    .into_iter()
    .flatten()
    .collect()
}
