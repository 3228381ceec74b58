//! The project's `weights`, which choose their rows as `exclude` does.

use foldhash::{HashMap, HashSet};
use microgal_survey::settings::{Exclude, Weight};
use microgal_survey::{
    Maybe, MeterId, Reading, Result, Settings, Survey, Tie, Warning, listed_in_full, record,
};

use super::Selection;
use super::exclude::{Row, Rules, Stage};

/// The sds that the project gives, by the index of each reading and tie in the survey.
#[derive(Default)]
pub(crate) struct Weights {
    readings: HashMap<usize, f64>,
    ties: HashMap<usize, f64>,
    /// The meters of those readings.
    meters: HashSet<MeterId>,
}

impl Weights {
    /// A reading's sd. Where some readings of a meter have weights, the others have its `usual` sd
    /// each, or a set-up of them would count for a single reading.
    #[inline]
    pub(crate) fn of_reading(&self, survey: &Survey, reading: &Reading, usual: f64) -> Maybe {
        if self.meters.is_empty() || !self.meters.contains(&reading.meter) {
            return reading.sd_ugal;
        }
        let given = survey.readings.element_offset(reading).and_then(|at| self.readings.get(&at));
        given.copied().unwrap_or(reading.sd_ugal.or(usual)).into()
    }

    pub(crate) fn of_tie(&self, survey: &Survey, tie: &Tie) -> Maybe {
        let given = survey.ties.element_offset(tie).and_then(|at| self.ties.get(&at));
        given.copied().or(tie.sd_ugal.get()).into()
    }
}

impl Selection<'_> {
    pub(super) fn weigh(&mut self, survey: &Survey, settings: &Settings) -> Result<()> {
        // The first rule that matches counts, and so the last entry comes first.
        let entries = Vec::from_iter(settings.weights.iter().rev());
        let chosen = |entry: &&Weight| {
            let Weight { file, lines, station, meter, run, campaign, span, .. } = (*entry).clone();
            record!(Exclude { file, lines, station, meter, run, campaign, span })
        };
        let mut rules = Rules::new(
            &Vec::from_iter(entries.iter().map(chosen)),
            survey,
            settings,
            &self.calendar,
        )?;
        let mut sd_ugal = |row: Row| Some(entries[rules.first(Stage::Any, &row)?].sd_ugal);
        for run in self.runs.iter().filter(|_| !entries.is_empty()) {
            for reading in &run.readings {
                let given = sd_ugal(Row::of_reading(reading, Some(run.campaign), Some(&run.name)));
                self.weights.readings.extend(survey.readings.element_offset(reading).zip(given));
                self.weights.meters.extend(given.map(|_| reading.meter));
            }
        }
        for (tie, campaign) in &self.ties {
            self.weights
                .ties
                .extend(survey.ties.element_offset(tie).zip(sd_ugal(Row::of_tie(tie, *campaign))));
        }
        let idle =
            listed_in_full(rules.idle().rev().map(|at| format!("entry {}", entries.len() - at)));
        let message = format!("no row in use matches `weights` {idle}");
        self.remarks.extend((!idle.is_empty()).then(|| Warning::new("unused-exclude", message)));
        Ok(())
    }
}
