//! Files or sheets that tell of the same hours of one meter, and differ.

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::{Reading, Survey, Warning, listed_in_full};

use super::Selection;
use crate::doubts::quoted_file;

/// A run may well go on in a second file, and come back from it.
const LEAST_CLASHES: usize = 3;

impl Selection<'_> {
    /// Warns of tables whose readings of one meter alternate, as those of a raw and an edited copy do.
    pub(super) fn doubt_versions(&mut self, survey: &Survey) {
        // Where the lines start anew, so does a file, a sheet or a table beside another.
        let follows =
            |a: &Reading, b: &Reading| a.origin.file == b.origin.file && a.origin <= b.origin;
        let tables = Vec::from_iter(survey.readings.chunk_by(follows));
        if tables.len() < 2 {
            return;
        }
        let table_of = |reading: &Reading| {
            tables
                .partition_point(|table| table.as_ptr() <= std::ptr::from_ref(reading))
                .saturating_sub(1)
        };
        // Some keep a file for each station, and those alternate for good reason.
        let has_stations = Vec::from_iter(
            tables.iter().map(|all| all.iter().any(|it| it.station != all[0].station)),
        );
        let mut clashes = BTreeMap::<[usize; 2], usize>::new();
        for [first, second] in self.runs.iter().flat_map(|run| run.readings.array_windows()) {
            let (a, b) = (table_of(first), table_of(second));
            if a != b && (first.time == second.time || has_stations[a] && has_stations[b]) {
                *clashes.entry([a.min(b), a.max(b)]).or_default() += 1;
            }
        }
        clashes.retain(|_, count| *count >= LEAST_CLASHES);
        let files = clashes.keys().map(|pair| pair.map(|table| tables[table][0].origin.file));
        let (sheets, files): (BTreeSet<_>, BTreeSet<_>) = files.partition(|[a, b]| a == b);
        let name = |file| quoted_file(file, &survey.files);
        let warning = |which: String, choice: String| {
            let message = format!("One meter has different readings in the same hours in {which}.");
            let action = format!(
                "If they are of different meters, give each an entry in `readings` with its `meter`; \
                 if they are versions of one survey, keep one, {choice}"
            );
            (!which.is_empty()).then(|| Warning::new("two-versions", message).with_action(&action))
        };
        let later = BTreeSet::from_iter(
            files.iter().map(|[_, later]| format!("{{ file = {} }}", name(*later))),
        );
        let pairs =
            listed_in_full(files.iter().map(|&[a, b]| format!("{} / {}", name(a), name(b))));
        self.remarks.extend(warning(
            pairs,
            format!("as by exclude = [{}]", Vec::from_iter(later).join(", ")),
        ));
        let books = listed_in_full(
            sheets.iter().map(|&[book, _]| format!("the sheets or tables of {}", name(book))),
        );
        self.remarks.extend(warning(books, "which `sheet` picks.".to_owned()));
    }
}
