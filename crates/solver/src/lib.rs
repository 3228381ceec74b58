//! Sparse weighted least squares with a selected inverse and variance components.
