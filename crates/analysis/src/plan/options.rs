//! What the user can choose for `plan`.

use microgal_survey::{Error, Result, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// No plan has more days.
pub(super) const MOST_DAYS: u32 = 2000;

/// What a plan is to make small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// The root mean square of the stations' sds.
    #[default]
    Rms,
    /// The largest of them.
    Worst,
}

/// The options of `plan`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanOptions {
    /// A table of readings without their values, to be evaluated.
    pub schedule: Option<String>,
    /// The number of days to add to the campaign or the schedule, or to plan for a new network.
    #[schemars(range(min = 0, max = 2000))]
    pub extra_days: Option<u32>,
    /// Whether to plan the whole campaign anew, within the same hours.
    pub replan: bool,
    /// The number of days for `replan`, in place of the same hours.
    #[schemars(range(min = 1, max = 2000))]
    pub days: Option<u32>,
    /// The number of sites to rank for absolute measurements.
    #[schemars(range(min = 0, max = 1000))]
    pub absolute: Option<u32>,
    /// The sd of such a measurement; by default that of the control, or else 5.
    #[schemars(range(min = 0))]
    pub absolute_sd_ugal: Option<f64>,
    /// The longest day, from its first reading to its last.
    #[schemars(range(min = 0, max = 24))]
    pub hours_per_day: f64,
    /// What to make small.
    pub minimise: Objective,
    /// The stations whose sds count; by default, all.
    pub targets: Vec<String>,
    /// A table of `from`, `to` and `hours`, with legs that may be driven in either direction.
    pub legs: Option<String>,
    /// Allows legs that nobody has driven or listed, up to this length.
    #[schemars(range(min = 0))]
    pub new_legs_km: Option<f64>,
    /// What a new leg takes besides the drive; by default as in the past, or else 0.33.
    #[schemars(range(min = 0, max = 24))]
    pub leg_h: Option<f64>,
    /// What it takes for each km in a straight line; by default as in the past, or else 0.03.
    #[schemars(range(min = 0, max = 24))]
    pub leg_h_per_km: Option<f64>,
    /// The station at which the first day starts.
    pub start: Option<String>,
    /// The stations at which a day may end; by default, all.
    pub bases: Vec<String>,
    /// Whether a day may start elsewhere than the one before ended, after a drive that is not counted.
    pub transfers: bool,
    /// The meters that the crew carries; by default, those that travelled together longest.
    pub meters: Vec<String>,
    /// The campaign to start from; by default, the latest.
    pub campaign: Option<String>,
    /// The time of the first planned reading; by default, on the day after the last one made.
    pub first_day: Option<Time>,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            schedule: None,
            extra_days: None,
            replan: false,
            days: None,
            absolute: None,
            absolute_sd_ugal: None,
            hours_per_day: 10.0,
            minimise: Objective::Rms,
            targets: Vec::new(),
            legs: None,
            new_legs_km: None,
            leg_h: None,
            leg_h_per_km: None,
            start: None,
            bases: Vec::new(),
            transfers: false,
            meters: Vec::new(),
            campaign: None,
            first_day: None,
        }
    }
}

impl PlanOptions {
    /// The days to add.
    pub(super) fn extra(&self) -> usize {
        self.extra_days.unwrap_or(0) as usize
    }

    /// Whether any day is to be searched for.
    pub fn searches(&self) -> bool {
        self.replan || self.extra() > 0
    }

    pub(super) fn check(&self) -> Result<()> {
        let flaws = [
            (
                self.replan && self.extra() > 0,
                "`extra_days` adds to a campaign and `replan` replaces it; choose one, or give `replan` more `days`",
            ),
            (
                self.days.is_some() && !self.replan,
                "`days` is the budget of `replan`; to add days, use `extra_days`",
            ),
            (
                !(self.hours_per_day > 0.0 && self.hours_per_day <= 24.0),
                "`hours_per_day` must be above 0 and at most 24",
            ),
            (self.days.max(self.extra_days) > Some(MOST_DAYS), "a plan has at most 2000 days"),
        ];
        flaws.into_iter().find(|it| it.0).map_or(Ok(()), |(_, message)| Err(Error::new(message)))
    }
}
