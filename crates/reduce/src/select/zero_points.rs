//! Where a run has a new zero point: after a change of the meter's drift setting, or weeks later.

use microgal_survey::{Name, Reading, Survey, Warning, listed_in_full};
use rayon::prelude::*;

use super::odd_times::is_far;
use super::{Outline, Selection, Sequence};

/// A logged correction that misses its line by more than this has stepped.
const STEP_UGAL: f64 = 10.0;
/// The coarsest that such a correction is logged.
const ROUNDING_UGAL: f64 = 1.0;
/// No meter is set to correct a faster drift.
const FASTEST_UGAL_PER_H: f64 = 400.0;

impl Selection<'_> {
    /// Ends a run at each change of the drift setting.
    pub(super) fn split_at_drift_settings(&mut self, survey: &Survey) {
        let places = self.split_runs(survey, changes);
        let message = format!(
            "the meter's drift setting changed before {places}, which moves its zero point, so a \
             new run starts there"
        );
        self.remarks.extend((!places.is_empty()).then(|| Warning::new("drift-setting", message)));
    }

    /// Ends a run at a pause of weeks. Each survey numbers its loops from the start.
    pub(super) fn split_at_long_pauses(&mut self, survey: &Survey) {
        let places = self.split_runs(survey, |run| match run {
            [first, .., last] if is_far(first, last) => {
                (1..run.len()).filter(|&at| is_far(run[at - 1], run[at])).collect()
            }
            _ => Vec::new(),
        });
        let message =
            format!("a run's label recurs weeks later at {places}, so a new run starts there");
        self.remarks.extend((!places.is_empty()).then(|| Warning::new("new-run", message)));
    }

    /// Ends each run before the indices that `find` gives, and lists those rows. Run 3 goes on as `3/2`.
    fn split_runs(&mut self, survey: &Survey, find: fn(&[&Reading]) -> Vec<usize>) -> String {
        let changes: Vec<_> = self.runs.par_iter().map(|run| find(&run.readings)).collect();
        if changes.iter().all(Vec::is_empty) {
            return String::new();
        }
        let mut origins = Vec::new();
        for (mut run, changes) in std::mem::take(&mut self.runs).into_iter().zip(changes) {
            origins.extend(changes.iter().map(|&at| run.readings[at].origin));
            let mut later = Vec::new();
            for (index, &at) in changes.iter().enumerate().rev() {
                let name = format!("{}/{}", run.name, index + 2).into();
                let (readings, outline) = (run.readings.split_off(at), Outline::default());
                later.push(Sequence { name, readings, outline, ..run });
            }
            self.runs.push(run);
            self.runs.extend(later.into_iter().rev());
        }
        self.runs.sort_by_key(|run| (run.meter, run.campaign, run.readings[0].time.ms()));
        listed_in_full(origins.iter().map(|origin| origin.describe(&survey.files)))
    }
}

/// The index of the first reading after each change.
fn changes(run: &[&Reading]) -> Vec<usize> {
    let (mut changes, mut corrections) = (Vec::new(), Vec::new());
    let mut setting: Option<&Name> = None;
    for (index, reading) in run.iter().enumerate() {
        let Some(logged) = &reading.logged else { continue };
        if let Some(now) = &logged.drift_setting
            && setting.replace(now).is_some_and(|before| before != now)
        {
            changes.push(index);
        }
        let hours = reading.time.hours_since(run[0].time);
        let correction = logged.meter_drift_correction_ugal.get();
        corrections.extend(correction.map(|ugal| Correction { index, hours, ugal }));
    }
    changes.extend(steps(&corrections));
    changes.sort_unstable();
    changes.dedup();
    changes
}

#[derive(Clone, Copy)]
struct Correction {
    index: usize,
    hours: f64,
    ugal: f64,
}

/// The readings at which the correction follows neither its line before nor its line after.
fn steps(all: &[Correction]) -> Vec<usize> {
    let (mut steps, mut start) = (Vec::new(), 0);
    for (at, &[before, now]) in (1..).zip(all.array_windows()) {
        let (gap_h, gain_ugal) = (now.hours - before.hours, now.ugal - before.ugal);
        // The least and the most that a line through two corrections gains over this gap.
        let reach = |from: &Correction, to: &Correction| {
            let (hours, ugal) = (to.hours - from.hours, to.ugal - from.ugal);
            let is_line = hours > 0.0 && ugal.abs() <= FASTEST_UGAL_PER_H * hours + ROUNDING_UGAL;
            is_line.then(|| [-ROUNDING_UGAL, ROUNDING_UGAL].map(|it| (ugal + it) * gap_h / hours))
        };
        let earlier = reach(&all[start], &before);
        let fits =
            |[least, most]: [f64; 2]| (least - STEP_UGAL..=most + STEP_UGAL).contains(&gain_ugal);
        if earlier.is_some_and(fits) {
            continue;
        }
        let ahead = all[at..].partition_point(|it| it.hours < now.hours + gap_h);
        let later = reach(&now, &all[(at + ahead).min(all.len() - 1)]);
        // A new rate that starts from the old value gains something between the two lines.
        let either = earlier.into_iter().chain(later);
        let either = either.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        if !fits(either.unwrap_or([-1.0, 1.0].map(|sign| sign * FASTEST_UGAL_PER_H * gap_h))) {
            steps.push(now.index);
            start = at;
        } else if earlier.is_some() {
            // The line has bent, so the old one says no more.
            start = at;
        }
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps_of(ugal: &[f64]) -> Vec<usize> {
        let at = |(index, &ugal)| Correction { index, hours: index as f64 / 2.0, ugal };
        steps(&Vec::from_iter(ugal.iter().enumerate().map(at)))
    }

    #[test]
    fn a_step_is_found_wherever_it_is_and_a_line_or_a_bend_has_none() {
        assert_eq!(steps_of(&[0.0, 20.0, 40.0, 160.0, 180.0]), [3]);
        assert_eq!(steps_of(&[900.0, 20.0, 40.0, 60.0]), [1]);
        assert_eq!(steps_of(&[0.0, 20.0, 900.0, 920.0]), [2]);
        assert_eq!(steps_of(&[0.0, 20.0, 40.0, 0.0]), [3]);
        assert!(steps_of(&[0.0, 20.0, 41.0, 60.0]).is_empty());
        assert!(steps_of(&[0.0, 0.0, 0.0, 20.0, 60.0, 100.0, 140.0]).is_empty());
    }
}
