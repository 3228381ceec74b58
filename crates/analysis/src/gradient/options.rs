//! What the user can choose for `gradient`.

use std::collections::BTreeMap;

use microgal_survey::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The options of `gradient`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GradientOptions {
    /// Takes all stations for levels of one site of this name.
    pub site: Option<String>,
    /// Stations with the height of every reading there, in place of the files' `height_m`.
    pub levels_m: BTreeMap<String, f64>,
    /// Heights above the mark: transfers gravity from the first to each of the others.
    pub transfer_m: Vec<f64>,
    /// The accepted sd of a difference, and difference between methods.
    #[schemars(range(min = 0))]
    pub tolerance_ugal: f64,
    /// Heights no further apart than this are one level.
    #[schemars(range(min = 0))]
    pub same_level_m: f64,
    /// Readings of different meters no further apart than this are taken at once.
    #[schemars(range(min = 0))]
    pub simultaneous_s: f64,
}

impl Default for GradientOptions {
    fn default() -> Self {
        Self {
            site: None,
            levels_m: BTreeMap::new(),
            transfer_m: Vec::new(),
            tolerance_ugal: 4.0,
            same_level_m: 0.025,
            simultaneous_s: 60.0,
        }
    }
}

impl GradientOptions {
    pub(super) fn check(&self) -> Result<()> {
        if self.transfer_m.len() == 1 {
            return Err(Error::new("a transfer needs two heights, as in --transfer-m 1.3,0"));
        }
        match self.levels_m.values().chain(&self.transfer_m).find(|height| !height.is_finite()) {
            Some(height) => Err(Error::new(format!("expected a height in metres, found {height}"))),
            None => Ok(()),
        }
    }
}
