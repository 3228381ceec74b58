//! Readers for gravimeter files and for tables as people save them.

mod limits;
mod source;

use microgal_survey::{Error, Result, Settings, Survey};

pub use source::{Role, Source};

/// Reads every source into one survey.
pub fn read(sources: Vec<Source>, _settings: &Settings) -> Result<Survey> {
    let wanted = sources.first().map_or(Role::Any, |source| source.role);
    Err(Error::new(format!("no reader for {}", wanted.noun())))
}

/// Decodes a text file.
pub fn decode_text(_name: &str, bytes: &[u8]) -> Result<String> {
    Ok(encoding_rs::UTF_8.decode(bytes).0.into_owned())
}
