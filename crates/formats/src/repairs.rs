//! Notes which of the project's keys found something in the files, since a mistyped or misplaced one
//! finds nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use microgal_survey::settings::{Span, StationFrom};
use microgal_survey::{
    Clock, Error, Level, Result, Settings, Survey, Time, Warning, listed_in_full,
};

use crate::table::{Choice, squash};

/// A key that only some files have a use for.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    TimeZone,
    ClockZone,
    TimeFormat,
    DateOrder,
    Decimal,
    Encoding,
    StationFrom,
}

/// A key that picks parts of a file by their names.
#[derive(Clone, Copy)]
pub(crate) enum Pick {
    Sheet,
    Survey,
}

impl Pick {
    /// Whether the user means the part `name` by `wanted`.
    pub(crate) fn means(wanted: &str, name: &str) -> bool {
        wanted.trim().to_lowercase() == name.trim().to_lowercase()
    }

    /// Why the names `wanted` cannot be picked from parts that are `named` so, if they cannot.
    pub(crate) fn unmet<'n>(
        self,
        wanted: &[String],
        named: impl Iterator<Item = &'n str> + Clone,
    ) -> Option<String> {
        let absent = wanted.iter().find(|it| !named.clone().any(|name| Self::means(it, name)))?;
        let key = match self {
            Self::Sheet => "sheet",
            Self::Survey => "survey",
        };
        Some(match listed_in_full(named.map(|name| format!("{name:?}"))).as_str() {
            "" => format!("`{key}` names {absent:?}, but no file has a named {key}"),
            names => format!("`{key}` names {absent:?}, but there is only {names}"),
        })
    }
}

/// Shared by the threads that read the pieces of a table.
pub(crate) struct Repairs<'a> {
    settings: &'a Settings,
    /// Each old name, with the new one.
    renames: BTreeMap<&'a str, (&'a str, AtomicBool)>,
    /// The headers and numbers that `columns` names.
    headers: Vec<(&'a str, AtomicBool)>,
    /// By [`Key`].
    obeyed: [AtomicBool; 7],
    /// By [`Pick`], the names of the parts that the files have.
    parts: [Mutex<BTreeSet<String>>; 2],
}

impl<'a> Repairs<'a> {
    pub(crate) fn of(settings: &'a Settings) -> Self {
        let unused = |text: &'a String| (text.as_str(), AtomicBool::new(false));
        let named = settings.columns.values().filter(|it| Choice::of(it) != Choice::Absent);
        Self {
            settings,
            renames: settings.rename.iter().map(|(old, new)| (old.as_str(), unused(new))).collect(),
            headers: named.map(unused).collect(),
            obeyed: Default::default(),
            parts: Default::default(),
        }
    }

