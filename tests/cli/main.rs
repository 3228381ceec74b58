//! The `microgal` command as a user meets it, a module per topic.
#![allow(clippy::unwrap_used)]

mod command;
mod diff;
mod init;
mod manual;
mod project;
mod sandbox;
mod simulate;
mod stored;
