//! Limits on input, far above real use. `docs/formats.md` states them.

const MIB: usize = 1 << 20;

/// The size of a file.
pub(crate) const FILE_BYTES: usize = 512 * MIB;
/// The length of a line.
pub(crate) const LINE_BYTES: usize = MIB;

pub(crate) fn file_too_large() -> String {
    format!("the file is over the limit of {} MiB; split it", FILE_BYTES / MIB)
}
