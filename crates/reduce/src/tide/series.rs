//! The tide from a file of time series.

use std::collections::BTreeSet;

use foldhash::HashMap;
use microgal_survey::{
    Result, Settings, Station, Survey, TideSeries, Time, Warning, listed_in_full,
};

use super::PreciseSite;

/// Samples further apart than this do not describe the tide between them.
const LONGEST_STEP_H: f64 = 1.0;

/// A station's channels, one from each file that has it, with the sign that makes them effects.
#[derive(Clone, Default)]
pub(super) struct Series<'a>(Vec<(&'a TideSeries, f64)>);

impl<'a> Series<'a> {
    /// The series of each station: that of its name, or of the files' only location.
    pub(super) fn of_stations(
        survey: &'a Survey,
        settings: &Settings,
        stations: &[Station],
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Self>> {
        let mut locations: HashMap<&str, Vec<&TideSeries>> = HashMap::default();
        for series in &survey.tide_series {
            let name =
                settings.rename.get(&*series.location).map_or(&*series.location, |name| name);
            locations.entry(name).or_default().push(series);
        }
        let only = locations.values().next().filter(|_| locations.len() == 1);
        let mut reversed = BTreeSet::new();
        let mut all = vec![Self::default(); stations.len()];
        for (station, own) in stations.iter().zip(&mut all) {
            let offered = locations.get(&*station.name).or(only).map_or(&[][..], Vec::as_slice);
            for channels in offered.chunk_by(|a, b| a.origin.file == b.origin.file) {
                let series = choose(channels, settings, survey)?;
                let sign = sign(series, station);
                own.0.push((series, sign));
                reversed.extend((sign < 0.0).then_some(series.origin));
            }
        }
        if !reversed.is_empty() {
            let places =
                listed_in_full(reversed.iter().map(|origin| origin.describe(&survey.files)));
            let message = format!("the channel of {places} runs against the tide, so it is added");
            warnings.push(Warning::new("tide-sign", message));
        }
        Ok(all)
    }

    pub(super) fn effect_ugal(&self, time: Time) -> Option<f64> {
        self.0.iter().find_map(|(series, sign)| Some(sign * interpolate(series, time)?))
    }
}

/// The channel that `tide_channel` names; without it, the only one or that of the solid Earth.
fn choose<'a>(
    channels: &[&'a TideSeries],
    settings: &Settings,
    survey: &Survey,
) -> Result<&'a TideSeries> {
    let default = if channels.len() == 1 { "" } else { "earth" };
    let wanted = settings.reduce.tide_channel.as_deref().unwrap_or(default).to_lowercase();
    let mut found = channels.iter().filter(|it| it.channel.to_lowercase().contains(&wanted));
    if let (Some(series), None) = (found.next(), found.next()) {
        return Ok(series);
    }
    let message = format!(
        "`tide_channel` must be part of the name of exactly one of {}",
        listed_in_full(channels.iter().map(|series| format!("\"{}\"", series.channel)))
    );
    Err(channels[0].origin.flaw(&survey.files, message).into())
}

/// A file does not say whether it holds effects or corrections, but the computed tide does.
fn sign(series: &TideSeries, station: &Station) -> f64 {
    const PROBES: usize = 100;
    let Some(position) = station.position else { return 1.0 };
    let site = PreciseSite::new(position, station.elevation_m.or(0.0));
    let probes = series.samples.iter().step_by(series.samples.len() / PROBES + 1);
    let pairs = probes.filter_map(|(time, value)| Some((value.get()?, site.tide_ugal(*time))));
    let (along, size) =
        pairs.fold((0.0, 0.0), |(a, s), (value, tide)| (a + value * tide, s + tide * tide));
    if along < -0.5 * size { -1.0 } else { 1.0 }
}

fn interpolate(series: &TideSeries, time: Time) -> Option<f64> {
    let next = series.samples.partition_point(|(at, _)| at.ms() < time.ms());
    let (end, to) = *series.samples.get(next)?;
    if end.ms() == time.ms() {
        return to.get();
    }
    let (start, from) = *series.samples[..next].last()?;
    let (step_h, from) = (end.hours_since(start), from.get()?);
    (step_h <= LONGEST_STEP_H)
        .then_some(from + (to.get()? - from) * time.hours_since(start) / step_h)
}
