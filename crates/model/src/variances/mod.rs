//! Which variance components are estimated, and which of them share one estimate.

pub(crate) mod akaike;
pub(crate) mod groups;
