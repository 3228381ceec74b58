//! The tables of tares, suspects and their rivals, and the warnings about them.

use foldhash::HashMap;
use microgal_model::{Fault, Rivals, Suspect};
use microgal_results::adjust::{Rival, Tare};
use microgal_survey::{Level, Name, Network, listed_in_full};

use super::{Adjusted, Output};
use crate::classical::warning_about;
use crate::faults::{describe, remedy, row, rows, warnings};

/// A choice between faults is grave if it moves a station by more than this many of its usual sds.
const GRAVE_SHIFT: f64 = 2.0;

/// Fills the tables. The warnings about scales and control must be there already.
pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, .. } = *adjusted;
    let reasons: HashMap<usize, &Name> = network.tares.iter().map(|(at, why)| (*at, why)).collect();
    for fault in fit.faults() {
        if let Fault::Tare(after) = fault.fault {
            out.tables.tares.push(tare(network, after, &fault, reasons.get(&after).copied()));
        }
    }
    for step in fit.dial_moves() {
        if let Fault::Tare(after) = step.fault {
            let reason = format!("the dial moved to {}", network.occupations[after].dial.or(0.0));
            out.tables
                .tares
                .push(tare(network, after, &step, None).reason(Some(Name::from(reason))));
        }
    }
    out.tables.suspects = rows(network, fit);
    let remedy = remedy_for_suspects(adjusted, out);
    out.warnings.extend(warnings(&out.tables.suspects, remedy));
    rivals(adjusted, out);
}

fn remedy_for_suspects(Adjusted { fit, settings, .. }: &Adjusted, out: &Output) -> &'static str {
    let has_rivals = |suspect: &Suspect| fit.rivals().iter().any(|it| it.of == suspect.fault);
    if out.warnings.iter().any(|warning| warning.action.contains("--estimate scale")) {
        "A wrong scale makes sound readings fail too, so settle that first, with --estimate scale."
    } else if fit.suspects().iter().all(has_rivals) && !settings.model.robust {
        "Check the field notes; --robust takes them out, but has to guess among their rivals."
    } else {
        remedy(settings.model.robust)
    }
}

fn rivals(Adjusted { network, fit, .. }: &Adjusted, out: &mut Output) {
    let chosen = fit.faults().into_iter().chain(fit.suspects().iter().copied());
    let chosen: HashMap<Fault, Suspect> = chosen.map(|it| (it.fault, it)).collect();
    let mut choices = Vec::new();
    for Rivals { of, others, shift_ugal, .. } in fit.rivals() {
        let Some(own) = chosen.get(of).map(|it| row(network, it)) else { continue };
        let others = Vec::from_iter(others.iter().map(|other| row(network, other)));
        let shift =
            shift_ugal.map(|ugal| format!(", which moves a station by up to {ugal:.0} µGal"));
        let (rivals, shift) =
            (listed_in_full(others.iter().map(describe)), shift.unwrap_or_default());
        choices.push(format!("{} from {rivals}{shift}", describe(&own)));
        out.tables.rivals.extend(others.into_iter().map(|other| {
            let place = Rival::default().kind(other.kind).file(other.file).line(other.line);
            let rival = place.meter(other.meter).station(other.station).size_ugal(other.size_ugal);
            rival.w(other.w).suspect_file(&own.file).suspect_line(own.line)
        }));
    }
    // The sds of the stations may cover the choice, so the fault's own sd is the measure.
    let is_grave = fit.rivals().iter().any(|it| {
        it.shift_ugal
            .zip(chosen.get(&it.of))
            .is_some_and(|(ugal, of)| ugal > GRAVE_SHIFT * of.size.sd)
    });
    let (level, sds) = match (is_grave, fit.covers_rivals()) {
        (false, _) => (Level::Note, ""),
        (true, true) => (Level::Doubtful, " The sds of the stations cover that choice."),
        (true, false) => (Level::Unsound, " The sds of the stations do not cover that choice."),
    };
    let warning = warning_about("rival-faults", choices, |list| {
        format!("The data cannot tell {list}.{sds} Check the field notes, or measure again.")
    });
    out.warnings.extend(warning.map(|warning| warning.with_level(level)));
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
