//! Which rows count, and the campaign and run of each.

mod calendar;
mod exclude;
mod filters;
mod odd_times;
mod outline;
mod runs;
mod set_ups;
mod versions;
mod weights;
mod zero_points;

use std::collections::BTreeMap;

use microgal_survey::settings::Change;
use microgal_survey::{
    CampaignId, Control, Error, Exclusion, MeterId, Name, Origin, Reading, Result, Settings,
    StationId, Survey, Tie, Warning, listed_in_full, record,
};

pub(crate) use calendar::{Calendar, in_zone, zone_warning};
use exclude::{Row, Rules, Stage};
use outline::Outline;
pub(crate) use set_ups::SetUps;

/// One meter's readings with one zero point, in order of time.
pub(crate) struct Sequence<'a> {
    pub(crate) meter: MeterId,
    /// An id of the [`Calendar`].
    pub(crate) campaign: CampaignId,
    pub(crate) name: Name,
    pub(crate) readings: Vec<&'a Reading>,
    /// Empty until [`Selection::outline`] fills it.
    pub(crate) outline: Outline,
}

/// The rows that count.
pub(crate) struct Selection<'a> {
    pub(crate) calendar: Calendar,
    /// None is empty. Those of one meter and campaign are in order of time.
    pub(crate) runs: Vec<Sequence<'a>>,
    pub(crate) ties: Vec<(&'a Tie, CampaignId)>,
    pub(crate) control: Vec<&'a Control>,
    pub(crate) set_ups: SetUps,
    pub(crate) weights: weights::Weights,
    left_out: Vec<(Record<'a>, Cause)>,
    remarks: Vec<Warning>,
}

#[derive(Clone, Copy)]
enum Record<'a> {
    Reading(&'a Reading),
    Tie(&'a Tie),
    Control(&'a Control),
}

impl Record<'_> {
    fn identity(self) -> (Origin, Option<MeterId>, StationId) {
        match self {
            Self::Reading(reading) => (reading.origin, Some(reading.meter), reading.station),
            Self::Tie(tie) => (tie.origin, Some(tie.meter), tie.to),
            Self::Control(control) => (control.origin, None, control.station),
        }
    }
}

/// Why a row does not count.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Disabled,
    Declared(Name),
    NoCampaign,
    Repeated,
    LoneDate,
    Tilt,
    Scatter,
    Settling,
}

impl Cause {
    fn rule_and_reason(&self) -> (&'static str, &str) {
        match self {
            Self::Disabled => ("disabled", "switched off in the file"),
            Self::Declared(reason) => ("declared", reason),
            Self::NoCampaign => ("campaign", "outside every declared campaign"),
            Self::Repeated => ("repeated", "repeats another row"),
            Self::LoneDate => ("date", "its date is far from those around it"),
            Self::Tilt => ("tilt", "over max_tilt_arcsec"),
            Self::Scatter => ("scatter", "over max_scatter_ugal"),
            Self::Settling => ("settling", "within settling_s"),
        }
    }
}

impl<'a> Selection<'a> {
    pub(crate) fn of(survey: &'a Survey, settings: &Settings) -> Result<Self> {
        let mut selection = Self {
            calendar: Calendar::new(survey, settings)?,
            runs: Vec::new(),
            ties: Vec::new(),
            control: Vec::new(),
            set_ups: SetUps::default(),
            weights: Default::default(),
            left_out: Vec::new(),
            remarks: Vec::new(),
        };
        let mut rules = Rules::new(&settings.exclude, survey, settings, &selection.calendar)?;
        selection.take_readings(survey, settings, &mut rules);
        selection.take_ties(survey, &mut rules);
        for control in &survey.control {
            match rules.find(Stage::Any, &Row::of_control(control)) {
                Some(cause) => selection.left_out.push((Record::Control(control), cause)),
                None => selection.control.push(control),
            }
        }
        selection.remarks.extend(rules.warnings());
        selection.weigh(survey, settings)?;
        Ok(selection)
    }

    fn take_readings(&mut self, survey: &'a Survey, settings: &Settings, rules: &mut Rules) {
        let (mut grouper, mut has_logs) = (runs::Grouper::default(), false);
        for reading in &survey.readings {
            has_logs |= reading.logged.is_some();
            let campaign = self.calendar.campaign_of(reading);
            let declared = rules.find(Stage::BeforeRuns, &Row::of_reading(reading, campaign, None));
            match (reading.disabled.then_some(Cause::Disabled).or(declared), campaign) {
                (None, Some(campaign)) => grouper.add(reading, campaign),
                (cause, _) => {
                    let cause = cause.unwrap_or(Cause::NoCampaign);
                    self.left_out.push((Record::Reading(reading), cause));
                }
            }
        }
        let steps_back;
        (self.runs, steps_back) = grouper.into_runs(survey, settings.run_gap_h, &mut |reading| {
            self.left_out.push((Record::Reading(reading), Cause::Repeated));
        });
        if has_logs {
            self.split_at_drift_settings(survey);
        }
        if !settings.exclude.is_empty() {
            self.exclude_in_runs(rules);
        }
        self.drop_lone_dates(survey);
        self.split_at_long_pauses(survey);
        if settings.model.change == Change::Rate {
            self.doubt_years(survey);
        }
        self.doubt_steps_back(steps_back, survey);
        self.doubt_versions(survey);
    }

    fn exclude_in_runs(&mut self, rules: &mut Rules) {
        let left_out = &mut self.left_out;
        for Sequence { campaign, name, readings, .. } in &mut self.runs {
            readings.retain(|reading| {
                let row = Row::of_reading(reading, Some(*campaign), Some(name));
                let cause = rules.find(Stage::InRuns, &row);
                cause.map(|cause| left_out.push((Record::Reading(reading), cause))).is_none()
            });
        }
        self.runs.retain(|run| !run.readings.is_empty());
    }

    /// Equal ties may be separate measurements, so none counts as repeated.
    fn take_ties(&mut self, survey: &'a Survey, rules: &mut Rules) {
        for tie in &survey.ties {
            let campaign = self.calendar.named_or_not(tie.campaign);
            let declared = rules.find(Stage::Any, &Row::of_tie(tie, campaign));
            match tie.disabled.then_some(Cause::Disabled).or(declared) {
                Some(cause) => self.left_out.push((Record::Tie(tie), cause)),
                None => self.ties.push((tie, campaign)),
            }
        }
    }

    pub(crate) fn require_observations(&self, survey: &Survey) -> Result<()> {
        if !self.runs.is_empty() || !self.ties.is_empty() {
            return Ok(());
        }
        Err(Error::new(if survey.readings.is_empty() && survey.ties.is_empty() {
            let files = listed_in_full(
                survey.files.iter().map(|it| format!("{} ({})", it.file, it.format)),
            );
            let only = if files.is_empty() { files } else { format!(", only {files}") };
            format!("the inputs hold no readings and no ties{only}; give a survey's files too")
        } else {
            format!("every reading and tie is left out: {}", self.counts(|_| true))
        }))
    }

    /// What was left out, in the order of files and lines.
    pub(crate) fn exclusions(&self, survey: &Survey) -> Vec<Exclusion> {
        let mut words: BTreeMap<&Cause, (Name, Name)> = BTreeMap::new();
        let nobody = Name::default();
        let mut exclusions = Vec::with_capacity(self.left_out.len());
        for (record, cause) in &self.left_out {
            let (origin, meter, station) = record.identity();
            let (rule, reason) = words.entry(cause).or_insert_with(|| {
                let (rule, reason) = cause.rule_and_reason();
                (rule.into(), reason.into())
            });
            exclusions.push(record!(Exclusion {
                origin,
                meter: meter.map_or(&nobody, |meter| &survey.meters[meter]).clone(),
                station: survey.stations[station].clone(),
                rule: rule.clone(),
                reason: reason.clone(),
            }));
        }
        exclusions.sort_by_key(|exclusion| exclusion.origin);
        exclusions
    }

    /// "3 by tilt and 1 by scatter".
    fn counts(&self, wanted: impl Fn(&Cause) -> bool) -> String {
        let mut counts = BTreeMap::<&str, usize>::new();
        for (_, cause) in self.left_out.iter().filter(|(_, cause)| wanted(cause)) {
            *counts.entry(cause.rule_and_reason().0).or_default() += 1;
        }
        listed_in_full(counts.iter().map(|(rule, count)| format!("{count} by the rule `{rule}`")))
    }

    /// "3 in a.csv (from line 7) and 1 in b.csv (line 2)".
    fn places(&self, survey: &Survey, wanted: &Cause) -> String {
        let mut files = BTreeMap::new();
        for (record, _) in self.left_out.iter().filter(|(_, cause)| cause == wanted) {
            let origin = record.identity().0;
            let (count, first) = files.entry(origin.file).or_insert((0, origin));
            (*count, *first) = (*count + 1, origin.min(*first));
        }
        listed_in_full(files.values().map(|(count, first)| match count {
            1 => first.describe(&survey.files),
            _ => format!("{count} rows from {} on", first.describe(&survey.files)),
        }))
    }

    /// An account of what was left out without the user naming it.
    pub(crate) fn warnings(&self, survey: &Survey) -> Vec<Warning> {
        let filtered =
            |cause: &Cause| matches!(cause, Cause::Tilt | Cause::Scatter | Cause::Settling);
        let accounts = [
            (
                "repeated-rows",
                "rows that repeat others are left out",
                self.places(survey, &Cause::Repeated),
            ),
            (
                "outside-campaigns",
                "readings outside every span of `campaigns` are left out",
                self.places(survey, &Cause::NoCampaign),
            ),
            ("filtered", "the filters left out readings", self.counts(filtered)),
        ];
        let found = accounts.into_iter().filter(|(_, _, which)| !which.is_empty());
        let found = found.map(|(code, what, which)| Warning::new(code, format!("{what}: {which}")));
        found.chain(self.remarks.iter().cloned()).collect()
    }
}

/// Which readings of a survey count, before the filters for tilt, scatter and settling.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadingsInUse {
    /// False for each disabled, repeated or excluded one of [`Survey::readings`].
    pub used: Vec<bool>,
    /// An account of those.
    pub warnings: Vec<Warning>,
}

/// Finds the readings that are disabled, repeated, excluded or outside every campaign.
pub fn readings_in_use(survey: &Survey, settings: &Settings) -> Result<ReadingsInUse> {
    let selection = Selection::of(survey, settings)?;
    let mut used = vec![false; survey.readings.len()];
    let readings = selection.runs.iter().flat_map(|run| &run.readings);
    for index in readings.filter_map(|reading| survey.readings.element_offset(reading)) {
        used[index] = true;
    }
    Ok(ReadingsInUse { used, warnings: selection.warnings(survey) })
}
