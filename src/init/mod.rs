//! `init`: a commented project file for a set of files, tried before it is written.

mod sort;
mod template;

use std::fs;
use std::path::Path;

use microgal_survey::{Diagnostic, Error, Result, Warning, listed};

use crate::inputs::{Given, PROJECT_FILE, absolute};
use crate::{Command, Written, campaigns};

pub(crate) fn write(given: Given, out: &Path) -> Result<Written> {
    let is_file = out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let file = if is_file { out.to_owned() } else { out.join(PROJECT_FILE) };
    // An empty file is what `init … > project.toml` leaves for us.
    if file.symlink_metadata().is_ok_and(|found| found.len() > 0 || !found.is_file()) {
        let message = "this file exists, and init overwrites nothing; name another with --out";
        return Err(Diagnostic::new(message).in_file(&file.display().to_string()).into());
    }
    if !given.memory.is_empty() {
        return Err(Error::new("a project file lists files, so init takes no tables in memory"));
    }

    let mut prepared = given.prepare(Command::Adjust, Some(absolute(&file.join(".."))))?;
    let sorted =
        sort::into_project(&mut prepared).map_err(|error| prepared.places.locate(error))?;

    let mut warnings = Vec::new();
    let proposed = campaigns::proposed(&Vec::from_iter(sorted.days.iter().copied()));
    if proposed.len() > 1 && prepared.project.settings.campaigns.is_empty() {
        let message = format!(
            "pauses of over {} days divide the readings into the campaigns {}; check `campaigns`",
            campaigns::PAUSE_DAYS,
            listed(proposed.keys())
        );
        warnings.push(Warning::new("init-campaigns", message));
        prepared.project.settings.campaigns = proposed;
    }
    let (body, inputs) = (template::body(&prepared.project, &sorted), prepared.places.paths());
    if !sorted.unused.is_empty() {
        let message = format!(
            "left out, as no key of a project takes them: {}; `microgal read` on a file says what \
             it lacks",
            listed(&sorted.unused)
        );
        warnings.push(Warning::new("init-unused-file", message));
    }
    if let Err(error) = prepared.run(Command::Adjust, Default::default(), &|_| {}) {
        let message = format!("the project does not adjust yet:\n{error}");
        warnings.push(Warning::new("init-incomplete", message));
    }
    let text = template::head(&warnings) + &body;
    // Writing says what is wrong if the folder cannot be made.
    let _ = file.parent().map(fs::create_dir_all);
    microgal_report::write_file(&file, text.as_bytes(), &inputs)?;

    let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut written = Written::new("init", file, vec![name]);
    written.warnings = warnings;
    Ok(written)
}
