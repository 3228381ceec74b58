//! The `microgal` command as a user meets it, a module per topic.
#![allow(clippy::unwrap_used)]

mod command;
mod diff;
mod field_data;
mod init;
mod manual;
mod pitfalls;
mod project;
mod read;
mod reductions;
mod sandbox;
mod simulate;
mod stored;
mod tide;
