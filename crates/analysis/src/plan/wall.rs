//! The clock by which the crew lives.

use microgal_survey::{Clock, Settings, Survey, Time, Zone};

/// The project's zone or, without one, the offset that its files had last.
pub(super) struct Wall<'a>(Option<&'a Zone>, Option<f64>);

impl<'a> Wall<'a> {
    pub(super) fn of(survey: &Survey, settings: &'a Settings) -> Self {
        Self(settings.time_zone.as_ref(), survey.clocks.last().map(|it| it.ahead_h))
    }

    /// How far it is ahead of a time in UTC, to the hour at which summer time changes.
    pub(super) fn ahead_h(&self, time: Time) -> Option<f64> {
        let local = Time::new(time.ms(), Clock::Local);
        let of_zone =
            self.0.and_then(|zone| zone.to_utc(local).ok()).map(|utc| local.hours_since(utc));
        of_zone.or(self.1).filter(|_| time.clock() == Clock::Utc)
    }

    /// A time that it shows, in UTC where that can be told.
    pub(super) fn to_utc(&self, time: Time) -> Time {
        let utc = Time::new(time.ms(), Clock::Utc);
        if time.clock() == Clock::Utc {
            time
        } else {
            utc.plus_hours(-self.ahead_h(utc).unwrap_or(0.0))
        }
    }
}
