//! The filters for tilt, scatter and settling.

use microgal_survey::settings::ReduceSettings;
use microgal_survey::{Maybe, Reading};

use super::{Cause, Record, Selection};

impl Selection<'_> {
    pub(crate) fn filter(&mut self, limits: &ReduceSettings) {
        if limits.max_tilt_arcsec.or(limits.max_scatter_ugal).or(limits.settling_s).is_none() {
            return;
        }
        for run in &mut self.runs {
            let mut kept = Vec::with_capacity(run.readings.len());
            for set_up in self.set_ups.of(&run.readings) {
                let last_sound = set_up.iter().rposition(|row| disturbance(row, limits).is_none());
                for (index, &reading) in set_up.iter().enumerate() {
                    let elapsed_s = (reading.time.ms() - set_up[0].time.ms()) as f64 / 1e3;
                    let settling = limits.settling_s.is_some_and(|limit| elapsed_s < limit)
                        && Some(index) != last_sound;
                    match disturbance(reading, limits).or(settling.then_some(Cause::Settling)) {
                        Some(cause) => self.left_out.push((Record::Reading(reading), cause)),
                        None => kept.push(reading),
                    }
                }
            }
            run.readings = kept;
        }
        self.runs.retain(|run| !run.readings.is_empty());
    }
}

fn disturbance(reading: &Reading, limits: &ReduceSettings) -> Option<Cause> {
    let logged = reading.logged.as_deref()?;
    let over = |value: Maybe, limit: Option<f64>| limit.is_some_and(|it| value.or(0.0).abs() > it);
    let tilts = [logged.tilt_x_arcsec, logged.tilt_y_arcsec];
    if tilts.into_iter().any(|tilt| over(tilt, limits.max_tilt_arcsec)) {
        return Some(Cause::Tilt);
    }
    over(logged.scatter_ugal, limits.max_scatter_ugal).then_some(Cause::Scatter)
}
