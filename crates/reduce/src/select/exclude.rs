//! The project's `exclude` entries.

use foldhash::HashMap;
use microgal_survey::settings::{Exclude, Span};
use microgal_survey::{
    CampaignId, Clock, Control, Id, MeterId, Name, Origin, Reading, Result, Settings, StationId,
    Survey, Tie, Time, Warning, listed_in_full,
};

use super::{Calendar, Cause, in_zone, zone_warning};

/// An entry that names lines or a run waits until repeated rows are gone and runs have names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    BeforeRuns,
    InRuns,
    Any,
}

/// What an entry can ask of a row.
pub(super) struct Row<'a> {
    origin: Origin,
    stations: [StationId; 2],
    /// None for a control value, which only an entry with its file can leave out.
    meter: Option<MeterId>,
    campaign: Option<CampaignId>,
    run: Option<&'a str>,
    time: Option<Time>,
}

impl<'a> Row<'a> {
    pub(super) fn of_reading(
        reading: &Reading,
        campaign: Option<CampaignId>,
        run: Option<&'a str>,
    ) -> Self {
        let Reading { origin, station, meter, time, .. } = *reading;
        Self { origin, stations: [station; 2], meter: Some(meter), campaign, run, time: Some(time) }
    }

    pub(super) fn of_tie(tie: &Tie, campaign: CampaignId) -> Self {
        let (stations, meter, campaign) = ([tie.from, tie.to], Some(tie.meter), Some(campaign));
        Self { origin: tie.origin, stations, meter, campaign, run: None, time: None }
    }

    pub(super) fn of_control(control: &Control) -> Self {
        let Control { origin, station, campaign, time, .. } = *control;
        Self { origin, stations: [station; 2], meter: None, campaign, run: None, time }
    }
}

/// An entry with its names looked up. `Some(None)` is a name that no row has.
struct Rule {
    stage: Stage,
    /// By file id.
    files: Option<Vec<bool>>,
    station: Option<Option<StationId>>,
    meter: Option<Option<MeterId>>,
    campaign: Option<Option<CampaignId>>,
    run: Option<String>,
    span: Option<Span>,
    reason: Name,
    matched: bool,
}

impl Rule {
    fn new(
        entry: &Exclude,
        survey: &Survey,
        settings: &Settings,
        calendar: &Calendar,
    ) -> Result<Self> {
        let station =
            |name: &String| survey.stations.find(settings.rename.get(name).unwrap_or(name));
        let span = |span: Span| -> Result<Span> {
            Ok(Span { from: in_zone(span.from, settings)?, to: in_zone(span.to, settings)? })
        };
        // The readers skip a listed line or file that they cannot read, so no row is left to match it.
        let unreadable = |warning: &Warning| {
            warning.code == "skipped-line"
                && entry.file.as_ref().is_some_and(|file| warning.message.contains(file))
        };
        let waits = entry.run.is_some() || !entry.lines.is_empty();
        Ok(Self {
            stage: if waits { Stage::InRuns } else { Stage::BeforeRuns },
            files: entry.file.as_deref().map(|name| files_named(name, survey)),
            station: entry.station.as_ref().map(station),
            meter: entry.meter.as_deref().map(|name| survey.meters.find(name)),
            campaign: entry.campaign.as_deref().map(|name| calendar.names.find(name)),
            run: entry.run.clone(),
            span: entry.span.map(span).transpose()?,
            reason: entry.reason.as_deref().unwrap_or("listed under exclude").into(),
            matched: survey.warnings.iter().any(unreadable),
        })
    }

    fn matches(&self, row: &Row) -> bool {
        let within = |span: Span, time: Time| (span.from.ms()..=span.to.ms()).contains(&time.ms());
        let in_file = |files: &Vec<bool>| files.get(row.origin.file.index()) == Some(&true);
        self.span.is_none_or(|span| row.time.is_some_and(|time| within(span, time)))
            && self.files.as_ref().map_or(row.meter.is_some(), in_file)
            && self.station.is_none_or(|id| id.is_some_and(|id| row.stations.contains(&id)))
            && self.meter.is_none_or(|id| id.is_some() && id == row.meter)
            && self.campaign.is_none_or(|id| id.is_some() && id == row.campaign)
            && self.run.as_deref().is_none_or(|run| row.run == Some(run))
    }
}

/// The file of that name or, if there is none, those whose path ends in it.
fn files_named(name: &str, survey: &Survey) -> Vec<bool> {
    let exact = survey.files.iter().any(|source| &*source.file == name);
    let is_meant = |file: &str| match file.strip_suffix(name) {
        Some(folder) => folder.is_empty() || !exact && folder.ends_with('/'),
        None => false,
    };
    survey.files.iter().map(|source| is_meant(&source.file)).collect()
}

/// The entries, indexed so that a row meets only those that may concern it.
#[derive(Default)]
pub(super) struct Rules {
    rules: Vec<Rule>,
    by_line: HashMap<u32, Vec<usize>>,
    by_station: HashMap<StationId, Vec<usize>>,
    others: Vec<usize>,
    assumes_utc: bool,
}

impl Rules {
    pub(super) fn new(
        entries: &[Exclude],
        survey: &Survey,
        settings: &Settings,
        calendar: &Calendar,
    ) -> Result<Self> {
        let mut all = Self::default();
        for (index, entry) in entries.iter().enumerate() {
            let rule = Rule::new(entry, survey, settings, calendar)?;
            entry.lines.iter().for_each(|line| all.by_line.entry(*line).or_default().push(index));
            match rule.station.flatten() {
                _ if !entry.lines.is_empty() => {}
                Some(station) => all.by_station.entry(station).or_default().push(index),
                None => all.others.push(index),
            }
            all.rules.push(rule);
        }
        let zoneless =
            |rule: &Rule| rule.span.is_some_and(|span| span.from.clock() == Clock::Local);
        all.assumes_utc = all.rules.iter().any(zoneless)
            && survey.readings.iter().any(|reading| reading.time.clock() == Clock::Utc);
        Ok(all)
    }

    /// The first entry of `stage` that leaves the row out.
    #[inline]
    pub(super) fn find(&mut self, stage: Stage, row: &Row) -> Option<Cause> {
        self.first(stage, row).map(|at| Cause::Declared(self.rules[at].reason.clone()))
    }

    /// The index of the first entry of `stage` that matches the row.
    #[inline]
    pub(super) fn first(&mut self, stage: Stage, row: &Row) -> Option<usize> {
        if self.rules.is_empty() {
            return None;
        }
        let [from, to] = row.stations.map(|station| self.by_station.get(&station));
        let lists = [self.by_line.get(&row.origin.line), from, to, Some(&self.others)];
        let mut first = usize::MAX;
        for &index in lists.into_iter().flatten().flatten() {
            let rule = &mut self.rules[index];
            if (stage == Stage::Any || stage == rule.stage) && rule.matches(row) {
                rule.matched = true;
                first = first.min(index);
            }
        }
        (first < self.rules.len()).then_some(first)
    }

    /// The indices of the entries that no row has matched.
    pub(super) fn idle(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.rules.len()).filter(|at| !self.rules[*at].matched)
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        let idle = listed_in_full(
            self.idle().map(|at| format!("entry {} ({})", at + 1, self.rules[at].reason)),
        );
        let idle = (!idle.is_empty()).then(|| {
            Warning::new("unused-exclude", format!("no row in use matches `exclude` {idle}"))
        });
        idle.into_iter().chain(self.assumes_utc.then(|| zone_warning("exclude"))).collect()
    }
}
