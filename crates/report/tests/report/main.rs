//! Every presentation of results that are built by hand, a module per topic.
#![allow(clippy::unwrap_used)]

mod change;
mod data;
mod folder;
mod odd;
mod page;
mod samples;
mod terminal;
