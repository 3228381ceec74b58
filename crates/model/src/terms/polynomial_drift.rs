//! Drift as a polynomial in time, for each run or for each meter in a campaign.

use microgal_survey::{Occupation, Time};

use crate::context::degree;
use crate::meter::hours;
use crate::system::{Context, Role, Row, System, Term, Unknown, Visit};

type Power = fn(usize) -> Unknown;
const PER_RUN: &[Power] = &[Unknown::RunRate, Unknown::RunQuadratic, Unknown::RunCubic];
const PER_METER: &[Power] = &[Unknown::MeterRate, Unknown::MeterQuadratic, Unknown::MeterCubic];

/// The polynomial that a run follows.
#[derive(Clone, Copy, Debug)]
struct Curve {
    powers: &'static [Power],
    /// The run or the meter whose unknowns those are, and their role.
    owner: (usize, Role),
    /// The middle of its span, and half its hours.
    span: (Time, f64),
}

/// Per run, its curve; none if no time passes in it.
#[derive(Debug)]
pub(crate) struct Polynomial(Vec<Option<Curve>>);

impl Polynomial {
    /// `usual` is the degree where neither the meter nor the run has one. A run that has its own
    /// also has its own curve.
    pub(crate) fn new(context: &Context, usual: usize, per_meter: bool) -> Self {
        let span = |all: &[Occupation], drifts: bool| {
            // A meter's runs may overlap in time, so its last reading need not be the latest.
            let half_h = all.iter().map(|it| it.time).max()?.hours_since(all[0].time) / 2.0;
            drifts.then(|| (all[0].time.plus_hours(half_h), half_h))
        };
        let (network, mut curves) = (context.network, Vec::new());
        for meter in &context.meters {
            let of_meter = meter.settings.drift.and_then(degree).unwrap_or(usual);
            let shared = per_meter.then(|| span(meter.occupations, meter.drifts)).flatten();
            curves.extend(meter.runs.clone().map(|index| {
                let (run, all) =
                    (&network.runs[index], network.occupations_of(&network.runs[index]));
                Some(match run.drift.and_then(degree) {
                    None if per_meter => Curve {
                        powers: &PER_METER[..of_meter],
                        owner: (meter.index, Role::Dense),
                        span: shared?,
                    },
                    own => Curve {
                        powers: &PER_RUN[..own.unwrap_or(of_meter)],
                        owner: (index, Role::Local),
                        span: span(all, hours(all) > 0.0)?,
                    },
                })
            }));
        }
        Self(curves)
    }
}

impl Term for Polynomial {
    fn declare_at(&self, system: &mut System, at: &Visit) {
        if let Some(Curve { powers, owner: (own, role), .. }) =
            self.0[at.run].filter(|_| at.previous().is_none())
        {
            powers.iter().for_each(|power| _ = system.declare(power(own), role));
        }
    }

    /// Adds `half_h · xᵏ`, where x runs from −1 to 1 over the span. That keeps the powers apart,
    /// and makes the first unknown the rate in the middle.
    fn add_to(&self, row: &mut Row, at: &Visit) {
        let Some(Curve { powers, owner: (own, _), span: (middle, half_h) }) = self.0[at.run] else {
            return;
        };
        let x = |at: Visit| at.occupation().time.hours_since(middle) * half_h.recip();
        let (from, to, mut from_power, mut to_power) = (x(at.first()), x(*at), half_h, half_h);
        for power in powers {
            (from_power, to_power) = (from_power * from, to_power * to);
            row.add(power(own), to_power - from_power);
        }
    }
}
