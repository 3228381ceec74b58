//! A schedule from a file, in runs and set-ups as `adjust` would make them of its readings.

use std::collections::BTreeMap;

use microgal_survey::settings::Drift;
use microgal_survey::{Clock, Name, Reading, Result, Survey, Time};

use super::ground::Ground;
use super::work::Work;

/// Rows that name no meter are of every meter of `crew`.
pub(super) fn work(survey: &Survey, crew: &[usize], ground: &mut Ground) -> Result<Work> {
    let mut runs = BTreeMap::<(usize, Option<&Name>), Vec<&Reading>>::new();
    for row in survey.schedule.iter().filter(|row| !row.disabled) {
        let meters = match &*survey.meters[row.meter] {
            Survey::UNNAMED_METER => crew.to_vec(),
            name => vec![ground.meter(name)],
        };
        let label = row.run.map(|label| &survey.labels[label]);
        meters.into_iter().for_each(|meter| runs.entry((meter, label)).or_default().push(row));
    }
    let (settings, mut work) = (&ground.settings, Work::default());
    let pause_s = settings.model.in_edition(settings.edition).set_up_pause_s;
    let pause_s = pause_s.filter(|it| *it > 0.0 && settings.model.drift == Drift::Smooth);
    let is_set_up = |a: &&Reading, b: &&Reading| {
        let is_soon = pause_s.is_some_and(|most| 3600.0 * b.time.hours_since(a.time) <= most);
        a.station == b.station
            && a.occupation == b.occupation
            && (a.occupation.is_some() || is_soon)
    };
    for ((meter, label), mut rows) in runs {
        let flaw =
            |row: &Reading, message: &str| Err(row.origin.flaw(&survey.files, message).into());
        if let Some([_, later]) = rows
            .array_windows()
            .find(|[a, b]| b.time < a.time && b.time.clock() == Clock::TimeOfDay)
        {
            return flaw(
                later,
                "this time has no date and steps back; give dates, or a `run` for each day",
            );
        }
        rows.sort_by_key(|row| row.time);
        if let Some([_, later]) =
            rows.array_windows().find(|[a, b]| a.time == b.time && a.station != b.station)
        {
            return flaw(
                later,
                "a meter is at two stations at this time; mend it, or give each row its `meter`",
            );
        }
        let parts = rows
            .chunk_by(|a, b| label.is_some() || b.time.hours_since(a.time) <= settings.run_gap_h);
        for (number, rows) in (1..).zip(parts) {
            let stop = |rows: &[&Reading]| -> Option<(usize, Time)> {
                let hours: f64 = rows.iter().map(|row| row.time.hours_since(rows[0].time)).sum();
                let station = ground.find(&survey.stations[rows[0].station])?;
                Some((station, rows[0].time.plus_hours(hours / rows.len() as f64)))
            };
            let name = label.cloned().unwrap_or_else(|| format!("{number}").into());
            work.trips.push(ground.trip(
                name,
                meter,
                &Vec::from_iter(rows.chunk_by(is_set_up).filter_map(stop)),
            ));
        }
    }
    Ok(work)
}
