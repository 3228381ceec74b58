//! The record, kept in an output folder, of the files that microgal wrote there.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path};

pub(super) const FILE_NAME: &str = ".microgal-manifest";
const HEADING: &str = "# Written by microgal, which replaces only the files listed here.\n";

/// Names of files, each with the BLAKE3 hash of what was written under it.
#[derive(Default)]
pub(super) struct Manifest(BTreeSet<(String, String)>);

impl Manifest {
    /// The manifest of `dir`, which is empty if there is none; `None` if a file of its name is
    /// something else.
    pub(super) fn read(dir: &Path) -> Option<Self> {
        let path = dir.join(FILE_NAME);
        match fs::symlink_metadata(&path) {
            Err(_) => return Some(Self::default()),
            Ok(found) if !found.is_file() => return None,
            Ok(_) => {}
        }
        let text = fs::read_to_string(path).ok()?;
        let mut lines = text.lines();
        lines.next().filter(|first| *first == HEADING.trim_end())?;
        let entries =
            lines.filter_map(|line| line.split_once("  ")).filter(|(_, name)| is_plain(name));
        Some(entries.map(|(hash, name)| (name, hash)).collect())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, hash)| (name.as_str(), hash.as_str()))
    }

    pub(super) fn names(&self) -> BTreeSet<&str> {
        self.entries().map(|(name, _)| name).collect()
    }

    /// Whether the file `name` in `dir` has contents that are listed for it.
    pub(super) fn vouches_for(&self, dir: &Path, name: &str) -> io::Result<bool> {
        let hash = blake3::Hasher::new().update_reader(File::open(dir.join(name))?)?.finalize();
        Ok(self.0.contains(&(name.to_owned(), hash.to_string())))
    }

    pub(super) fn text(&self) -> String {
        let lines = self.entries().map(|(name, hash)| format!("{hash}  {name}\n"));
        std::iter::once(HEADING.to_owned()).chain(lines).collect()
    }
}

impl<N: Into<String>, H: Into<String>> FromIterator<(N, H)> for Manifest {
    fn from_iter<I: IntoIterator<Item = (N, H)>>(entries: I) -> Self {
        Self(entries.into_iter().map(|(name, hash)| (name.into(), hash.into())).collect())
    }
}

/// Whether `name` is that of a visible file directly in a folder.
pub(super) fn is_plain(name: &str) -> bool {
    Path::new(name).components().eq([Component::Normal(name.as_ref())])
        && !name.starts_with('.')
        && !name.contains(char::is_control)
}
