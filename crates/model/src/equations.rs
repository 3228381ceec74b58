//! The one loop that writes the observation equations of any list of terms.

use std::sync::Arc;

use microgal_solver::Problem;
use microgal_survey::Id;
use microgal_survey::units::UGAL_PER_MGAL;

use crate::model::Model;
use crate::noise::{Components, a_priori_noise};
use crate::specification::Specification;
use crate::system::{Context, Labels, Meter, Part, Row, RowKind, Source, System, TableTie};
use crate::system::{Term, Variance, Visit};
use crate::terms::{gravity::Gravity, station_errors::StationErrors};

/// Besides stations and a meter's properties, a block of random-walk drift shares up to this many
/// columns with its neighbours: the run's offset, and a level and a rate at either end.
const SHARED_BY_DRIFT: usize = 5;
/// A block of a convoy has at most this many occupations.
const CONVOY_BLOCK: usize = 44;

/// The terms of one specification, and where their unknowns and rows are in the solver's problem.
#[derive(Debug)]
pub(crate) struct Equations {
    pub gravity: Arc<Gravity>,
    pub station_errors: Option<StationErrors>,
    pub labels: Labels,
    pub components: Components,
    terms: Vec<(Part, Box<dyn Term>)>,
}

impl Equations {
    /// Writes the design matrix and the variances, which need no observed value.
    pub(crate) fn design(model: &Model, spec: &Specification) -> (Self, Problem) {
        let (context, terms) = (&model.context, model.terms(spec));
        let gravity = Gravity::new(context, spec, model.shared_by_campaigns(spec.change).is_none());
        let gravity = Arc::new(gravity);
        let station_errors = (context.errors.station_errors)
            .then(|| StationErrors::new(context, spec.change, Arc::clone(&gravity)));
        let mut all: Vec<&dyn Term> = vec![&*gravity, &model.calibration];
        all.extend(station_errors.iter().map(|term| term as &dyn Term));
        all.extend(terms.iter().map(|(_, term)| term.as_ref()));

        let mut system = System::new(context, spec);
        // Under a random walk an occupation has two steps of the drift, and often two more errors.
        let rows = if spec.drift.is_random_walk() { 5 } else { 2 };
        system
            .problem
            .reserve(rows * context.network.occupations.len() + context.network.ties.len());
        context.meters.iter().for_each(|meter| declare_noise(&mut system, meter));
        all.iter().for_each(|term| term.declare(&mut system));
        write_runs(&mut system, model, &all);
        write_ties(&mut system, &all);
        all.iter().for_each(|term| term.constrain(&mut system));
        let System { problem, labels, components, .. } = system;
        (Self { gravity, station_errors, labels, components, terms }, problem)
    }

    /// Adds what was measured to the rows of a design. Readings count from their run's first.
    pub(crate) fn observe(&self, context: &Context, observed: &mut [f64]) {
        let mut add = |kind, mgal: f64| {
            self.labels.row(kind).into_iter().for_each(|row| observed[row] += mgal * UGAL_PER_MGAL);
        };
        let reduced = |index: usize| context.network.occupations[index].reduced_mgal;
        for run in context.network.runs.iter().map(|run| &run.occupations) {
            for index in run.start + 1..run.end {
                add(RowKind::Occupation(index), reduced(index) - reduced(run.start));
                add(RowKind::Leg(index), reduced(index) - reduced(index - 1));
            }
        }
        for (index, tie) in context.network.ties.iter().enumerate() {
            add(RowKind::Tie(index), tie.reduced_mgal);
        }
        for (index, (value, _)) in context.control.iter().enumerate() {
            add(RowKind::Control(index), value.g_mgal - self.gravity.base_mgal);
        }
    }

    /// The rows of a meter's runs: its readings, the steps of its drift, and its errors at stations.
    pub(crate) fn run_rows(&self, context: &Context, meter: &Meter) -> impl Iterator<Item = usize> {
        use RowKind::{Jolt, KnotStep, Leg, Occupation, RateStep, StationError};
        let runs = &context.network.runs[meter.runs.clone()];
        let ends = runs.first().zip(runs.last());
        let own = ends.map_or(0..0, |(first, last)| first.occupations.start..last.occupations.end);
        let kinds = [Occupation, Leg, Jolt, KnotStep, RateStep, StationError];
        kinds.into_iter().flat_map(move |kind| self.labels.rows_from(kind(own.start), own.len()))
    }

    /// Makes `row` some parts of an occupation's equation.
    pub(crate) fn parts_at<'r>(&self, row: &'r mut Row, at: Visit, parts: &[Part]) -> &'r mut Row {
        row.clear();
        let wanted = self.terms.iter().filter(|(part, _)| parts.contains(part));
        wanted.for_each(|(_, term)| term.add_to(row, &at));
        row.known = 0.0;
        row
    }
}

