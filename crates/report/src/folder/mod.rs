//! Output files: written whole or not at all, and never over a file that is not ours.

mod check;
#[cfg(any(target_os = "linux", target_os = "macos"))]
mod exchange;
mod manifest;
mod output;
mod replace;
mod staging;
#[cfg(test)]
mod tests;
mod writer;

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use microgal_results::design::{Covariance, DesignFiles};
use microgal_results::{Document, NamedTable, Tables};
use microgal_survey::{Diagnostic, Error, Result};

use crate::data::{geojson, raster, write_square};
use crate::page::Page;
use crate::view::field_grid::FieldGrid;
use crate::{write_csv, write_json};
use manifest::Manifest;
use output::Output;
use replace::replace;
use staging::Staging;
use writer::Writer;

/// Without it, Excel reads a CSV file in the machine's legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";
const RESULT: &str = "result.json";
const DESIGN: &str = "design.mtx";
const PROJECT: &str = "project.toml";

/// Writes a result into `dir`: `result.json`, a CSV file per table, `report.html`, its plots as
/// SVG and, where stations have coordinates, GeoJSON and rasters of the fields of change.
///
/// An earlier result of the same command is replaced, whole or not at all, and that of `adjust`
/// takes its design with it. Other files stay, those of other commands too. If one of them is in
/// the way, or one to be replaced was edited or is among `inputs`, nothing is changed.
pub fn write_folder(document: &Document, dir: &Path, inputs: &[PathBuf]) -> Result<()> {
    let page = Page::of(document);
    let (html, plots) = (page.to_string(), page.plots());
    let (places, layers) = geojson::layers(&document.tables);
    let grids = if let Tables::Adjust(tables) = &document.tables {
        FieldGrid::all(tables)
    } else {
        Vec::new()
    };
    let rasters = raster::rasters(&grids);

    let mut outputs = vec![Output::new(RESULT, |out| write_json(document, out))];
    outputs.extend(document.tables.all().into_iter().map(|named| csv(named, BYTE_ORDER_MARK)));
    outputs.extend(layers.iter().map(|layer| {
        Output::new(format!("{}.geojson", layer.name), |out| layer.write(&places, out))
    }));
    for raster in &rasters {
        outputs.push(Output::new(format!("{}.asc", raster.stem), |out| raster.write(out)));
        outputs.push(Output::of_bytes(&format!("{}.prj", raster.stem), raster::WGS_84.as_bytes()));
    }
    outputs.push(Output::of_bytes("report.html", html.as_bytes()));
    outputs.extend(plots.iter().map(|(name, svg)| Output::of_bytes(name, svg.as_bytes())));
    replace(dir, &Writer::named(document.tables.command()), &outputs, inputs)
}

/// Writes `design.mtx`, `rows.csv` and `columns.csv` into `dir`, under the rules of
/// [`write_folder`]. A result that is there stays.
pub fn write_design(design: &DesignFiles, dir: &Path, inputs: &[PathBuf]) -> Result<()> {
    // These tables are for programs, which would take a byte-order mark for part of a name.
    let [rows, columns] = design.tables().map(|named| csv(named, ""));
    let outputs = [Output::of_bytes(DESIGN, &design.matrix), rows, columns];
    replace(dir, &Writer::Design, &outputs, inputs)
}

fn csv<'a>(named: NamedTable<'a>, start: &'static str) -> Output<'a> {
    Output::new(format!("{}.csv", named.name), move |out| {
        out.write_all(start.as_bytes())?;
        write_csv(named.table, out)
    })
}

/// The names of the files in `dir` that are no input: those that [`write_folder`] and
/// [`write_design`] wrote, man pages, and the part that a killed command left of any set.
pub fn result_files(dir: &Path) -> Vec<String> {
    let manifest = Manifest::read(dir).unwrap_or_default();
    let cut = Staging::of(dir).unfinished().unwrap_or_default();
    let is_cut = |writer: &Writer| cut.entries().any(|entry| entry.writer == *writer);
    let outputs = manifest.only(|entry| !entry.writer.writes_inputs() || is_cut(&entry.writer));
    outputs.names().into_iter().map(str::to_owned).collect()
}

/// Writes named files into `dir`, under the rules of [`write_folder`]. Names have no folder part.
///
/// They replace the earlier files of their kind: a simulated project if `project.toml` is among
/// them, man pages if `microgal.1` is, and otherwise any other files that this function wrote.
pub fn write_files(dir: &Path, files: &[(&str, &[u8])]) -> Result<()> {
    let outputs: Vec<_> = files.iter().map(|(name, bytes)| Output::of_bytes(name, bytes)).collect();
    replace(dir, &Writer::of_files(&files.iter().map(|(name, _)| *name).collect()), &outputs, &[])
}

/// Writes one file whole or not at all, replacing any that is there unless it is among `inputs`.
pub fn write_file(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<()> {
    stream_file(path, inputs, |out| out.write_all(bytes))
}

/// Writes a covariance as CSV, under the rules of [`write_file`]: a row of names, then the square
/// of numbers. Names stay text, as in [`write_csv`].
pub fn write_covariance(covariance: &Covariance, path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Covariance { names, ugal2, .. } = covariance;
    if names.len().checked_pow(2) != Some(ugal2.len()) {
        return Err(flaw(path, "the covariance does not have a row and a column for each name"));
    }
    stream_file(path, inputs, |out| write_square(names, ugal2, out))
}

/// Like [`write_file`], for contents that are made while they are written.
fn stream_file(
    path: &Path,
    inputs: &[PathBuf],
    contents: impl Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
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
        let mut out = BufWriter::new(fs::File::create_new(&staged)?);
        contents(&mut out)?;
        out.into_inner()?.sync_data()?;
        fs::rename(staged, &target)
    };
    write().map_err(|cause| cannot_write(path, &cause))
}

/// Marks a moment between two changes to a folder. Tests stop the command there, as a kill would.
fn checkpoint() {
    #[cfg(test)]
    tests::at_checkpoint();
}

/// Whether anything has this name, even a link that leads nowhere.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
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
