//! Times that were probably mistyped: a lone date far from its run, and a time that steps back.

use foldhash::HashSet;
use microgal_survey::{Level, Origin, Reading, Survey, Warning, listed_in_full};

use super::{Cause, Record, Selection, Sequence};
use crate::doubts::line_entries;

/// A date is far from another if it could have the wrong month.
const FAR_H: f64 = 25.0 * 24.0;
/// A date this much later could have the wrong year.
const OTHER_YEAR_H: f64 = 300.0 * 24.0;
/// Lone dates are mistakes only where there are this many readings for each.
const READINGS_PER_LONE: usize = 3;
/// Rows are otherwise in order if there are this many for each step back.
const ROWS_PER_STEP: usize = 6;

pub(super) fn is_far(earlier: &Reading, later: &Reading) -> bool {
    later.time.hours_since(earlier.time) > FAR_H
}

/// "a.csv:7 (2012-05-10)".
fn dated(reading: &Reading, survey: &Survey) -> String {
    format!("{} ({})", reading.origin.describe(&survey.files), reading.time.civil().date())
}

impl<'a> Selection<'a> {
    /// Leaves out the readings whose date is far from the rest of their run or, if they make a run
    /// by themselves, from all others of their meter and campaign. This goes by the times alone,
    /// so that the order of rows changes no value.
    pub(super) fn drop_lone_dates(&mut self, survey: &Survey) {
        let (mut of_runs, mut alone) = (Vec::new(), Vec::new());
        for runs in self.runs.chunk_by_mut(|a, b| (a.meter, a.campaign) == (b.meter, b.campaign)) {
            runs.iter_mut().for_each(|run| of_runs.extend(take_from_run(&mut run.readings)));
            alone.extend(take_lone_runs(runs));
        }
        if of_runs.is_empty() && alone.is_empty() {
            return;
        }
        self.runs.retain(|run| !run.readings.is_empty());
        // A run of one visit ties nothing, and may well be a test of the meter between surveys.
        let is_grave = !of_runs.is_empty() || alone.iter().any(|it| looks_mistyped(it, survey));
        let mut all = [of_runs, alone].concat();
        all.sort_by_key(|reading| reading.origin);
        let places = listed_in_full(all.iter().map(|reading| dated(reading, survey)));
        let message = format!(
            "The date at {places} is far from those around it, so that reading is left out."
        );
        let entries = line_entries(all.iter().map(|reading| reading.origin), &survey.files);
        let action = format!("Correct the date, or write exclude = [{}]", entries.join(", "));
        let level = if is_grave { Level::Doubtful } else { Level::Note };
        self.remarks
            .push(Warning::new("lone-date", message).with_action(&action).with_level(level));
        self.left_out.extend(all.into_iter().map(|it| (Record::Reading(it), Cause::LoneDate)));
    }

    /// Warns of a campaign with a pause of about a year or more, since a rate rests on its mean date.
    /// A whole run with the wrong year has good readings, so nothing is left out.
    pub(super) fn doubt_years(&mut self, survey: &Survey) {
        let mut starts =
            Vec::from_iter(self.runs.iter().map(|run| (run.campaign, run.readings[0])));
        starts.sort_by_key(|(campaign, reading)| (*campaign, reading.time));
        let pairs = starts.array_windows().filter(|[a, b]| a.0 == b.0).map(|[a, b]| [a.1, b.1]);
        let pauses = pairs.filter(|[a, b]| {
            a.time.clock() == b.time.clock() && b.time.hours_since(a.time) > OTHER_YEAR_H
        });
        let pauses = listed_in_full(pauses.map(|rows| {
            let [a, b] = rows.map(|row| dated(row, survey));
            format!("from {a} to {b}")
        }));
        let message = format!("One campaign pauses {pauses}, and rates rest on its mean date.");
        let warning =
            Warning::new("lone-date", message).with_action("Correct the year or the campaign.");
        self.remarks.extend((!pauses.is_empty()).then_some(warning));
    }

    /// Warns of the `steps` whose rows are both in use.
    pub(super) fn doubt_steps_back(&mut self, mut steps: Vec<[&Reading; 2]>, survey: &Survey) {
        if steps.is_empty() {
            return;
        }
        let gone: HashSet<Origin> = self.left_out.iter().map(|it| it.0.identity().0).collect();
        steps.retain(|rows| !rows.iter().any(|row| gone.contains(&row.origin)));
        steps.sort_by_key(|[_, row]| row.origin);
        let places = listed_in_full(steps.iter().map(|[above, row]| {
            let at = row.origin.describe(&survey.files);
            format!("{at} ({} after {})", row.time, above.time)
        }));
        let message = format!(
            "The time steps back at {places}, and the readings are taken in the order of their \
             times. Correct a wrong time or date; if the times are right, sort the rows."
        );
        self.remarks.extend((!steps.is_empty()).then(|| Warning::new("time-steps-back", message)));
    }
}

