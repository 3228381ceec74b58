//! The commands of microgal, each from a survey to result tables.

mod adjust;
mod check;
mod classical;
mod compare_meters;
mod diff;
mod faults;
mod gradient;
mod plan;
mod plane;
mod pressure_test;
mod read;
mod runs;
mod tide;

pub use adjust::{Kept, adjust, adjust_keeping};
pub use check::{CheckOptions, check};
pub use compare_meters::compare_meters;
pub use diff::{DiffOptions, diff};
pub use gradient::{Body, GradientOptions, gradient};
pub use plan::{Objective, PlanOptions, plan};
pub use pressure_test::pressure_test;
pub use read::read;
pub use runs::{RunsOptions, Scheme, runs};
pub use tide::{TideOptions, tide};
