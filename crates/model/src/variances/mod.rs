//! Which variance components are estimated, which of them share one estimate, and their priors.

pub(crate) mod akaike;
pub(crate) mod groups;
pub(crate) mod learnt;
pub(crate) mod prior;
pub(crate) mod scale_widths;
pub(crate) mod start;
