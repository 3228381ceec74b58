//! The command `compare_meters`.

use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey};

/// Runs the command.
pub fn compare_meters(_: &Survey, _: &Settings) -> Result<Document> {
    Err(Error::new("not available in this version"))
}
