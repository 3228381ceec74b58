//! Drift as a polynomial in time, for each run or for each meter in a campaign.

use microgal_survey::{Occupation, Time};

use crate::meter::hours;
use crate::system::{Context, Role, Row, System, Term, Unknown, Visit};

type Power = fn(usize) -> Unknown;
const PER_RUN: &[Power] = &[Unknown::RunRate, Unknown::RunQuadratic, Unknown::RunCubic];
const PER_METER: &[Power] = &[Unknown::MeterRate, Unknown::MeterQuadratic, Unknown::MeterCubic];

#[derive(Debug)]
pub(crate) struct Polynomial {
    powers: &'static [Power],
    per_meter: bool,
    /// Per polynomial, the middle of its span and half its hours; none if no time passes in a run.
    spans: Vec<Option<(Time, f64)>>,
}

impl Polynomial {
    pub(crate) fn new(context: &Context, degree: usize, per_meter: bool) -> Self {
        let span = |all: &[Occupation], drifts: bool| {
            // A meter's runs may overlap in time, so its last reading need not be the latest.
            let half_h = all.iter().map(|it| it.time).max()?.hours_since(all[0].time) / 2.0;
            drifts.then(|| (all[0].time.plus_hours(half_h), half_h))
        };
        let (network, meters) = (context.network, &context.meters);
        let runs = network.runs.iter().map(|run| network.occupations_of(run));
        let (powers, spans) = match per_meter {
            true => (PER_METER, meters.iter().map(|it| span(it.occupations, it.drifts)).collect()),
            false => (PER_RUN, runs.map(|run| span(run, hours(run) > 0.0)).collect()),
        };
        Self { powers: &powers[..degree], per_meter, spans }
    }
}

impl Term for Polynomial {
    fn declare_at(&self, system: &mut System, at: &Visit) {
        let (own, role) =
            if self.per_meter { (at.meter, Role::Dense) } else { (at.run, Role::Local) };
        if at.previous().is_none() && self.spans[own].is_some() {
            self.powers.iter().for_each(|power| _ = system.declare(power(own), role));
        }
    }

    /// Adds `half_h · xᵏ`, where x runs from −1 to 1 over the span. That keeps the powers apart,
    /// and makes the first unknown the rate in the middle.
    fn add_to(&self, row: &mut Row, at: &Visit) {
        let own = if self.per_meter { at.meter } else { at.run };
        let Some((middle, half_h)) = self.spans[own] else { return };
        let x = |at: Visit| at.occupation().time.hours_since(middle) * half_h.recip();
        let (from, to, mut from_power, mut to_power) = (x(at.first()), x(*at), half_h, half_h);
        for power in self.powers {
            (from_power, to_power) = (from_power * from, to_power * to);
            row.add(power(own), to_power - from_power);
        }
    }
}
