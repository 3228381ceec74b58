//! What a result comes to, in a few sentences.

mod adjust;
mod change;
mod others;
mod plan;

use microgal_results::{Document, Tables};
use microgal_survey::{Level, Warning};

/// How a test came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Passed,
    Note,
    Failed,
}

impl Tone {
    fn of(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }

    /// The word that marks it, so that colour is never the only sign.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Passed => "ok",
            Self::Note => "note",
            Self::Failed => "check",
        }
    }
}

/// The first thing to read of a result. Its text may hold users' names as they are.
#[derive(Default)]
pub(crate) struct Verdict {
    /// What kind of result it is.
    pub(crate) title: &'static str,
    /// Whether it can be trusted, in a word, and the reason.
    pub(crate) trust: Option<(Tone, String, String)>,
    /// The answer in one sentence.
    pub(crate) headline: String,
    /// What it rests on.
    pub(crate) basis: Vec<String>,
    /// How each test came out.
    pub(crate) tests: Vec<(Tone, String)>,
}

impl Verdict {
    pub(crate) fn of(document: &Document) -> Self {
        match &document.tables {
            Tables::Adjust(tables) => {
                adjust::verdict(tables, &document.warnings, significance(document))
            }
            Tables::Read(tables) => others::read(tables),
            Tables::Runs(tables) => others::runs(tables),
            Tables::Gradient(tables) => others::gradient(tables, &document.warnings),
            Tables::PressureTest(tables) => others::pressure_test(tables),
            Tables::CompareMeters(tables) => others::compare_meters(tables),
            Tables::Check(tables) => others::check(tables),
            Tables::Tide(tables) => others::tide(tables),
            Tables::Diff(tables) => others::diff(tables),
            Tables::Plan(tables) => plan::verdict(tables),
            other => Self::new(other.command(), String::new()),
        }
    }

    fn new(title: &'static str, headline: String) -> Self {
        Self { title, headline, ..Self::default() }
    }
}

/// A result's warnings, the gravest first: those that call it into question, and then the notes.
pub(crate) fn by_level(document: &Document) -> [Vec<&Warning>; 2] {
    let mut all = Vec::from_iter(&document.warnings);
    all.sort_by_key(|warning| std::cmp::Reverse(warning.level));
    let notes = all.split_off(all.partition_point(|warning| warning.level > Level::Note));
    [all, notes]
}

fn significance(document: &Document) -> f64 {
    let given = document.settings.get("significance").and_then(serde_json::Value::as_f64);
    given.unwrap_or_else(|| microgal_survey::Settings::default().significance)
}
