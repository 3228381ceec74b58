//! The files of one job: opened once, named relative to one folder, and traced back for messages.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use microgal_formats::{Role, Source};
use microgal_survey::{Diagnostic, Error, Result};

use super::paths::{self, Found};

/// Tables in memory, by the names that stand for them.
pub(crate) type Memory = BTreeMap<String, Vec<u8>>;

/// Where each named file lies.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places(BTreeMap<String, PathBuf>);

impl Places {
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.0.values().cloned().collect()
    }

    pub(crate) fn path(&self, name: &str) -> Option<&Path> {
        self.0.get(name).map(PathBuf::as_path)
    }

    /// Makes an error name each file as it can be opened from the working directory.
    pub(crate) fn locate(&self, mut error: Error) -> Error {
        for file in error.diagnostics_mut().iter_mut().filter_map(|flaw| flaw.file.as_mut()) {
            if let Some(path) = self.path(file) {
                *file = path.display().to_string();
            }
        }
        error
    }
}

pub(super) struct Library {
    /// The absolute folder that names are relative to.
    pub(super) folder: PathBuf,
    pub(super) memory: Memory,
    pub(super) places: Places,
    pub(super) sources: Vec<Source>,
}

impl Library {
    /// The name of a file on disk.
    pub(super) fn name(&mut self, path: &Path) -> String {
        let name = paths::relative(&self.folder, path);
        self.places.0.entry(name.clone()).or_insert_with(|| path.to_owned());
        name
    }

    /// Opens what `typed` stands for, seen from `folder`. A flaw without a file is the path's.
    pub(super) fn open(&mut self, folder: &Path, typed: &str, role: Role) -> Result<Vec<Source>> {
        if let Some(bytes) = self.memory.get(typed) {
            return Ok(vec![Source::new(typed, bytes.as_slice(), role)]);
        }
        let found = paths::expand(folder, Path::new(typed))
            .map_err(|cause| Diagnostic::new(format!("{typed}: {cause}")))?;
        let open = |found: &Found| {
            let mut source = open(found, role)?;
            source.name = self.name(&found.path);
            Ok(source)
        };
        found.iter().map(open).collect()
    }
}

/// A file under the name by which it was found.
pub(super) fn open(found: &Found, role: Role) -> Result<Source> {
    let mut source = Source::open(&found.path, &found.path.display().to_string(), role)?;
    source.optional = found.in_folder;
    Ok(source)
}
