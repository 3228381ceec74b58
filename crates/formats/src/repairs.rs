//! Notes which entries of `rename` and `columns` found something, since a mistyped one finds nothing.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use microgal_survey::{Settings, Survey, Warning, listed};

use crate::table::squash;

/// Shared by the threads that read the pieces of a table.
pub(crate) struct Repairs<'a> {
    /// Each old name, with the new one.
    renames: BTreeMap<&'a str, (&'a str, AtomicBool)>,
    /// The headers that `columns` names.
    headers: Vec<(&'a str, AtomicBool)>,
}

impl<'a> Repairs<'a> {
    pub(crate) fn of(settings: &'a Settings) -> Self {
        let unused = |text: &'a String| (text.as_str(), AtomicBool::new(false));
        Self {
            renames: settings.rename.iter().map(|(old, new)| (old.as_str(), unused(new))).collect(),
            headers: settings.columns.values().map(unused).collect(),
        }
    }

    /// The new name of a station, if it has one.
    #[inline]
    pub(crate) fn rename(&self, name: &str) -> Option<&'a str> {
        let (new, used) = self.renames.get(name)?;
        used.store(true, Relaxed);
        Some(new)
    }

    /// Notes that a file has a column of this name.
    pub(crate) fn meet_header(&self, header: &str) {
        let met = self.headers.iter().filter(|(named, _)| squash(named) == squash(header));
        met.for_each(|(_, used)| used.store(true, Relaxed));
    }

    /// The warnings about entries that found nothing in the files of `survey`.
    pub(crate) fn warnings(&self, survey: &Survey) -> impl Iterator<Item = Warning> + use<> {
        // The reductions rename these.
        let sites = survey.ocean_loading.iter().map(|loading| &loading.site);
        for site in sites.chain(survey.tide_series.iter().map(|series| &series.location)) {
            self.rename(site);
        }
        let idle =
            |name: &str, used: &AtomicBool| (!used.load(Relaxed)).then(|| format!("{name:?}"));
        let stations = listed(self.renames.iter().filter_map(|(old, (_, used))| idle(old, used)));
        let headers = listed(self.headers.iter().filter_map(|(header, used)| idle(header, used)));
        let warning = |code, what, names: String| {
            (!names.is_empty())
                .then(|| Warning::new(code, format!("{what} that no file has: {names}")))
        };
        let renames = warning("unused-rename", "`rename` names stations", stations);
        renames.into_iter().chain(warning("unused-column", "`columns` names headers", headers))
    }
}
