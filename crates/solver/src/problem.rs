//! A least-squares problem: its design matrix, the variance of each row, and what was observed.

use std::ops::Range;

use sprs::{CompressedStorage, CsMatI, CsMatViewI, CsVecViewI};

use crate::column::{Column, Role};
use crate::error::{Error, require};
use crate::lists::Lists;
use crate::variance::{FIXED, Variance};

/// sprs fixes a matrix's width before its first row, but columns are added between rows. The
/// stored matrix therefore has room for any column, and [`Problem::design`] shows its true width.
const ROOM: usize = u32::MAX as usize;
/// Few rows have more terms than this.
const USUAL_TERMS: usize = 5;
/// The same for the terms of a row's variance.
const USUAL_VARIANCE_TERMS: usize = 2;

/// Observation equations `Σ coefficient · column = observed`, each with its own independent error.
#[derive(Clone, Debug)]
pub struct Problem {
    design: CsMatI<f64, u32>,
    pub(crate) roles: Vec<Role>,
    pub(crate) observed: Vec<f64>,
    /// Per row, the terms of its variance.
    variances: Lists<(u32, f64)>,
    /// The number of components that those terms need.
    pub(crate) components: usize,
    has_overfull_variance: bool,
    pub(crate) block_ends: Vec<u32>,
    pub(crate) couples: Vec<[u32; 2]>,
    pub(crate) row_couples: Vec<[u32; 2]>,
    /// Space in which a new row is sorted.
    new_row: (Vec<u32>, Vec<f64>),
}

impl Default for Problem {
    fn default() -> Self {
        Self {
            design: no_rows(),
            roles: Vec::new(),
            observed: Vec::new(),
            variances: Lists::default(),
            components: 0,
            has_overfull_variance: false,
            block_ends: Vec::new(),
            couples: Vec::new(),
            row_couples: Vec::new(),
            new_row: Default::default(),
        }
    }
}

fn no_rows() -> CsMatI<f64, u32> {
    CsMatI::empty(CompressedStorage::CSR, ROOM)
}

impl Problem {
    /// A block with few local columns is eliminated as a whole only if it has no more others than
    /// this. Elimination links all of those, which pays only while they are few.
    pub const MAX_SHARED_IN_BLOCK: usize = 32;

    /// Makes room for about this many more rows, which saves copying them as the problem grows.
    pub fn reserve(&mut self, rows: usize) {
        self.design.reserve_outer_dim(rows);
        self.design.reserve_nnz(USUAL_TERMS * rows);
        self.observed.reserve(rows);
        self.variances.starts.reserve(rows);
        self.variances.items.reserve(USUAL_VARIANCE_TERMS * rows);
    }

    /// Adds an unknown.
    pub fn add_column(&mut self, role: Role) -> Column {
        self.roles.push(role);
        Column(self.roles.len() as u32 - 1)
    }

    /// Adds an observation and returns its number. A column named twice gets the sum.
    pub fn add_row(&mut self, terms: &[(Column, f64)], observed: f64, variance: Variance) -> usize {
        self.add_row_from(terms.iter().copied(), observed, variance)
    }

    /// The same as [`add_row`](Self::add_row), for terms that are made one by one.
    #[inline]
    pub fn add_row_from(
        &mut self,
        terms: impl Iterator<Item = (Column, f64)>,
        observed: f64,
        variance: Variance,
    ) -> usize {
        let (columns, coefficients) = &mut self.new_row;
        columns.clear();
        coefficients.clear();
        for (Column(column), coefficient) in terms {
            if columns.last().is_none_or(|&last| last < column) {
                columns.push(column);
                coefficients.push(coefficient);
                continue;
            }
            match columns.binary_search(&column) {
                Ok(at) => coefficients[at] += coefficient,
                Err(at) => {
                    columns.insert(at, column);
                    coefficients.insert(at, coefficient);
                }
            }
        }
        // The columns are sorted and distinct, which is all that sprs asks.
        let row = CsVecViewI::new(ROOM, &columns[..], &coefficients[..]);
        replace_with::replace_with(&mut self.design, no_rows, |rows| rows.append_outer_csvec(row));

        self.observed.push(observed);
        self.variances.push(variance.terms());
        for (component, _) in variance.terms().filter(|term| term.0 != FIXED) {
            self.components = self.components.max(component as usize + 1);
        }
        self.has_overfull_variance |= variance.has_too_many_terms();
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

    /// Asks for the covariances of one row's [`Role::Shared`] columns with those of another.
    pub fn couple_rows(&mut self, a: usize, b: usize) {
        self.row_couples.push([a as u32, b as u32]);
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.observed.len()
    }

    /// The design matrix, in compressed rows. Making this view takes a pass over its entries.
    pub fn design(&self) -> Result<CsMatViewI<'_, f64, u32>, Error> {
        let (shape, starts) = ((self.rows(), self.roles.len()), self.row_starts());
        CsMatViewI::try_new(shape, starts, self.columns(), self.coefficients())
            .map_err(|_| Error::Invalid(FOREIGN_COLUMN))
    }

