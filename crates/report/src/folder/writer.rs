//! Who wrote a file, and so who may replace it.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{DESIGN, PROJECT, RESULT};

/// The owner of a set of files that are replaced together.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Writer {
    /// A command that has a result, by its name.
    Result(String),
    Design,
    Simulate,
    Man,
    /// Another program, through `write_files`.
    Library,
}

impl Writer {
    /// The writer that has this [`name`](Self::name).
    pub(super) fn named(name: &str) -> Self {
        let others = [Self::Design, Self::Simulate, Self::Man, Self::Library];
        let other = others.into_iter().find(|writer| writer.name() == name);
        other.unwrap_or_else(|| Self::Result(name.to_owned()))
    }

    /// What manifests and messages call it.
    pub(super) fn name(&self) -> &str {
        match self {
            Self::Result(command) => command,
            Self::Design => "adjust --save-design",
            Self::Simulate => "simulate",
            Self::Man => "man",
            Self::Library => "write_files",
        }
    }

    /// The writer of a set of files that is neither a result nor a design.
    pub(super) fn of_files(names: &BTreeSet<&str>) -> Self {
        if names.contains(PROJECT) {
            Self::Simulate
        } else if names.contains("microgal.1") {
            Self::Man
        } else {
            Self::Library
        }
    }

    /// The writer of each of `names`, which a manifest of release 0.1 lists for `dir` without
    /// saying. That release kept one command's files in a folder, and perhaps a design.
    pub(super) fn inferred(dir: &Path, names: &BTreeSet<&str>) -> impl Fn(&str) -> Self + use<> {
        let main = if names.contains(RESULT) && !names.contains(PROJECT) {
            Self::Result(command_in(&dir.join(RESULT)).unwrap_or_else(|| command_of(names).into()))
        } else {
            Self::of_files(names)
        };
        let has_design = names.contains(DESIGN);
        move |name| {
            let of_design = has_design && [DESIGN, "rows.csv", "columns.csv"].contains(&name);
            if of_design { Self::Design } else { main.clone() }
        }
    }

    /// Whether new files of this writer put an end to those of `earlier`.
    pub(super) fn replaces(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            // A design would no longer be that of the result beside it.
            (Self::Result(command), Self::Design) => command == "adjust",
            _ => self == earlier,
        }
    }

    /// Whether its files may be data to read. Those of the others only look like data.
    pub(super) fn writes_inputs(&self) -> bool {
        matches!(self, Self::Simulate | Self::Library)
    }
}

/// The `command` of a `result.json`. It is among the first keys, and the file may be huge.
fn command_in(path: &Path) -> Option<String> {
    let mut start = Vec::new();
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    file.take(4096).read_to_end(&mut start).ok()?;
    let start = String::from_utf8_lossy(&start);
    let command = start.split_once("\"command\"")?.1.split('"').nth(1)?;
    command.chars().all(|c| c.is_ascii_lowercase() || c == '-').then(|| command.to_owned())
}

/// The command of a result of release 0.1 that has lost its `result.json`, told by its tables.
fn command_of(names: &BTreeSet<&str>) -> &'static str {
    // The first match counts, since a later table may belong to an earlier command too.
    let signs = [
        ("gradients.csv", "gradient"),
        ("pairs.csv", "compare-meters"),
        ("observations.csv", "adjust"),
        ("ledger.csv", "runs"),
        ("findings.csv", "check"),
        ("tides.csv", "tide"),
        ("differences.csv", "diff"),
        ("runs.csv", "pressure-test"),
    ];
    signs.into_iter().find(|(table, _)| names.contains(table)).map_or("read", |sign| sign.1)
}
