//! Sparse weighted least squares with a selected inverse and variance components.
//!
//! The solver knows rows, columns and variances, and nothing of what they stand for. A
//! [`Problem`] is analysed once into a [`Pattern`] and then solved for as many sets of variance
//! components as needed. Nothing is dense in the size of the problem. The design matrix is a CSR
//! matrix of the crate sprs. A call that breaks a rule of the solver ends in [`Error::Invalid`].
//!
//! ```
//! use microgal_solver::{Pattern, Problem, Role, Variance};
//!
//! // Three differences around a triangle whose first corner is held at zero.
//! let mut problem = Problem::default();
//! let [b, c] = [(); 2].map(|()| problem.add_column(Role::Shared));
//! problem.add_row(&[(b, 1.0)], 10_000.0, Variance::fixed(100.0));
//! problem.add_row(&[(c, 1.0), (b, -1.0)], 5_000.0, Variance::fixed(100.0));
//! problem.add_row(&[(c, -1.0)], -15_030.0, Variance::fixed(100.0));
//!
//! let solution = Pattern::analyse(problem)?.solve(&[])?;
//! assert!((solution.value(b) - 10_010.0).abs() < 1e-9);
//! let variance = solution.covariance().variance_of(&[(c, 1.0), (b, -1.0)]);
//! assert!(variance.is_some_and(|variance| (variance - 200.0 / 3.0).abs() < 1e-9));
//! # Ok::<(), microgal_solver::Error>(())
//! ```

mod band;
mod bisection;
mod block;
mod blocking;
mod column;
mod combinations;
mod component;
mod covariance;
mod dense;
mod dissection;
pub mod distribution;
mod error;
mod factor;
mod families;
mod frontal;
mod hypergraph;
mod information;
mod likelihood;
mod lists;
mod many;
mod memory;
mod ordering;
mod partition;
mod pattern;
mod posterior;
mod problem;
mod reml;
#[doc(hidden)]
pub mod score;
mod solution;
mod structure;
mod supernodal;
mod symbolic;
mod tree;
mod variance;

pub use column::{Column, Role};
pub use component::{Component, Estimation, Prior};
pub use covariance::Covariance;
pub use error::Error;
pub use pattern::Pattern;
#[doc(hidden)]
pub use posterior::next_variances;
pub use problem::Problem;
pub use reml::estimate_variances;
pub use solution::{Probes, Solution};
pub use variance::Variance;