/// Gives a meter a component for its occupations and one for its ties, if it has any.
fn declare_noise(system: &mut System, meter: &Meter) {
    let read = meter.occupations.iter().map(|it| a_priori_noise(it.sd_ugal, meter));
    let tied = meter.ties.iter().map(|(_, it)| a_priori_noise(it.sd_ugal, meter));
    let means = [read.len(), tied.len()].map(|count| count as f64);
    let means = [read.sum::<f64>() / means[0], tied.sum::<f64>() / means[1]];
    for (source, mean) in [Source::Noise, Source::TieNoise].into_iter().zip(means) {
        (!mean.is_nan()).then(|| system.components.declare(source, &[meter.index], mean));
    }
}

/// Writes the runs. Under a polynomial each is one block. Under a random walk, runs and convoys are
/// cut into blocks that the solver can eliminate whole.
fn write_runs(system: &mut System, model: &Model, terms: &[&dyn Term]) {
    let (context, spec) = (system.context, system.spec);
    let shared: usize = terms.iter().map(|term| term.shared_per_occupation()).sum();
    let (mut visits, mut rows) = (Vec::new(), Default::default());
    for run in 0..context.network.runs.len() {
        let last = Visit::last_of(context, spec, run);
        let length = if !spec.drift.is_random_walk() {
            visits.extend(last.so_far());
            usize::MAX
        } else if let Some(convoy) = model.convoys.at_turn_of(run) {
            let visit = |&[run, index]: &[u32; 2]| Visit {
                index: index as usize,
                ..Visit::last_of(context, spec, run as usize)
            };
            visits.extend(convoy.iter().map(visit));
            visits.len().div_ceil(visits.len().div_ceil(CONVOY_BLOCK).max(1)).max(1)
        } else {
            visits.extend(last.so_far());
            let room = Problem::MAX_SHARED_IN_BLOCK - SHARED_BY_DRIFT;
            (room.saturating_sub(model.calibration.columns(last.meter)) / shared).max(4)
        };
        for block in visits.chunks(length) {
            block.iter().for_each(|at| write_occupation(system, terms, *at, &mut rows));
            system.problem.end_block();
        }
        visits.clear();
    }
}

/// Writes the row of an occupation, or of the leg that ends there. The two rows are working space.
fn write_occupation(
    system: &mut System,
    terms: &[&dyn Term],
    at: Visit,
    [row, start]: &mut [Row; 2],
) {
    let noise = |at: Visit| a_priori_noise(at.occupation().sd_ugal, &at.context.meters[at.meter]);
    terms.iter().for_each(|term| term.declare_at(system, &at));
    row.clear();
    terms.iter().for_each(|term| term.add_to(row, &at));
    let (kind, variance): (fn(usize) -> RowKind, _) = match (at.spec.drift.by_legs(), at.previous())
    {
        (false, _) => (RowKind::Occupation, noise(at)),
        (true, None) => return,
        (true, Some(previous)) => {
            start.clear();
            terms.iter().for_each(|term| term.add_to(start, &previous));
            start.entries.iter().for_each(|&(unknown, factor)| row.add(unknown, -factor));
            row.known -= start.known;
            (RowKind::Leg, (noise(at) + noise(previous)) / 2.0)
        }
    };
    let (component, _) = system.component(Source::Noise, at.meter, 1.0);
    let variance = match terms.iter().map(|term| term.variance_at(&at)).sum() {
        0.0 => Variance::of(component, variance),
        known => Variance::fixed(known).plus(component, variance),
    };
    let new = system.add_row(kind(at.index), row, variance);
    // A leg's sd, and the test of an occupation between two legs, need these covariances.
    if let Some(last) = at.previous().and_then(|it| system.labels.row(kind(it.index))) {
        system.problem.couple_rows(last, new);
    }
}

fn write_ties(system: &mut System, terms: &[&dyn Term]) {
    let (context, spec, mut row) = (system.context, system.spec, Row::default());
    for (index, record) in context.network.ties.iter().enumerate() {
        let meter = record.instrument.index();
        let places = context.places.of_tie(context.network, record);
        let tie = TableTie { context, spec, record, index, meter, places };
        row.clear();
        terms.iter().for_each(|term| term.add_to_tie(&mut row, tie));
        let (component, _) = system.component(Source::TieNoise, meter, 1.0);
        let noise = a_priori_noise(record.sd_ugal, &context.meters[meter]);
        system.add_row(RowKind::Tie(index), &row, Variance::of(component, noise));
        system.problem.end_block();
    }
}
