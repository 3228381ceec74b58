//! Steps between the dial settings of a feedback meter.
//!
//! An error of the screw or its table belongs to the setting, so a return to a setting is a return
//! to its level. Between each two neighbouring settings of an instrument lies a *notch*. Its step
//! is in every reading at a higher setting, and is zero unless the data show otherwise. So ties
//! across a notch that nothing checks stay as they were measured.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::system::{Context, Meter, Role, Row, System, Term, Unknown, Visit};

/// No more notches than this are tested, since each test is a dense column.
const MAX_TESTED: usize = 500;

/// Two neighbouring settings of one instrument's dial, which some run passes between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notch {
    pub meter: usize,
    pub settings: [f64; 2],
    /// Whether the meter read a station on both sides. Without that, a misfit across the notch
    /// could as well be a wrong scale or a wrong control value.
    pub is_tested: bool,
}

/// The notches of a network, by instrument and then by setting.
#[derive(Clone, Debug, Default)]
pub(crate) struct DialSteps(pub Vec<Notch>);

impl DialSteps {
    pub(crate) fn find(context: &Context) -> Self {
        let mut all = Vec::from_iter(context.meters.iter().flat_map(|it| notches(context, it)));
        let tested = all.iter_mut().filter(|notch| notch.is_tested);
        tested.skip(MAX_TESTED).for_each(|notch| notch.is_tested = false);
        Self(all)
    }

    /// The notches between two settings of an instrument, and the sign of their steps on the way.
    pub(crate) fn between(&self, meter: usize, from: f64, to: f64) -> (Range<usize>, f64) {
        let passed =
            |dial| self.0.partition_point(|it| (it.meter, it.settings[1]) <= (meter, dial));
        (passed(from.min(to))..passed(from.max(to)), (to - from).signum())
    }
}

/// The setting at an occupation. One that logs none has the latest of its run, or else the first.
pub(crate) fn setting(at: Visit) -> Option<f64> {
    let network = at.context.network;
    let run = network.occupations_of(&network.runs[at.run]);
    let (so_far, later) = run.split_at(at.index - at.start + 1);
    so_far.iter().rev().chain(later).find_map(|occupation| occupation.dial.get())
}

fn notches(context: &Context, meter: &Meter) -> Vec<Notch> {
    let mut settings = Vec::from_iter(meter.occupations.iter().filter_map(|it| it.dial.get()));
    settings.sort_by(f64::total_cmp);
    settings.dedup();
    if settings.len() < 2 {
        return Vec::new();
    }
    // The lowest and the highest setting of each run and of each station, by rank.
    let (mut runs, mut stations) = (BTreeMap::new(), BTreeMap::new());
    for run in meter.runs.clone() {
        for visit in context.network.occupations_of(&context.network.runs[run]) {
            let Some(dial) = visit.dial.get() else { continue };
            let rank = settings.partition_point(|&setting| setting < dial);
            let (of_run, of_station) = (runs.entry(run), stations.entry(visit.station));
            for span in [of_run.or_insert(rank..rank), of_station.or_insert(rank..rank)] {
                *span = span.start.min(rank)..span.end.max(rank);
            }
        }
    }
    let passed = BTreeSet::from_iter(runs.into_values().flatten());
    let straddled = BTreeSet::from_iter(stations.into_values().flatten());
    let notch = |rank: usize| Notch {
        meter: meter.index,
        settings: [settings[rank], settings[rank + 1]],
        is_tested: straddled.contains(&rank),
    };
    passed.into_iter().map(notch).collect()
}

impl Term for DialSteps {
    fn declare(&self, system: &mut System) {
        for (index, _) in self.0.iter().enumerate().filter(|(_, notch)| notch.is_tested) {
            match system.spec.dial_steps.contains(&index) {
                true => system.declare(Unknown::DialStep(index), Role::Dense),
                false => system.declare(Unknown::DialProbe(index), Role::Probe),
            };
        }
        // One move of the dial may pass several steps, and its sd needs their covariances.
        let steps = &system.spec.dial_steps;
        for &step in steps {
            for &other in steps.range(..step).filter(|&&it| self.0[it].meter == self.0[step].meter)
            {
                system.couple(Unknown::DialStep(other), Unknown::DialStep(step));
            }
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        if self.0.binary_search_by_key(&at.meter, |notch| notch.meter).is_err() {
            return;
        }
        let Some((first, now)) = setting(at.first()).zip(setting(*at)) else { return };
        let (notches, sign) = self.between(at.meter, first, now);
        for index in notches.filter(|&index| self.0[index].is_tested) {
            row.add(Unknown::DialStep(index), sign);
            row.add(Unknown::DialProbe(index), sign);
        }
    }
}
