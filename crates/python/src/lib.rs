//! The native half of the Python package. Options cross as JSON, and so do results.
#![cfg(feature = "extension")]

use std::ffi::OsString;
use std::path::PathBuf;

use microgal::{Command, Error, Job, Written};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value};

pyo3::import_exception!(microgal._errors, MicrogalError);

fn raised(error: Error) -> PyErr {
    let flaws = error.diagnostics().iter().cloned();
    let flaws: Vec<_> = flaws.map(|d| (d.file, d.line, d.message, d.excerpt)).collect();
    MicrogalError::new_err((error.to_string(), flaws))
}

fn refused(cause: impl ToString) -> PyErr {
    raised(Error::new(cause.to_string()))
}

/// The paths, the tables in memory by name, and the options as a JSON object.
#[derive(FromPyObject)]
struct Call(Vec<PathBuf>, Vec<(String, PyBackedBytes)>, String);

impl Call {
    fn job(self) -> PyResult<Job> {
        let Self(inputs, tables, options) = self;
        let options: Map<String, Value> = serde_json::from_str(&options).map_err(refused)?;
        let job = inputs.into_iter().fold(Job::new(), Job::input);
        let job = tables.iter().fold(job, |job, (name, bytes)| job.file_in_memory(name, &**bytes));
        Ok(options.into_iter().fold(job, |job, (key, value)| job.option(&key, value)))
    }
}

#[pyclass(frozen, module = "microgal._native")]
struct Outcome(microgal::Outcome);

#[pymethods]
impl Outcome {
    fn json(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let mut json = Vec::new();
        py.detach(|| self.0.write_json(&mut json))?;
        Ok(json)
    }

    fn summary(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_string())
    }

    fn html(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.html())
    }

    fn limit_exceeded(&self) -> bool {
        self.0.limit_exceeded()
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(folder)).map_err(raised)
    }

    fn save_design(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save_design(folder)).map_err(raised)
    }

    fn save_covariance(&self, py: Python<'_>, file: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save_covariance(file)).map_err(raised)
    }

    /// The covariance as doubles in the machine's byte order, row by row.
    fn covariance(&self) -> Option<Vec<u8>> {
        Some(self.0.covariance()?.ugal2.iter().flat_map(|it| it.to_ne_bytes()).collect())
    }
}

fn outcome(
    py: Python<'_>,
    work: impl FnOnce() -> microgal::Result<microgal::Outcome> + Send,
) -> PyResult<Outcome> {
    py.detach(work).map(Outcome).map_err(raised)
}

/// The project's path, and the JSON that the command prints.
fn written(
    py: Python<'_>,
    work: impl FnOnce() -> microgal::Result<Written> + Send,
) -> PyResult<(PathBuf, String)> {
    let written = py.detach(work).map_err(raised)?;
    let json = serde_json::to_string(&written).map_err(refused)?;
    Ok((written.project, json))
}

#[pymodule]
mod _native {
    use super::*;

    #[pymodule_export]
    use super::Outcome;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run(py: Python<'_>, command: &str, call: Call) -> PyResult<Outcome> {
        let command = Command::named(command).ok_or_else(|| refused("there is no such command"))?;
        let job = call.job()?;
        outcome(py, || job.run(command))
    }

    #[pyfunction]
    fn adjust(py: Python<'_>, call: Call, design: bool, covariance: bool) -> PyResult<Outcome> {
        let job = call.job()?;
        let job = if design { job.keep_design() } else { job };
        let job = if covariance { job.keep_covariance() } else { job };
        outcome(py, || job.adjust())
    }

    #[pyfunction]
    fn diff(py: Python<'_>, call: Call) -> PyResult<Outcome> {
        let job = call.job()?;
        outcome(py, || job.diff())
    }

    #[pyfunction]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Outcome> {
        outcome(py, || microgal::Outcome::load(path))
    }

    #[pyfunction]
    fn from_json(py: Python<'_>, json: &[u8]) -> PyResult<Outcome> {
        outcome(py, || microgal::Outcome::from_json("result", json))
    }

    #[pyfunction]
    fn init(py: Python<'_>, call: Call, out: PathBuf) -> PyResult<(PathBuf, String)> {
        let job = call.job()?;
        written(py, || job.init(out))
    }

    #[pyfunction]
    fn simulate(py: Python<'_>, call: Call, out: PathBuf) -> PyResult<(PathBuf, String)> {
        let job = call.job()?;
        written(py, || job.simulate(out))
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| microgal::cli::main(arguments))
    }
}
