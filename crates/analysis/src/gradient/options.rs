//! What the user can choose for `gradient`.

use std::collections::BTreeMap;

use microgal_survey::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bodies::Body;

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
    /// The degree of gravity in height; by default 2 with a level between the ends, and otherwise 1.
    #[schemars(range(min = 1, max = 3))]
    pub degree: Option<u32>,
    /// Boxes and cylinders, such as a pier, whose pull is removed before the fit and restored after it.
    pub bodies: Vec<Body>,
    /// The sd of a measured height.
    #[schemars(range(min = 0, max = 0.1))]
    pub height_sd_m: f64,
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
            degree: None,
            bodies: Vec::new(),
            height_sd_m: 0.0,
        }
    }
}

impl GradientOptions {
    pub(super) fn check(&self) -> Result<()> {
        if self.transfer_m.len() == 1 {
            return Err(Error::new("a transfer needs two heights, as in --transfer-m 1.3,0"));
        }
        if self.degree.is_some_and(|degree| !(1..=3).contains(&degree)) {
            return Err(Error::new("the `degree` of a profile is 1, 2 or 3"));
        }
        for (number, body) in (1..).zip(&self.bodies) {
            body.check()
                .map_err(|cause| Error::new(format!("body {number} of `bodies`: {cause}")))?;
        }
        match self.levels_m.values().chain(&self.transfer_m).find(|height| !height.is_finite()) {
            Some(height) => Err(Error::new(format!("expected a height in metres, found {height}"))),
            None => Ok(()),
        }
    }
}
