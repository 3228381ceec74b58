//! The rows and columns of a least-squares problem.

use std::ops::Range;

/// An unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Column(pub(crate) u32);

impl Column {
    /// Its number, in the order in which columns were added.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a column is treated. `Shared`, `Local` and `Dense` differ in speed alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// An ordinary unknown.
    Shared,
    /// One that is eliminated within its block, if all its rows lie in one small block.
    Local,
    /// One that has a large share of all rows, and is therefore ordered last.
    Dense,
    /// One that is held at zero, but for which the solution gives a score test.
    Probe,
}

/// A row's variance: the sum of up to two terms, each fixed or a multiple of a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variance {
    components: [u32; 2],
    factors: [f64; 2],
}

impl Variance {
    const FIXED: u32 = u32::MAX;

    /// A variance that is known.
    pub fn fixed(variance: f64) -> Self {
        Self { components: [Self::FIXED; 2], factors: [variance, 0.0] }
    }

    /// `factor` times a component.
    pub fn of(component: usize, factor: f64) -> Self {
        Self { components: [component as u32, Self::FIXED], factors: [factor, 0.0] }
    }

    /// Sets the second term to `factor` times a component.
    #[must_use]
    pub fn plus(mut self, component: usize, factor: f64) -> Self {
        (self.components[1], self.factors[1]) = (component as u32, factor);
        self
    }

    #[inline]
    pub(crate) fn at(&self, components: &[f64]) -> f64 {
        let term = |k: usize| match self.components[k] {
            Self::FIXED => self.factors[k],
            component => self.factors[k] * components[component as usize],
        };
        term(0) + term(1)
    }

    /// Each component of this variance, with the fraction of it that it makes up.
    #[inline]
    pub(crate) fn shares<'a>(
        &'a self,
        components: &'a [f64],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let total = self.at(components);
        (0..2).filter(|&k| self.components[k] != Self::FIXED).map(move |k| {
            let component = self.components[k] as usize;
            (component, self.factors[k] * components[component] / total)
        })
    }
}

/// Observation equations `Σ coefficient · column = observed`, each with its own independent error.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) roles: Vec<Role>,
    row_ends: Vec<u32>,
    pub(crate) columns: Vec<u32>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) observed: Vec<f64>,
    pub(crate) variances: Vec<Variance>,
    pub(crate) block_ends: Vec<u32>,
    pub(crate) couples: Vec<[u32; 2]>,
}

impl Problem {
    /// Adds an unknown.
    pub fn add_column(&mut self, role: Role) -> Column {
        self.roles.push(role);
        Column(self.roles.len() as u32 - 1)
    }

    /// Adds an observation and returns its number. A column named twice gets the sum.
    pub fn add_row(&mut self, terms: &[(Column, f64)], observed: f64, variance: Variance) -> usize {
        self.columns.extend(terms.iter().map(|(column, _)| column.0));
        self.coefficients.extend(terms.iter().map(|(_, coefficient)| coefficient));
        self.row_ends.push(self.columns.len() as u32);
        self.observed.push(observed);
        self.variances.push(variance);
        self.rows() - 1
    }

    /// Ends a block: consecutive rows that may share [`Role::Local`] columns.
    pub fn end_block(&mut self) {
        let rows = self.rows() as u32;
        if self.block_ends.last().copied().unwrap_or(0) < rows {
            self.block_ends.push(rows);
        }
    }

    /// Asks for the covariance of two columns that may share no row.
    pub fn couple(&mut self, a: Column, b: Column) {
        self.couples.push([a.0, b.0]);
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.observed.len()
    }

    /// The columns and coefficients of a row.
    pub fn terms(&self, row: usize) -> impl Iterator<Item = (Column, f64)> + '_ {
        self.entries(row).map(|entry| (Column(self.columns[entry]), self.coefficients[entry]))
    }

    /// What a row observed.
    pub fn observed(&self, row: usize) -> f64 {
        self.observed[row]
    }

    /// A row's variance for these components.
    pub fn variance(&self, row: usize, components: &[f64]) -> f64 {
        self.variances[row].at(components)
    }

    #[inline]
    pub(crate) fn entries(&self, row: usize) -> Range<usize> {
        self.entries_of(&(row..row + 1))
    }

    #[inline]
    pub(crate) fn entries_of(&self, rows: &Range<usize>) -> Range<usize> {
        let start = rows.start.checked_sub(1).map_or(0, |before| self.row_ends[before]);
        start as usize..self.row_ends[rows.end - 1] as usize
    }
}
