//! The design matrix in the making.

use microgal_solver::{Column, Problem, Role, Variance};

use crate::context::Context;
use crate::noise::{Components, Source};
use crate::specification::Specification;
use crate::system::labels::{Labels, RowKind, Unknown};

/// A linear combination of unknowns, plus a part that is known.
///
/// An unknown that was never declared is held at zero, so it adds nothing.
#[derive(Debug, Default)]
pub(crate) struct Row {
    pub entries: Vec<(Unknown, f64)>,
    pub known: f64,
    columns: Vec<(Column, f64)>,
}

impl Row {
    pub(crate) fn of(entries: impl IntoIterator<Item = (Unknown, f64)>) -> Self {
        Self { entries: entries.into_iter().collect(), ..Self::default() }
    }

    pub(crate) fn add(&mut self, unknown: Unknown, coefficient: f64) {
        self.entries.push((unknown, coefficient));
    }

    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.known = 0.0;
    }

    /// Its entries as the solver takes them.
    pub(crate) fn columns(&mut self, labels: &Labels) -> &[(Column, f64)] {
        self.columns.clear();
        labels.resolve(&self.entries).for_each(|entry| self.columns.push(entry));
        &self.columns
    }
}

/// The solver's problem, with a label on each column and row and a name on each variance.
///
/// It holds no measured value: until those are added, a row observes minus its known part.
pub(crate) struct System<'a> {
    pub context: &'a Context<'a>,
    pub spec: &'a Specification,
    pub problem: Problem,
    pub labels: Labels,
    pub components: Components,
}

impl<'a> System<'a> {
    pub(crate) fn new(context: &'a Context, spec: &'a Specification) -> Self {
        let (problem, labels) = Default::default();
        let components = Components::new(context.meters.len());
        Self { context, spec, problem, labels, components }
    }

    /// Gives an unknown a column unless it has one, and returns the column's number.
    pub(crate) fn declare(&mut self, unknown: Unknown, role: Role) -> usize {
        let column = self.labels.column(unknown).unwrap_or_else(|| self.problem.add_column(role));
        self.labels.name_column(unknown, column);
        column.index()
    }

    /// Declares an unknown that scatters about zero with this variance.
    pub(crate) fn declare_random(&mut self, unknown: Unknown, role: Role, variance: Variance) {
        let column = self.declare(unknown, role);
        self.add_condition(RowKind::Prior(column), &[(unknown, 1.0)], variance);
    }

    /// Adds the pseudo-observation that a linear combination is zero.
    pub(crate) fn add_condition(&mut self, kind: RowKind, sum: &[(Unknown, f64)], var: Variance) {
        let row = self.problem.add_row_from(self.labels.resolve(sum), 0.0, var);
        self.labels.name_row(kind, row);
    }

    /// Adds a row that may have a known part, and returns its number.
    pub(crate) fn add_row(&mut self, kind: RowKind, row: &Row, variance: Variance) -> usize {
        let terms = self.labels.resolve(&row.entries);
        let row = self.problem.add_row_from(terms, -row.known, variance);
        self.labels.name_row(kind, row);
        row
    }

    /// A meter's component, and `factor` times its a priori variance. If no term has declared the
    /// source, the solver refuses that variance.
    pub(crate) fn component(&self, source: Source, meter: usize, factor: f64) -> (usize, f64) {
        let component = self.components.find(source, meter);
        component.map_or((0, f64::NAN), |at| (at, self.components.all[at].a_priori * factor))
    }

    /// `factor` times the variance of one of a meter's sources.
    pub(crate) fn variance(&self, source: Source, meter: usize, factor: f64) -> Variance {
        let (component, a_priori) = self.component(source, meter, factor);
        Variance::of(component, a_priori)
    }

    /// Asks for the covariance of two unknowns that may share no row.
    pub(crate) fn couple(&mut self, a: Unknown, b: Unknown) {
        if let (Some(a), Some(b)) = (self.labels.column(a), self.labels.column(b)) {
            self.problem.couple(a, b);
        }
    }
}
