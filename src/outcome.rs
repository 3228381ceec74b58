//! What a job returns.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use microgal_analysis::Kept;
use microgal_report as report;
use microgal_results::design::Covariance;
use microgal_results::{Document, SCHEMA, Table, Tables, adjust::Adjustment};
use microgal_survey::{Diagnostic, Error, Result, Warning};
use serde::Serialize;

use crate::inputs::absolute;

/// The result of a command: its tables and warnings, and the ways to show and keep them.
#[derive(Clone, Debug)]
pub struct Outcome {
    document: Document,
    /// The files that it came from, which saving it never overwrites.
    inputs: Vec<PathBuf>,
    kept: Kept,
}

impl Outcome {
    pub(crate) fn new(document: Document, inputs: Vec<PathBuf>) -> Self {
        Self {
            document,
            inputs: inputs.iter().map(|path| absolute(path)).collect(),
            kept: Kept::default(),
        }
    }

    pub(crate) fn keeping(self, kept: Kept) -> Self {
        Self { kept, ..self }
    }

    /// Loads a stored result: a JSON file, or a folder that [`save`](Self::save) wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = if path.is_dir() { path.join("result.json") } else { path.to_owned() };
        let name = file.display().to_string();
        let bytes = read_json(&file).map_err(|cause| {
            Diagnostic::new(format!("cannot read a result here: {cause}")).in_file(&name)
        })?;
        Ok(Self::new(Document::from_json(&name, &bytes)?, vec![file]))
    }

    /// Reads a result from JSON. `name` stands for it in errors.
    pub fn from_json(name: &str, json: &[u8]) -> Result<Self> {
        Ok(Self::new(Document::from_json(name, json)?, Vec::new()))
    }

    /// Everything that the JSON holds, typed.
    pub fn document(&self) -> &Document {
        &self.document
    }

    pub(crate) fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// The tables of `adjust`; `None` for another command.
    pub fn adjustment(&self) -> Option<&Adjustment> {
        let Tables::Adjust(adjustment) = &self.document.tables else { return None };
        Some(adjustment)
    }

    /// Any table by its name, as columns and rows.
    pub fn table(&self, name: &str) -> Option<&dyn Table> {
        let mut tables = self.document.tables.all().into_iter();
        tables.find(|table| table.name == name).map(|named| named.table)
    }

    /// What the user should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.document.warnings
    }

    /// Whether a limit of `check` or a tolerance of `diff` was exceeded, or `fail_on` was met.
    pub fn limit_exceeded(&self) -> bool {
        self.document.limit_exceeded()
    }

    /// The report, as one HTML page that needs no network.
    pub fn html(&self) -> String {
        report::html(&self.document)
    }

    /// Writes the JSON document.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        report::write_json(&self.document, out)
    }

    /// Writes `result.json`, a CSV file per table and the report into `folder`, whole or not at all.
    /// It replaces an earlier result of the same command, and never the files of another.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        report::write_folder(&self.document, folder.as_ref(), &self.inputs)
    }

    /// Writes the equations of an adjustment into `folder`: `design.mtx`, `rows.csv` and
    /// `columns.csv`. The job must have asked for them by [`Job::keep_design`](crate::Job::keep_design).
    pub fn save_design(&self, folder: impl AsRef<Path>) -> Result<()> {
        let absent = || Error::new("this result has no design; adjust with `Job::keep_design`");
        report::write_design(
            self.kept.design.as_ref().ok_or_else(absent)?,
            folder.as_ref(),
            &self.inputs,
        )
    }

    /// The covariance of an adjustment's stations, if the job asked for it by
    /// [`Job::keep_covariance`](crate::Job::keep_covariance).
    pub fn covariance(&self) -> Option<&Covariance> {
        self.kept.covariance.as_ref()
    }

    /// Writes that covariance as CSV: a header row, and then a square of numbers in µGal².
    pub fn save_covariance(&self, file: impl AsRef<Path>) -> Result<()> {
        let absent =
            || Error::new("this result has no covariance; adjust with `Job::keep_covariance`");
        report::write_covariance(self.covariance().ok_or_else(absent)?, file.as_ref(), &self.inputs)
    }
}

/// The short summary that the command prints.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&report::summary(&self.document, false))
    }
}

/// The whole file, or only its start if that is no JSON object, which may be all of a device.
fn read_json(path: &Path) -> io::Result<Vec<u8>> {
    use io::Read;
    const START: u64 = 4096;
    const MOST_BYTES: u64 = 4 << 30;
    let mut file = fs::File::open(path)?;
    if file.metadata()?.len() > MOST_BYTES {
        return Err(io::Error::other("a result may hold 4 GiB"));
    }
    let mut bytes = Vec::new();
    (&file).take(START).read_to_end(&mut bytes)?;
    if bytes.contains(&b'{') {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// What `init` or `simulate` wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Written {
    schema: u32,
    command: &'static str,
    /// What is left to do before the project adjusts, and the options that had no effect.
    pub warnings: Vec<Warning>,
    /// The project file.
    #[serde(skip)]
    pub project: PathBuf,
    /// Every file written, by its name in the project's folder.
    #[serde(serialize_with = "as_rows")]
    pub files: Vec<String>,
}

fn as_rows<S: serde::Serializer>(files: &[String], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(files.iter().map(|file| serde_json::json!({ "file": file })))
}

impl Written {
    pub(crate) fn new(command: &'static str, project: PathBuf, files: Vec<String>) -> Self {
        Self { schema: SCHEMA, command, warnings: Vec::new(), project, files }
    }
}

impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let project = self.project.display();
        match self.files.len() {
            0 | 1 => writeln!(f, "Wrote {project}.")?,
            files => writeln!(f, "Wrote {project} and {} files beside it.", files - 1)?,
        }
        for warning in &self.warnings {
            writeln!(f, "warning [{}]: {}", warning.code, warning.message)?;
        }
        writeln!(f, "Next: microgal adjust {project}")
    }
}
