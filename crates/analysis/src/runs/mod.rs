//! The command `runs`.

mod options;
use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey};
pub use options::{RunsOptions, Scheme};

/// Runs the command.
pub fn runs(_: &Survey, _: &Settings, _: &RunsOptions) -> Result<Document> {
    Err(Error::new("not available in this version"))
}
