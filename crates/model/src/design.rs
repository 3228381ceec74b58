//! Puts the terms together into one least-squares problem, and remembers what is where.

use std::collections::BTreeMap;
use std::ops::Range;

use microgal_solver::{Column, Problem, Role, Variance};
use microgal_survey::settings::{Change, Drift, DriftPer};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Id, Network, Run};

use crate::faults::{Fault, Suspect};
use crate::links;
use crate::plan::Plan;
use crate::terms::{Chain, Gravity, Linearisation, MeterTerms, Polynomial, Terms};
use crate::variances::{APriori, Kind, Noise};

/// A fault that was found keeps to its first estimate within this. It changes no result, but two
/// faults that explain the same misclosure then show as such, not as a singular matrix.
const FOUND_FAULT_SD_UGAL: f64 = 1e4;
/// The solver eliminates a block whose shared columns are about this few.
const BLOCK_WIDTH: usize = 27;
const NO_ROW: u32 = u32::MAX;

/// The forms of smooth drift, each cheaper to factor than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Smoothing {
    /// The rate carries on across runs.
    Carried,
    /// Each run's rate starts afresh.
    Cut,
    /// Straight lines join knots that are many occupations apart.
    Knots,
}

/// What may differ from one solution of a network to the next.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub drift: Drift,
    pub drift_per: DriftPer,
    pub smoothing: Smoothing,
    pub change: Change,
    /// The faults that get a column, each as it was found or, if it was declared, without.
    pub faults: BTreeMap<Fault, Option<Suspect>>,
    /// The control values that get next to no weight, while faults are looked for.
    pub loose_control: Vec<usize>,
    pub scales: Option<Linearisation>,
}

#[derive(Debug)]
pub(crate) enum DriftTerm {
    Polynomial(Polynomial),
    Smooth(Chain),
}

/// Where the unknowns and observations of a network are in its problem.
#[derive(Debug)]
pub(crate) struct Design {
    pub gravity: Gravity,
    pub meters: Vec<MeterTerms>,
    pub drift: DriftTerm,
    pub a_priori: APriori,
    /// Per run; empty where the errors are those of ties.
    pub offsets: Vec<Column>,
    /// Per instrument, the rate that its rows of ties tables get.
    pub tie_rates: Vec<Terms>,
    /// The size of each fault of the shape.
    pub faults: BTreeMap<Fault, Terms>,
    /// Per instrument, the rows of its runs.
    pub run_rows: Vec<Range<usize>>,
    pub first_tie_row: usize,
    pub first_control_row: usize,
    pub priors: usize,
    occupation_rows: Vec<u32>,
}

impl Design {
    pub(crate) fn new(plan: &Plan, shape: &Shape) -> (Self, Problem) {
        let network = plan.network;
        let mut problem = Problem::default();
        let mut builder = Builder {
            plan,
            shape,
            gravity: Gravity::new(plan, shape.change, &mut problem),
            meters: MeterTerms::all(plan, shape.scales.as_ref(), &mut problem),
            a_priori: APriori::new(network),
            problem,
            terms: Terms::new(),
            offsets: Vec::new(),
            faults: BTreeMap::new(),
            unanchored: Vec::new(),
            occupation_rows: Vec::with_capacity(network.occupations.len()),
        };
        let polynomial = |degree| {
            DriftTerm::Polynomial(Polynomial::new(degree, shape.drift_per, plan.model.errors))
        };
        let mut drift = match shape.drift {
            Drift::None => polynomial(0),
            Drift::Linear => polynomial(1),
            Drift::Quadratic => polynomial(2),
            Drift::Cubic => polynomial(3),
            _ if shape.smoothing == Smoothing::Knots => {
                DriftTerm::Polynomial(Polynomial::with_knots())
            }
            _ => DriftTerm::Smooth(Chain::new(shape.smoothing == Smoothing::Carried)),
        };

        let (mut tie_rates, mut run_rows) = (Vec::new(), Vec::new());
        for instrument in 0..network.instruments.len() {
            let (runs, start) = (runs_of(network, instrument), builder.problem.rows());
            tie_rates.push(match &mut drift {
                DriftTerm::Polynomial(polynomial) => polynomial.add_runs(&mut builder, runs),
                DriftTerm::Smooth(chain) => chain.add_runs(&mut builder, runs),
            });
            run_rows.push(start..builder.problem.rows());
        }
        let first_tie_row = builder.problem.rows();
        builder.add_ties(&mut tie_rates);

        let Builder {
            gravity,
            meters,
            a_priori,
            mut problem,
            offsets,
            faults,
            occupation_rows,
            ..
        } = builder;
        let first_control_row = problem.rows();
        gravity.add_control(plan, &shape.loose_control, &mut problem);
        gravity.add_pins(plan, shape.change, &mut problem);
        let priors = MeterTerms::add_priors(plan, &meters, &mut problem);
        links::couple_if_many(plan, shape.change, &gravity, &mut problem);
        let design = Self {
            gravity,
            meters,
            drift,
            a_priori,
            offsets,
            tie_rates,
            faults,
            run_rows,
            first_tie_row,
            first_control_row,
            priors,
            occupation_rows,
        };
        (design, problem)
    }

