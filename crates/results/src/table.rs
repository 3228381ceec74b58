//! The view of a typed table as named columns, and the macros that declare both at once.

use microgal_survey::{Maybe, Name, Time};
use serde::{Deserialize, Deserializer};

/// One value of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A value that does not apply or cannot be estimated.
    Null,
    /// Yes or no.
    Bool(bool),
    /// A count or a line number.
    Count(u64),
    /// A finite number.
    Number(f64),
    /// Text, which may come from a user's file.
    Text(&'a str),
    /// A time.
    Time(Time),
}

/// Rows of flat values under named columns.
pub trait Table: Sync {
    /// The names of the columns.
    fn columns(&self) -> &'static [&'static str];
    /// The number of rows.
    fn rows(&self) -> usize;
    /// Replaces the contents of `cells` by those of a row.
    fn read_row<'a>(&'a self, row: usize, cells: &mut Vec<Cell<'a>>);
}

/// A table of a result.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct NamedTable<'a> {
    /// Its key in JSON, and the stem of its CSV file.
    pub name: &'static str,
    /// Whether JSON has it as one object, not as an array.
    pub single: bool,
    /// Its contents.
    pub table: &'a dyn Table,
}

pub(crate) trait Row: Sync {
    const COLUMNS: &'static [&'static str];
    fn push_cells<'a>(&'a self, cells: &mut Vec<Cell<'a>>);
}

/// A field of a result: a list of rows, or a single one.
pub(crate) trait Rows: Sync {
    type Row: Row;
    const SINGLE: bool;
    fn as_rows(&self) -> &[Self::Row];
}

impl<R: Row> Rows for Vec<R> {
    type Row = R;
    const SINGLE: bool = false;

    fn as_rows(&self) -> &[R] {
        self
    }
}

impl<T: Rows> Table for T {
    fn columns(&self) -> &'static [&'static str] {
        T::Row::COLUMNS
    }

    fn rows(&self) -> usize {
        self.as_rows().len()
    }

    fn read_row<'a>(&'a self, row: usize, cells: &mut Vec<Cell<'a>>) {
        cells.clear();
        self.as_rows()[row].push_cells(cells);
    }
}

pub(crate) fn named<'a, T: Rows>(name: &'static str, table: &'a T) -> NamedTable<'a> {
    NamedTable { name, single: T::SINGLE, table }
}

pub(crate) trait ToCell {
    fn to_cell(&self) -> Cell<'_>;
}

macro_rules! cells {
    ($($type:ty: |$value:ident| $cell:expr,)*) => {$(
        impl ToCell for $type {
            #[inline]
            fn to_cell(&self) -> Cell<'_> {
                let $value = self;
                $cell
            }
        }
    )*};
}

cells! {
    bool: |value| Cell::Bool(*value),
    u32: |value| Cell::Count(u64::from(*value)),
    usize: |value| Cell::Count(*value as u64),
    Maybe: |value| value.get().map_or(Cell::Null, Cell::Number),
    Name: |value| Cell::Text(value),
    Time: |value| Cell::Time(*value),
}

impl<T: ToCell> ToCell for Option<T> {
    #[inline]
    fn to_cell(&self) -> Cell<'_> {
        self.as_ref().map_or(Cell::Null, ToCell::to_cell)
    }
}

/// The name of a field without the `r#` that a keyword needs.
pub(crate) const fn column_name(field: &'static str) -> &'static str {
    match field.as_bytes() {
        [b'r', b'#', ..] => field.split_at(2).1,
        _ => field,
    }
}

/// Lets a stored result have `null` for any table or value.
pub(crate) fn null_as_default<'de, T, D>(deserializer: D) -> Result<T, D::Error>
where
    T: Deserialize<'de> + Default,
    D: Deserializer<'de>,
{
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// Declares row types. Columns may be added in any release, so a row is built by setters:
/// `Station::default().station("A").g_mgal(1.0)`.
macro_rules! rows {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[$field_doc])*
                #[serde(deserialize_with = "crate::table::null_as_default")]
                pub $field: $type,
            )*
        }

        impl $name {$(
            #[doc(hidden)]
            #[inline]
            #[must_use]
            pub fn $field(mut self, value: impl Into<$type>) -> Self {
                self.$field = value.into();
                self
            }
        )*}

        impl $crate::table::Row for $name {
            const COLUMNS: &'static [&'static str] =
                &[$($crate::table::column_name(stringify!($field))),*];

            fn push_cells<'a>(&'a self, cells: &mut Vec<$crate::Cell<'a>>) {
                cells.extend([$($crate::table::ToCell::to_cell(&self.$field)),*]);
            }
        }

        impl $crate::table::Rows for $name {
            type Row = Self;
            const SINGLE: bool = true;

            fn as_rows(&self) -> &[Self] {
                std::slice::from_ref(self)
            }
        }
    )*};
}

/// Declares the tables of one command.
macro_rules! tables {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[$field_doc])*
                #[serde(deserialize_with = "crate::table::null_as_default")]
                pub $field: $type,
            )*
        }

        impl $name {
            pub(crate) fn all(&self) -> Vec<$crate::NamedTable<'_>> {
                vec![$($crate::table::named(stringify!($field), &self.$field)),*]
            }
        }
    };
}
