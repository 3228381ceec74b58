//! The verdict on an adjustment, which is the level of its gravest warning.

use microgal_survey::{Level, Name};

use super::{Adjusted, Output};

/// A reason that is longer than this many characters is cut short, since its warning has it whole.
const LONGEST_REASON: usize = 240;

/// Fills the verdict. Every other warning must be there already.
pub(super) fn fill(Adjusted { summary, settings, .. }: &Adjusted, out: &mut Output) {
    if summary.test_dof.is_infinite() && summary.global_test_p_value < settings.significance {
        let message = format!(
            "The data are {:.1} times as noisy as the given weights say, so the sds are too small. \
             Give larger sds, or set variance = \"estimate\".",
            summary.sigma0
        );
        out.warn("given-variances", message);
    }
    // Among equals the first counts, and the causes come before their symptoms.
    let gravest = out.warnings.iter().rev().max_by_key(|warning| warning.level);
    let (verdict, reason) = match gravest.filter(|warning| warning.level > Level::Note) {
        Some(warning) => (warning.level.name(), first_sentence(&warning.message)),
        None => ("sound", "No test finds fault with the result.".to_owned()),
    };
    let summary = &mut out.tables.summary;
    (summary.verdict, summary.verdict_reason) = (Some(Name::from(verdict)), Some(reason.into()));
}

fn first_sentence(message: &str) -> String {
    let ends = message.match_indices(". ").map(|(at, _)| at);
    let mut ends = ends.filter(|&at| message[at + 2..].starts_with(char::is_uppercase));
    let sentence = message[..ends.next().unwrap_or(message.len())].trim_end_matches('.');
    let mut text: String = sentence.chars().take(LONGEST_REASON).collect();
    let end = if text.len() < sentence.len() { '…' } else { '.' };
    // A name or a key that starts the sentence keeps its spelling.
    if text.split(' ').next().is_some_and(|word| word.bytes().all(|it| it.is_ascii_lowercase())) {
        text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    }
    text.push(end);
    text
}
