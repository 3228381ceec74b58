//! The files and sheets that are passed over, and the few lines that say so.

use microgal_survey::{Diagnostic, Level, Warning, listed_in_full};

use crate::Role;
use crate::format::Mismatch;
use crate::outputs::is_named_as_result;

/// An error shows this many of the files that came near to being read.
const SHOWN: usize = 3;

/// "a.xlsx (sheet "x")", or the name of a plain file.
pub(crate) fn describe(file: &str, sheet: Option<&str>) -> String {
    sheet.map_or_else(|| file.to_owned(), |sheet| format!("{file} (sheet {sheet:?})"))
}

#[derive(Default)]
pub(crate) struct Passed {
    /// Each that could not be read, by its name.
    unread: Vec<(String, Mismatch)>,
    /// The names of those that are results.
    pub(crate) results: Vec<String>,
}

impl Passed {
    /// Adds a file or a sheet that could not be read.
    pub(crate) fn add(&mut self, name: String, mismatch: Mismatch) {
        match is_named_as_result(&name) && mismatch.seems != Some(Role::Readings) {
            true => self.results.push(name),
            false => self.unread.push((name, mismatch)),
        }
    }

    /// Why nothing was read: the near misses or, if no file at all was taken, any.
    pub(crate) fn causes(&self, took_none: bool) -> impl Iterator<Item = Diagnostic> {
        let mut causes: Vec<&Mismatch> = self.unread.iter().map(|(_, miss)| miss).collect();
        let has_near = causes.iter().any(|miss| miss.is_near);
        causes.retain(|miss| miss.is_near || took_none && !has_near);
        causes.sort_by_key(|miss| miss.seems.is_none());
        causes.into_iter().take(SHOWN).map(|miss| miss.flaw.clone())
    }

    /// A warning for each reason for which a table nearly served, and one for all other files.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let (mut near, far): (Vec<_>, Vec<_>) = self.unread.iter().partition(|(_, it)| it.is_near);
        near.sort_by_key(|(_, miss)| &miss.flaw.message);
        let mut warnings = Vec::new();
        for alike in near.chunk_by(|a, b| a.1.flaw.message == b.1.flaw.message) {
            let files =
                listed_in_full(alike.iter().filter_map(|(_, miss)| miss.flaw.file.as_deref()));
            let (_, miss) = alike[0];
            let warning =
                Warning::new("skipped-file", format!("passed over {files}: {}", miss.flaw.message));
            warnings.push(if miss.seems.is_some() {
                warning.with_level(Level::Doubtful)
            } else {
                warning
            });
        }
        let far = listed_in_full(far.iter().map(|(name, _)| name));
        let results = listed_in_full(&self.results);
        let parts = [
            (far, "as in no known format, or not of the kind that is wanted"),
            (results, "as results; a file that is named by itself, or under `control`, is read"),
        ];
        let parts = parts.iter().filter(|(names, _)| !names.is_empty());
        let parts: Vec<String> = parts.map(|(names, cause)| format!("{names}, {cause}")).collect();
        let message = || format!("passed over {}", parts.join("; and "));
        warnings.extend((!parts.is_empty()).then(|| Warning::new("skipped-file", message())));
        warnings
    }
}
