//! Programs written against release 0.1, which every later release must pass unedited.
//!
//! Nothing here uses another file of the repository, and nothing fails on an addition.
// A later release may deprecate names and turn on more lints, and this code cannot follow it.
#![allow(deprecated, warnings)]

mod command;
mod fields;
mod library;
mod model;
mod numbers;
mod solver;
mod stored;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A path in this folder.
fn frozen(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release-0.1").join(path)
}

/// A scratch copy of `data/`, in which the command runs.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(frozen("data")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), scratch.0.path().join(entry.file_name())).unwrap();
        }
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs the words of `line`, expects one of `statuses`, and returns both outputs.
    #[track_caller]
    fn expect(&self, statuses: &[i32], line: &str) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_microgal"));
        command.current_dir(self.0.path()).stdin(Stdio::null()).args(line.split_whitespace());
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        let status = output.status.code().unwrap();
        assert!(statuses.contains(&status), "`{line}` ended with {status}:\n{out}{err}");
        (out, err)
    }

    /// The JSON of a command that comes to its end.
    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.expect(&[0, 1], &format!("{line} --json")).0).unwrap()
    }
}

#[track_caller]
fn near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}
