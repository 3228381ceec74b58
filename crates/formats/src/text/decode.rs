//! Decodes text, and refuses what is no text or past a limit.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr_iter, memrchr2};
use microgal_survey::Diagnostic;

use super::{Lines, Text, guess};
use crate::limits;

/// How much of a file's start tells text from binary.
const SAMPLE_BYTES: usize = 8192;

/// In order: a byte-order mark, the zero bytes of UTF-16, valid UTF-8, `declared`, a guess.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    declared: Option<&'static Encoding>,
) -> Result<Text<'a>, Diagnostic> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Diagnostic::new(limits::file_too_large()));
    }
    let (marked, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let mut guessed = None;
    let content = match marked.filter(|&encoding| encoding != UTF_8) {
        Some(utf16) => {
            let start = &bytes[..bytes.len().min(4 * limits::LINE_BYTES)];
            check(utf16.decode_without_bom_handling(start).0.as_bytes())?;
            let content = utf16.decode_without_bom_handling(bytes).0;
            check(content.as_bytes())?;
            content
        }
        None => {
            check(bytes)?;
            match str::from_utf8(bytes) {
                Ok(text) => Cow::Borrowed(text),
                Err(flaw) => {
                    // A file cut inside its last character is UTF-8 still.
                    let valid = &bytes[..flaw.valid_up_to()];
                    let cut = flaw.error_len().is_none() && !valid.is_ascii();
                    let known = marked.or(cut.then_some(UTF_8)).or(declared);
                    let encoding = known.unwrap_or_else(|| *guessed.insert(guess::encoding(bytes)));
                    encoding.decode_without_bom_handling(bytes).0
                }
            }
        }
    };
    Ok(Text { content: without_padding(content), guessed, ..Text::default() })
}

/// DOS ends a file with Ctrl-Z, and some loggers fill its last block with zeros.
fn without_padding(content: Cow<'_, str>) -> Cow<'_, str> {
    let length = content.trim_end_matches(['\0', '\x1a']).len();
    match content {
        Cow::Borrowed(text) => Cow::Borrowed(&text[..length]),
        Cow::Owned(mut text) => {
            text.truncate(length);
            Cow::Owned(text)
        }
    }
}

fn sample(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SAMPLE_BYTES)]
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = sample(bytes);
    let zeros = |skip| sample.iter().skip(skip).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let mostly = |these: usize, those: usize| these * 4 > sample.len() && those * 10 < these;
    mostly(odd, even).then_some(UTF_16LE).or(mostly(even, odd).then_some(UTF_16BE))
}

fn check(bytes: &[u8]) -> Result<(), Diagnostic> {
    let start = sample(bytes);
    let filled = start.iter().rposition(|&byte| byte != 0).map_or(start, |last| &start[..=last]);
    let controls = filled.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    if controls * 30 > filled.len() || start.starts_with(b"%PDF") {
        return Err(Diagnostic::new("this is a binary file, not text or a workbook"));
    }
    // GeoJSON is often saved as one line, and has a limit of its own.
    if start.trim_ascii_start().starts_with(b"{")
        && memchr::memmem::find(start, b"\"type\"").is_some()
    {
        return Ok(());
    }
    check_size(bytes)
}

pub(super) fn check_size(bytes: &[u8]) -> Result<(), Diagnostic> {
    let mut start = 0;
    while let Some(window) = bytes.get(start..=start + limits::LINE_BYTES) {
        let Some(end) = memrchr2(b'\n', b'\r', window) else {
            let flaw = Diagnostic::new(limits::line_too_long());
            let line = Lines::count_ends(&bytes[..start]) + 1;
            return Err(flaw.on_line(line as u32).quoting(&String::from_utf8_lossy(window)));
        };
        start += end + 1;
    }
    let too_many = |end| memchr_iter(end, bytes).count() > limits::LINES;
    if bytes.len() > limits::LINES && (too_many(b'\n') || too_many(b'\r')) {
        return Err(Diagnostic::new(limits::too_many_lines()));
    }
    Ok(())
}