/// Removes the visits of one station that are far from the rest of a run.
fn take_from_run<'a>(run: &mut Vec<&'a Reading>) -> Vec<&'a Reading> {
    if !run.first().zip(run.last()).is_some_and(|(first, last)| is_far(first, last)) {
        return Vec::new();
    }
    let stretches = run.chunk_by(|a, b| !is_far(a, b));
    let (lone, rest): (Vec<_>, Vec<_>) =
        stretches.partition(|rows| rows.iter().all(|row| row.station == rows[0].station));
    let (lone, rest) = (lone.concat(), rest.concat());
    if READINGS_PER_LONE * lone.len() > run.len() {
        return Vec::new();
    }
    *run = rest;
    lone
}

/// Whether a run is one reading or, in a table that names its campaign, the rows of one visit.
fn is_one_visit(run: &Sequence) -> bool {
    let Some((first, rest)) = run.readings.split_first() else { return false };
    rest.iter().all(|row| {
        row.campaign.is_some()
            && row.station == first.station
            && row.time.hours_since(first.time) < 1.0
    })
}

/// Empties the runs of one visit that are far from all other runs of an instrument.
fn take_lone_runs<'a>(runs: &mut [Sequence<'a>]) -> Vec<&'a Reading> {
    if !runs.iter().any(is_one_visit) {
        return Vec::new();
    }
    let ends = runs.iter().enumerate().filter_map(|(index, run)| {
        Some([(index, *run.readings.first()?), (index, *run.readings.last()?)])
    });
    let mut ends = Vec::from_iter(ends.flatten());
    ends.sort_by_key(|(_, reading)| reading.time);
    let stretches = ends.chunk_by(|a, b| !is_far(a.1, b.1));
    let lone = stretches.filter(|ends| ends.len() == 2 && is_one_visit(&runs[ends[0].0]));
    let lone = Vec::from_iter(lone.map(|ends| ends[0].0));
    let count: usize = lone.iter().map(|&index| runs[index].readings.len()).sum();
    if READINGS_PER_LONE * count > runs.iter().map(|run| run.readings.len()).sum() {
        return Vec::new();
    }
    lone.into_iter().flat_map(|index| std::mem::take(&mut runs[index].readings)).collect()
}

/// Whether a reading names a campaign, or would follow on from a row beside it but for its date.
fn looks_mistyped(reading: &Reading, survey: &Survey) -> bool {
    const SOON_H: f64 = 3.0;
    let Some(at) = survey.readings.element_offset(reading) else { return false };
    let around = &survey.readings[at.saturating_sub(1)..survey.readings.len().min(at + 2)];
    let follows = |[a, b]: &[Reading; 2]| b.time.hours_since(a.time).rem_euclid(24.0) < SOON_H;
    reading.campaign.is_some()
        || !around.is_sorted_by_key(|it| it.time)
        || around.array_windows().any(follows)
}

/// The pairs of `rows`, which are in the order of their files, where time runs backwards for no
/// good reason. Rows may be shuffled or sorted by station, and whole days may come in any order.
pub(super) fn steps_back<'a>(rows: &[&'a Reading]) -> Vec<[&'a Reading; 2]> {
    let mut found = Vec::new();
    let sheets = rows.chunk_by(|a, b| a.origin.file == b.origin.file && a.origin <= b.origin);
    for rows in sheets {
        let back = Vec::from_iter((1..rows.len()).filter(|&at| rows[at].time < rows[at - 1].time));
        let is_logged = rows[0].logged.is_some() && rows[0].occupation.is_some();
        let is_ordered = back.len() * ROWS_PER_STEP <= rows.len() || is_logged && back.len() == 1;
        if back.is_empty() || !is_ordered || is_by_station(rows) {
            continue;
        }
        // Whether the rows on either side of this one follow each other within a day.
        let is_stray = |at: usize| {
            let sides = at.checked_sub(1).map(|above| rows[above]).zip(rows.get(at + 1));
            sides.is_some_and(|(a, b)| (0.0..24.0).contains(&b.time.hours_since(a.time)))
        };
        let is_odd = |&at: &usize| {
            rows[at - 1].time.hours_since(rows[at].time) < 24.0 || is_stray(at) || is_stray(at - 1)
        };
        found.extend(back.into_iter().filter(is_odd).map(|at| [rows[at - 1], rows[at]]));
    }
    found
}

/// Whether each station's rows stand together.
fn is_by_station(rows: &[&Reading]) -> bool {
    let mut seen = HashSet::default();
    rows.chunk_by(|a, b| a.station == b.station).all(|own| seen.insert(own[0].station))
}
