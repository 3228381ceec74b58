//! The `microgal` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(microgal::cli::main(std::env::args_os()))
}
