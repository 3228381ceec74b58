//! The adjusted network, and the questions that it answers.

pub(crate) mod adjusted;
mod campaign_covariance;
mod dials;
pub(crate) mod differences;
pub(crate) mod export;
pub(crate) mod joint;
pub(crate) mod meters;
pub(crate) mod observations;
pub(crate) mod profile;
pub(crate) mod scale_test;
mod scale_warnings;
pub(crate) mod summary;
mod warnings;
