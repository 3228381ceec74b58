//! The limits of `check`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The limits of `check`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CheckOptions {
    /// How far meters may be apart on a tie, after the pressure correction.
    #[schemars(range(min = 0))]
    pub meter_spread_ugal: f64,
    /// How far one meter's measurements of a tie, out and back, may be apart.
    #[schemars(range(min = 0))]
    pub out_back_ugal: f64,
    /// How far a loop of up to four ties may fail to close; it grows with the root of their number.
    #[schemars(range(min = 0))]
    pub misclosure_ugal: f64,
    /// How fast a meter may drift within a run.
    #[schemars(range(min = 0))]
    pub drift_ugal_per_h: f64,
    /// How often each station must be occupied in a campaign, by all meters together.
    pub min_occupations: u32,
    /// How far the tide that a meter logged may be from the one recomputed for it.
    #[schemars(range(min = 0))]
    pub meter_tide_ugal: f64,
    /// How far a meter's readings at one station may be apart in a run before it counts as failed.
    #[schemars(range(min = 0))]
    pub sensor_jump_mgal: f64,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            meter_spread_ugal: 75.0,
            out_back_ugal: 75.0,
            misclosure_ugal: 75.0,
            drift_ugal_per_h: 100.0,
            min_occupations: 2,
            meter_tide_ugal: 10.0,
            sensor_jump_mgal: 20.0,
        }
    }
}
