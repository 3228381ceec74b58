//! The `microgal` command as a user meets it, a module per topic.
#![allow(clippy::unwrap_used)]

mod sandbox;
