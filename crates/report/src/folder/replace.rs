//! Replaces a command's files in a folder: lock, recover from a kill, check, write aside, swap.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use microgal_survey::{Error, Result};
use rayon::prelude::*;

use super::check::Claim;
#[cfg(any(target_os = "linux", target_os = "macos"))]
use super::exchange;
use super::manifest::{self, Entry, Manifest};
use super::output::Output;
use super::staging::{Change, Staging};
use super::writer::Writer;
use super::{cannot_write, flaw, is_taken};

/// Writes `outputs` into `dir`, or fails and leaves everything as it was.
pub(super) fn replace(
    dir: &Path,
    writer: &Writer,
    outputs: &[Output<'_>],
    inputs: &[PathBuf],
) -> Result<()> {
    if dir.as_os_str().is_empty() {
        return Err(Error::new("the output folder has an empty name; use . for this folder"));
    }
    if let Some(output) = outputs.iter().find(|output| !manifest::is_plain(&output.name)) {
        return Err(flaw(dir, format!("{:?} is not a plain file name", output.name)));
    }
    let is_absent = |path: &&Path| !path.as_os_str().is_empty() && !is_taken(path);
    let absent: Vec<&Path> = dir.ancestors().take_while(is_absent).collect();
    if absent.is_empty() && !dir.is_dir() {
        return Err(flaw(dir, "this is not a folder; choose another name for the output"));
    }
    let outcome = create_and_lock(dir)
        .map_err(|cause| cannot_write(dir, &cause))
        .and_then(|_lock| replace_in(dir, writer, outputs, inputs));
    if outcome.is_err() {
        absent.into_iter().for_each(|created| drop(fs::remove_dir(created)));
    }
    outcome
}

/// Two commands with one output folder take turns, where the system can lock a folder.
fn create_and_lock(dir: &Path) -> io::Result<Option<File>> {
    loop {
        fs::create_dir_all(dir)?;
        let Ok(folder) = File::open(dir).and_then(|it| it.lock().map(|()| it)) else {
            return Ok(None);
        };
        // The command that we waited for may have put another folder in this one's place.
        if File::open(dir).is_ok_and(|now| identity(&now) == identity(&folder)) {
            return Ok(Some(folder));
        }
    }
}

#[cfg(unix)]
fn identity(folder: &File) -> Option<u64> {
    folder.metadata().ok().map(|found| std::os::unix::fs::MetadataExt::ino(&found))
}

/// No folder is exchanged on these systems.
#[cfg(not(unix))]
fn identity(_: &File) -> Option<u64> {
    None
}

fn replace_in(
    dir: &Path,
    writer: &Writer,
    outputs: &[Output<'_>],
    inputs: &[PathBuf],
) -> Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    exchange::recover(dir);
    let staging = Staging::of(dir);
    staging.settle()?;

    let listed = Manifest::read(dir).ok_or_else(|| {
        flaw(&dir.join(manifest::FILE_NAME), "this is not microgal's list of files; move it away")
    })?;
    let wanted = outputs.iter().map(|output| output.name.as_str()).collect();
    let claim = Claim { dir, writer, wanted, listed: &listed, inputs };
    let checked = claim.displaced();
    claim.check(&checked)?;

    let stage_and_swap = || {
        staging.create().map_err(|cause| cannot_write(dir, &cause))?;
        let written = outputs.par_iter().map(|output| match output.write_into(&staging.new) {
            Ok(hash) => Ok(Entry { writer: writer.clone(), name: output.name.clone(), hash }),
            Err(cause) => Err(cannot_write(&dir.join(&output.name), &cause)),
        });
        let arriving = written.collect::<Vec<_>>().into_iter().collect::<Result<Manifest>>()?;
        // Writing may take seconds, in which someone may have saved a file.
        let displaced = claim.displaced();
        if displaced != checked {
            claim.check(&displaced)?;
        }
        let leaving = displaced.keys().map(String::as_str).collect();
        let change = Change { before: &listed, kept: claim.kept(), leaving, arriving };
        #[cfg(any(target_os = "linux", target_os = "macos"))]
        if let Some(outcome) = exchange::swap(dir, &change) {
            return outcome;
        }
        staging.swap(&change)
    };
    let outcome = stage_and_swap();
    let settled = staging.settle();
    // Once the new files are in place, a staging folder that will not go is no failure.
    outcome.or_else(|error| settled.and(Err(error)))
}
