//! What the later stages must know of each run, found in one pass over its readings.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use microgal_survey::{Id, Reading, Survey};
use rayon::prelude::*;

use super::Selection;
use crate::sensor_height_m;

#[derive(Clone, Copy, Default)]
pub(crate) struct Outline {
    pub(crate) set_ups: usize,
    /// The least and the greatest reading.
    pub(crate) range: [f64; 2],
    /// The sum of the times.
    pub(crate) sum_ms: i128,
    /// The furthest that a sensor is from its mark.
    pub(crate) highest_m: f64,
    pub(crate) has_logs: bool,
    /// Whether all its times are of one kind.
    pub(crate) one_clock: bool,
}

impl Selection<'_> {
    /// Fills each run's outline, and returns for each station of the survey whether a row visits it.
    pub(crate) fn outline(&mut self, survey: &Survey) -> Vec<bool> {
        let visited: Vec<AtomicBool> = survey.stations.all().iter().map(|_| false.into()).collect();
        self.runs.par_iter_mut().for_each(|run| {
            let set_ups = self.set_ups.of(&run.readings).count();
            run.outline = Outline { set_ups, ..outline(&run.readings, &visited) };
        });
        for station in self.ties.iter().flat_map(|(tie, _)| [tie.from, tie.to]) {
            visited[station.index()].store(true, Relaxed);
        }
        visited.into_iter().map(AtomicBool::into_inner).collect()
    }
}

fn outline(run: &[&Reading], visited: &[AtomicBool]) -> Outline {
    let mut outline =
        Outline { range: [f64::MAX, f64::MIN], one_clock: true, ..Outline::default() };
    let mut before: Option<&Reading> = None;
    for &reading in run {
        let [low, high] = outline.range;
        outline.range = [low.min(reading.reading), high.max(reading.reading)];
        outline.sum_ms += i128::from(reading.time.ms());
        outline.highest_m = outline.highest_m.max(sensor_height_m(reading, None).or(0.0).abs());
        outline.has_logs |= reading.logged.is_some();
        outline.one_clock &= before.is_none_or(|it| it.time.clock() == reading.time.clock());
        visited[reading.station.index()].store(true, Relaxed);
        before = Some(reading);
    }
    outline
}
