//! Lists of names in messages, which are cut where they would swamp the message.

use std::fmt::Display;

const SHOWN: usize = 12;
/// A warning keeps no more of a list than this.
const KEPT: usize = 2000;
/// Unicode's marks for the start and the end of an annotation, which no text should hold.
const ANNOTATION: [char; 2] = ['\u{fffa}', '\u{fffb}'];

/// Joins items for a message: "A", "A and B", "A, B, … L and 30 more".
pub fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown = words(&mut items, SHOWN);
    joined(shown, items.count())
}

/// Like [`listed`], for the message of a warning or an error and for nothing else.
///
/// The items that were cut follow as an annotation, which `Warning::new` moves to its `more`.
#[doc(hidden)]
pub fn listed_in_full<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let (shown, rest) = (words(&mut items, SHOWN), words(&mut items, KEPT));
    if rest.is_empty() {
        return joined(shown, 0);
    }
    let (beyond, [open, close]) = (items.count(), ANNOTATION);
    format!("{}{open}{}{close}", joined(shown, rest.len() + beyond), joined(rest, beyond))
}

fn words<T: Display>(items: &mut impl Iterator<Item = T>, most: usize) -> Vec<String> {
    items.take(most).map(|item| item.to_string()).collect()
}

fn joined(mut words: Vec<String>, more: usize) -> String {
    words.extend((more > 0).then(|| format!("{more} more")));
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// A message without its annotations, and the text of each. One within another is dropped.
pub(crate) fn split_off_rests(message: String) -> (String, Vec<String>) {
    if !message.contains(ANNOTATION) {
        return (message, Vec::new());
    }
    let (mut text, mut rests, mut depth) = (String::new(), Vec::<String>::new(), 0_usize);
    for letter in message.chars() {
        if letter == ANNOTATION[0] {
            rests.extend((depth == 0).then(String::new));
            depth += 1;
        } else if letter == ANNOTATION[1] {
            depth = depth.saturating_sub(1);
        } else if depth == 0 {
            text.push(letter);
        } else if let (1, Some(rest)) = (depth, rests.last_mut()) {
            rest.push(letter);
        }
    }
    (text, rests)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, Warning};

    #[test]
    fn long_lists_are_cut_and_counted() {
        assert_eq!(listed(["A"]), "A");
        assert_eq!(listed(["A", "B", "C"]), "A, B and C");
        assert!(listed(1..=20).ends_with("11, 12 and 8 more"));
    }

    #[test]
    fn a_warning_keeps_what_was_cut_and_an_error_drops_it() {
        let message = |list: fn(std::ops::Range<u32>) -> String| {
            format!("See {}; then {}.", list(0..15), list(0..3000))
        };
        let warning = Warning::new("remark", message(listed_in_full));
        assert_eq!(warning.message, message(listed));
        assert_eq!(warning.more[0], "12, 13 and 14");
        assert!(warning.more[1].ends_with("2011 and 988 more"));
        assert_eq!(Error::new(message(listed_in_full)).to_string(), message(listed));
    }
}
