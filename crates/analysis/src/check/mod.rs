//! `check`: quality control for the evening in the field.

mod clock;
mod drift;
mod logged_tide;
mod loops;
mod options;
mod report;
mod rows;
mod ties;

use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey, record};

use crate::classical::split_at_tares;
pub use options::CheckOptions;
use report::Report;

/// Finds what should be looked at or measured again.
///
/// Nothing is adjusted, so a network that is still in pieces can be checked.
pub fn check(survey: &Survey, settings: &Settings, options: &CheckOptions) -> Result<Document> {
    let mut network = reduce(survey, settings, record!(Steps { merge_rows: false, ..Steps::ALL }))?;
    if network.occupations.is_empty() && network.ties.is_empty() {
        return Err(Error::new("check needs readings or ties, and none is in use"));
    }
    split_at_tares(&mut network);
    let mut report = Report::new(&network, options);

    // Faults that would cause others come first.
    let sound = rows::sound_occupations(&mut report);
    logged_tide::check(&mut report, survey);
    clock::check(&mut report, &sound);
    rows::check_repeats(&mut report);
    let measurements = drift::measurements(&mut report, &sound);
    let ties = ties::Ties::new(measurements);
    let agreed = ties.check_agreement(&mut report);
    loops::check(&mut report, &agreed);
    ties.check_visits(&mut report);

    let scales = ties.scale_warning(&network, settings.significance);
    let findings = report.finish();
    Ok(Document::new(findings, network.warnings.into_iter().chain(scales).collect()))
}
