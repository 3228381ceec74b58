//! The `microgal` command.

fn main() {}
