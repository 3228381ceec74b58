//! `tide`: the tide at a table of points, or over a span at one place.

use microgal_results::Document;
use microgal_survey::{Error, Result, Settings, Survey, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A span at one place, for [`tide`] without a table of points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TideOptions {
    /// North positive.
    pub lat_deg: Option<f64>,
    /// East positive.
    pub lon_deg: Option<f64>,
    /// Height above sea level.
    pub height_m: f64,
    /// The first time. Without an offset it is in the project's zone.
    pub from: Option<Time>,
    /// The last time; without it there is one row.
    pub to: Option<Time>,
    /// The time from one row to the next.
    pub step_s: f64,
}

impl Default for TideOptions {
    fn default() -> Self {
        Self { lat_deg: None, lon_deg: None, height_m: 0.0, from: None, to: None, step_s: 600.0 }
    }
}

/// The tide's effect on gravity.
pub fn tide(_survey: &Survey, _settings: &Settings, _options: &TideOptions) -> Result<Document> {
    Err(Error::new("tide is not available in this build"))
}
