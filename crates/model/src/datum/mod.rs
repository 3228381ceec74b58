//! What fixes the level of a network: its connection to control, or the mean of some stations.

pub(crate) mod connectivity;
mod parts;
pub(crate) mod s_transformation;
pub(crate) mod scale_datum;
