//! The drifts that the project gives to single meters and runs.

use microgal_survey::settings::{Drift, RunDrift};
use microgal_survey::{Error, Network, Result, Run, Settings, Warning, listed_in_full};

use crate::names::alike;
use crate::select::in_zone;

/// Gives the runs their entries of `drifts`.
pub(crate) fn place(settings: &Settings, network: &mut Network) -> Result<()> {
    let mut idle = Vec::new();
    for (number, entry @ RunDrift { meter, run: name, campaign, span, .. }) in
        (1..).zip(&settings.drifts)
    {
        let span = span
            .map(|it| {
                Ok::<_, Error>(in_zone(it.from, settings)?.ms()..=in_zone(it.to, settings)?.ms())
            })
            .transpose()?;
        let matches = |run: &Run| {
            let instrument = network.instrument(run.instrument);
            meter.as_ref().is_none_or(|it| alike(it, &instrument.meter))
                && name.as_ref().is_none_or(|it| **it == *run.name)
                && campaign.as_deref().is_none_or(|it| {
                    network.campaign_name(instrument.campaign).as_deref() == Some(it)
                })
                && span.as_ref().is_none_or(|span| {
                    network.occupations_of(run).iter().any(|it| span.contains(&it.time.ms()))
                })
        };
        let own = Vec::from_iter((0..network.runs.len()).filter(|at| matches(&network.runs[*at])));
        idle.extend(own.is_empty().then(|| format!("entry {number}")));
        own.into_iter().for_each(|at| network.runs[at].drift = Some(entry.drift));
    }
    if !idle.is_empty() {
        network.warnings.push(Warning::new(
            "unused-key",
            format!("no run matches `drifts` {}", listed_in_full(idle)),
        ));
    }
    if settings.drift() == Drift::Smooth {
        return Ok(());
    }
    let those = |wanted: Option<Drift>| {
        let runs = network.runs.iter().filter(|run| {
            run.drift.or(network.instrument(run.instrument).settings.drift) == wanted
        });
        listed_in_full(std::collections::BTreeSet::from_iter(
            runs.map(|run| &network.instrument(run.instrument).meter),
        ))
    };
    let (smooth, others) = (those(Some(Drift::Smooth)), those(None));
    if !smooth.is_empty() {
        return Err(Error::new(format!(
            "smooth drift is given to {smooth}, but it does not mix with the classical drift of the model or of others; choose none, linear, quadratic or cubic"
        )));
    } else if settings.model.drift == Drift::Smooth && !others.is_empty() {
        let message = format!(
            "some meters or runs have a classical drift, so the other runs of {others} drift linearly and not smoothly"
        );
        network.warnings.push(Warning::new("drift-classical", message));
    }
    Ok(())
}
