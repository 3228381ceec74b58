//! The commands of microgal, each from a survey to result tables.

mod compare_meters;
mod diff;
mod gradient;
mod pressure_test;
mod runs;

pub use compare_meters::compare_meters;
pub use diff::{DiffOptions, diff};
pub use gradient::{GradientOptions, gradient};
pub use pressure_test::pressure_test;
pub use runs::{RunsOptions, Scheme, runs};
