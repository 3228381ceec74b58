//! Names of stations, meters, runs and campaigns.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::{plain, quoted};
use crate::intake::Flaw;
use crate::limits::NAME_CHARS;

/// A name without the differences that no one can see: the kind of its spaces, characters of no
/// width, and whether an accent is a character of its own.
#[inline]
pub(crate) fn clean_name(text: &str) -> Result<Cow<'_, str>, Flaw> {
    let text = unguarded(text);
    if text.len() <= NAME_CHARS && text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Ok(Cow::Borrowed(text));
    }
    if text.chars().count() > NAME_CHARS {
        return Err(format!("{} is over the limit of {NAME_CHARS} characters", quoted(text)).into());
    }
    if text.contains('\u{FFFD}') {
        let cause = "has bytes that are not of the file's encoding; name that with `encoding`";
        return Err(format!("{} {cause}", quoted(text)).into());
    }
    let visible = text.nfc().filter(|c| !matches!(c, '\0' | '\u{200B}' | '\u{FEFF}'));
    let name: String = visible.map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
    if name.contains(char::is_control) {
        return Err(format!("the name {} has a control character", quoted(text)).into());
    }
    Ok(Cow::Owned(name.trim().to_owned()))
}

/// Takes off the apostrophe that keeps a spreadsheet from running a name as a formula, or the
/// `="…"` that keeps it from dropping leading zeros.
fn unguarded(text: &str) -> &str {
    if let Some(name) = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')) {
        return name.trim();
    }
    let is_formula = |rest: &&str| {
        rest.trim_start_matches('\'').starts_with(['=', '+', '-', '@']) && plain(rest).is_none()
    };
    text.strip_prefix('\'').filter(is_formula).unwrap_or(text)
}
