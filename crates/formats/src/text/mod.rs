//! From bytes to lines of text.

mod decode;
mod guess;
mod lines;
mod workbook;

use std::borrow::Cow;

use encoding_rs::Encoding;
use microgal_survey::{Diagnostic, Result, Settings};

pub(crate) use lines::{Line, Lines};
pub(crate) use workbook::format as workbook_format;

use crate::Source;

/// The names that a sheet's numbers are shown as, by line and by index of column.
pub(crate) type Shown = foldhash::HashMap<(u32, usize), String>;

/// A text file, or one sheet of a workbook with a tab between its cells.
#[derive(Default)]
pub(crate) struct Text<'a> {
    pub(crate) content: Cow<'a, str>,
    pub(crate) sheet: Option<String>,
    /// The encoding, if it had to be guessed.
    pub(crate) guessed: Option<&'static Encoding>,
    pub(crate) shown: Shown,
    /// What a workbook's own count of days lacks of the usual one.
    pub(crate) serial_shift_days: i64,
}

impl Text<'_> {
    pub(crate) fn lines(&self) -> Lines<'_> {
        Lines::new(&self.content)
    }
}

/// The texts that a file holds. A sheet that is hidden or not picked is there, but empty.
pub(crate) fn open<'a>(
    source: &'a Source,
    settings: &Settings,
) -> Result<Vec<Text<'a>>, Diagnostic> {
    let bytes = &source.bytes;
    if workbook::format(bytes).is_some() {
        let wanted = if source.sheets.is_empty() { &settings.sheet } else { &source.sheets };
        // calamine trusts some of the numbers in a damaged xls file.
        let sheets = std::panic::catch_unwind(|| workbook::sheets(bytes, wanted));
        let damaged =
            |_| Err("the workbook is damaged; open it, and save it as xlsx or CSV".to_owned());
        return sheets.unwrap_or_else(damaged).map_err(Diagnostic::new);
    }
    let text = decode::decode(bytes, declared_encoding(settings)?)?;
    if text.content.trim_start().is_empty() {
        return Err(Diagnostic::new("the file is empty"));
    }
    Ok(vec![text])
}

/// Whether [`open`] refuses `bytes` whatever follows. Those before `start` have passed this test.
pub(crate) fn is_refused(bytes: &[u8], start: usize) -> bool {
    let has_end = memchr::memchr2(b'\n', b'\r', &bytes[start..]).is_some();
    workbook::format(&bytes[..bytes.len().min(8)]).is_none()
        && (!has_end || start == 0 && decode::decode(bytes, None).is_err())
}

pub(crate) fn declared_encoding(
    settings: &Settings,
) -> Result<Option<&'static Encoding>, Diagnostic> {
    let Some(label) = &settings.encoding else { return Ok(None) };
    let spellings = [label.clone(), label.replace(['-', '_'], ""), label.replace("cp936", "gbk")];
    let known = spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_ref()));
    known.map(Some).ok_or_else(|| {
        Diagnostic::new(format!(
            "`encoding` expects a name such as \"gbk\", \"windows-1251\" or \"latin1\", found \
             {label:?}"
        ))
    })
}

/// Decodes a text file in UTF-8, UTF-16 or a legacy encoding, and refuses a binary one.
pub fn decode_text(name: &str, bytes: &[u8]) -> Result<String> {
    let text = decode::decode(bytes, None).map_err(|flaw| flaw.in_file(name))?;
    Ok(text.content.into_owned())
}
