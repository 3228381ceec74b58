//! Simulated gravity networks with known truth.
