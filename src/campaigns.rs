//! Proposes campaigns where readings that name none lie far apart in time.

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::settings::{Change, Span};
use microgal_survey::units::MS_PER_DAY;
use microgal_survey::{Clock, Settings, Survey, Time, Warning, listed};

/// A longer pause in the field work ends a campaign.
pub(crate) const PAUSE_DAYS: i64 = 60;

/// The day of each reading that has a date and no campaign, counted from 1970.
pub(crate) fn days(survey: &Survey) -> impl Iterator<Item = i64> {
    let open = survey.readings.iter().filter(|row| row.campaign.is_none() && !row.disabled);
    let dated = open.filter(|row| row.time.clock() != Clock::TimeOfDay);
    dated.map(|row| row.time.ms().div_euclid(MS_PER_DAY))
}

/// Each named for its first month, and a day wider on either side, so that no zone cuts it short.
pub(crate) fn proposed(rising_days: &[i64]) -> BTreeMap<String, Span> {
    let midnight = |day: i64| Time::new(day * MS_PER_DAY, Clock::Local);
    let campaign = |days: &[i64]| {
        let (first, last) = (*days.first()?, *days.last()?);
        let name = midnight(first).civil().strftime("%Y-%m").to_string();
        Some((name, Span { from: midnight(first - 1), to: midnight(last + 2) }))
    };
    rising_days.chunk_by(|a, b| b - a <= PAUSE_DAYS).filter_map(campaign).collect()
}

/// Warns where an adjustment would take such readings for one campaign, and so hide any change.
pub(crate) fn merged(survey: &Survey, settings: &Settings) -> Option<Warning> {
    if !settings.campaigns.is_empty() || settings.model.change == Change::None {
        return None;
    }
    let mut last = None;
    let distinct: BTreeSet<i64> =
        days(survey).filter(|day| last.replace(*day) != Some(*day)).collect();
    let parts = proposed(&Vec::from_iter(distinct));
    (parts.len() > 1).then(|| {
        let message = format!(
            "The readings that start in {} lie over {PAUSE_DAYS} days apart, but are adjusted as one \
             campaign. To see changes, name the campaigns, as `microgal init` does; if gravity \
             stayed the same, say --change none.",
            listed(parts.keys())
        );
        Warning::new("one-campaign", message)
    })
}
