//! Data snooping (Baarda 1968): testing for blunders and tares, and taking them out.

pub(crate) mod control;
pub(crate) mod dials;
pub(crate) mod evidence;
pub(crate) mod joint_rivals;
pub(crate) mod rivals;
pub(crate) mod scan;
pub(crate) mod search;
mod select;
