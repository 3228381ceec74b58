//! The tables of tares and suspects.

use foldhash::HashMap;
use microgal_model::{Fault, Suspect};
use microgal_results::adjust::{Suspect as SuspectRow, Tare};
use microgal_survey::{Name, Network, listed};

use super::{Adjusted, Output};

pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, settings, .. } = *adjusted;
    let reasons: HashMap<usize, &Name> = network.tares.iter().map(|(at, why)| (*at, why)).collect();
    let mut found = Vec::new();
    for fault in fit.faults() {
        let mut reason = None;
        if let Fault::Tare(after) = fault.fault {
            reason = reasons.get(&after).copied();
            out.tables.tares.push(tare(network, after, &fault, reason));
        }
        if reason.is_none() {
            found.push(row(network, &fault).removed(true));
        }
    }
    let suspects: Vec<_> = fit.suspects().iter().map(|suspect| row(network, suspect)).collect();
    if !found.is_empty() {
        let message = format!(
            "The adjustment allows for {}. Check them against the field notes; `exclude` and \
             `tares` in the project file make them permanent.",
            listed(found.iter().map(describe))
        );
        out.warn("faults-removed", message);
    }
    if !suspects.is_empty() {
        let remedy = match settings.model.robust {
            true => "Too little else checks them to take them out; measure again.",
            false => "Check the field notes, or take them out with --robust.",
        };
        let list = listed(suspects.iter().map(describe));
        out.warn("suspects", format!("The tests suspect {list}. {remedy}"));
    }
    out.tables.suspects = suspects.into_iter().chain(found).collect();
}

fn tare(network: &Network, after: usize, fault: &Suspect, reason: Option<&Name>) -> Tare {
    let (occupation, run) = (&network.occupations[after], &network.runs[network.run_of(after)]);
    let instrument = network.instrument(run.instrument);
    Tare::default()
        .meter(&instrument.meter)
        .run(&run.name)
        .file(network.file_name(occupation.origin))
        .line(occupation.origin.line)
        .step_ugal(fault.size.value)
        .sd_ugal(fault.size.sd)
        .campaign(network.campaign_name(instrument.campaign))
        .time(occupation.time)
        .declared(reason.is_some())
        .reason(reason.filter(|reason| !reason.is_empty()).cloned())
}

fn row(network: &Network, suspect: &Suspect) -> SuspectRow {
    let (instrument, station, time) = suspect.fault.site(network);
    let origin = suspect.fault.origin(network);
    SuspectRow::default()
        .kind(if matches!(suspect.fault, Fault::Tare(_)) { "tare" } else { "blunder" })
        .file(network.file_name(origin))
        .line(origin.line)
        .meter(&network.instrument(instrument).meter)
        .station(network.station_name(station))
        .time(time)
        .size_ugal(suspect.size.value)
        .sd_ugal(suspect.size.sd)
        .w(suspect.size.t())
}

fn describe(row: &SuspectRow) -> String {
    let SuspectRow { kind, file, line, station, .. } = row;
    let at = if &**kind == "tare" { "before" } else { "at" };
    format!("a {kind} of {:+.0} µGal {at} {station} ({file}:{line})", row.size_ugal.or(0.0))
}
