//! Rows that are no measurements: those of a failed sensor, and copies.

use std::collections::BTreeMap;

use foldhash::HashMap;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Occupation, Run, listed};

use super::report::{Report, TieKey};
use crate::classical::{copied_readings, describe_run};

/// No tie is this large: it is half the way from the equator to a pole.
const IMPOSSIBLE_TIE_MGAL: f64 = 2500.0;
/// Fewer equal readings than this, or a smaller share of the re-readings, can be chance.
const COPIES: (usize, f64) = (3, 0.5);

/// Each run's occupations, without those that jump too far to be gravity.
pub(super) fn sound_occupations<'a>(report: &mut Report<'a>) -> Vec<Vec<&'a Occupation>> {
    report.network.runs.iter().map(|run| sound_part(report, run)).collect()
}

fn sound_part<'a>(report: &mut Report<'a>, run: &Run) -> Vec<&'a Occupation> {
    let (network, limit_mgal) = (report.network, report.limits.sensor_jump_mgal);
    let occupations = network.occupations_of(run);
    let mut is_sound = vec![false; occupations.len()];
    // Per station, its latest sound visit and whether an earlier one bears that out.
    let mut latest: HashMap<_, (usize, bool)> = HashMap::default();
    let (mut previous, mut first_flaw, mut disputes) = (None, None, Vec::new());
    for (index, at) in occupations.iter().enumerate() {
        let beyond = |other: Option<usize>, limit: f64| {
            let other = &occupations[other?];
            ((at.reduced_mgal - other.reduced_mgal).abs() > limit).then_some((at, other, limit))
        };
        let earlier = latest.get(&at.station).map(|&(visit, _)| visit);
        let jump = beyond(earlier, limit_mgal);
        let impossible = beyond(previous, limit_mgal.max(IMPOSSIBLE_TIE_MGAL));
        if jump.is_none() && impossible.is_none() {
            latest.insert(at.station, (index, earlier.is_some()));
            (is_sound[index], previous) = (true, Some(index));
        } else if impossible.is_none() && is_sound[index - 1] {
            disputes.push(index);
        }
        first_flaw = first_flaw.or(jump).or(impossible);
    }
    // Where the run goes on soundly, either of two visits may be the misread one.
    disputes.retain(|&index| is_sound.get(index + 1) != Some(&false));
    for index in disputes {
        if let Some(&(visit, false)) = latest.get(&occupations[index].station) {
            is_sound[visit] = false;
        }
    }

    let campaign = network.instrument(run.instrument).campaign;
    let (mut sound, mut again) = (Vec::with_capacity(occupations.len()), Vec::new());
    for (index, at) in occupations.iter().enumerate() {
        if is_sound[index] {
            sound.push(at);
            continue;
        }
        for neighbour in occupations.iter().take(index + 2).skip(index.saturating_sub(1)) {
            again.push(TieKey::new(campaign, at.station, neighbour.station));
        }
    }
    if let Some((at, before, limit)) = first_flaw {
        let jump_mgal = at.reduced_mgal - before.reduced_mgal;
        let message = format!(
            "The reading at {} is {jump_mgal:+.3} mGal from that at {} ({}) in {}: a failed \
             sensor, a reset, or a wrong value or station name in either. Occupations left out of \
             the other checks: {}.",
            network.station_name(at.station),
            network.station_name(before.station),
            before.origin.describe(&network.files),
            describe_run(network, run),
            occupations.len() - sound.len(),
        );
        report.add_with(
            (report.of_meter("sensor", at.origin, run.instrument))
                .from(network.station_name(at.station).clone())
                .value_ugal(jump_mgal * UGAL_PER_MGAL)
                .limit_ugal(limit * UGAL_PER_MGAL)
                .message(message),
            again,
        );
    }
    sound
}

/// Finds rows that are there twice, and readings that were copied to a later time.
pub(super) fn check_repeats(report: &mut Report) {
    let network = report.network;
    let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row in network.exclusions.iter().filter(|row| &*row.rule == "repeated") {
        by_file.entry((row.origin.file, &row.meter)).or_default().push(row.origin);
    }
    for ((_, meter), mut rows) in by_file {
        rows.sort_unstable();
        let message = format!(
            "{} has rows that repeat others, {} in all, which count once: line {}.",
            network.file_name(rows[0]),
            rows.len(),
            listed(rows.iter().map(|row| row.line)),
        );
        report.add(report.at("repeated-row", rows[0]).meter(meter.clone()).message(message));
    }

    for runs in network.runs.chunk_by(|a, b| a.instrument == b.instrument) {
        let copies: Vec<_> = runs.iter().flat_map(|run| copied_readings(network, run)).collect();
        let pairs = runs.iter().flat_map(|run| network.occupations_of(run).array_windows());
        let again = pairs.filter(|[a, b]| a.station == b.station).count();
        if copies.len() >= COPIES.0 && copies.len() as f64 >= COPIES.1 * again as f64 {
            let message = format!(
                "{} of the {again} readings that {} took again without moving are equal to the \
                 last digit, so they may be copies: {}.",
                copies.len(),
                network.describe_instrument(runs[0].instrument),
                listed(copies.iter().map(|row| row.describe(&network.files))),
            );
            let finding = report.of_meter("repeated-reading", copies[0], runs[0].instrument);
            report.add(finding.message(message));
        }
    }
}
