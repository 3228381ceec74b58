//! The readers, through the crate's public functions.
#![allow(clippy::unwrap_used)]

mod facts;
