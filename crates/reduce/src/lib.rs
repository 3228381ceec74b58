//! From a [`Survey`] to a [`Network`]: calibration, tide, loading, pressure and height.

mod tide;

use microgal_survey::{Error, Network, Result, Settings, Survey};

pub use tide::{loading_ugal, longman_tide_ugal, precise_tide_ugal};

/// The reductions that an analysis can do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps {
    /// Whether readings are moved from the sensor down to the mark.
    pub height: bool,
    /// Whether the atmosphere's attraction is corrected, if the settings ask for it.
    pub air_pressure: bool,
    /// Whether the meters' own pressure coefficients are applied.
    pub meter_pressure: bool,
    /// Whether the readings of a set-up are averaged; otherwise each is its own occupation.
    pub merge_occupations: bool,
    /// Whether [`Network::corrections`] is filled.
    pub itemise: bool,
}

impl Steps {
    /// Every reduction, not itemised.
    pub const ALL: Self = Self {
        height: true,
        air_pressure: true,
        meter_pressure: true,
        merge_occupations: true,
        itemise: false,
    };
}

/// The pressure of the standard atmosphere.
pub fn normal_pressure_hpa(elevation_m: f64) -> f64 {
    1013.25 * (1.0 - 0.0065 * elevation_m / 288.15).powf(5.2559)
}

/// Reduces a survey.
pub fn reduce(_survey: &Survey, _settings: &Settings, _steps: Steps) -> Result<Network> {
    Err(Error::new("the reductions are not available in this build"))
}
