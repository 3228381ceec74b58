//! `check`: quality control for the evening in the field.

use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The limits of [`check`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CheckOptions {
    /// How far meters may be apart on a tie, after the pressure correction.
    pub meter_spread_ugal: f64,
    /// How far one meter's measurements of a tie, out and back, may be apart.
    pub out_back_ugal: f64,
    /// How far a loop of up to four ties may fail to close; it grows with the root of their number.
    pub misclosure_ugal: f64,
    /// How fast a meter may drift within a run.
    pub drift_ugal_per_h: f64,
    /// How often each station must be occupied in a campaign, by all meters together.
    pub min_occupations: u32,
    /// How far the tide that a meter logged may be from the one recomputed for it.
    pub meter_tide_ugal: f64,
    /// How far a meter's readings at one station may be apart in a run before it counts as failed.
    pub sensor_jump_mgal: f64,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            meter_spread_ugal: 75.0,
            out_back_ugal: 60.0,
            misclosure_ugal: 60.0,
            drift_ugal_per_h: 100.0,
            min_occupations: 2,
            meter_tide_ugal: 10.0,
            sensor_jump_mgal: 20.0,
        }
    }
}

/// Finds what should be looked at or measured again.
pub fn check(_survey: &Survey, _settings: &Settings, _options: &CheckOptions) -> Result<Document> {
    Err(Error::new("check is not available in this build"))
}
