//! Splits lines into cells.
//!
//! Unlike a strict CSV parser, this allows spaces around quotes and any line end, and stops at a
//! quote that is never closed.

use std::borrow::Cow;

use super::aligned::{self, Cuts};
use crate::intake::Flaw;
use crate::limits;
use crate::text::{Line, Lines};

/// What parts the cells of a row.
#[derive(Clone, Debug)]
pub(super) enum Split {
    By(u8),
    /// White space; if true, not that between a date and a time.
    Words(bool),
    At(Cuts),
}

/// The rows of a text, one at a time.
pub(super) struct Records<'a> {
    lines: Lines<'a>,
    split: Split,
    cells: Vec<Cow<'a, str>>,
}

/// The first line of a row, with the flaw that kept it from being split.
pub(super) type Record<'a> = Result<Line<'a>, (Line<'a>, Flaw)>;

impl<'a> Records<'a> {
    pub(super) fn new(lines: Lines<'a>, split: Split) -> Self {
        Self { lines, split, cells: Vec::new() }
    }

    /// The cells of the last row, trimmed; none if it is a comment.
    #[inline]
    pub(super) fn cells(&self) -> &[Cow<'a, str>] {
        &self.cells
    }

    pub(super) fn rest(&self) -> Lines<'a> {
        self.lines.clone()
    }

    /// Moves to the next row or comment, past empty rows and ruled lines.
    #[inline]
    pub(super) fn next(&mut self) -> Option<Record<'a>> {
        let line = self.lines.find(|line| !is_decoration(line.text))?;
        self.cells.clear();
        if line.text.trim_ascii_start().starts_with('#') {
            return Some(Ok(line));
        }
        Some(self.split(line))
    }

    /// Moves to the next row, past comments too.
    pub(super) fn next_row(&mut self) -> Option<Record<'a>> {
        loop {
            let record = self.next()?;
            if record.is_err() || !self.cells.is_empty() {
                return Some(record);
            }
        }
    }

    pub(super) fn next_even_if_comment(&mut self) -> Option<Record<'a>> {
        let line = self.lines.next()?;
        self.cells.clear();
        Some(self.split(line))
    }

    #[inline]
    fn split(&mut self, line: Line<'a>) -> Record<'a> {
        let most = limits::COLUMNS + 1;
        match self.split {
            Split::By(separator) => self.separated(line, separator).map_err(|flaw| (line, flaw))?,
            Split::Words(whole_times) => {
                let words = aligned::row_words(line.text, whole_times).take(most);
                self.cells.extend(words.map(|word| Cow::Borrowed(word.of(line.text))));
            }
            Split::At(ref cuts) => self.cells.extend(cuts.cells(line.text).map(Cow::Borrowed)),
        }
        if self.cells.len() >= most {
            return Err((line, Flaw::last(limits::too_many_columns())));
        }
        Ok(line)
    }

    #[inline]
    fn separated(&mut self, line: Line<'a>, separator: u8) -> Result<(), Flaw> {
        let mut rest = line.text;
        while self.cells.len() <= limits::COLUMNS {
            let end_in = |text: &str| text.bytes().position(|byte| byte == separator);
            let mut end = end_in(rest);
            let mut cell = Cow::Borrowed(trim(&rest[..end.unwrap_or(rest.len())]));
            if cell.starts_with('"') {
                let (inner, after) =
                    self.quoted(rest.split_once('"').map_or("", |(_, after)| after))?;
                (rest, end) = (after, end_in(after));
                cell = match (inner, trim(&rest[..end.unwrap_or(rest.len())])) {
                    (Cow::Borrowed(inner), "") => Cow::Borrowed(trim(inner)),
                    (inner, "") => Cow::Owned(trim(&inner).to_owned()),
                    (inner, tail) => Cow::Owned(format!("\"{inner}\" {tail}")),
                };
            }
            self.cells.push(cell);
            let Some(end) = end else { break };
            rest = &rest[end + 1..];
        }
        Ok(())
    }

    /// The text up to the closing quote, on this line or a later one, and the text after it.
    fn quoted(&mut self, mut rest: &'a str) -> Result<(Cow<'a, str>, &'a str), Flaw> {
        let mut earlier = String::new();
        while earlier.len() <= limits::LINE_BYTES {
            match rest.split_once('"') {
                Some((inner, after)) if after.starts_with('"') => {
                    earlier.extend([inner, "\""]);
                    rest = &after[1..];
                }
                Some((inner, after)) if earlier.is_empty() => return Ok((inner.into(), after)),
                // After a line end, a quote with text behind it opens a cell of another row.
                Some((_, after))
                    if earlier.contains('\n') && after.starts_with(char::is_alphanumeric) =>
                {
                    break;
                }
                Some((inner, after)) => return Ok(((earlier + inner).into(), after)),
                None => {
                    let Some(line) = self.lines.next() else { break };
                    earlier.extend([rest, "\n"]);
                    rest = line.text;
                }
            }
        }
        Err(Flaw::last("a quote opens on this line and is not closed".to_owned()))
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}' || c == '\0'),
    }
}

/// Whether a line is blank, has only separators, is ruled, or fences a block of Markdown.
#[inline]
pub(crate) fn is_decoration(line: &str) -> bool {
    let is_filler = |c: char| {
        matches!(c, ',' | ';' | '|' | '"' | '-' | '=' | '+' | ':' | '_') || c.is_whitespace()
    };
    line.chars().all(is_filler) || line.starts_with("```")
}
