//! The `[model]` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How a meter's zero point moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Drift {
    /// It does not.
    None,
    /// At a steady rate.
    Linear,
    /// As a parabola in time.
    Quadratic,
    /// As a cubic in time.
    Cubic,
    /// With jolts and a wandering rate, whose sizes the data choose.
    #[default]
    Smooth,
}

/// How the rate of smooth drift goes from one run to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DriftForm {
    /// It carries on.
    Carried,
    /// It starts afresh, about the meter's mean rate.
    Cut,
    /// As in release 0.1: it carries on, unless the network is large.
    BySize,
}

/// What shares one drift polynomial.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DriftPer {
    /// A run.
    #[default]
    Run,
    /// A meter in a campaign.
    Meter,
}

/// What has independent errors, under polynomial drift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Errors {
    /// Each occupation.
    #[default]
    Readings,
    /// Each tie between consecutive occupations.
    Ties,
}

/// A property of a meter that the adjustment can estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Parameter {
    /// The scale factor.
    Scale,
    /// The pressure coefficient.
    Pressure,
    /// The change of scale with temperature.
    Temperature,
    /// The screw's periodic errors, at the meter's `periods`.
    Periodic,
    /// A quadratic term of the scale.
    Nonlinear,
}

/// Where the weights come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variances {
    /// The data, by restricted maximum likelihood.
    #[default]
    Estimate,
    /// The files and the project; every sd is then a priori.
    Given,
}

/// What fixes the level of the network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Datum {
    /// The control values; without any, the network is free.
    #[default]
    Control,
    /// The mean of all stations is zero.
    Free,
    /// The mean of the stable stations is zero.
    Stable,
}

/// How gravity may differ between campaigns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Change {
    /// Freely: a value per station and campaign.
    #[default]
    Campaign,
    /// At a steady rate per station.
    Rate,
    /// Not at all.
    None,
}

/// What carries the scale from one campaign to the next, where control cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ScaleFrom {
    /// The meters.
    #[default]
    Meters,
    /// The stable stations, which hides any change that is in proportion to gravity.
    Stable,
}

/// The adjustment. The edition supplies the keys that are not given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelSettings {
    /// How a meter's zero point moves.
    pub drift: Drift,
    /// How the rate of smooth drift goes from run to run; `carried` in edition 2.
    pub drift_form: Option<DriftForm>,
    /// What shares one drift polynomial.
    pub drift_per: DriftPer,
    /// What has independent errors, under polynomial drift.
    pub errors: Errors,
    /// What to estimate for every meter.
    pub estimate: Vec<Parameter>,
    /// Where the weights come from.
    pub variance: Variances,
    /// Whether to find blunders and tares and take them out.
    pub robust: bool,
    /// What fixes the level of the network.
    pub datum: Datum,
    /// How gravity may differ between campaigns.
    pub change: Change,
    /// What carries the scale from one campaign to the next, where control cannot.
    pub scale_from: ScaleFrom,
    /// The prior sd of a scale that is not given, or 0 to hold such scales; 300 in edition 2.
    #[schemars(range(min = 0, max = 1e6))]
    pub scale_prior_ppm: Option<f64>,
    /// The least that an estimated scale is taken to move, or 0 for not at all; 50 in edition 2.
    #[schemars(range(min = 0, max = 1e6))]
    pub scale_change_ppm_per_sqrt_year: Option<f64>,
    /// Whether each meter has an error of its own at each station; true in edition 2.
    pub station_errors: Option<bool>,
    /// Whether meters that travel together share jolts; true in edition 2.
    pub shared_jolts: Option<bool>,
    /// Whether a set-up whose readings scatter unusually gets less weight; true in edition 2.
    pub restless_set_ups: Option<bool>,
    /// Whether a weak prior steadies the estimated variances; true in edition 2.
    pub variance_prior: Option<bool>,
    /// Whether the sds cover the choice between faults that look alike; true in edition 2.
    pub cover_rival_faults: Option<bool>,
    /// The longest pause between a table's rows of one set-up, or 0 to keep all apart; 900 by default.
    #[schemars(range(min = 0))]
    pub set_up_pause_s: Option<f64>,
    /// The largest error that an absolute meter's values share; for reports, 0 in edition 1 and 100 in 2.
    #[schemars(range(min = 0))]
    pub max_shared_sd_ugal: Option<f64>,
}

impl ModelSettings {
    /// These settings, with the values of an edition for the keys that are not given.
    #[must_use]
    pub fn in_edition(&self, edition: u32) -> Self {
        let later = edition > 1;
        let switch = |given: Option<bool>| given.or(Some(later));
        Self {
            scale_prior_ppm: self.scale_prior_ppm.or(Some(if later { 300.0 } else { 0.0 })),
            scale_change_ppm_per_sqrt_year: (self.scale_change_ppm_per_sqrt_year)
                .or(later.then_some(50.0)),
            drift_form: self.drift_form.or(Some(if later {
                DriftForm::Carried
            } else {
                DriftForm::BySize
            })),
            station_errors: switch(self.station_errors),
            shared_jolts: switch(self.shared_jolts),
            restless_set_ups: switch(self.restless_set_ups),
            variance_prior: switch(self.variance_prior),
            cover_rival_faults: switch(self.cover_rival_faults),
            set_up_pause_s: self.set_up_pause_s.or(Some(900.0)),
            max_shared_sd_ugal: self.max_shared_sd_ugal.or(Some(if later { 100.0 } else { 0.0 })),
            ..self.clone()
        }
    }
}
