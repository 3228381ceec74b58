//! The one definition behind parsing, help, completions and the man page.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ValueHint, value_parser};
use clap_complete::Shell;
use microgal_analysis::DiffOptions;

use super::flags;
use crate::keys::{Key, ValueType};
use crate::obeyed::obeys;
use crate::project::Project;
use crate::{Command, simulate};

/// Each command's name, purpose and example.
const COMMANDS: [[&str; 3]; 15] = [
    [
        "adjust",
        "Adjust a network by least squares, over one campaign or many",
        "adjust field/*.dat --control control.csv --robust --out result",
    ],
    ["read", "Show field files as one table of readings", "read day1.dat --csv > day1.csv"],
    ["init", "Write a commented project file for a set of files", "init field/ --time-zone +08:00"],
    [
        "check",
        "Find the ties to measure again, while still in the field",
        "check today/*.dat --meter-spread-ugal 50",
    ],
    [
        "plan",
        "Predict the precision of a schedule, and propose the days that improve it most",
        "plan project.toml --extra-days 2 --absolute 3 --out plan",
    ],
    [
        "runs",
        "Compute the classical ledger of each run",
        "runs project.toml --scheme triple --save-ties ties.csv",
    ],
    [
        "gradient",
        "Compute vertical gradients from readings or differences at several heights",
        "gradient tower.csv",
    ],
    [
        "pressure-test",
        "Find a meter's pressure coefficient from chamber readings",
        "pressure-test chamber.csv",
    ],
    [
        "compare-meters",
        "Adjust each meter alone and compare the station values",
        "compare-meters project.toml --out comparison",
    ],
    [
        "tide",
        "Compute the tide at a table of times and places, or over a span",
        "tide --lat-deg 48.2 --lon-deg 16.4 --from 2024-04-08T00:00Z --to 2024-04-09T00:00Z",
    ],
    [
        "diff",
        "Compare two results against tolerances",
        "diff stored.json result --tolerance-ugal 1",
    ],
    [
        "simulate",
        "Write a simulated project with known truth",
        "simulate --stations 60 --meters 2 --campaigns 2 --seed 1 --out trial",
    ],
    ["schema", "Print the JSON Schema of results or of project files", "schema project"],
    ["completions", "Print a shell's completion script", "completions bash > microgal.bash"],
    ["man", "Print the man page, or write one per command", "man > microgal.1"],
];

const STATUS: &str = "Exit status: 0 done; 1 done, and a limit was exceeded (check, diff); \
                      2 the input or the call is wrong.";

/// The whole command. If `chosen` names one of its commands, the others' flags are not built.
pub(super) fn definition(chosen: Option<&str>) -> clap::Command {
    let chosen = chosen.filter(|chosen| COMMANDS.iter().any(|[name, ..]| name == chosen));
    let commands = COMMANDS.iter().filter(|[name, ..]| chosen.is_none_or(|chosen| chosen == *name));
    clap::Command::new("microgal")
        .bin_name("microgal")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .after_help(format!("{STATUS}\n\nExample:\n  microgal adjust project.toml --out result"))
        .subcommands(commands.map(|[name, about, example]| {
            let command = clap::Command::new(name).about(about).args_override_self(true);
            command.args(arguments(name)).after_help(format!("Example:\n  microgal {example}"))
        }))
}

fn arguments(name: &str) -> Vec<Arg> {
    let inputs = path("inputs")
        .value_name("INPUT")
        .action(ArgAction::Append)
        .help("One project file, or any data files, folders and patterns");
    if let Some(command) = Command::named(name) {
        let ties = option("save-ties", "FILE", "Write the increments as a ties table for adjust");
        let design =
            option("save-design", "DIR", "Write the design matrix, its rows and its columns");
        let covariance = option("save-covariance", "FILE", "Write the stations' covariance as CSV");
        let stations =
            option("save-stations", "FILE", "Write the profiles as a station list for adjust");
        let own = [
            (Command::Runs, ties),
            (Command::Gradient, stations),
            (Command::Adjust, design),
            (Command::Adjust, covariance),
        ]
        .into_iter();
        let own = own.filter_map(|(owner, flag)| (owner == command).then_some(flag)).collect();
        let flags = project_flags(command, |section, key| obeys(command, section, key));
        return [vec![inputs], outputs(), own, flags].concat();
    }
    match name {
        "init" => {
            let out =
                option("out", "PATH", "The file to write, or its folder [default: project.toml]");
            let inputs = inputs.required(true).help("Data files, folders and patterns");
            // It obeys every key, by writing it into the project.
            [vec![inputs, out, json()], project_flags(Command::Adjust, |_, _| true)].concat()
        }
        "diff" => {
            let results = path("inputs").value_names(["OLD", "NEW"]).num_args(2).required(true);
            let results = results.help("Two results: JSON files, or folders of --out");
            [vec![results], outputs(), flags_of(ValueType::of::<DiffOptions>().keys())].concat()
        }
        "simulate" => {
            let out = option("out", "DIR", "The folder for the project, its data and truth.csv");
            [vec![out.required(true), json()], flags_of(simulate::value_type().keys())].concat()
        }
        "schema" => vec![
            Arg::new("of")
                .value_name("result|project")
                .value_parser(["result", "project"])
                .required(true),
        ],
        "completions" => vec![Arg::new("shell").value_parser(value_parser!(Shell)).required(true)],
        _ => vec![option("out", "DIR", "Write a page for each command into this folder")],
    }
}

fn path(id: &'static str) -> Arg {
    Arg::new(id).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::AnyPath)
}

fn option(long: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    path(long).long(long).value_name(value_name).help(help)
}

fn switch(long: &'static str, help: &'static str) -> Arg {
    Arg::new(long).long(long).action(ArgAction::SetTrue).help(help)
}

fn json() -> Arg {
    switch("json", "Print the result as one JSON document")
}

fn outputs() -> Vec<Arg> {
    let table = Arg::new("table").long("table").value_name("NAME").conflicts_with("json");
    vec![
        json(),
        switch("csv", "Print the main table as CSV").conflicts_with("json"),
        table.help("Print the table of this name as CSV"),
        option("out", "DIR", "Write result.json, a CSV file per table and report.html"),
    ]
}

fn flags_of(keys: &[Key]) -> Vec<Arg> {
    keys.iter().flat_map(flags::of_key).collect()
}

/// Every command takes every key, as it takes any project file, and shows those that it obeys.
fn project_flags(command: Command, obeyed: impl Fn(&str, &str) -> bool) -> Vec<Arg> {
    let mut arguments = Vec::new();
    for (section, key) in Project::keys(command).plain() {
        if section.is_empty() && Project::is_section(key) {
            continue;
        }
        let heading = match section {
            "" => "Input",
            "reduce" => "Reductions",
            "model" => "Model",
            "report" => "Report",
            _ => "This command",
        };
        for flag in flags::of_key(key) {
            let hidden = flag.is_hide_set() || !obeyed(section, &key.name);
            arguments.push(flag.help_heading(heading).hide(hidden));
        }
    }
    let set = Arg::new("set").long("set").value_name("KEY=VALUE").action(ArgAction::Append);
    let example =
        if obeyed("meter", "scale") { "meter.C098.scale=1.00009" } else { "columns.time=Zeit" };
    arguments.push(set.help(format!("Set any key of the project file, as in {example}")));
    arguments
}
