//! A column of tides with the sign of a correction, which would double the tide.

use std::collections::BTreeMap;

use microgal_survey::settings::TideModel;
use microgal_survey::{Clock, FileId, Id, Network, Warning, listed_in_full};

use crate::{Job, longman_tide_ugal};

/// The readings that are looked at, of all runs and of each.
const MOST_RUNS: usize = 200;
const MOST_READINGS: usize = 20;
/// A column is upside down if its correlation with the computed tide is below this.
const OPPOSITE: f64 = -0.9;
/// The tide must have moved by about this much for that to mean anything.
const LEAST_UGAL: f64 = 20.0;

/// Warns of each file whose tides run against those computed for its times and places.
pub(super) fn check(job: Job, network: &Network) -> Option<Warning> {
    let runs = &job.selection.runs;
    let mut sums = BTreeMap::<FileId, [f64; 3]>::new();
    for run in runs.iter().step_by(runs.len().div_ceil(MOST_RUNS).max(1)) {
        if network.instrument(job.numbering.instrument(run.meter, run.campaign)).tide
            != TideModel::File
        {
            continue;
        }
        let readings = run.readings.iter().step_by(run.readings.len().div_ceil(MOST_READINGS));
        let tides = readings.filter(|it| it.time.clock() == Clock::Utc).filter_map(|it| {
            let position = network.stations[job.numbering.visited(it.station).index()].position?;
            Some((it.origin.file, it.tide_ugal.get()?, longman_tide_ugal(it.time, position, 0.0)))
        });
        for [(_, given_before, before), (file, given, computed)] in
            tides.collect::<Vec<_>>().array_windows()
        {
            let (given, computed) = (given - given_before, computed - before);
            let own = sums.entry(*file).or_default().iter_mut();
            own.zip([given * computed, given * given, computed * computed])
                .for_each(|(sum, it)| *sum += it);
        }
    }
    sums.retain(|_, [both, given, computed]| {
        *computed > LEAST_UGAL * LEAST_UGAL && *both < OPPOSITE * (*given * *computed).sqrt()
    });
    let files = listed_in_full(sums.keys().map(|file| &network.files[file.index()].file));
    let message = format!(
        "The tides in {files} have the opposite sign of those computed for their times and places."
    );
    let action = "If the column is a correction, map it to `tide_correction_ugal` with `columns`, or \
                  to `applied_tide_ugal` if the readings have it already; if not, check the clock.";
    (!files.is_empty()).then(|| Warning::new("tide-column", message).with_action(action))
}
