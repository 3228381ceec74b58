//! Replaces our files in a folder in three steps: check, write aside, swap.
//!
//! The folder itself is never renamed, since it may hold other files or be the working directory.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use microgal_survey::{Error, Result};
use rayon::prelude::*;

use super::manifest::{self, Manifest};
use super::{cannot_write, canonical, flaw};

/// Holds new files until all are complete, and old ones until all are replaced.
const STAGING: &str = ".microgal-staging";

type Contents<'a> = dyn Fn(&mut dyn Write) -> io::Result<()> + Sync + 'a;

/// A file to write.
pub(super) struct Output<'a> {
    name: String,
    contents: Box<Contents<'a>>,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        name: impl Into<String>,
        contents: impl Fn(&mut dyn Write) -> io::Result<()> + Sync + 'a,
    ) -> Self {
        Self { name: name.into(), contents: Box::new(contents) }
    }

    pub(super) fn of_bytes(name: &str, bytes: &'a [u8]) -> Self {
        Self::new(name, move |out| out.write_all(bytes))
    }

    /// Writes the file into `dir`, through to the disk, and returns its hash.
    fn write_into(&self, dir: &Path) -> io::Result<String> {
        let file = File::create_new(dir.join(&self.name))?;
        let mut out = BufWriter::new(Hashed { file, hasher: blake3::Hasher::new() });
        (self.contents)(&mut out)?;
        let Hashed { file, hasher } = out.into_inner()?;
        file.sync_data()?;
        Ok(hasher.finalize().to_string())
    }
}

struct Hashed {
    file: File,
    hasher: blake3::Hasher,
}

impl Write for Hashed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// What becomes of the files that microgal wrote earlier under other names than the new ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Others {
    Removed,
    Kept,
}

/// Writes `outputs` into `dir`, or fails and leaves everything as it was.
pub(super) fn replace(
    dir: &Path,
    outputs: &[Output<'_>],
    inputs: &[PathBuf],
    others: Others,
) -> Result<()> {
    if dir.as_os_str().is_empty() {
        return Err(Error::new("the output folder has an empty name; use . for this folder"));
    }
    if let Some(output) = outputs.iter().find(|output| !manifest::is_plain(&output.name)) {
        return Err(flaw(dir, format!("{:?} is not a plain file name", output.name)));
    }
    let is_absent = |path: &&Path| !path.as_os_str().is_empty() && path.symlink_metadata().is_err();
    let absent: Vec<&Path> = dir.ancestors().take_while(is_absent).collect();
    if absent.is_empty() && !dir.is_dir() {
        return Err(flaw(dir, "this is not a folder; choose another name for the output"));
    }
    let outcome = fs::create_dir_all(dir)
        .map_err(|cause| cannot_write(dir, &cause))
        .and_then(|()| replace_in(dir, outputs, inputs, others));
    if outcome.is_err() {
        absent.into_iter().for_each(|created| drop(fs::remove_dir(created)));
    }
    outcome
}

fn replace_in(
    dir: &Path,
    outputs: &[Output<'_>],
    inputs: &[PathBuf],
    others: Others,
) -> Result<()> {
    // Two commands with one output folder take turns, where the system can lock a folder.
    let _lock = File::open(dir).inspect(|folder| drop(folder.lock()));
    let old = Manifest::read(dir).ok_or_else(|| {
        flaw(&dir.join(manifest::FILE_NAME), "this is not microgal's list of files; move it away")
    })?;
    let is_kept = |name: &str| others == Others::Kept && outputs.iter().all(|it| it.name != name);
    let outdated: Manifest = old.entries().filter(|(name, _)| !is_kept(name)).collect();
    let displaced = displaced(dir, &outdated, outputs, inputs)?;

    let staging = Staging::create(dir).map_err(|cause| cannot_write(dir, &cause))?;
    let written = outputs.par_iter().map(|output| match output.write_into(&staging.new) {
        Ok(hash) => Ok((output.name.as_str(), hash)),
        Err(cause) => Err(cannot_write(&dir.join(&output.name), &cause)),
    });
    let new = written.collect::<Vec<_>>().into_iter().collect::<Result<Manifest>>()?;
    let after = old.entries().filter(|(name, _)| is_kept(name)).chain(new.entries()).collect();
    staging.swap(dir, &displaced, [&old, &new, &after])
}

/// The files in `dir` that will be replaced or removed. Fails if one of them must not be.
fn displaced<'a>(
    dir: &Path,
    old: &'a Manifest,
    outputs: &'a [Output<'_>],
    inputs: &[PathBuf],
) -> Result<Vec<&'a str>> {
    const REMEDY: &str = "move it away or choose another output folder";
    let (ours, inputs) = (old.names(), canonical(inputs));
    let wanted: BTreeSet<&str> = outputs.iter().map(|output| output.name.as_str()).collect();
    let present = ours.union(&wanted).filter(|name| dir.join(name).symlink_metadata().is_ok());
    let present: Vec<&str> = present.copied().collect();

    let objection = |name: &str| {
        let path = dir.join(name);
        let message = if fs::canonicalize(&path).is_ok_and(|path| inputs.contains(&path)) {
            "this is an input, and inputs are never overwritten; choose another output folder"
                .into()
        } else if !ours.contains(name) || path.is_symlink() || !path.is_file() {
            format!("microgal did not write this file and will not overwrite it; {REMEDY}")
        } else {
            match old.vouches_for(dir, name) {
                Ok(true) => return None,
                Ok(false) => format!("this file was edited after microgal wrote it; {REMEDY}"),
                Err(cause) => format!("cannot tell whether this file was edited: {cause}"),
            }
        };
        Some(flaw(&path, message))
    };
    let objections: Vec<Error> = present.par_iter().filter_map(|name| objection(name)).collect();
    let mut error = Error::default();
    objections.into_iter().for_each(|objection| error.merge(objection));
    error.into_result().map(|()| present)
}

