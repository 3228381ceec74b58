//! The tables of tares and suspects.

use foldhash::HashMap;
use microgal_model::{Fault, Suspect};
use microgal_results::adjust::Tare;
use microgal_survey::{Name, Network};

use super::{Adjusted, Output};

pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, settings, .. } = *adjusted;
    let reasons: HashMap<usize, &Name> = network.tares.iter().map(|(at, why)| (*at, why)).collect();
    for fault in fit.faults() {
        if let Fault::Tare(after) = fault.fault {
            out.tables.tares.push(tare(network, after, &fault, reasons.get(&after).copied()));
        }
    }
    out.tables.suspects = crate::faults::rows(network, fit);
    out.warnings.extend(crate::faults::warnings(&out.tables.suspects, settings.model.robust));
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
