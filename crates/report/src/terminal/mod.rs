//! The summary that a command prints for a person.

mod screen;
mod tables;

use microgal_results::{Document, Tables};
use microgal_survey::{Level, Warning};

use crate::view::verdict::{Tone, Verdict, by_level};
use screen::{Screen, Style};

/// A result at a glance: the verdict, the grave warnings, the key tables cut to length, and the
/// other warnings.
///
/// With `colour` the text has ANSI styles; it never has another control sequence.
pub fn summary(document: &Document, colour: bool) -> String {
    let (mut screen, [grave, notes]) = (Screen::new(colour), by_level(document));
    show_verdict(&Verdict::of(document), &mut screen);
    show_warnings(&grave, &mut screen);
    tables::show(&document.tables, grave.is_empty(), &mut screen);
    let lines = crate::view::paste::project_lines(document);
    if !lines.is_empty() {
        screen.heading("For the project file");
        lines.iter().for_each(|line| screen.line(Style::Plain, line));
    }
    show_warnings(&notes, &mut screen);
    if let Tables::Check(check) = &document.tables {
        screen.table("Measure again", &check.remeasure, "from to campaign meters reason", 100);
    }
    screen.finish()
}

fn style(tone: Tone) -> Style {
    match tone {
        Tone::Passed => Style::Green,
        Tone::Note => Style::Cyan,
        Tone::Failed => Style::Red,
    }
}

fn show_verdict(verdict: &Verdict, screen: &mut Screen) {
    if let Some((tone, word, reason)) = &verdict.trust {
        screen.paragraph(style(*tone), &format!("Verdict: {word}. "), reason);
    }
    screen.wrapped(Style::Bold, &verdict.headline);
    for line in &verdict.basis {
        screen.paragraph(Style::Plain, "", line);
    }
    if !verdict.tests.is_empty() {
        screen.line(Style::Plain, "");
    }
    for (tone, text) in &verdict.tests {
        screen.paragraph(style(*tone), &format!("  {:7}", tone.word()), text);
    }
}

fn show_warnings(warnings: &[&Warning], screen: &mut Screen) {
    if !warnings.is_empty() {
        screen.line(Style::Plain, "");
    }
    for Warning { code, message, level, .. } in warnings {
        let (style, level) = match level {
            Level::Note => (Style::Yellow, String::new()),
            Level::Doubtful | Level::Unsound | _ => (Style::Red, format!("({}) ", level.name())),
        };
        screen.paragraph(style, &format!("warning [{code}]: {level}"), message);
    }
}
