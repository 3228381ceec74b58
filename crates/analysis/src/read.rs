//! `read`: any field file as the readings table.

use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey};

/// The readings as the files have them.
pub fn read(_survey: &Survey, _settings: &Settings) -> Result<Document> {
    Err(Error::new("read is not available in this build"))
}