    /// The columns and coefficients of a row, by rising column.
    #[inline]
    pub fn terms(&self, row: usize) -> impl Iterator<Item = (Column, f64)> + '_ {
        let entries = self.entries(row);
        let columns = self.columns()[entries.clone()].iter().map(|&column| Column(column));
        columns.zip(self.coefficients()[entries].iter().copied())
    }

    /// What a row observed.
    pub fn observed(&self, row: usize) -> f64 {
        self.observed[row]
    }

    /// What each row observed, to be changed. No covariance or redundancy depends on these values.
    pub fn observed_mut(&mut self) -> &mut [f64] {
        &mut self.observed
    }

    /// A row's variance for these components.
    #[inline]
    pub fn variance(&self, row: usize, components: &[f64]) -> f64 {
        let term = |&(component, factor): &(u32, f64)| match component {
            FIXED => factor,
            component => factor * components[component as usize],
        };
        self.variances.of(row).iter().map(term).sum()
    }

    /// Each component of a row's variance, with its factor.
    #[inline]
    pub(crate) fn components_of(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let terms = self.variances.of(row).iter().filter(|term| term.0 != FIXED);
        terms.map(|&(component, factor)| (component as usize, factor))
    }

    /// Forgets which covariances were asked for, which may save work where none is wanted.
    #[doc(hidden)]
    pub fn uncouple(&mut self) {
        (self.couples, self.row_couples) = Default::default();
    }

    /// Whether only their numbers differ, so that one analysis serves both.
    pub(crate) fn has_pattern_of(&self, other: &Self) -> bool {
        (&self.roles, &self.block_ends, &self.couples, &self.row_couples)
            == (&other.roles, &other.block_ends, &other.couples, &other.row_couples)
            && (self.row_starts(), self.columns()) == (other.row_starts(), other.columns())
    }

    /// Checks what the methods that build a problem cannot refuse.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let all_below = |numbers: &[u32], limit: usize| {
            numbers.iter().copied().max().is_none_or(|last| (last as usize) < limit)
        };
        let is_own = |columns| all_below(columns, self.roles.len());
        require(is_own(self.columns()) && is_own(self.couples.as_flattened()), FOREIGN_COLUMN)?;
        let rows_exist = all_below(self.row_couples.as_flattened(), self.rows());
        require(rows_exist, "a row that is coupled does not exist")?;
        require(!self.has_overfull_variance, "a variance has too many terms")
    }

    pub(crate) fn check_components(&self, components: &[f64]) -> Result<(), Error> {
        require(components.len() >= self.components, "a variance component has no value")
    }

    /// The column of each entry of the design matrix.
    #[inline]
    pub(crate) fn columns(&self) -> &[u32] {
        self.design.indices()
    }

    /// The value of each entry.
    #[inline]
    pub(crate) fn coefficients(&self) -> &[f64] {
        self.design.data()
    }

    #[inline]
    pub(crate) fn entries(&self, row: usize) -> Range<usize> {
        self.entries_of(&(row..row + 1))
    }

    #[inline]
    pub(crate) fn entries_of(&self, rows: &Range<usize>) -> Range<usize> {
        let starts = self.row_starts();
        starts[rows.start] as usize..starts[rows.end] as usize
    }

    #[inline]
    fn row_starts(&self) -> &[u32] {
        self.design.indptr().into_raw_storage()
    }
}

const FOREIGN_COLUMN: &str = "a column belongs to another problem";
