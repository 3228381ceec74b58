//! The command `gradient`.

mod options;
use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey};
pub use options::GradientOptions;

/// Runs the command.
pub fn gradient(_: &Survey, _: &Settings, options: &GradientOptions) -> Result<Document> {
    options.check()?;
    Err(Error::new("not available in this version"))
}
