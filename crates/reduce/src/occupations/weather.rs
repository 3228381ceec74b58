//! The pressure and temperature of each reading of a run.

use std::collections::BTreeMap;

use microgal_survey::{
    CampaignId, FileId, Id, Maybe, MeterId, Origin, PressureSource, Reading, Station, StationId,
};
use rayon::prelude::*;

use crate::Job;
use crate::notes::Note;
use crate::pressure::{at_elevation_hpa, normal_pressure_hpa};

/// A meter's rows of one campaign in one file.
type Part = (FileId, MeterId, CampaignId);

pub(super) struct Weather<'a> {
    job: Job<'a>,
    stations: &'a [Station],
    /// The parts whose pressure is the same at every station, each with its first line.
    placeholders: BTreeMap<Part, Origin>,
    /// By station.
    pub(super) normal_hpa: Vec<Maybe>,
}

/// The pressures of a part so far.
struct Seen {
    first: (Origin, StationId, f64),
    moved: bool,
    varied: bool,
}

impl<'a> Weather<'a> {
    pub(super) fn new(job: Job<'a>, stations: &'a [Station]) -> Self {
        let mut parts: BTreeMap<Part, Seen> = BTreeMap::new();
        for run in &job.selection.runs {
            for rows in run.readings.chunk_by(|a, b| a.origin.file == b.origin.file) {
                let read =
                    |row: &&Reading| Some((row.origin, row.station, row.pressure_hpa.get()?));
                let part = (rows[0].origin.file, run.meter, run.campaign);
                if parts.get(&part).is_some_and(|seen| seen.varied) {
                    continue;
                }
                let Some(first) = rows.iter().find_map(read) else { continue };
                let seen = parts.entry(part).or_insert(Seen { first, moved: false, varied: false });
                for (origin, station, hpa) in rows.iter().filter_map(read) {
                    seen.first.0 = seen.first.0.min(origin);
                    seen.moved |= station != seen.first.1;
                    seen.varied |= hpa != seen.first.2;
                }
            }
        }
        let placeholders = parts.into_iter().filter(|(_, seen)| seen.moved && !seen.varied);
        let normal = |station: &Station| station.elevation_m.get().map(normal_pressure_hpa).into();
        Self {
            job,
            stations,
            placeholders: placeholders.map(|(part, seen)| (part, seen.first.0)).collect(),
            normal_hpa: stations.par_iter().map(normal).collect(),
        }
    }

    pub(super) fn placeholder_notes(&self) -> impl Iterator<Item = Note> {
        self.placeholders.values().copied().map(Note::Placeholder)
    }

    /// The pressures of a run and their source; none at all if it has none.
    ///
    /// Fails with the reading whose station lacks the elevation that was to give its pressure.
    pub(super) fn pressures<'r>(
        &self,
        run: &[&'r Reading],
        campaign: CampaignId,
    ) -> Result<(Vec<f64>, PressureSource), &'r Reading> {
        let is_placeholder =
            |row: &Reading| self.placeholders.contains_key(&(row.origin.file, row.meter, campaign));
        let measured =
            interpolated(run, |row| row.pressure_hpa.get().filter(|_| !is_placeholder(row)));
        if !measured.is_empty() {
            return Ok((measured, PressureSource::Measured));
        }
        let Some(law) = self.job.settings.reduce.pressure_from_elevation else {
            let any = run.iter().any(|row| is_placeholder(row));
            return Ok((
                measured,
                if any { PressureSource::Placeholder } else { PressureSource::None },
            ));
        };
        let from_elevation = |row: &&'r Reading| {
            let station = &self.stations[self.job.numbering.visited(row.station).index()];
            let hpa = station.elevation_m.get().map(|metres| at_elevation_hpa(law, metres));
            Maybe::from(hpa).get().ok_or(*row)
        };
        Ok((run.iter().map(from_elevation).collect::<Result<_, _>>()?, PressureSource::Elevation))
    }
}

/// A value for each reading: linear in time between those that have one, and level beyond them.
/// Empty if none has.
pub(super) fn interpolated(run: &[&Reading], value: impl Fn(&Reading) -> Option<f64>) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::new();
    for (index, reading) in run.iter().enumerate() {
        let Some(to) = value(reading) else { continue };
        if let Some(&from) = values.last() {
            let start = run[values.len() - 1].time;
            let span_h = reading.time.hours_since(start).max(f64::MIN_POSITIVE);
            let between = run[values.len()..index].iter();
            values.extend(
                between.map(|it| from + (to - from) * (it.time.hours_since(start) / span_h)),
            );
        } else {
            values.reserve_exact(run.len());
        }
        values.resize(index + 1, to);
    }
    if let Some(&last) = values.last() {
        values.resize(run.len(), last);
    }
    values
}
