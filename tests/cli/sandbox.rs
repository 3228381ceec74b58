//! A scratch folder in which the command runs.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A path in this repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path in the folder of real data beside the repository. Tests that use it are `#[ignore]`d.
pub(crate) fn shared(path: &str) -> PathBuf {
    repository("../shared").join(path)
}

/// The rows of a CSV file, each by the names of its columns.
#[track_caller]
pub(crate) fn table(path: &Path) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(path).unwrap().into_deserialize().map(Result::unwrap).collect()
}

/// A scratch folder, removed when dropped.
pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A sandbox that holds the contents of `fixtures/<folder>`.
    pub(crate) fn with_fixture(folder: &str) -> Self {
        let sandbox = Self::new();
        sandbox.copy(&repository("fixtures").join(folder), ".");
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and any folders above it.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Copies a file, or a folder's contents, to `name`.
    pub(crate) fn copy(&self, from: &Path, name: &str) -> &Self {
        if !from.is_dir() {
            return self.write(name, fs::read(from).unwrap_or_else(|e| panic!("{from:?}: {e}")));
        }
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            self.copy(&entry.path(), &format!("{name}/{}", entry.file_name().to_str().unwrap()));
        }
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|e| panic!("{name}: {e}"))
    }

    /// The command, set to run in this folder.
    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_microgal"));
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// Runs `microgal` with the words of `line`; single quotes keep spaces.
    pub(crate) fn run(&self, line: &str) -> Outcome {
        Outcome::of(self.command().args(words(line)))
    }

    /// Runs with `--json`, expects status 0, and returns the document.
    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --json")).success().json()
    }
}

fn words(line: &str) -> Vec<String> {
    let mut quoted = false;
    let pieces = line.split(|c: char| {
        quoted ^= c == '\'';
        c.is_whitespace() && !quoted
    });
    pieces.filter(|word| !word.is_empty()).map(|word| word.replace('\'', "")).collect()
}

/// How a run of the command ended.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Expects an exit status.
    #[track_caller]
    pub(crate) fn status(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn success(self) -> Self {
        self.status(0)
    }

    /// Expects status 2, nothing on standard output, and each of `parts` in the message.
    #[track_caller]
    pub(crate) fn refused(self, parts: &[&str]) -> Self {
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
        assert_eq!(self.stdout, "");
        self.status(2)
    }

    /// Standard output as JSON.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|e| panic!("{e}:\n{}", self.stdout))
    }
}

/// The rows of a table of a result.
#[track_caller]
pub(crate) fn rows<'a>(result: &'a Value, table: &str) -> &'a [Value] {
    result[table].as_array().unwrap_or_else(|| panic!("no table {table}"))
}

/// The first row of `table` that has `text` in `column`.
#[track_caller]
pub(crate) fn row<'a>(result: &'a Value, table: &str, column: &str, text: &str) -> &'a Value {
    let found = rows(result, table).iter().find(|row| row[column] == text);
    found.unwrap_or_else(|| panic!("no {column} {text:?} in {table}"))
}

/// The number in a column of a row.
#[track_caller]
pub(crate) fn number(row: &Value, column: &str) -> f64 {
    row[column].as_f64().unwrap_or_else(|| panic!("no number {column} in {row}"))
}

/// The codes of a result's warnings.
pub(crate) fn warning_codes(result: &Value) -> Vec<&str> {
    rows(result, "warnings").iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}
