//! Proposes campaigns where readings that name none lie far apart in time.

use std::collections::BTreeMap;

use microgal_survey::settings::Span;
use microgal_survey::{Clock, Survey, Time};

/// A longer pause in the field work ends a campaign.
pub(super) const PAUSE_DAYS: i64 = 60;
const MS_PER_DAY: i64 = 86_400_000;

/// The day of each reading that has a date and no campaign, counted from 1970.
pub(super) fn days(survey: &Survey) -> impl Iterator<Item = i64> {
    let open = survey.readings.iter().filter(|row| row.campaign.is_none() && !row.disabled);
    let dated = open.filter(|row| row.time.clock() != Clock::TimeOfDay);
    dated.map(|row| row.time.ms().div_euclid(MS_PER_DAY))
}

/// Each named for its first month, and a day wider on either side, so that no zone cuts it short.
pub(super) fn proposed(rising_days: &[i64]) -> BTreeMap<String, Span> {
    let midnight = |day: i64| Time::new(day * MS_PER_DAY, Clock::Local);
    let campaign = |days: &[i64]| {
        let (first, last) = (*days.first()?, *days.last()?);
        let name = midnight(first).civil().strftime("%Y-%m").to_string();
        Some((name, Span { from: midnight(first - 1), to: midnight(last + 2) }))
    };
    rising_days.chunk_by(|a, b| b - a <= PAUSE_DAYS).filter_map(campaign).collect()
}
