//! Gathers a job's inputs: one project file or any data files, and the files that keys name.

mod library;
mod named;
mod paths;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use microgal_formats::{Role, Source};
use microgal_survey::{Diagnostic, Error, Result};

use crate::Command;
use crate::keys::{self, Options, Override, TomlFile};
use crate::project::{Project, is_project};
use library::Library;
pub(crate) use library::{Memory, Places};
use paths::Found;
pub(crate) use paths::absolute;

/// The project file that a folder stands for, and that `init` and `simulate` write.
pub(crate) const PROJECT_FILE: &str = "project.toml";

/// What the caller gave.
#[derive(Default)]
pub(crate) struct Given {
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) memory: Memory,
    pub(crate) options: Options,
}

/// A job with its keys checked and its files opened.
pub(crate) struct Prepared {
    pub(crate) project: Project,
    /// In the order of their names, whatever the order in which they were given.
    pub(crate) sources: Vec<Source>,
    pub(crate) places: Places,
    /// The options that were laid over the project file.
    pub(crate) options: Vec<Override>,
}

/// An input, and its path unless it is in memory.
type Input = (Source, Option<PathBuf>);

impl Given {
    /// Names files relative to `folder`; by default, that of the project or of the inputs.
    pub(crate) fn prepare(mut self, command: Command, folder: Option<PathBuf>) -> Result<Prepared> {
        let inputs = self.open_inputs()?;
        let on_disk = || inputs.iter().filter_map(|(_, path)| path.as_deref());
        let folder = folder.or_else(|| paths::shared_folder(on_disk()));
        let mut library = Library {
            folder: folder.unwrap_or_else(|| absolute(Path::new(""))),
            memory: self.memory,
            places: Places::default(),
            sources: Vec::new(),
        };

        let (mut file, mut project_folder) = (None, PathBuf::new());
        let alone = inputs.len() == 1;
        let mut data = Vec::new();
        for (mut source, path) in inputs {
            let name = path.as_ref().map(|path| library.name(path));
            if source.optional || !is_project_file(&source) {
                source.name = name.unwrap_or(source.name);
                data.push(source);
            } else if alone {
                file = Some(TomlFile::decode(&source.name, &source.bytes)?);
                project_folder.extend(path.as_deref().and_then(Path::parent));
            } else {
                let message = "a project file stands alone: list the other inputs in it, or name \
                               them by --readings, --ties, --stations or --control";
                return Err(Diagnostic::new(message).in_file(&source.name).into());
            }
        }

        let (mut project, provenance) = keys::resolve(&Project::keys(command), file, self.options)?;
        named::open_all(command, &mut project, &project_folder, &provenance, &mut library)?;
        let Library { mut sources, places, .. } = library;
        // A file that a key names has the role of that key, though a pattern found it too.
        let named: BTreeSet<String> = sources.iter().map(|source| source.name.clone()).collect();
        sources.extend(data.into_iter().filter(|source| !named.contains(&source.name)));
        sources.sort_by(|a, b| (&a.name, a.role).cmp(&(&b.name, b.role)));
        Ok(Prepared { project, sources, places, options: provenance.options })
    }

    fn open_inputs(&mut self) -> Result<Vec<Input>> {
        let (mut inputs, mut flaws) = (Vec::new(), Error::default());
        for typed in &self.inputs {
            let name = typed.display().to_string();
            if let Some(bytes) = self.memory.get(&name) {
                inputs.push((Source::new(&name, bytes.as_slice(), Role::Any), None));
                continue;
            }
            let project = typed.join(PROJECT_FILE);
            // An empty one is what `init . > project.toml` leaves.
            let has_project = project.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
            let typed = if self.inputs.len() == 1 && has_project { &project } else { typed };
            let found: Vec<Found> = paths::expand(Path::new(""), typed).unwrap_or_else(|cause| {
                flaws.push(Diagnostic::new(cause).in_file(&name));
                Vec::new()
            });
            for found in found {
                match library::open(&found, Role::Any) {
                    Ok(source) => inputs.push((source, Some(found.path))),
                    Err(error) => flaws.merge(error),
                }
            }
        }
        flaws.into_result().map(|()| inputs)
    }
}

/// By content; by name only where a mistyped first line leaves the content in no format at all.
fn is_project_file(source: &Source) -> bool {
    is_project(&source.bytes)
        || source.name.to_lowercase().ends_with(".toml")
            && microgal_formats::recognise(source, &Default::default()).is_none()
}
