//! The result tables of microgal.
//!
//! Every command returns a [`Document`]. Its tables are typed, and each is also a [`Table`] of
//! named columns, which is all that JSON, CSV and Python need to present it.

#[macro_use]
mod table;

pub mod adjust;
pub mod check;
pub mod compare_meters;
#[doc(hidden)]
pub mod design;
pub mod diff;
mod document;
pub mod gradient;
mod load;
pub mod plan;
pub mod pressure_test;
pub mod read;
pub mod report;
pub mod runs;
pub mod tide;

pub use document::{Document, SCHEMA, Tables};
pub use table::{Cell, NamedTable, Table};
