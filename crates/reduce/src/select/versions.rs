//! Files that tell of the same moments of one meter, and differ.

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::{FileId, Id, Survey, Warning, listed};

use super::Selection;
use crate::doubts::quoted_file;

/// One reading may well end a file and begin the next.
const LEAST_CLASHES: usize = 3;

impl Selection<'_> {
    /// Warns of files with different readings at equal times, as a raw and an edited copy have.
    pub(super) fn doubt_versions(&mut self, survey: &Survey) {
        let mut clashes = BTreeMap::<[FileId; 2], usize>::new();
        for run in self.runs.iter().filter(|_| survey.files.len() > 1) {
            let pairs = run.readings.array_windows().filter(|[a, b]| a.time == b.time);
            let files = pairs.map(|[a, b]| [a.origin.file, b.origin.file]).filter(|[a, b]| a != b);
            files.for_each(|[a, b]| *clashes.entry([a.min(b), a.max(b)]).or_default() += 1);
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
            format!("These files give one meter different readings at the same times: {pairs}.");
        let action = format!(
            "If they are of different meters, name each entry's `meter`; if they are versions of one \
             survey, keep one, as by exclude = [{}]",
            entries.collect::<Vec<_>>().join(", ")
        );
        self.remarks.push(Warning::new("two-versions", message).with_action(&action));
    }
}
