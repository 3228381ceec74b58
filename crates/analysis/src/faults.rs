//! The blunders and tares that the tests of an adjustment point to, as rows and as warnings.

use foldhash::HashSet;
use microgal_model::{Fault, Fit, Suspect};
use microgal_results::adjust::Suspect as SuspectRow;
use microgal_survey::{Network, Warning};

use crate::classical::warning_about;

/// The faults that are still in, and then those that were found and taken out.
pub(crate) fn rows(network: &Network, fit: &Fit) -> Vec<SuspectRow> {
    let declared: HashSet<_> = network.tares.iter().map(|(after, _)| Fault::Tare(*after)).collect();
    let found = fit.faults().into_iter().filter(|it| !declared.contains(&it.fault));
    let suspects = fit.suspects().iter().map(|suspect| row(network, suspect));
    suspects.chain(found.map(|found| row(network, &found).removed(true))).collect()
}

/// The warnings about some rows. `remedy` is what to do about those that are still in.
pub(crate) fn warnings(rows: &[SuspectRow], remedy: &str) -> impl Iterator<Item = Warning> + use<> {
    let those = |removed| rows.iter().filter(move |row| row.removed == removed).map(describe);
    let removed = warning_about("faults-removed", those(true), |list| {
        format!(
            "The adjustment allows for {list}. Check them against the field notes; `exclude` and \
             `tares` in the project file make them permanent."
        )
    });
    let suspects =
        warning_about("suspects", those(false), |list| format!("The tests suspect {list}."));
    removed.into_iter().chain(suspects.map(|warning| warning.with_action(remedy)))
}

/// What to do about suspects that nothing else explains.
pub(crate) fn remedy(robust: bool) -> &'static str {
    match robust {
        true => "Too little else checks them to take them out; measure again.",
        false => "Check the field notes, or take them out with --robust.",
    }
}

pub(crate) fn row(network: &Network, suspect: &Suspect) -> SuspectRow {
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

pub(crate) fn describe(row: &SuspectRow) -> String {
    let SuspectRow { kind, file, line, station, .. } = row;
    let at = if &**kind == "tare" { "before" } else { "at" };
    format!("a {kind} of {:+.0} µGal {at} {station} ({file}:{line})", row.size_ugal.or(0.0))
}
