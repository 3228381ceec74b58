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

/// The adjustment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelSettings {
    /// How a meter's zero point moves.
    pub drift: Drift,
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
}
