//! The project's declared tares.

use microgal_survey::{
    Clock, Error, Id, Name, Network, Result, Settings, Survey, Warning, listed_in_full,
};

use crate::names::alike;
use crate::select::{in_zone, zone_warning};

/// Fills `network.tares`. One between two runs needs no step, as each run has its own zero point.
pub(crate) fn place(survey: &Survey, settings: &Settings, network: &mut Network) -> Result<()> {
    let mut meters: Vec<Name> = network.instruments.iter().map(|it| it.meter.clone()).collect();
    meters.sort();
    meters.dedup();
    let (mut idle, mut assumes_utc) = (Vec::new(), false);
    for tare in &settings.tares {
        if let Some(meter) = tare.meter.as_deref().and_then(|name| named(name, survey.meters.all()))
            && !meters.contains(meter)
        {
            idle.push(format!("{meter} at {}, whose readings are all left out", tare.time));
            continue;
        }
        let meter = match (tare.meter.as_deref(), &meters[..]) {
            (None, [only]) => Some(only),
            (None, _) => None,
            (Some(name), _) => named(name, &meters),
        };
        let Some(meter) = meter else {
            let (time, meters) = (tare.time, listed_in_full(&meters));
            return Err(Error::new(format!(
                "the tare at {time} needs as its `meter` one of those in the files: {meters}"
            )));
        };
        let time = in_zone(tare.time, settings)?;
        let reason = Name::from(tare.reason.as_deref().unwrap_or("listed under tares"));
        let before = network.tares.len();
        for run in &network.runs {
            let occupations = &network.occupations[run.occupations.clone()];
            let instrument = &network.instruments[run.instrument.index()];
            let campaign = network.campaigns[instrument.campaign.index()].name.as_deref();
            if instrument.meter != *meter
                || tare.run.as_deref().is_some_and(|name| name != &*run.name)
                || tare.campaign.as_deref().is_some_and(|name| Some(name) != campaign)
            {
                continue;
            }
            // A run without dates may pass midnight.
            let is_next_day =
                time.clock() == Clock::TimeOfDay && time.ms() < occupations[0].time.ms();
            let time = if is_next_day { time.plus_hours(24.0) } else { time };
            let next = occupations.partition_point(|it| it.time.ms() < time.ms());
            if 0 < next && next < occupations.len() {
                network.tares.push((run.occupations.start + next, reason.clone()));
            }
            assumes_utc |=
                (time.clock(), occupations[0].time.clock()) == (Clock::Local, Clock::Utc);
        }
        if network.tares.len() == before {
            idle.push(format!("{meter} at {time}"));
        }
    }
    network.tares.sort();
    network.tares.dedup_by_key(|(occupation, _)| *occupation);
    network.warnings.extend(assumes_utc.then(|| zone_warning("tares")));
    if !idle.is_empty() {
        let message =
            format!("these tares fall within no run, and change nothing: {}", listed_in_full(idle));
        network.warnings.push(Warning::new("unused-tare", message));
    }
    Ok(())
}

/// The meter of that name or, failing that, of another spelling.
fn named<'a>(name: &str, meters: &'a [Name]) -> Option<&'a Name> {
    let exact = meters.iter().find(|meter| &***meter == name);
    exact.or_else(|| meters.iter().find(|meter| alike(meter, name)))
}
