//! Files that tell of the same hours of one meter, and differ.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::{FileId, Id, Survey, Warning, listed};

use super::Selection;
use crate::doubts::quoted_file;

/// A run may well go on in a second file, and come back from it.
const LEAST_CLASHES: usize = 3;

impl Selection<'_> {
    /// Warns of files whose readings of one meter alternate, as those of a raw and an edited copy do.
    pub(super) fn doubt_versions(&mut self, survey: &Survey) {
        let mut clashes = BTreeMap::<[FileId; 2], usize>::new();
        // Some keep a file for each station, and those alternate for good reason.
        let has_stations = LazyCell::new(|| {
            let moves = survey.readings.array_windows().filter(|[a, b]| a.station != b.station);
            let within = moves.filter(|[a, b]| a.origin.file == b.origin.file);
            let mut has = vec![false; survey.files.len()];
            within.for_each(|[a, _]| has[a.origin.file.index()] = true);
            has
        });
        for run in self.runs.iter().filter(|_| survey.files.len() > 1) {
            for [first, second] in run.readings.array_windows() {
                let (a, b) = (first.origin.file, second.origin.file);
                if a != b
                    && (first.time == second.time
                        || has_stations[a.index()] && has_stations[b.index()])
                {
                    *clashes.entry([a.min(b), a.max(b)]).or_default() += 1;
                }
            }
        }
        clashes.retain(|_, count| *count >= LEAST_CLASHES);
        if clashes.is_empty() {
            return;
        }
        let name = |file: FileId| &survey.files[file.index()].file;
        let pairs = listed(clashes.keys().map(|&[a, b]| format!("{} / {}", name(a), name(b))));
        let later: BTreeSet<FileId> = clashes.keys().map(|[_, later]| *later).collect();
        let entries =
            later.iter().map(|it| format!("{{ file = {} }}", quoted_file(*it, &survey.files)));
        let message =
            format!("These files give one meter different readings in the same hours: {pairs}.");
        let action = format!(
            "If they are of different meters, name each entry's `meter`; if they are versions of one \
             survey, keep one, as by exclude = [{}]",
            entries.collect::<Vec<_>>().join(", ")
        );
        self.remarks.push(Warning::new("two-versions", message).with_action(&action));
    }
}
