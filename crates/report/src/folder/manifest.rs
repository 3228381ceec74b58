//! The record, kept in an output folder, of the files that each command wrote there.
//!
//! Under a heading, a line such as `[adjust]` names the writer of the `HASH  NAME` lines below it.
//! Release 0.1 wrote no such lines, and passes over them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path};

use super::writer::Writer;

pub(super) const FILE_NAME: &str = ".microgal-manifest";
const HEADING: &str = "# Written by microgal, which replaces only the files listed here.\n";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub(super) writer: Writer,
    pub(super) name: String,
    /// The BLAKE3 hash of what was written.
    pub(super) hash: String,
}

/// A name has two entries while its file is being replaced.
#[derive(Default)]
pub(super) struct Manifest(BTreeSet<Entry>);

impl Manifest {
    /// The manifest of `dir`, which is empty if there is none; `None` if a file of its name is
    /// something else.
    pub(super) fn read(dir: &Path) -> Option<Self> {
        let path = dir.join(FILE_NAME);
        match fs::symlink_metadata(&path) {
            Err(_) => Some(Self::default()),
            Ok(found) if !found.is_file() => None,
            Ok(_) => Self::parse(&fs::read_to_string(path).ok()?, dir),
        }
    }

    /// The manifest in `text`, which is about the files in `dir`.
    pub(super) fn parse(text: &str, dir: &Path) -> Option<Self> {
        let mut lines = text.lines();
        lines.next().filter(|first| *first == HEADING.trim_end())?;
        let (mut writer, mut files) = (None, Vec::new());
        for line in lines {
            if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                writer = Some(Writer::named(name));
            } else if let Some((hash, name)) = line.split_once("  ").filter(|it| is_plain(it.1)) {
                files.push((writer.clone(), name, hash));
            }
        }
        let unsigned = files.iter().filter(|(writer, ..)| writer.is_none());
        let infer = Writer::inferred(dir, &unsigned.map(|(_, name, _)| *name).collect());
        let entries = files.into_iter().map(|(writer, name, hash)| Entry {
            writer: writer.unwrap_or_else(|| infer(name)),
            name: name.to_owned(),
            hash: hash.to_owned(),
        });
        Some(entries.collect())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.0.iter()
    }

    pub(super) fn names(&self) -> BTreeSet<&str> {
        self.entries().map(|entry| entry.name.as_str()).collect()
    }

    pub(super) fn only(&self, wanted: impl Fn(&Entry) -> bool) -> Self {
        self.entries().filter(|entry| wanted(entry)).cloned().collect()
    }

    pub(super) fn with(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }

    /// Whether the file `name` in `dir` has contents that are listed for it.
    pub(super) fn vouches_for(&self, dir: &Path, name: &str) -> io::Result<bool> {
        let hash = blake3::Hasher::new().update_reader(File::open(dir.join(name))?)?.finalize();
        let hash = hash.to_string();
        Ok(self.entries().any(|entry| entry.name == name && entry.hash == hash))
    }

    pub(super) fn text(&self) -> String {
        let (mut text, mut last) = (HEADING.to_owned(), None);
        for Entry { writer, name, hash } in self.entries() {
            if last.replace(writer) != Some(writer) {
                text += &format!("[{}]\n", writer.name());
            }
            text += &format!("{hash}  {name}\n");
        }
        text
    }
}

impl FromIterator<Entry> for Manifest {
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

/// Whether `name` is that of a visible file directly in a folder.
pub(super) fn is_plain(name: &str) -> bool {
    Path::new(name).components().eq([Component::Normal(name.as_ref())])
        && !name.starts_with('.')
        && !name.contains(char::is_control)
}
