//! The command `pressure_test`.

use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey};

/// Runs the command.
pub fn pressure_test(_: &Survey, _: &Settings) -> Result<Document> {
    Err(Error::new("not available in this version"))
}
