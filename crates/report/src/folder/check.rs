//! Decides which files of a folder make way for new ones, and refuses if one must not.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use microgal_survey::{Error, Result, listed};
use rayon::prelude::*;

use super::manifest::Manifest;
use super::writer::Writer;
use super::{canonical, flaw, is_taken};

/// A writer's wish to put files into a folder.
pub(super) struct Claim<'a> {
    pub(super) dir: &'a Path,
    pub(super) writer: &'a Writer,
    pub(super) wanted: BTreeSet<&'a str>,
    /// What the folder's manifest lists now.
    pub(super) listed: &'a Manifest,
    pub(super) inputs: &'a [PathBuf],
}

/// Files by name, each with its length and time, which show a later change without reading it.
pub(super) type Stamps = BTreeMap<String, (u64, Option<SystemTime>)>;

impl Claim<'_> {
    /// The entries of the files that the new ones put an end to.
    pub(super) fn outdated(&self) -> Manifest {
        self.listed.only(|entry| self.writer.replaces(&entry.writer))
    }

    /// The entries of other commands' files, as far as those are still there.
    pub(super) fn kept(&self) -> Manifest {
        self.listed
            .only(|it| !self.writer.replaces(&it.writer) && is_taken(&self.dir.join(&it.name)))
    }

    /// The files that would be replaced or removed.
    pub(super) fn displaced(&self) -> Stamps {
        let stamp = |name: &&str| {
            let found = self.dir.join(name).symlink_metadata().ok()?;
            Some(((*name).to_owned(), (found.len(), found.modified().ok())))
        };
        self.outdated().names().union(&self.wanted).filter_map(stamp).collect()
    }

    /// Fails if one of the `displaced` files must stay.
    pub(super) fn check(&self, displaced: &Stamps) -> Result<()> {
        const REMEDY: &str = "move it away or choose another output folder";
        let (outdated, kept, inputs) = (self.outdated(), self.kept(), canonical(self.inputs));
        let (ours, theirs) = (outdated.names(), kept.names());
        let objection = |name: &str| {
            let path = self.dir.join(name);
            let message = if fs::canonicalize(&path).is_ok_and(|path| inputs.contains(&path)) {
                "this is an input, and inputs are never overwritten; choose another output folder"
                    .into()
            } else if theirs.contains(name) {
                return None; // These are named together below.
            } else if !ours.contains(name) || path.is_symlink() || !path.is_file() {
                format!("microgal did not write this file and will not overwrite it; {REMEDY}")
            } else {
                match outdated.vouches_for(self.dir, name) {
                    Ok(true) => return None,
                    Ok(false) => format!("this file was edited after microgal wrote it; {REMEDY}"),
                    Err(cause) => format!("cannot tell whether this file was edited: {cause}"),
                }
            };
            Some(flaw(&path, message))
        };
        let objections: Vec<_> = displaced.par_iter().filter_map(|it| objection(it.0)).collect();

        let mut in_the_way: BTreeMap<&Writer, BTreeSet<&str>> = BTreeMap::new();
        for entry in kept.entries().filter(|entry| displaced.contains_key(&entry.name)) {
            in_the_way.entry(&entry.writer).or_default().insert(&entry.name);
        }
        let refusals = in_the_way.iter().map(|(other, names)| self.refusal(other, names));
        let mut error = Error::default();
        objections.into_iter().chain(refusals).for_each(|objection| error.merge(objection));
        error.into_result()
    }

    fn refusal(&self, other: &Writer, names: &BTreeSet<&str>) -> Error {
        let message = format!(
            "`{}` wrote {} here, and `{}` replaces only its own files; choose another output \
             folder, or move {} away",
            other.name(),
            listed(names),
            self.writer.name(),
            if names.len() == 1 { "that file" } else { "those files" },
        );
        flaw(self.dir, message)
    }
}
