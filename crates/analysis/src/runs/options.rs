//! What the user can choose for `runs`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The way in which a run controls its drift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// From one control station to another.
    TwoBases,
    /// Back to the first station.
    ClosedLoop,
    /// With repeated stations.
    ForwardAndBack,
    /// Stations 1, 2, 1, 2, then 2, 3, 2, 3, and so on.
    Triple,
}

impl Scheme {
    /// Its name in options and results.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::TwoBases => "two-bases",
            Self::ClosedLoop => "closed-loop",
            Self::ForwardAndBack => "forward-and-back",
            Self::Triple => "triple",
        }
    }
}

/// The options of `runs`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RunsOptions {
    /// Overrides the scheme that each run is recognised as.
    pub scheme: Option<Scheme>,
}
