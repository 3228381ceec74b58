//! Input that can be reduced, but is probably not what the user takes it for.

mod clocks;
mod implausible;
mod lines;
mod positions;
pub(crate) mod set_ups;
mod tide_column;

use std::collections::BTreeMap;

use microgal_survey::{FileId, Id, Network, Origin, Result, SourceFile};

use crate::Job;

/// Adds the warnings to a network that is otherwise complete, or refuses what cannot be right.
pub(crate) fn raise(job: Job, network: &mut Network) -> Result<()> {
    let mut warnings = implausible::check(job, network)?;
    warnings.extend(positions::check(job, network));
    warnings.extend(clocks::check(job, network));
    warnings.extend(tide_column::check(job, network));
    network.warnings.extend(warnings);
    Ok(())
}

/// The entries of `exclude` that leave out some lines, one for each file.
pub(crate) fn line_entries(
    origins: impl IntoIterator<Item = Origin>,
    files: &[SourceFile],
) -> Vec<String> {
    let mut by_file: BTreeMap<FileId, Vec<u32>> = BTreeMap::new();
    origins.into_iter().for_each(|it| by_file.entry(it.file).or_default().push(it.line));
    let entry = |(file, mut lines): (FileId, Vec<u32>)| {
        lines.sort_unstable();
        lines.dedup();
        format!("{{ file = {}, lines = {lines:?} }}", quoted_file(file, files))
    };
    by_file.into_iter().map(entry).collect()
}

pub(crate) fn quoted_file(file: FileId, files: &[SourceFile]) -> String {
    quoted(files.get(file.index()).map_or("", |source| &source.file))
}

/// A string as a project file spells it.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The middle value, or the lower of the two middle ones.
fn low_median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
