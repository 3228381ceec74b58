//! The one loop that writes the observation equations of any list of terms.

use std::ops::Range;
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
/// A block of a site has this many occupations. Their common noises make a longer one dear to invert.
const SITE_BLOCK: usize = 8;

/// The terms of one specification, and where their unknowns and rows are in the solver's problem.
#[derive(Debug)]
pub(crate) struct Equations {
    pub gravity: Arc<Gravity>,
    pub station_errors: Option<StationErrors>,
    pub labels: Labels,
    pub components: Components,
    /// Per meter, the rows that were written with its runs.
    pub run_rows: Vec<Range<usize>>,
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

        let (mut system, mut run_rows) = (System::new(context, spec), Vec::new());
        // An occupation has up to three rows: its own, and two steps of the drift.
        system.problem.reserve(3 * context.network.occupations.len() + context.network.ties.len());
        context.meters.iter().for_each(|meter| declare_noise(&mut system, meter));
        all.iter().for_each(|term| term.declare(&mut system));
        let shared: usize = all.iter().map(|term| term.shared_per_occupation()).sum();
        for meter in &context.meters {
            let room = Problem::MAX_SHARED_IN_BLOCK - SHARED_BY_DRIFT;
            let room = room.saturating_sub(model.calibration.columns(meter.index));
            let length = (room / shared).max(4);
            let length = if context.options.site.is_some() { SITE_BLOCK } else { length };
            let start = system.problem.rows();
            write_runs(&mut system, &all, meter, spec.drift.is_random_walk().then_some(length));
            all.iter().for_each(|term| term.after_runs(&mut system, meter));
            run_rows.push(start..system.problem.rows());
        }
        write_ties(&mut system, &all);
        all.iter().for_each(|term| term.constrain(&mut system));
        let System { problem, labels, components, .. } = system;
        (Self { gravity, station_errors, labels, components, run_rows, terms }, problem)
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

/// Writes a meter's runs. Each is one block, or is cut into blocks of `length` occupations.
fn write_runs(system: &mut System, terms: &[&dyn Term], meter: &Meter, length: Option<usize>) {
    let (context, spec) = (system.context, system.spec);
    let (component, _) = system.component(Source::Noise, meter.index, 1.0);
    let noise = |at: Visit| a_priori_noise(at.occupation().sd_ugal, meter);
    let (mut row, mut start) = (Row::default(), Row::default());
    for run in meter.runs.clone() {
        let mut last_row = None;
        for at in Visit::last_of(context, spec, run).so_far() {
            if length.is_some_and(|length| (at.index - at.start).is_multiple_of(length)) {
                system.problem.end_block();
            }
            terms.iter().for_each(|term| term.declare_at(system, &at));
            row.clear();
            terms.iter().for_each(|term| term.add_to(&mut row, &at));
            let (kind, variance) = match (spec.drift.by_legs(), at.previous()) {
                (false, _) => (RowKind::Occupation(at.index), noise(at)),
                (true, None) => continue,
                (true, Some(previous)) => {
                    start.clear();
                    terms.iter().for_each(|term| term.add_to(&mut start, &previous));
                    start.entries.iter().for_each(|&(unknown, factor)| row.add(unknown, -factor));
                    row.known -= start.known;
                    (RowKind::Leg(at.index), (noise(at) + noise(previous)) / 2.0)
                }
            };
            let variance = match terms.iter().map(|term| term.variance_at(&at)).sum() {
                0.0 => Variance::of(component, variance),
                known => Variance::fixed(known).plus(component, variance),
            };
            let new = system.add_row(kind, &row, variance);
            // A leg's sd, and the test of an occupation between two legs, need these covariances.
            last_row.replace(new).inspect(|&last| system.problem.couple_rows(last, new));
        }
        system.problem.end_block();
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
