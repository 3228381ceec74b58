//! Makes the many moves of a swap look like one, where the system can exchange two folders.
//!
//! A stand-in is built from hard links to the new files and to those that stay. One atomic exchange
//! puts it in the folder's place. The real folder is then changed out of sight, and a second
//! exchange brings it back, because shells, file managers and mounts may be holding on to it.
//!
//! All this happens in a hidden workshop beside the folder, which holds:
//!
//! - `aside/`, whichever of the stand-in and the real folder is out of sight;
//! - `old/` and `new/`, links to the folder's files and to the new ones. They tell a spare link,
//!   which may be removed, from a file that someone made meanwhile, which must not be.

use std::ffi::{OsStr, OsString};
use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, chown};
use std::path::{Path, PathBuf};

use microgal_survey::Result;
use rustix::fs::{CWD, RenameFlags, XattrFlags, renameat_with};

use super::output::Output;
use super::staging::{self, Change, Staging};
use super::{checkpoint, is_taken, manifest};

/// Carries out `change`, whose files are staged in `dir`, in one visible step. Returns `None`,
/// with nothing changed, if that cannot be done here.
pub(super) fn swap(dir: &Path, change: &Change<'_>) -> Option<Result<()>> {
    let workshop = Workshop::beside(dir)?;
    let stand_in = workshop.build_stand_in(change).and_then(|()| File::open(&workshop.aside));
    // A command that comes while the stand-in is in place must wait as well.
    let stand_in = stand_in.inspect(|folder| drop(folder.lock()));
    let outcome = stand_in.as_ref().ok().and_then(|_| workshop.swap(change).ok());
    // What this leaves is hidden, and the next command tries again.
    drop(workshop.clear());
    outcome
}

/// Clears what a killed command left beside `dir`.
pub(super) fn recover(dir: &Path) {
    drop(Workshop::beside(dir).map(|workshop| workshop.clear()));
}

struct Workshop {
    /// The output folder, by its path without links.
    dir: PathBuf,
    root: PathBuf,
    aside: PathBuf,
    old: PathBuf,
    new: PathBuf,
}

impl Workshop {
    fn beside(dir: &Path) -> Option<Self> {
        let dir = fs::canonicalize(dir).ok()?;
        let name = [".".as_ref(), dir.file_name()?, ".microgal-swap".as_ref()];
        let root = dir.with_file_name(OsString::from_iter::<[&OsStr; 3]>(name));
        let [aside, old, new] = ["aside", "old", "new"].map(|name| root.join(name));
        Some(Self { dir, root, aside, old, new })
    }

    /// Fails only while nothing has changed; the inner result is that of the swap.
    fn swap(&self, change: &Change<'_>) -> io::Result<Result<()>> {
        self.exchange()?;
        let staging = Staging::of(&self.aside);
        let outcome = staging.swap(change);
        // If the real folder cannot come back whole, the stand-in stays, and has the new files.
        let is_back = staging.settle().is_ok() && self.exchange().is_ok();
        Ok(if is_back { outcome } else { Ok(()) })
    }

    fn exchange(&self) -> io::Result<()> {
        checkpoint();
        Ok(renameat_with(CWD, &self.dir, CWD, &self.aside, RenameFlags::EXCHANGE)?)
    }

