//! The `microgal` command as a user meets it, a module per topic.
#![allow(clippy::unwrap_used)]

mod architecture;
mod base_networks;
mod check;
mod classical;
mod command;
mod compare_meters;
mod design;
mod diff;
mod doubts;
mod field_data;
mod formats;
mod gradient;
mod init;
mod manual;
mod meaning;
mod options;
mod out;
mod pitfalls;
mod plan;
mod pressure_test;
mod profiles;
mod project;
mod read;
mod reductions;
mod report;
mod runs;
mod sandbox;
mod simulate;
mod stored;
mod strangers;
mod tide;
mod trust;
