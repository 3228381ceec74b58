//! Output files: written whole or not at all, and never over a file that is not ours.

mod manifest;
mod replace;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use microgal_results::design::DesignFiles;
use microgal_results::{Document, NamedTable, Tables};
use microgal_survey::{Diagnostic, Error, Result};

use crate::data::geojson;
use crate::page::Page;
use crate::view::places::Places;
use crate::{write_csv, write_json};
use replace::{Others, Output, replace};

/// Without it, Excel reads a CSV file in the machine's legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";
const DESIGN: &str = "design.mtx";

/// Writes a result into `dir`: `result.json`, a CSV file per table, `report.html`, its plots as
/// SVG and, where stations have coordinates, GeoJSON.
///
/// What an earlier call wrote there is replaced, whole or not at all. Other files stay. If one of
/// them is in the way, or one of ours was edited or is among `inputs`, nothing is changed.
pub fn write_folder(document: &Document, dir: &Path, inputs: &[PathBuf]) -> Result<()> {
    let page = Page::of(document);
    let (html, plots) = (page.to_string(), page.plots());
    let (places, layers) = if let Tables::Adjust(adjustment) = &document.tables {
        let places = Places::new(&adjustment.stations);
        let layers = geojson::layers(adjustment, &places);
        (places, layers)
    } else {
        Default::default()
    };

    let mut outputs = vec![Output::new("result.json", |out| write_json(document, out))];
    outputs.extend(document.tables.all().into_iter().map(|named| csv(named, BYTE_ORDER_MARK)));
    outputs.extend(layers.iter().map(|layer| {
        Output::new(format!("{}.geojson", layer.name), |out| layer.write(&places, out))
    }));
    outputs.push(Output::of_bytes("report.html", html.as_bytes()));
    outputs.extend(plots.iter().map(|(name, svg)| Output::of_bytes(name, svg.as_bytes())));
    replace(dir, &outputs, inputs, Others::Removed)
}

/// Writes `design.mtx`, `rows.csv` and `columns.csv` into `dir`, under the rules of
/// [`write_folder`]. A result that is there stays.
pub fn write_design(design: &DesignFiles, dir: &Path, inputs: &[PathBuf]) -> Result<()> {
    // These tables are for programs, which would take a byte-order mark for part of a name.
    let [rows, columns] = design.tables().map(|named| csv(named, ""));
    replace(dir, &[Output::of_bytes(DESIGN, &design.matrix), rows, columns], inputs, Others::Kept)
}

fn csv<'a>(named: NamedTable<'a>, start: &'static str) -> Output<'a> {
    Output::new(format!("{}.csv", named.name), move |out| {
        out.write_all(start.as_bytes())?;
        write_csv(named.table, out)
    })
}

/// The names of the files that [`write_folder`] and [`write_design`] wrote into `dir`.
pub fn result_files(dir: &Path) -> Vec<String> {
    let manifest = manifest::Manifest::read(dir).unwrap_or_default();
    let names = manifest.names();
    // Without a result, the other files are a simulated project's, and so inputs.
    let has_result = names.contains("result.json");
    let is_output = |name: &&str| has_result || [DESIGN, "rows.csv", "columns.csv"].contains(name);
    names.into_iter().filter(is_output).map(str::to_owned).collect()
}

/// Writes named files into `dir`, under the rules of [`write_folder`]. Names have no folder part.
pub fn write_files(dir: &Path, files: &[(&str, &[u8])]) -> Result<()> {
    let outputs: Vec<_> = files.iter().map(|(name, bytes)| Output::of_bytes(name, bytes)).collect();
    replace(dir, &outputs, &[], Others::Removed)
}

/// Writes one file whole or not at all, replacing any that is there unless it is among `inputs`.
pub fn write_file(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if canonical(inputs).contains(&target) {
        return Err(flaw(path, "this is an input, and inputs are never overwritten"));
    }
    if fs::symlink_metadata(&target).is_ok_and(|found| !found.is_file()) {
        return Err(flaw(path, "this is not a plain file; choose another name"));
    }
    let write = || {
        let parent = target.parent().filter(|parent| !parent.as_os_str().is_empty());
        // A file in a temporary folder gets the usual permissions; a temporary file is private.
        let staging = tempfile::Builder::new()
            .prefix(".microgal-")
            .tempdir_in(parent.unwrap_or(Path::new(".")))?;
        let staged = staging.path().join("file");
        let mut file = fs::File::create_new(&staged)?;
        file.write_all(bytes)?;
        file.sync_data()?;
        drop(file);
        fs::rename(staged, &target)
    };
    write().map_err(|cause| cannot_write(path, &cause))
}

fn canonical(paths: &[PathBuf]) -> Vec<PathBuf> {
    paths.iter().filter_map(|path| fs::canonicalize(path).ok()).collect()
}

fn flaw(path: &Path, message: impl Into<String>) -> Error {
    Diagnostic::new(message).in_file(&path.display().to_string()).into()
}

fn cannot_write(path: &Path, cause: &io::Error) -> Error {
    let known = [
        (io::ErrorKind::StorageFull, "the disk is full"),
        (io::ErrorKind::QuotaExceeded, "the disk quota is used up"),
        (io::ErrorKind::NotFound, "its folder does not exist"),
        (io::ErrorKind::PermissionDenied, "permission denied (is it open in another program?)"),
    ];
    let words = known.into_iter().find(|(kind, _)| *kind == cause.kind());
    let cause = words.map_or_else(|| cause.to_string(), |(_, words)| words.to_owned());
    flaw(path, format!("cannot write: {cause}; nothing was changed"))
}
