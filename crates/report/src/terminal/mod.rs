//! The summary that a command prints for a person.

mod screen;
mod tables;

use microgal_results::{Document, Tables};

use crate::view::verdict::{Tone, Verdict};
use screen::{Screen, Style};

/// A result at a glance: the verdict, the key tables cut to length, and the warnings.
///
/// With `colour` the text has ANSI styles; it never has another control sequence.
pub fn summary(document: &Document, colour: bool) -> String {
    let mut screen = Screen::new(colour);
    show_verdict(&Verdict::of(document), &mut screen);
    tables::show(&document.tables, &mut screen);
    if !document.warnings.is_empty() {
        screen.line(Style::Plain, "");
    }
    for warning in &document.warnings {
        screen.paragraph(Style::Yellow, &format!("warning [{}]: ", warning.code), &warning.message);
    }
    if let Tables::Check(check) = &document.tables {
        screen.table("Measure again", &check.remeasure, "from to campaign reason", 100);
    }
    screen.finish()
}

fn show_verdict(verdict: &Verdict, screen: &mut Screen) {
    screen.line(Style::Bold, &verdict.headline);
    for line in &verdict.basis {
        screen.paragraph(Style::Plain, "", line);
    }
    if !verdict.tests.is_empty() {
        screen.line(Style::Plain, "");
    }
    for (tone, text) in &verdict.tests {
        let style = match tone {
            Tone::Passed => Style::Green,
            Tone::Note => Style::Cyan,
            Tone::Failed => Style::Red,
        };
        screen.paragraph(style, &format!("  {:7}", tone.word()), text);
    }
}