    /// An occupation's row or, where the errors are those of ties, that of the tie that ends there.
    #[inline]
    pub(crate) fn row(&self, occupation: usize) -> Option<usize> {
        Some(self.occupation_rows[occupation]).filter(|&row| row != NO_ROW).map(|row| row as usize)
    }

    /// Whether a row of a run is a tie, not an occupation.
    pub(crate) fn by_ties(&self) -> bool {
        self.offsets.is_empty()
    }

    /// Adds the drift from the start of a run to one of its occupations, tares included.
    #[inline]
    pub(crate) fn add_zero_point(
        &self,
        terms: &mut Terms,
        network: &Network,
        run: usize,
        to: usize,
    ) {
        let level = match &self.drift {
            DriftTerm::Polynomial(polynomial) => {
                polynomial.add_drift(terms, network, run, to);
                polynomial.level(network.runs[run].occupations.start, to)
            }
            DriftTerm::Smooth(chain) => chain.levels[to],
        };
        terms.extend(level.map(|column| (column, 1.0)));
    }
}

/// The runs of an instrument.
pub(crate) fn runs_of(network: &Network, instrument: usize) -> Range<usize> {
    let before = |limit| network.runs.partition_point(|run| run.instrument.index() < limit);
    before(instrument)..before(instrument + 1)
}

/// A problem in the making, with what every kind of drift needs to write its rows.
pub(crate) struct Builder<'a> {
    pub plan: &'a Plan<'a>,
    pub problem: Problem,
    /// The row being written.
    pub terms: Terms,
    shape: &'a Shape,
    gravity: Gravity,
    meters: Vec<MeterTerms>,
    a_priori: APriori,
    offsets: Vec<Column>,
    faults: BTreeMap<Fault, Terms>,
    /// Found faults that have a column and as yet no prior.
    unanchored: Vec<(Fault, f64)>,
    occupation_rows: Vec<u32>,
}

