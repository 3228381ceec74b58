//! From what a file's clock showed to the time of a reading.

use microgal_survey::{Clock, FileClock, Time, Zone, record};

use crate::intake::{Flaw, Intake};
use crate::repairs::Key;
use crate::text::Line;

const MS_PER_HOUR: f64 = 3_600_000.0;

/// What a file, or its format, says about its clock.
#[derive(Clone, Copy)]
pub(crate) enum Stated<'a> {
    Nothing,
    /// The meter keeps UTC as a rule, but its file does not say so.
    UsuallyUtc,
    /// The meter was set to be this far ahead of UTC.
    Setting(i64),
    /// Someone wrote this offset beside the time.
    Written(i64),
    /// A header names the zone.
    Zone(&'a Zone),
}

impl Intake<'_> {
    /// A date and time in UTC, by what is `stated` or else by `time_zone`, if either tells.
    #[inline]
    pub(crate) fn time(&self, ms: i64, stated: Stated) -> Result<Time, Flaw> {
        let shown = Time::new(ms, Clock::Local);
        Ok(match (stated, &self.input.settings.time_zone) {
            (Stated::Setting(ahead) | Stated::Written(ahead), _) => {
                Time::new(ms - ahead, Clock::Utc)
            }
            (Stated::Zone(zone), _) => zone.to_utc(shown)?,
            (Stated::Nothing | Stated::UsuallyUtc, Some(zone)) => {
                self.input.repairs.obey(Key::TimeZone);
                zone.to_utc(shown)?
            }
            (Stated::UsuallyUtc, None) => Time::new(ms, Clock::Utc),
            (Stated::Nothing, None) => shown,
        })
    }

    /// The same for a reading, whose clock the project may correct.
    #[inline]
    pub(crate) fn reading_time(
        &mut self,
        line: Line,
        ms: i64,
        stated: Stated,
    ) -> Result<Time, Flaw> {
        let (ms, input) = (ms + self.clock_offset_ms(), self.input);
        let kept = input.source.clock_zone.as_ref().or(input.settings.clock_zone.as_ref());
        let time = self.time(ms, kept.map_or(stated, Stated::Zone))?;
        let ahead_ms = ms - time.ms();
        if time.clock() == Clock::Utc && self.clock_ahead_ms.replace(ahead_ms) != Some(ahead_ms) {
            if kept.is_some() {
                input.repairs.obey(Key::ClockZone);
            }
            // UTC that someone wrote out is as deliberate as a key of the project.
            let is_declared = kept.is_some()
                || match stated {
                    // People give UTC for want of knowing better.
                    Stated::Nothing | Stated::UsuallyUtc => ahead_ms != 0,
                    Stated::Setting(_) => false,
                    Stated::Written(_) | Stated::Zone(_) => ahead_ms == 0,
                };
            let (origin, ahead_h) = (self.origin(line), ahead_ms as f64 / MS_PER_HOUR);
            self.survey.clocks.push(record!(FileClock { origin, ahead_h, is_declared }));
        }
        Ok(time)
    }

    /// What the project adds to the times of this file's readings.
    #[inline]
    pub(crate) fn clock_offset_ms(&self) -> i64 {
        (self.input.source.clock_offset_s * 1000.0) as i64
    }
}