    /// The new name of a station, if it has one.
    #[inline]
    pub(crate) fn rename(&self, name: &str) -> Option<&'a str> {
        let (new, used) = self.renames.get(name)?;
        used.store(true, Relaxed);
        Some(new)
    }

    /// Notes that a file has a column of this name or number.
    pub(crate) fn meet_header(&self, header: &str) {
        let met = self.headers.iter().filter(|(named, _)| squash(named) == squash(header));
        met.for_each(|(_, used)| used.store(true, Relaxed));
    }

    /// Notes that a file has a sheet or a survey of this name.
    pub(crate) fn meet_part(&self, pick: Pick, name: &str) {
        if let Ok(mut names) = self.parts[pick as usize].lock() {
            names.insert(name.to_owned());
        }
    }

    /// Notes that a file had a use for `key`.
    #[inline]
    pub(crate) fn obey(&self, key: Key) {
        // Threads that only read the flag do not slow each other.
        if !self.obeyed[key as usize].load(Relaxed) {
            self.obeyed[key as usize].store(true, Relaxed);
        }
    }

    /// Refuses a `sheet` or a `survey` that no file has.
    pub(crate) fn check_picks(&self) -> Result<()> {
        let Settings { sheet, survey, .. } = self.settings;
        for (pick, wanted) in [(Pick::Sheet, sheet), (Pick::Survey, survey)] {
            let Ok(names) = self.parts[pick as usize].lock() else { continue };
            if let Some(message) = pick.unmet(wanted, names.iter().map(String::as_str)) {
                return Err(Error::new(message));
            }
        }
        Ok(())
    }

    /// The warnings about keys and entries that found nothing in the files of `survey`.
    pub(crate) fn warnings(&self, survey: &Survey) -> Vec<Warning> {
        // The reductions rename these.
        let sites = survey.ocean_loading.iter().map(|loading| &loading.site);
        for site in sites.chain(survey.tide_series.iter().map(|series| &series.location)) {
            self.rename(site);
        }
        let idle =
            |name: &str, used: &AtomicBool| (!used.load(Relaxed)).then(|| format!("{name:?}"));
        let stations =
            listed_in_full(self.renames.iter().filter_map(|(old, (_, used))| idle(old, used)));
        let headers =
            listed_in_full(self.headers.iter().filter_map(|(header, used)| idle(header, used)));
        let warning = |code, what, names: String| {
            (!names.is_empty())
                .then(|| Warning::new(code, format!("{what} that no file has: {names}")))
        };
        let mut warnings = Vec::new();
        warnings.extend(warning("unused-rename", "`rename` names stations", stations));
        warnings.extend(warning("unused-column", "`columns` names headers", headers));
        warnings.extend(self.idle_zone(survey));
        warnings.extend(self.idle_keys());
        warnings
    }

    fn is_idle(&self, key: Key) -> bool {
        !self.obeyed[key as usize].load(Relaxed)
    }

    fn idle_keys(&self) -> impl Iterator<Item = Warning> {
        let settings = self.settings;
        let by_line = settings.station_from == StationFrom::LineAndStation;
        let keys = [
            (Key::ClockZone, settings.clock_zone.is_some(), "clock_zone", "no reading has a date"),
            (
                Key::TimeFormat,
                settings.time_format.is_some(),
                "time_format",
                "no table has bare numbers for times",
            ),
            (Key::DateOrder, settings.date_order.is_some(), "date_order", "no date leaves it open"),
            (Key::Decimal, settings.decimal.is_some(), "decimal", "no number leaves it open"),
            (Key::Encoding, settings.encoding.is_some(), "encoding", "every file is in Unicode"),
            (Key::StationFrom, by_line, "station_from", "no file gives a survey line"),
        ];
        keys.into_iter().filter(|&(key, is_set, ..)| is_set && self.is_idle(key)).map(|key| {
            Warning::new("unused-key", format!("`{}` has no effect, as {}", key.2, key.3))
        })
    }

    /// Whoever gives a zone that the meters' files overrule may mean that their clocks are wrong.
    fn idle_zone(&self, survey: &Survey) -> Option<Warning> {
        let Settings { time_zone, exclude, tares, campaigns, .. } = self.settings;
        let zone = time_zone.as_ref().filter(|_| self.is_idle(Key::TimeZone))?;
        let spans =
            exclude.iter().filter_map(|entry| entry.span).chain(campaigns.values().copied());
        let mut own = spans.map(|Span { from, .. }| from).chain(tares.iter().map(|it| it.time));
        let first = survey.readings.first()?.time;
        if own.any(|time| time.clock() == Clock::Local) {
            return None;
        }
        let shown = Time::new(first.ms(), Clock::Local);
        let ahead_h = shown.hours_since(zone.to_utc(shown).ok()?);
        let other = survey.clocks.iter().find(|it| !it.is_declared && it.ahead_h != ahead_h);
        let Some(other) = other else {
            let message = "`time_zone` has no effect, as no file has a date that lacks a zone";
            return Some(Warning::new("unused-key", message));
        };
        let message = format!(
            "`time_zone` has no effect, as the file itself puts the clock of {} at UTC{:+}; if that \
             clock really kept {zone}, set clock_zone = \"{zone}\"",
            other.origin.describe(&survey.files),
            other.ahead_h + 0.0,
        );
        Some(Warning::new("unused-key", message).with_level(Level::Doubtful))
    }
}
