//! The trait that each effect of the observation equation implements.

use microgal_survey::{Id, Occupation, ReducedTie, Run};

use crate::context::Context;
use crate::specification::Specification;
use crate::system::builder::{Row, System};

/// One effect on the readings. It implements only the methods that it needs.
pub(crate) trait Term: std::fmt::Debug + Send + Sync {
    /// Declares its variance components, and the unknowns that outlast a run.
    fn declare(&self, _system: &mut System) {}

    /// Declares the unknowns that begin at this occupation, and writes the pseudo-observations
    /// that tie them to earlier ones. It is called just before the occupation's own row is written.
    fn declare_at(&self, _system: &mut System, _at: &Visit) {}

    /// Adds its part of an occupation. A leg is its end less its start.
    fn add_to(&self, _row: &mut Row, _at: &Visit) {}

    /// The known variance that it adds to an occupation.
    fn variance_at(&self, _at: &Visit) -> f64 {
        0.0
    }

    /// The most unknowns that it shares with other runs, for each occupation.
    fn shared_per_occupation(&self) -> usize {
        0
    }

    /// Adds its part of a row of a ties table.
    fn add_to_tie(&self, _row: &mut Row, _tie: TableTie) {}

    /// Writes the rows that follow all readings and ties, such as priors and control.
    fn constrain(&self, _system: &mut System) {}
}

/// The part of the observation equation that a term is in, so that a result can show it alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Profile,
    Drift,
    Tare,
    /// An error that several observations share.
    SharedError,
    /// What no result shows per occupation.
    Other,
}

/// An occupation that knows its run and its neighbours. The numbers are indices into the network.
#[derive(Clone, Copy)]
pub(crate) struct Visit<'a> {
    pub context: &'a Context<'a>,
    pub spec: &'a Specification,
    pub meter: usize,
    pub run: usize,
    pub index: usize,
    /// The first occupation of its run.
    pub start: usize,
}

impl<'a> Visit<'a> {
    /// The last occupation of a run.
    pub(crate) fn last_of(context: &'a Context, spec: &'a Specification, run: usize) -> Self {
        let Run { occupations: own, instrument: meter, .. } = &context.network.runs[run];
        Self { context, spec, meter: meter.index(), run, index: own.end - 1, start: own.start }
    }

    /// Every occupation of its run up to itself, in order.
    pub(crate) fn so_far(self) -> impl Iterator<Item = Self> {
        (self.start..self.index + 1).map(move |index| Self { index, ..self })
    }

    pub(crate) fn occupation(self) -> &'a Occupation {
        &self.context.network.occupations[self.index]
    }

    pub(crate) fn place(self) -> usize {
        self.context.places.of_occupation(self.index)
    }

    /// The first occupation of its run.
    pub(crate) fn first(self) -> Self {
        Self { index: self.start, ..self }
    }

    /// The occupation before it in its run.
    pub(crate) fn previous(self) -> Option<Self> {
        (self.index > self.start).then(|| Self { index: self.index - 1, ..self })
    }

    /// A quantity here less the same at the run's start. Counting a coefficient from there keeps
    /// it small, and the run's offset takes up the rest.
    pub(crate) fn since_first(self, quantity: impl Fn(&Occupation) -> f64) -> f64 {
        quantity(self.occupation()) - quantity(self.first().occupation())
    }
}

/// A row of a ties table, with its index, its meter, and the places where it starts and ends.
#[derive(Clone, Copy)]
pub(crate) struct TableTie<'a> {
    pub context: &'a Context<'a>,
    pub spec: &'a Specification,
    pub record: &'a ReducedTie,
    pub index: usize,
    pub meter: usize,
    pub places: [usize; 2],
}
