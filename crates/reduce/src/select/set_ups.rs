//! Which readings of a run belong to one set-up of the meter.

use microgal_survey::settings::Drift;
use microgal_survey::{Id, Maybe, MeterId, Reading, Result, Settings, Survey};

use super::in_zone;
use crate::names::alike;

/// A longer record is cut into occupations of this length, so that it can show the drift.
const LONGEST_H: f64 = 2.0;

/// The rule that joins readings. By default it goes by the labels of the readers alone.
#[derive(Default)]
pub(crate) struct SetUps {
    /// Rows without a label are joined over pauses of up to this length, unless it is zero.
    pause_h: f64,
    /// The declared tares in order of time, which no set-up spans.
    tares_ms: Vec<(i64, MeterId)>,
}

impl SetUps {
    /// Under smooth drift, a table's rows are joined as those of a meter's own file are.
    pub(crate) fn with_rows(survey: &Survey, settings: &Settings) -> Result<Self> {
        let model = settings.model.in_edition(settings.edition);
        if settings.drift() != Drift::Smooth {
            return Ok(Self::default());
        }
        let mut tares_ms = Vec::new();
        for tare in &settings.tares {
            let ms = in_zone(tare.time, settings)?.ms();
            let meters = survey.meters.all().iter().enumerate();
            let own =
                meters.filter(|(_, name)| tare.meter.as_ref().is_none_or(|it| alike(name, it)));
            tares_ms.extend(own.map(|(index, _)| (ms, Id::new(index))));
        }
        tares_ms.sort_unstable();
        Ok(Self { pause_h: model.set_up_pause_s.unwrap_or(0.0) / 3600.0, tares_ms })
    }

    /// The set-ups of a run, in order.
    pub(crate) fn of<'a, 'r>(
        &'a self,
        mut run: &'a [&'r Reading],
    ) -> impl Iterator<Item = &'a [&'r Reading]> + use<'a, 'r> {
        std::iter::from_fn(move || {
            let first = *run.first()?;
            let joined = run.array_windows().take_while(|[a, b]| self.goes_on(first, a, b));
            run.split_off(..1 + joined.count())
        })
    }

    /// Whether `b` follows `a` in the set-up that began with `first`.
    #[inline]
    fn goes_on(&self, first: &Reading, a: &Reading, b: &Reading) -> bool {
        let stance = |row: &Reading| {
            let logged = row.logged.as_ref();
            logged.map_or([Maybe::NONE; 3], |it| [it.top_height_m, it.dial, it.survey_line])
        };
        let is_soon = || {
            let duration_h = b.logged.as_ref().map_or(0.0, |it| it.duration_s.or(0.0) / 3600.0);
            self.pause_h > 0.0
                && b.time.hours_since(a.time) <= self.pause_h + duration_h
                && b.time.hours_since(first.time) <= LONGEST_H
        };
        let spans_a_tare = || {
            let later = &self.tares_ms[self.tares_ms.partition_point(|it| it.0 <= a.time.ms())..];
            later.iter().take_while(|it| it.0 <= b.time.ms()).any(|it| it.1 == a.meter)
        };
        (a.station, a.occupation, a.height_m) == (b.station, b.occupation, b.height_m)
            && stance(a) == stance(b)
            && (a.occupation.is_some() || is_soon())
            && !spans_a_tare()
    }
}
