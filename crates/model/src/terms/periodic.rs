//! The errors of a measuring screw: a cosine and a sine of `2π · reading / period`, in µGal.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::system::{Context, Meter, Row, Term, Unknown, Visit};
use crate::terms::property::{Estimable, Property};

pub(super) const ESTIMABLE: Estimable = Estimable {
    name: "periodic terms",
    obstacle: "they need readings, and `periods` in the meter's section",
    prior: None,
    is_observed: |context, meter| !meter.runs.is_empty() && waves(context, meter).count() > 0,
    unknowns: |context, meter| {
        let properties = [Property::Cos, Property::Sin].into_iter().cycle();
        // `A·sin(x + φ)` is `A·sin φ·cos x + A·cos φ·sin x`.
        let given = |period: f64, lag: f64| {
            let own = meter.settings.screw.iter().flatten().filter(|it| it.period == period);
            own.fold(0.0, |sum, it| {
                sum + it.amplitude_ugal * (it.phase_deg.to_radians() + lag).sin()
            })
        };
        let waves = waves(context, meter).zip(properties);
        waves.map(|((wave, period, lag), of)| (wave, of(period), given(period, lag), 1.0)).collect()
    },
    term: |_| Box::new(Periodic),
};

/// The unknown, the period and the phase lag of each of a meter's cosines and sines.
fn waves(context: &Context, meter: &Meter) -> impl Iterator<Item = (Unknown, f64, f64)> {
    let unknowns = (meter.index..).step_by(context.meters.len()).map(Unknown::Periodic);
    let waves =
        meter.settings.periods.iter().flatten().flat_map(|&it| [(it, 0.0), (it, FRAC_PI_2)]);
    unknowns.zip(waves).map(|(unknown, (period, lag))| (unknown, period, lag))
}

#[derive(Debug)]
struct Periodic;

impl Term for Periodic {
    fn add_to(&self, row: &mut Row, at: &Visit) {
        for (unknown, period, lag) in waves(at.context, &at.context.meters[at.meter]) {
            row.add(unknown, at.since_first(|it| (TAU * it.reading / period - lag).cos()));
        }
    }
}
