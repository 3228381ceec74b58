//! The files that keys name, in the project file or as options.

use std::mem;
use std::path::Path;

use microgal_formats::{Role, Source};
use microgal_survey::settings::{MeterSettings, outline_file};
use microgal_survey::{Error, Result};

use super::library::Library;
use super::paths;
use crate::Command;
use crate::keys::Provenance;
use crate::project::{Entry, Labelled, Project};

/// Opens every file that `project` names, and leaves each path as its file's name.
///
/// Of the lists of files, only the entries that label a file remain.
pub(super) fn open_all(
    command: Command,
    project: &mut Project,
    project_folder: &Path,
    provenance: &Provenance,
    library: &mut Library,
) -> Result<()> {
    let mut opener = Opener { project_folder, provenance, library, flaws: Error::default() };
    opener.list("readings", &mut project.readings, Role::Readings);
    opener.list("ties", &mut project.ties, Role::Ties);
    opener.list("stations", &mut project.stations, Role::Stations);
    opener.list("control", &mut project.control, Role::Control);
    opener.list("heights", &mut project.heights, Role::Heights);
    if command == Command::Plan {
        opener.single(&["plan", "schedule"], &mut project.plan.schedule, Role::Schedule);
        opener.single(&["plan", "legs"], &mut project.plan.legs, Role::Legs);
    }
    if matches!(command, Command::Adjust | Command::Plan) {
        for (index, typed) in mem::take(&mut project.report.overlay).iter().enumerate() {
            let sources =
                opener.open(&["report", "overlay", &index.to_string()], typed, Role::Overlay);
            project.report.overlay.extend(sources.iter().map(|source| source.name.clone()));
            opener.library.sources.extend(sources);
        }
    }

    let settings = &mut project.settings;
    let reduce = &mut settings.reduce;
    opener.single(&["reduce", "tide_file"], &mut reduce.tide_file, Role::TideSeries);
    opener.single(&["reduce", "ocean_loading"], &mut reduce.ocean_loading, Role::OceanLoading);
    for (name, meter) in &mut settings.meter {
        opener.meter(&["meter", name], meter);
    }
    for (name, area) in &mut settings.areas {
        let mut file = outline_file(area).map(str::to_owned);
        opener.single(&["areas", name], &mut file, Role::Outline);
        area.splice(..usize::from(file.is_some()), file);
    }
    let excluded =
        settings.exclude.iter_mut().enumerate().map(|(at, it)| ("exclude", at, &mut it.file));
    let weighed =
        settings.weights.iter_mut().enumerate().map(|(at, it)| ("weights", at, &mut it.file));
    for (key, index, file) in excluded.chain(weighed) {
        file.iter_mut().for_each(|file| opener.refer(&[key, &index.to_string(), "file"], file));
    }
    opener.flaws.into_result()
}

struct Opener<'a> {
    project_folder: &'a Path,
    provenance: &'a Provenance,
    library: &'a mut Library,
    flaws: Error,
}

fn owned(key: &[&str]) -> Vec<String> {
    key.iter().map(|step| (*step).to_owned()).collect()
}

impl<'a> Opener<'a> {
    /// An option's path starts from the working directory, and the project's from its folder.
    fn folder(&self, key: &[&str]) -> &'a Path {
        if self.provenance.is_option(&owned(key)) { Path::new("") } else { self.project_folder }
    }

    fn open(&mut self, key: &[&str], typed: &str, role: Role) -> Vec<Source> {
        if self.flaws.is_full() {
            return Vec::new();
        }
        self.library.open(self.folder(key), typed, role).unwrap_or_else(|error| {
            match error.diagnostics() {
                [flaw] if flaw.file.is_none() => self.blame(key, &flaw.message),
                _ => self.flaws.merge(error),
            }
            Vec::new()
        })
    }

    fn blame(&mut self, key: &[&str], message: &str) {
        self.flaws.push(self.provenance.flaw(&owned(key), message));
    }

    fn list(&mut self, key: &str, entries: &mut Vec<Entry>, role: Role) {
        let mut labels = Vec::new();
        for (index, entry) in mem::take(entries).into_iter().map(Labelled::from).enumerate() {
            for mut source in self.open(&[key, &index.to_string()], &entry.path, role) {
                if entry.has_keys() {
                    labels.push(Labelled { path: source.name.clone(), ..entry.clone() });
                    entry.label(&mut source);
                }
                self.library.sources.push(source);
            }
        }
        labels.sort_by(|a, b| a.path.cmp(&b.path));
        entries.extend(labels.into_iter().map(Entry::Labelled));
    }

    fn single(&mut self, key: &[&str], path: &mut Option<String>, role: Role) {
        let Some(path) = path else { return };
        let mut sources = self.open(key, path, role);
        if sources.len() > 1 {
            return self
                .blame(key, &format!("{path} stands for {} files; name one", sources.len()));
        }
        let Some(source) = sources.pop() else { return };
        path.clone_from(&source.name);
        let known = |other: &Source| other.role == role && other.name == source.name;
        if !self.library.sources.iter().any(known) {
            self.library.sources.push(source);
        }
    }

    fn meter(&mut self, key: &[&str], meter: &mut MeterSettings) {
        self.single(&[key, &["table"]].concat(), &mut meter.table, Role::CalibrationTable);
        let corrections = [key, &["scale_corrections"]].concat();
        self.single(&corrections, &mut meter.scale_corrections, Role::ScaleCorrections);
        for (name, in_campaign) in &mut meter.campaign {
            self.meter(&[key, &["campaign", name]].concat(), in_campaign);
        }
    }

    /// Replaces any path to an input by that input's name.
    fn refer(&self, key: &[&str], file: &mut String) {
        let path = self.folder(key).join(file.replace('\\', "/"));
        let name = paths::relative(&self.library.folder, &path);
        if path.is_file() || Path::new(file).is_absolute() {
            *file = name;
        }
    }
}