    fn build_stand_in(&self, change: &Change<'_>) -> io::Result<()> {
        let staged = Staging::of(&self.dir).new;
        // A kill must not leave the user's shell in a hidden folder, nor give the folder to us.
        if is_same(&self.dir, Path::new(".")) || owner(&self.dir)? != owner(&staged)? {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let mut present = Vec::new();
        for entry in fs::read_dir(&self.dir)? {
            let entry = entry?;
            if is_bookkeeping(&entry.file_name()) {
                continue;
            } else if entry.file_type()?.is_dir() {
                // A folder cannot be linked, so the stand-in would lack it.
                return Err(io::ErrorKind::Unsupported.into());
            }
            present.push(entry.file_name());
        }

        DirBuilder::new().mode(0o700).create(&self.root)?;
        [&self.old, &self.new, &self.aside].into_iter().try_for_each(fs::create_dir)?;
        copy_attributes(&self.dir, &self.aside)?;
        let link = |name: &OsStr, from: &Path, to: &Path| {
            checkpoint();
            fs::hard_link(from.join(name), to.join(name))
        };
        for name in &present {
            link(name, &self.dir, &self.old)?;
            if !change.leaving.iter().any(|leaving| name == leaving) {
                link(name, &self.old, &self.aside)?;
            }
        }
        for name in change.arriving.names() {
            link(name.as_ref(), &staged, &self.new)?;
            link(name.as_ref(), &self.new, &self.aside)?;
        }
        let text = change.after().text();
        Output::of_bytes(manifest::FILE_NAME, text.as_bytes()).write_into(&self.aside).map(drop)
    }

    /// Removes the workshop, in whatever state, and hands the folder any file that only it has.
    fn clear(&self) -> io::Result<()> {
        let found = self.root.symlink_metadata()?;
        if !found.is_dir() || found.uid() != owner(&self.dir)? {
            return Ok(()); // No workshop of ours.
        }
        if self.aside.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            for entry in fs::read_dir(&self.aside)?.collect::<io::Result<Vec<_>>>()? {
                checkpoint();
                let name = entry.file_name();
                if name == staging::FOLDER_NAME {
                    fs::remove_dir_all(entry.path())?;
                } else if name == manifest::FILE_NAME || self.is_spare(&self.aside, &name) {
                    fs::remove_file(entry.path())?;
                } else {
                    self.hand_over(&name)?;
                }
            }
            // This fails, and so saves it, if yet another file has come.
            fs::remove_dir(&self.aside)?;
        }
        checkpoint();
        [&self.old, &self.new].into_iter().for_each(|links| drop(fs::remove_dir_all(links)));
        fs::remove_dir(&self.root)
    }

    /// Whether `name` in `folder` is still the file that the stand-in was built with or without.
    fn is_spare(&self, folder: &Path, name: &OsStr) -> bool {
        [&self.old, &self.new].iter().any(|links| is_same(&links.join(name), &folder.join(name)))
    }

    /// Moves a file that was made meanwhile into the folder. It replaces an earlier version of
    /// itself, as its maker meant it to. If the name is otherwise taken, it gets a number.
    fn hand_over(&self, name: &OsStr) -> io::Result<()> {
        let (from, mut to) = (self.aside.join(name), self.dir.join(name));
        let time = |path: &Path| path.symlink_metadata()?.modified();
        if self.is_spare(&self.dir, name) && from.is_file() && time(&to)? <= time(&from)? {
            return fs::rename(from, to);
        }
        let mut number = 0;
        while is_taken(&to) {
            number += 1;
            to = self.dir.join(name).with_added_extension(number.to_string());
        }
        Ok(renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
    }
}

fn is_bookkeeping(name: &OsStr) -> bool {
    name == staging::FOLDER_NAME || name == manifest::FILE_NAME
}

fn is_same(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.symlink_metadata().ok().map(|it| (it.dev(), it.ino()));
    identity(one).is_some_and(|one| identity(other) == Some(one))
}

fn owner(path: &Path) -> io::Result<u32> {
    Ok(path.metadata()?.uid())
}

/// Copies a folder's group, permissions and extended attributes, which hold Linux's access lists.
fn copy_attributes(from: &Path, to: &Path) -> io::Result<()> {
    /// The most that Linux allows for a list of names or for a value.
    const MOST_BYTES: usize = 1 << 16;
    let names = |path: &Path| {
        let mut list = vec![0_u8; MOST_BYTES];
        let length = match rustix::fs::listxattr(path, &mut list[..]) {
            Err(rustix::io::Errno::NOTSUP) => 0,
            length => length?,
        };
        let names = list[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty());
        io::Result::Ok(Vec::from_iter(names.map(<[u8]>::to_vec)))
    };
    let value = |path: &Path, name: &[u8]| {
        let mut value = vec![0_u8; MOST_BYTES];
        let length = rustix::fs::getxattr(path, name, &mut value[..])?;
        io::Result::Ok(value[..length].to_vec())
    };
    let (found, wanted) = (from.metadata()?, names(from)?);
    chown(to, None, Some(found.gid()))?;
    for inherited in names(to)?.iter().filter(|name| !wanted.contains(name)) {
        rustix::fs::removexattr(to, inherited.as_slice())?;
    }
    for name in &wanted {
        let contents = value(from, name)?;
        if value(to, name).ok().as_ref() != Some(&contents) {
            rustix::fs::setxattr(to, name.as_slice(), &contents, XattrFlags::empty())?;
        }
    }
    fs::set_permissions(to, found.permissions())
}