/// The staging folder, which goes when this is dropped.
struct Staging {
    root: PathBuf,
    new: PathBuf,
    old: PathBuf,
}

impl Staging {
    fn create(dir: &Path) -> io::Result<Self> {
        let root = dir.join(STAGING);
        if root.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            fs::remove_dir_all(&root)?; // Left by a command that was killed.
        }
        fs::create_dir(&root)?;
        let staging = Self { new: root.join("new"), old: root.join("old"), root };
        fs::create_dir(&staging.new)?;
        fs::create_dir(&staging.old)?;
        Ok(staging)
    }

    /// Moves the old files out and then the new ones in, and undoes it all if one move fails.
    ///
    /// In between, the manifest lists both sets. A command that is killed there leaves no mix of
    /// two results, and nothing that the next one would take for a stranger's.
    fn swap(
        &self,
        dir: &Path,
        displaced: &[&str],
        [old, new, after]: [&Manifest; 3],
    ) -> Result<()> {
        let both: Manifest = old.entries().chain(new.entries()).collect();
        for (name, manifest) in [("before", old), ("during", &both), ("after", after)] {
            Output::of_bytes(name, manifest.text().as_bytes())
                .write_into(&self.root)
                .map_err(|cause| cannot_write(dir, &cause))?;
        }
        let listing = dir.join(manifest::FILE_NAME);
        let was_listed = listing.exists();
        let list = |stage: &str| fs::rename(self.root.join(stage), &listing);
        list("during").map_err(|cause| cannot_write(dir, &cause))?;

        let leaving = displaced.iter().map(|&name| (name, dir, self.old.as_path()));
        let arriving = new.entries().map(|(name, _)| (name, self.new.as_path(), dir));
        let moves: Vec<_> = leaving.chain(arriving).collect();
        for (done, (name, from, to)) in moves.iter().enumerate() {
            if let Err(cause) = fs::rename(from.join(name), to.join(name)) {
                for (name, from, to) in moves[..done].iter().rev() {
                    drop(fs::rename(to.join(name), from.join(name)));
                }
                drop(if was_listed { list("before") } else { fs::remove_file(&listing) });
                return Err(cannot_write(&dir.join(name), &cause));
            }
        }
        // Should this fail, the manifest of both sets serves as well.
        drop(list("after"));
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        drop(fs::remove_dir_all(&self.root));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listing(dir: &Path) -> Vec<(PathBuf, Vec<u8>)> {
        let paths: BTreeSet<_> = fs::read_dir(dir).unwrap().map(|e| e.unwrap().path()).collect();
        paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }

    fn onto_a_full_disk() -> [Output<'static>; 2] {
        let full = Output::new("b.csv", |_| Err(io::ErrorKind::StorageFull.into()));
        [Output::of_bytes("a.csv", b"new"), full]
    }

    #[test]
    fn a_full_disk_leaves_the_earlier_result() {
        let dir = tempfile::tempdir().unwrap();
        replace(dir.path(), &[Output::of_bytes("a.csv", b"old")], &[], Others::Removed).unwrap();
        let before = listing(dir.path());
        let error =
            replace(dir.path(), &onto_a_full_disk(), &[], Others::Removed).unwrap_err().to_string();
        assert!(error.contains("b.csv: cannot write: the disk is full"), "{error}");
        assert_eq!(listing(dir.path()), before);
    }

    #[test]
    fn a_failure_leaves_no_new_folder() {
        let dir = tempfile::tempdir().unwrap();
        replace(&dir.path().join("a/b"), &onto_a_full_disk(), &[], Others::Removed).unwrap_err();
        assert_eq!(listing(dir.path()), []);
    }

    #[test]
    fn a_move_that_fails_is_undone() {
        let dir = tempfile::tempdir().unwrap();
        replace(dir.path(), &[Output::of_bytes("a.csv", b"old")], &[], Others::Removed).unwrap();
        let before = listing(dir.path());
        let (old, staging) = (Manifest::read(dir.path()).unwrap(), Staging::create(dir.path()));
        let staging = staging.unwrap();
        let hash = Output::of_bytes("a.csv", b"new").write_into(&staging.new).unwrap();
        let new = [("a.csv", hash.as_str()), ("never-staged.csv", "0")].into_iter().collect();
        staging.swap(dir.path(), &["a.csv"], [&old, &new, &new]).unwrap_err();
        drop(staging);
        assert_eq!(listing(dir.path()), before);
    }

    #[test]
    fn what_a_killed_command_left_is_cleared() {
        let dir = tempfile::tempdir().unwrap();
        std::mem::forget(Staging::create(dir.path()).unwrap());
        replace(dir.path(), &[Output::of_bytes("a.csv", b"new")], &[], Others::Removed).unwrap();
        assert!(!dir.path().join(STAGING).exists());
    }
}
