//! From what the user typed to files, and from files to the names that results give them.

use std::fs;
use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};

/// More files than this under one folder or pattern are a mistake, such as a home folder.
const MOST_FILES: usize = 100_000;

/// A file that a path, a pattern or a folder led to.
pub(crate) struct Found {
    pub(crate) path: PathBuf,
    /// Whether it only lay in a folder, so that it may be no data at all.
    pub(crate) in_folder: bool,
}

/// The files that `typed` means, seen from `folder`.
pub(crate) fn expand(folder: &Path, typed: &Path) -> Result<Vec<Found>, String> {
    let mut found = Vec::new();
    for path in matches(folder, typed)? {
        if path.is_dir() {
            walk(&path, &mut found)?;
        } else {
            found.push(Found { path, in_folder: false });
        }
    }
    if found.is_empty() {
        Err("there is no data file in this folder".to_owned())
    } else {
        Ok(found)
    }
}

fn matches(folder: &Path, typed: &Path) -> Result<Vec<PathBuf>, String> {
    // A project written on Windows must run elsewhere.
    let text = typed.to_string_lossy().replace('\\', "/");
    let literal = [folder.join(typed), folder.join(&text)].into_iter().find(|path| path.exists());
    if let Some(path) = literal {
        return Ok(vec![path]);
    }
    if !text.contains(['*', '?', '[']) {
        return Err("there is no such file".to_owned());
    }
    let pattern = Path::new(&Pattern::escape(&folder.to_string_lossy())).join(text);
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let paths = glob::glob_with(&pattern.to_string_lossy(), options)
        .map_err(|error| format!("this is not a valid pattern: {}", error.msg))?;
    let paths: Vec<PathBuf> =
        paths.take(MOST_FILES + 1).collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    // `**/*` matches folders beside the files in them.
    let has_files = paths.iter().any(|path| !path.is_dir());
    match paths.len() {
        0 => Err("no file matches this pattern".to_owned()),
        count if count > MOST_FILES => Err(too_many()),
        _ => Ok(paths.into_iter().filter(|path| !(has_files && path.is_dir())).collect()),
    }
}

fn too_many() -> String {
    format!("this stands for more than {MOST_FILES} files")
}

/// Passes over hidden files, lock files, linked folders and the results of earlier runs.
fn walk(folder: &Path, found: &mut Vec<Found>) -> Result<(), String> {
    let mut entries = fs::read_dir(folder)
        .and_then(|entries| entries.collect::<Result<Vec<_>, _>>())
        .map_err(|error| format!("cannot list {}: {error}", folder.display()))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    // A result's tables look like control, ties and readings.
    let results = microgal_report::result_files(folder);
    if results.is_empty() && ["result.json", "report.html"].iter().all(|f| folder.join(f).exists())
    {
        return Ok(());
    }
    for entry in entries {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if name.starts_with(['.', '~']) || results.contains(&name) {
            continue;
        } else if path.is_file() {
            found.push(Found { path, in_folder: true });
        } else if path.is_dir() && !path.is_symlink() {
            walk(&path, found)?;
        }
        if found.len() > MOST_FILES {
            return Err(too_many());
        }
    }
    Ok(())
}

/// The absolute path without `.` and `..`. Links are kept, as the user's names for things.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    path.components().fold(PathBuf::new(), |mut plain, component| {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
        plain
    })
}

/// The deepest folder that holds all of `files`, as an absolute path.
pub(crate) fn shared_folder<'a>(files: impl Iterator<Item = &'a Path>) -> Option<PathBuf> {
    let folders = files.map(|file| absolute(&file.join("..")));
    folders
        .reduce(|shared, folder| shared.components().take(shared_steps(&shared, &folder)).collect())
}

fn shared_steps(one: &Path, other: &Path) -> usize {
    one.components().zip(other.components()).take_while(|(a, b)| a == b).count()
}

/// The way from the absolute `folder` to `file`, with `/` on every system.
pub(crate) fn relative(folder: &Path, file: &Path) -> String {
    let file = absolute(file);
    let shared = shared_steps(folder, &file);
    if shared == 0 {
        return file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    }
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = file.iter().skip(shared).map(|step| step.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_relative_to_the_folder_that_the_files_share() {
        let files = ["w/2015/./a.txt", "w/x/../2016/b.txt"].map(Path::new);
        let folder = shared_folder(files.into_iter()).unwrap();
        assert_eq!(files.map(|file| relative(&folder, file)), ["2015/a.txt", "2016/b.txt"]);
        assert_eq!(relative(&folder, Path::new("wide/c.txt")), "../wide/c.txt");
    }
}
