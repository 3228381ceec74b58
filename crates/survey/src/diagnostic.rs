//! Errors, as plain data that every output can present.

use std::fmt;

use crate::FileId;
use crate::lists::split_off_rests;

/// The result of anything that a user's input can make fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Where a record came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// The file.
    pub file: FileId,
    /// The physical line (in a workbook, the row), from 1.
    pub line: u32,
}

/// One thing that is wrong with the input or the call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file, as the user named it.
    pub file: Option<String>,
    /// The physical line, from 1.
    pub line: Option<u32>,
    /// The cause and, where there is one, the remedy.
    pub message: String,
    /// The start of the offending line.
    pub excerpt: Option<String>,
}

impl Diagnostic {
    const EXCERPT_CHARS: usize = 100;

    /// A flaw that belongs to no file.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: split_off_rests(message.into()).0, ..Self::default() }
    }

    /// Names the file.
    #[must_use]
    pub fn in_file(self, file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    /// Names the line.
    #[must_use]
    pub fn on_line(self, line: u32) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Quotes the start of the offending line, with control characters blanked.
    #[must_use]
    pub fn quoting(self, line: &str) -> Self {
        let mut chars = line.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
        let mut excerpt: String = chars.by_ref().take(Self::EXCERPT_CHARS).collect();
        excerpt.extend(chars.next().map(|_| '…'));
        Self { excerpt: Some(excerpt), ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message)?;
        self.excerpt.iter().try_for_each(|excerpt| write!(f, "\n    | {excerpt}"))
    }
}

/// Everything found wrong in one pass. The first twenty flaws are kept and the rest counted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    omitted: usize,
}

impl Error {
    const KEPT: usize = 20;

    /// One flaw that belongs to no file.
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }

    /// Adds a flaw.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.is_full() {
            self.omitted += 1;
        } else {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Adds the flaws of another pass.
    pub fn merge(&mut self, other: Error) {
        self.omitted += other.omitted;
        other.diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    /// Whether further flaws would only be counted.
    pub fn is_full(&self) -> bool {
        self.diagnostics.len() >= Self::KEPT
    }

    /// `Ok` if no flaw was added.
    pub fn into_result(self) -> Result<()> {
        if self.diagnostics.is_empty() { Ok(()) } else { Err(self) }
    }

    /// The flaws that were kept.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The flaws that were kept, to be amended.
    pub fn diagnostics_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.diagnostics
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic], omitted: 0 }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.diagnostics.iter().map(ToString::to_string).collect();
        f.write_str(&lines.join("\n"))?;
        if self.omitted > 0 {
            write!(f, "\nand {} more", self.omitted)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagnostic_reads_like_a_compilers() {
        let flaw = Diagnostic::new("no number").in_file("a.csv").on_line(4).quoting("A\t4O1\n");
        assert_eq!(flaw.to_string(), "a.csv:4: no number\n    | A 4O1");
    }
}
