//! Limits on input, far above real use. `docs/formats.md` states them.

const MIB: usize = 1 << 20;

/// The size of a file, and of a workbook when unpacked.
pub(crate) const FILE_BYTES: usize = 512 * MIB;
/// The length of a line.
pub(crate) const LINE_BYTES: usize = MIB;
/// The lines of a file.
pub(crate) const LINES: usize = 20_000_000;
/// The columns of a table.
pub(crate) const COLUMNS: usize = 1000;
/// The length of a name.
pub(crate) const NAME_CHARS: usize = 200;
/// The lines with text among which a format or a table's header must show.
pub(crate) const HEAD_LINES: usize = 200;
/// The length of a line that is tried as a table's header.
pub(crate) const HEADER_BYTES: usize = 16 << 10;
/// The tables in one sheet or text.
pub(crate) const TABLES: usize = 500;
/// The cells, filled or not, that the sheets of an xls or ods workbook span.
pub(crate) const CELLS: usize = 10_000_000;
/// The corners of an area's polygons, and the size of any GeoJSON file.
pub(crate) const CORNERS: usize = 20_000;
pub(crate) const GEOJSON_BYTES: usize = 16 * MIB;
/// The corners of all overlays together.
pub(crate) const OVERLAY_CORNERS: usize = 200_000;
/// The flaws after which a file is read no further.
pub(crate) const FAULTS: usize = 10;

pub(crate) fn file_too_large() -> String {
    format!("the file is over the limit of {} MiB; split it", FILE_BYTES / MIB)
}

pub(crate) fn workbook_too_large() -> String {
    format!("the workbook unpacks to over the limit of {} MiB; save it as CSV", FILE_BYTES / MIB)
}

pub(crate) fn line_too_long() -> String {
    format!("the line is over the limit of {} MiB", LINE_BYTES / MIB)
}

pub(crate) fn too_many_lines() -> String {
    format!("the file is over the limit of {LINES} lines; split it")
}

pub(crate) fn too_many_columns() -> String {
    format!("the row is over the limit of {COLUMNS} columns")
}

pub(crate) fn too_many_tables() -> String {
    format!("the file is over the limit of {TABLES} tables; give them one header")
}

pub(crate) fn too_many_cells() -> String {
    format!("the workbook is over the limit of {CELLS} cells; save it as xlsx or CSV")
}
