//! Physical lines, whichever system ended them.

use memchr::{memchr_iter, memchr2};

/// A line without its end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line<'a> {
    /// From 1.
    pub(crate) number: u32,
    pub(crate) text: &'a str,
    /// False for a last line that has no end, and so may have been cut.
    pub(crate) ended: bool,
}

/// The lines of a text, ended by LF, CRLF or CR.
#[derive(Clone, Debug)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    number: u32,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0 }
    }

    /// The text that is still to come.
    pub(crate) fn rest(&self) -> &'a str {
        self.rest
    }

    /// How many lines have passed.
    pub(crate) fn number(&self) -> u32 {
        self.number
    }

    /// The lines that are not blank.
    pub(crate) fn filled(self) -> impl Iterator<Item = Line<'a>> + Clone {
        self.filter(|line| !line.text.trim_start().is_empty())
    }

    /// The number of line ends in `bytes`.
    pub(crate) fn count_ends(bytes: &[u8]) -> usize {
        let alone = memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n'));
        memchr_iter(b'\n', bytes).count() + alone.count()
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    #[inline]
    fn next(&mut self) -> Option<Line<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr2(b'\n', b'\r', self.rest.as_bytes());
        let (text, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or("");
        self.number += 1;
        Some(Line { number: self.number, text, ended: end.is_some() })
    }
}
