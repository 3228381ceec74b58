//! The `[reduce]` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Where the tide comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TideModel {
    /// The file's; else the precise tide; else what the meter applied; else none, with a warning.
    #[default]
    Auto,
    /// The body tide of an elastic, rotating, ellipsoidal Earth.
    Precise,
    /// Longman's formulas of 1959.
    Longman,
    /// The `tide_ugal` column, or a tide series.
    File,
    /// What the meter applied.
    Meter,
    /// No tide.
    None,
}

/// The word `standard`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum StandardAtmosphere {
    /// The standard atmosphere.
    Standard,
}

/// A network's own law: 10 mmHg per `(elevation − reference_m)·slope + m_per_10_mmhg` metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PressureFit {
    /// The elevation at which `m_per_10_mmhg` holds.
    pub reference_m: f64,
    /// The climb over which pressure falls by 10 mmHg.
    pub m_per_10_mmhg: f64,
    /// How that climb grows per metre of elevation.
    #[serde(default)]
    pub slope: f64,
}

/// How pressure follows from elevation where no barometer was read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "\"standard\", or { reference_m, m_per_10_mmhg, slope }")]
#[non_exhaustive]
pub enum PressureFromElevation {
    /// The standard atmosphere.
    Standard(StandardAtmosphere),
    /// A fit to the network.
    Fit(PressureFit),
}

/// The reductions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReduceSettings {
    /// Where the tide comes from.
    pub tide: TideModel,
    /// A TSF file with the tide's effect at each station.
    pub tide_file: Option<String>,
    /// Part of the name of the channel to take from it, where a station has several.
    pub tide_channel: Option<String>,
    /// A BLQ file of ocean-loading coefficients.
    pub ocean_loading: Option<String>,
    /// Whether to correct for the atmosphere's attraction, where pressure was measured.
    pub air_pressure: bool,
    /// What gravity loses for each hPa of air pressure above the normal.
    #[schemars(range(min = 0, max = 1))]
    pub air_ugal_per_hpa: f64,
    /// The date or the year to which gravity is reduced, by the stations' `rate_ugal_per_year`.
    #[schemars(schema_with = "epoch_schema")]
    pub epoch: Option<String>,
    /// How pressure follows from elevation where no barometer was read.
    pub pressure_from_elevation: Option<PressureFromElevation>,
    /// Leaves out readings tilted more than this about either axis.
    pub max_tilt_arcsec: Option<f64>,
    /// Leaves out readings whose samples scatter more than this.
    pub max_scatter_ugal: Option<f64>,
    /// Leaves out the readings in this first part of each occupation, but never its last.
    pub settling_s: Option<f64>,
}

/// A year is kept as text, as a date is.
fn epoch_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    schemars::json_schema!({ "type": ["string", "number", "null"] })
}

impl Default for ReduceSettings {
    fn default() -> Self {
        Self {
            tide: TideModel::Auto,
            tide_file: None,
            tide_channel: None,
            ocean_loading: None,
            air_pressure: true,
            air_ugal_per_hpa: 0.3,
            epoch: None,
            pressure_from_elevation: None,
            max_tilt_arcsec: None,
            max_scatter_ugal: None,
            settling_s: None,
        }
    }
}
