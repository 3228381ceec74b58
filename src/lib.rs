//! Adjusts relative-gravimeter readings into gravity values with honest errors.
//!
//! A [`Job`] takes inputs, as paths or as tables in memory, and options by the keys of the project
//! file. It returns an [`Outcome`], which holds the result's tables and can save itself.
//!
//! ```
//! use microgal::Job;
//!
//! let readings = "station,time,reading
//!                 A,08:00,1000.000
//!                 B,09:00,1010.010
//!                 A,10:00,1000.020\n";
//! let outcome = Job::new()
//!     .table("loop.csv", readings)
//!     .table("control.csv", "station,g_mgal\nA,979000.000\n")
//!     .option("drift", "linear")
//!     .adjust()?;
//!
//! let stations = &outcome.adjustment().unwrap().stations;
//! let b = stations.iter().find(|row| &*row.station == "B").unwrap();
//! assert!((b.g_mgal.get().unwrap() - 979_010.0).abs() < 1e-6);
//! # Ok::<(), microgal::Error>(())
//! ```
//!
//! The stages can be used alone: [`Job::load`] gives a [`survey::Survey`], [`reduce`] makes a
//! network of it, [`model`] adjusts that, and [`solver`] is the sparse least squares beneath,
//! which knows no gravity.

mod campaigns;
#[doc(hidden)]
pub mod cli;
mod init;
mod inputs;
mod job;
mod keys;
mod obeyed;
mod outcome;
mod project;
mod simulate;

pub use job::{Command, Job};
pub use microgal_survey::{Diagnostic, Error, Result, Warning};
pub use outcome::{Outcome, Written};
pub use {
    microgal_model as model, microgal_reduce as reduce, microgal_results as results,
    microgal_solver as solver, microgal_survey as survey,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
