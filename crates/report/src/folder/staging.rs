//! Moves staged files into a folder one by one, in a way that can be undone even after a kill.
//!
//! The staging folder lies hidden in the output folder, and holds:
//!
//! - `new/`, the files that are yet to arrive, and `old/`, those that have left;
//! - `before`, `during` and `after`, the folder's manifest at each stage;
//! - `arriving`, the manifest of the new files. It exists only while files may be moving.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use microgal_survey::Result;

use super::manifest::{self, Manifest};
use super::output::Output;
use super::{DESIGN, PROJECT, RESULT, cannot_write, checkpoint, flaw, is_taken};

pub(super) const FOLDER_NAME: &str = ".microgal-staging";
const ARRIVING: &str = "arriving";

/// What is to happen to a folder.
pub(super) struct Change<'a> {
    pub(super) before: &'a Manifest,
    /// The files of other commands.
    pub(super) kept: Manifest,
    pub(super) leaving: Vec<&'a str>,
    pub(super) arriving: Manifest,
}

impl Change<'_> {
    pub(super) fn after(&self) -> Manifest {
        self.kept.with(&self.arriving)
    }
}

/// The staging folder of `dir`, whether it exists or not.
pub(super) struct Staging<'a> {
    dir: &'a Path,
    root: PathBuf,
    pub(super) new: PathBuf,
    old: PathBuf,
}

impl<'a> Staging<'a> {
    pub(super) fn of(dir: &'a Path) -> Self {
        let root = dir.join(FOLDER_NAME);
        Self { dir, new: root.join("new"), old: root.join("old"), root }
    }

    pub(super) fn create(&self) -> io::Result<()> {
        [&self.root, &self.new, &self.old].into_iter().try_for_each(fs::create_dir)
    }

    /// Moves all old files out and then the new ones in, so that the two never mix. Whether or not
    /// this succeeds, [`settle`](Self::settle) must follow.
    ///
    /// In between, the manifest lists both sets, so that none is taken for a stranger's or an input.
    pub(super) fn swap(&self, change: &Change<'_>) -> Result<()> {
        let (after, listing) = (change.after(), self.dir.join(manifest::FILE_NAME));
        let during = after.with(&change.before.only(|it| change.leaving.contains(&&*it.name)));
        let begin = || {
            let stages = [("before", change.before), ("during", &during), ("after", &after)];
            for (name, manifest) in stages.into_iter().chain([(ARRIVING, &change.arriving)]) {
                checkpoint();
                Output::of_bytes(name, manifest.text().as_bytes()).write_into(&self.root)?;
            }
            checkpoint();
            fs::rename(self.root.join("during"), listing)
        };
        begin().map_err(|cause| cannot_write(self.dir, &cause))?;

        let leaving = main_file_last(change.leaving.iter().copied()).into_iter().rev();
        let leaving = leaving.map(|name| (name, self.dir, self.old.as_path()));
        let arriving = main_file_last(change.arriving.names()).into_iter();
        for (name, from, to) in leaving.chain(arriving.map(|it| (it, self.new.as_path(), self.dir)))
        {
            shift(name, from, to).map_err(|cause| cannot_write(&self.dir.join(name), &cause))?;
        }
        Ok(())
    }

    /// The new files of a swap that has begun and has not brought them all.
    pub(super) fn unfinished(&self) -> Option<Manifest> {
        let path = Some(self.root.join(ARRIVING)).filter(|path| path.is_file())?;
        fs::read_dir(&self.new).ok()?.next()?.ok()?;
        // If the list itself was cut short, no file has moved.
        let text = fs::read_to_string(path).unwrap_or_default();
        Some(Manifest::parse(&text, self.dir).unwrap_or_default())
    }

    /// Ends a swap, ours or a killed command's, and removes the staging folder. The new files stay
    /// if all have arrived, and otherwise the old ones come back. This may itself be cut and rerun.
    pub(super) fn settle(&self) -> Result<()> {
        if !self.root.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            return Ok(());
        }
        let (marker, listing) = (self.root.join(ARRIVING), self.dir.join(manifest::FILE_NAME));
        if is_taken(&marker) {
            if let Some(arriving) = self.unfinished() {
                self.undo(&arriving)?;
                // Should one of these fail, the manifest of both sets serves as well.
                drop(fs::rename(self.root.join("before"), &listing));
                if Manifest::read(self.dir).is_some_and(|it| it.names().is_empty()) {
                    drop(fs::remove_file(&listing));
                }
            } else {
                checkpoint();
                drop(fs::rename(self.root.join("after"), &listing));
            }
            // First, because a staging folder that is half removed would mislead `undo`.
            checkpoint();
            fs::remove_file(&marker).map_err(|cause| cannot_write(self.dir, &cause))?;
        }
        checkpoint();
        fs::remove_dir_all(&self.root).map_err(|cause| cannot_write(&self.root, &cause))
    }

    fn undo(&self, arriving: &Manifest) -> Result<()> {
        let stuck = |name: &str, cause: io::Error| {
            let cause = if cause.kind() == io::ErrorKind::AlreadyExists {
                "this file is in its way; move it away and run the command again".to_owned()
            } else {
                cause.to_string()
            };
            let old = self.old.display();
            let message = format!("an unfinished command left the earlier output in {old}");
            flaw(&self.dir.join(name), format!("{message}, and it cannot be put back: {cause}"))
        };
        for name in main_file_last(arriving.names()).into_iter().rev() {
            if is_taken(&self.new.join(name)) {
                continue;
            }
            let is_ours = self.dir.join(name).is_file()
                && arriving.vouches_for(self.dir, name).map_err(|cause| stuck(name, cause))?;
            let withdrawn = if is_ours {
                shift(name, self.dir, &self.new)
            } else {
                // Edited or removed since. The empty file tells a rerun that this name is done.
                File::create_new(self.new.join(name)).map(drop)
            };
            withdrawn.map_err(|cause| stuck(name, cause))?;
        }
        let left = fs::read_dir(&self.old).and_then(|entries| {
            let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
            names.collect::<io::Result<Vec<_>>>()
        });
        let left = left.map_err(|cause| cannot_write(&self.old, &cause))?;
        for name in main_file_last(left.iter().map(String::as_str)) {
            shift(name, &self.old, self.dir).map_err(|cause| stuck(name, cause))?;
        }
        Ok(())
    }
}

/// Puts the file by which a set is opened at the end, so that its presence means a whole set.
fn main_file_last<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names = Vec::from_iter(names);
    names.sort_by_key(|name| [DESIGN, PROJECT, RESULT].iter().position(|main| main == name));
    names
}

/// Moves a file from one folder to another, unless its name is taken there.
fn shift(name: &str, from: &Path, to: &Path) -> io::Result<()> {
    checkpoint();
    if is_taken(&to.join(name)) {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    fs::rename(from.join(name), to.join(name))
}