impl Builder<'_> {
    pub(crate) fn add_offset(&mut self, role: Role) -> Column {
        let column = self.problem.add_column(role);
        self.offsets.push(column);
        column
    }

    pub(crate) fn noise(&self, instrument: usize) -> Noise {
        self.a_priori.noise(instrument, Kind::Noise)
    }

    /// A variance component's number and its a priori variance.
    pub(crate) fn component(&self, instrument: usize, kind: Kind) -> (usize, f64) {
        (kind.of(instrument), self.a_priori.variance(instrument, kind))
    }

    #[inline]
    pub(crate) fn has(&self, fault: Fault) -> bool {
        self.shape.faults.contains_key(&fault)
    }

    /// A new column for the size of `fault`, if the shape has that fault.
    #[inline]
    pub(crate) fn fault_column(&mut self, fault: Fault) -> Option<Column> {
        let column = self.has(fault).then(|| self.problem.add_column(Role::Local))?;
        self.note_fault(fault, [(column, 1.0)]);
        Some(column)
    }

    pub(crate) fn note_fault(
        &mut self,
        fault: Fault,
        size: impl IntoIterator<Item = (Column, f64)>,
    ) {
        self.faults.insert(fault, size.into_iter().collect());
        if let Some(Some(found)) = self.shape.faults.get(&fault) {
            self.unanchored.push((fault, found.size.value));
        }
    }

    /// Starts the row of the occupation `to` with gravity and the meter's terms, and returns what
    /// it observed. The reading and the meter's terms count from the occupation `from`, and in a
    /// `tie` so does gravity.
    #[inline]
    pub(crate) fn start_row(&mut self, run: &Run, from: usize, to: usize, tie: bool) -> f64 {
        let [from, to] = [from, to]
            .map(|at| (&self.plan.network.occupations[at], self.plan.places.of_occupation(at)));
        self.terms.clear();
        let mut known = self.gravity.add_to(&mut self.terms, to.1, 1.0);
        if tie {
            known += self.gravity.add_to(&mut self.terms, from.1, -1.0);
        }
        known += self.meters[run.instrument.index()].add_difference(&mut self.terms, from, to);
        (to.0.reduced_mgal - from.0.reduced_mgal) * UGAL_PER_MGAL - known
    }

    #[inline]
    pub(crate) fn finish_occupation(&mut self, observed: f64, variance: Variance) {
        let row = self.problem.add_row(&self.terms, observed, variance);
        self.occupation_rows.push(row as u32);
        self.anchor_faults();
    }

    /// Passes an occupation that has no row.
    pub(crate) fn skip_occupation(&mut self) {
        self.occupation_rows.push(NO_ROW);
    }

    /// The number of a run's occupations that are sure to fit one block.
    pub(crate) fn block_length(&self, run: &Run) -> usize {
        let meter = self.meters[run.instrument.index()].width();
        (BLOCK_WIDTH.saturating_sub(meter) / self.gravity.width()).max(4)
    }

    /// Ends a run's block, and asks for the covariances that its legs and its tests will need.
    pub(crate) fn finish_run(&mut self, run: &Run, by_ties: bool) {
        self.problem.end_block();
        if by_ties || run.occupations.len() > self.block_length(run) {
            let apart = if by_ties { 2 } else { 1 };
            for to in run.occupations.clone().skip(apart) {
                let [from, to] = [to - apart, to].map(|at| self.plan.places.of_occupation(at));
                self.gravity.couple(&mut self.problem, from, to);
            }
        }
    }

    fn anchor_faults(&mut self) {
        for (fault, size) in self.unanchored.drain(..) {
            let variance = Variance::fixed(FOUND_FAULT_SD_UGAL.max(size.abs()).powi(2));
            self.problem.add_row(&self.faults[&fault], size, variance);
        }
    }

    /// Adds the rows of ties tables, with a rate for each meter that needs one and has none.
    fn add_ties(&mut self, rates: &mut [Terms]) {
        let network = self.plan.network;
        for (index, tie) in network.ties.iter().enumerate() {
            let instrument = tie.instrument.index();
            let places = self.plan.places.of_tie(network, tie);
            let blunder = self.fault_column(Fault::Tie(index));
            let terms = &mut self.terms;
            terms.clear();
            let known = self.gravity.add_to(terms, places[1], 1.0)
                + self.gravity.add_to(terms, places[0], -1.0)
                + self.meters[instrument].add_tie(terms, tie, places);
            let hours = tie.dt_h.or(0.0);
            if hours != 0.0 && self.shape.drift != Drift::None {
                if rates[instrument].is_empty() {
                    rates[instrument].push((self.problem.add_column(Role::Dense), 1.0));
                }
                terms.extend(rates[instrument].iter().map(|&(rate, share)| (rate, share * hours)));
            }
            terms.extend(blunder.map(|column| (column, 1.0)));
            let noise = self.a_priori.noise(instrument, Kind::Tie);
            let observed = tie.reduced_mgal * UGAL_PER_MGAL - known;
            self.problem.add_row(terms, observed, noise.variance(noise.of(tie.sd_ugal)));
            self.problem.end_block();
        }
        self.anchor_faults();
        self.problem.end_block();
    }
}
