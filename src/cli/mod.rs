//! The `microgal` command. It lives in the library so that the Python package can install it too.

mod definition;
mod flags;
mod output;
mod reference;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use microgal_report as report;
use microgal_results::Table;
use microgal_survey::{Error, Result, listed};

use crate::inputs::PROJECT_FILE;
use crate::{Command, Job, Outcome, Written};
use output::{Progress, print, tell};

const DONE: u8 = 0;
const LIMIT_EXCEEDED: u8 = 1;
const REFUSED: u8 = 2;

/// Runs the command on the arguments, the program's name first, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = flags::join_booleans(arguments.into_iter().collect());
    let chosen = arguments.get(1).and_then(|name| name.to_str());
    let status = match definition::definition(chosen).try_get_matches_from(&arguments) {
        Ok(matches) => matches.subcommand().map_or(Ok(DONE), |(name, flags)| run(name, flags)),
        Err(usage) if usage.use_stderr() => Ok(usage.print().map_or(REFUSED, |()| REFUSED)),
        Err(help) => print(|_| help.print()).map(|()| DONE),
    };
    status.unwrap_or_else(|error| {
        tell("error", &error);
        REFUSED
    })
}

fn path<'a>(matches: &'a ArgMatches, id: &str) -> Option<&'a Path> {
    matches.try_get_one::<PathBuf>(id).ok().flatten().map(PathBuf::as_path)
}

fn run(name: &str, matches: &ArgMatches) -> Result<u8> {
    let inputs = matches.try_get_many::<PathBuf>("inputs").ok().flatten().into_iter().flatten();
    let job = flags::add_to(inputs.fold(Job::new(), Job::input), matches)?;
    let out = path(matches, "out");
    match name {
        "init" => announce(&job.init(out.unwrap_or(Path::new(PROJECT_FILE)))?, matches)?,
        "simulate" => announce(&job.simulate(out.unwrap_or(Path::new(".")))?, matches)?,
        "schema" => reference::schema(matches.get_one("of") == Some(&"project".to_owned()))?,
        "completions" => {
            matches.get_one("shell").copied().map_or(Ok(()), reference::completions)?
        }
        "man" => reference::man(out)?,
        _ => return compute(job, Command::named(name), matches),
    }
    Ok(DONE)
}

fn announce(written: &Written, matches: &ArgMatches) -> Result<()> {
    print(|out| match matches.get_flag("json") {
        true => writeln!(out, "{:#}", serde_json::to_value(written)?),
        false => write!(out, "{written}"),
    })
}

/// Runs a command on a survey or, without one, `diff`.
fn compute(job: Job, command: Option<Command>, matches: &ArgMatches) -> Result<u8> {
    let progress = Progress::new();
    let job = job.on_progress(progress.reporter());
    let design = path(matches, "save-design");
    let job = if design.is_some() { job.keep_design() } else { job };
    let covariance = path(matches, "save-covariance");
    let job = if covariance.is_some() { job.keep_covariance() } else { job };
    let outcome = match command {
        Some(command) => job.run(command)?,
        None => job.diff()?,
    };
    let table = chosen_table(&outcome, matches)?;
    progress.reporter()("writing");
    for (flag, table, lack) in SAVED_TABLES {
        path(matches, flag)
            .into_iter()
            .try_for_each(|file| save_table(&outcome, table, (flag, lack), file))?;
    }
    if let Some(folder) = path(matches, "out") {
        outcome.save(folder)?;
    }
    if let Some(folder) = design {
        outcome.save_design(folder)?;
    }
    if let Some(file) = covariance {
        outcome.save_covariance(file)?;
    }
    drop(progress);

    if matches.get_flag("json") {
        print(|out| outcome.write_json(out))?;
    } else if let Some(table) = table {
        print(|out| report::write_csv(table, out))?;
        for warning in outcome.warnings() {
            tell(&format!("warning [{}]", warning.code), &warning.message);
        }
    } else {
        let summary = report::summary(outcome.document(), output::wants_colour(&io::stdout()));
        print(|out| out.write_all(summary.as_bytes()))?;
    }
    let failures = listed(BTreeSet::from_iter(outcome.document().failures().map(|it| &it.code)));
    if !failures.is_empty() {
        tell("failed", &format!("`fail_on` covers the warnings {failures}"));
    }
    let status = if outcome.limit_exceeded() { LIMIT_EXCEEDED } else { DONE };
    // The process is about to end, and freeing a million rows would only delay that.
    std::mem::forget(outcome);
    Ok(status)
}

/// The table that `--table` names or, under `--csv`, the first that is more than a summary.
fn chosen_table<'a>(outcome: &'a Outcome, matches: &ArgMatches) -> Result<Option<&'a dyn Table>> {
    let tables = outcome.document().tables.all();
    let Some(name) = matches.get_one::<String>("table") else {
        let main = tables.iter().find(|table| !table.single).map(|named| named.table);
        return Ok(main.filter(|_| matches.get_flag("csv")));
    };
    outcome.table(name).map(Some).ok_or_else(|| {
        let names: Vec<&str> = tables.iter().map(|table| table.name).collect();
        Error::new(format!("--table: there is no table {name:?}, only {}", names.join(", ")))
    })
}

/// The flags that save a table as an input for `adjust`, each with what is said if that has no rows.
const SAVED_TABLES: [(&str, &str, &str); 2] = [
    ("save-ties", "increments", "there are no increments, which only triple runs (A B A B) give"),
    ("save-stations", "stations", "no profile could be fitted"),
];

fn save_table(
    outcome: &Outcome,
    name: &str,
    (flag, lack): (&str, &str),
    file: &Path,
) -> Result<()> {
    let table = outcome.table(name).filter(|table| table.rows() > 0);
    let table = table.ok_or_else(|| Error::new(format!("--{flag}: {lack}")))?;
    let mut csv = Vec::new();
    report::write_csv(table, &mut csv).map_err(|cause| Error::new(cause.to_string()))?;
    report::write_file(file, &csv, outcome.inputs())
}
