//! Smooth drift: `mean rate · t + ∫ w₁ dt + w₂`, where `w₁` (wander) and `w₂` (jolts) are random
//! walks whose variances grow by `q₁` and `q₂` an hour.
//!
//! Each occupation has a level `d` and a rate `r`. Neighbours are joined by two independent rows:
//! `Δr`, with variance `q₁Δt`, and `Δd − Δt·r̄`, with variance `q₂Δt + q₁Δt³/12`.

use crate::meter::{MIN_INTERVAL_H, hours};
use crate::system::Unknown::{DriftLevel, DriftRate, MeterRate, SharedJolt};
use crate::system::{Role, Row, RowKind, Source, System, Term, Visit};
use crate::terms::shared_jolts::SharedJolts;

#[derive(Debug)]
pub(crate) struct RandomWalk {
    /// Whether the rate carries on across runs; otherwise each starts afresh about a mean rate.
    pub carried: bool,
    pub shared: SharedJolts,
}

impl Term for RandomWalk {
    fn declare(&self, system: &mut System) {
        for meter in system.context.meters.iter().filter(|meter| !meter.runs.is_empty()) {
            let (own, wander) = ([meter.index], meter.settings.wander().powi(2));
            system.components.declare(Source::Jolts, &own, meter.settings.jolts().powi(2));
            system.components.declare(Source::Wander, &own, wander);
            if !self.carried {
                // This is the mean square of a random walk about its own mean.
                let spread = wander * hours(meter.occupations).abs() / 6.0;
                system.components.declare(Source::RateSpread, &own, spread);
                if meter.drifts {
                    system.declare(MeterRate(meter.index), Role::Dense);
                }
            }
        }
    }

    fn declare_at(&self, system: &mut System, at: &Visit) {
        let (meter, in_run) = (&at.context.meters[at.meter], at.previous().is_some());
        let (before, now) = (at.index.saturating_sub(1), at.index);
        let hours = hours(&at.context.network.occupations[before..=now]);
        let interval = hours.abs().max(MIN_INTERVAL_H);
        // A run's first level is zero, since its offset stands for it.
        if in_run {
            system.declare(DriftLevel(now), Role::Local);
        }
        if meter.drifts {
            system.declare(DriftRate(now), Role::Local);
            let (other, variance) = match in_run || self.carried {
                true => (DriftRate(before), system.variance(Source::Wander, at.meter, interval)),
                false => (MeterRate(at.meter), system.variance(Source::RateSpread, at.meter, 1.0)),
            };
            // A carried rate is free at the meter's first run. It is free at every run of a site,
            // since those may be months apart, with the meter at work elsewhere in between.
            let follows = at.run > meter.runs.start && at.context.options.site.is_none();
            if follows && self.carried && !in_run {
                // The run before may belong to a convoy that is written later.
                system.declare(other, Role::Local);
            }
            if in_run || !self.carried || follows {
                let step = [(other, -1.0), (DriftRate(now), 1.0)];
                system.add_condition(RowKind::RateStep(now), &step, variance);
            }
        }
        if in_run {
            let jolts = system.variance(Source::Jolts, at.meter, interval);
            let (wander, by) = system.component(Source::Wander, at.meter, interval.powi(3) / 12.0);
            let end = |at, sign| [(DriftLevel(at), sign), (DriftRate(at), hours / 2.0)];
            // An unknown that was never declared adds nothing.
            let shared = self.shared.before(now).unwrap_or(SharedJolt(now));
            let ([a, b], [c, d]) = (end(before, 1.0), end(now, -1.0));
            let step = [(shared, 1.0), a, b, c, d];
            system.add_condition(RowKind::Jolt(now), &step, jolts.plus(wander, by));
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.add(DriftLevel(at.index), 1.0);
    }
}
