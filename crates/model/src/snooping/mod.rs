//! Data snooping (Baarda 1968): testing for blunders and tares, and taking them out.

pub(crate) mod control;
pub(crate) mod scan;
pub(crate) mod search;
mod select;
