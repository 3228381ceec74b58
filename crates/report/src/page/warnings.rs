//! The warnings as the page shows them, each with what to do and where to look.

use std::collections::BTreeSet;

use microgal_results::Document;
use microgal_survey::Warning;

use super::{Block, Section, Sheet, plain};
use crate::view::file_names::slug;
use crate::view::verdict::by_level;
use crate::view::words::{counted, harmless, shortened};

const MOST_WARNINGS: usize = 200;
const LONGEST_WARNING: usize = 2000;
/// What the lists of "and 13 more" may add to the page.
const BYTES_OF_LISTS: usize = 300_000;

/// Codes, the sections whose plots may show their matter, and the tables that may have its rows.
/// A link goes to the first of each that the page has.
#[rustfmt::skip]
const PLACES: &[[&str; 3]] = &[
    ["suspects faults-removed", "residuals", "suspects"],
    ["rival-faults", "residuals", "rivals"],
    ["gross-errors large-errors little-redundancy no-redundancy variance-at-bound variance-shared not-converged given-variances", "residuals", "meters"],
    ["restless-set-ups split-set-up continued-set-up", "residuals", "set_up_readings observations"],
    ["dial-step unused-tare drift-setting new-run", "drift", "tares runs"],
    ["curved-drift nonlinear-drift drift-classical run-without-drift run-weak-drift run-scheme run-without-tide chamber-drift chamber-run", "drift ledger", "runs"],
    ["meter-scale weak-scale scale-jump scales-differ mean-scale-held scale-from-stable meter-spread no-calibration hysteresis", "meters", "pairs meters"],
    ["parameter-held", "meters", "parameters meters"],
    ["meter-moved", "meters", "meter_changes"],
    ["control-misfit control-unchecked control-unused unused-control control-date control-campaign", "network lead", "control"],
    ["two-places unconnected-parts no-position no-elevation similar-stations station-conflict implausible-gradient line-and-station no-rate", "network routes lead", "stations"],
    ["change-follows-gravity change-follows-elevation no-uplift uplift-unit heights-exact", "lead", "changes rates"],
    ["unstable-station stable-proposed stable-unsettled", "lead", "stable_stations"],
    ["partial-mass no-answer", "lead", "areas differences"],
    ["field-left-out", "lead", "fields"],
    ["filtered repeated-rows repeated-reading unused-exclude outside-campaigns", "", "exclusions"],
    ["no-tide tide-sign tide-column meter-tide meter-tide-assumed assumed-utc clock-zone lone-date time-steps-back midnight", "drift readings", "runs readings"],
    ["gradient-tolerance gradient-method", "gradients", "agreement"],
    ["gradient-drift", "drift", "linearity"],
    ["gradient-degree", "", "degrees"],
    ["plan-unchecked not-in-plan", "routes", "stations"],
];

/// A part of a message.
pub(super) enum Piece {
    Text(String),
    /// A key or an option.
    Code(String),
    /// A file and a line in it.
    Origin(String),
}

pub(super) struct Notice<'a> {
    pub(super) level: &'static str,
    pub(super) code: &'a str,
    pub(super) message: Vec<Piece>,
    pub(super) action: Vec<Piece>,
    /// What the message cut from each of its lists.
    pub(super) more: Vec<Vec<Piece>>,
    pub(super) plot: Option<&'static str>,
    pub(super) table: Option<&'static str>,
}

/// The gravest first.
pub(super) fn notices<'a>(
    document: &'a Document,
    lead: &[Block],
    sections: &[Section],
) -> Vec<Notice<'a>> {
    let files = Files::of(document);
    let blocks =
        || sections.iter().flat_map(|section| section.blocks.iter().map(move |it| (section, it)));
    let is_plot = |block: &Block| {
        matches!(block, Block::Figure(_) | Block::Sheet(Sheet { figure: Some(_), .. }))
    };
    let has_plot = |id: &&str| match *id {
        "lead" => lead.iter().any(is_plot),
        _ => blocks().any(|(section, it)| is_plot(it) && slug(section.title) == *id),
    };
    let has_table = |name: &&str| {
        blocks().any(|(_, it)| matches!(it, Block::Sheet(sheet) if sheet.id.strip_prefix("table-") == Some(name)))
    };
    let mut room = BYTES_OF_LISTS;
    let notice = |warning: &'a Warning| {
        let place = PLACES.iter().find(|it| it[0].split(' ').any(|code| code == warning.code));
        // What has no place of its own is about the files or the keys.
        let [_, plots, tables] = place.copied().unwrap_or([
            "",
            "",
            if warning.code.contains("unused") { "settings" } else { "inputs" },
        ]);
        let message = warning.message.strip_suffix(&*warning.action).unwrap_or(&warning.message);
        let more = warning.more.iter().map(|list| match room.checked_sub(list.len()) {
            Some(left) => {
                room = left;
                files.pieces(&plain(list))
            }
            None => files.pieces("The page has no room for them; see `more` in result.json."),
        });
        Notice {
            level: warning.level.name(),
            code: &warning.code,
            message: files.pieces(&sentence(message.trim_end())),
            action: files.pieces(&plain(&warning.action)),
            more: more.collect(),
            plot: plots.split(' ').find(has_plot),
            table: tables.split(' ').find(has_table),
        }
    };
    let mut notices =
        Vec::from_iter(by_level(document).into_iter().flatten().take(MOST_WARNINGS).map(notice));
    let more = document.warnings.len() - notices.len();
    notices.extend((more > 0).then(|| Notice {
        level: "note",
        code: "more",
        message: files.pieces(&format!("result.json has {}.", counted(more, "more warning"))),
        action: Vec::new(),
        more: Vec::new(),
        plot: None,
        table: None,
    }));
    notices
}

/// A message with a capital and a full stop, unless it starts with a name or a key.
fn sentence(message: &str) -> String {
    let mut text = shortened(&harmless(message), LONGEST_WARNING);
    if text.split(' ').next().is_some_and(|word| word.bytes().all(|b| b.is_ascii_lowercase())) {
        text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    }
    if text.ends_with(['.', '?', '…']) { text } else { text + "." }
}

/// The names of the input files, and the lengths that they have.
struct Files<'a>(BTreeSet<&'a str>, BTreeSet<usize>);

impl<'a> Files<'a> {
    fn of(document: &'a Document) -> Self {
        let names = document.inputs.iter().map(|input| &*input.file);
        Self(names.clone().collect(), names.map(str::len).collect())
    }

    /// The first `file:line` in a text.
    fn origin_in(&self, text: &str) -> Option<std::ops::Range<usize>> {
        text.match_indices(':').find_map(|(colon, _)| {
            let digits = text[colon + 1..].bytes().take_while(u8::is_ascii_digit).count();
            let mut starts = self.1.iter().rev().filter_map(|length| colon.checked_sub(*length));
            let start =
                starts.find(|&at| text.get(at..colon).is_some_and(|it| self.0.contains(it)))?;
            (digits > 0).then_some(start..colon + 1 + digits)
        })
    }

    fn pieces(&self, text: &str) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for (index, mut part) in text.split('`').enumerate() {
            if index % 2 == 1 {
                pieces.push(Piece::Code(part.to_owned()));
                continue;
            }
            while let Some(origin) = self.origin_in(part) {
                pieces.push(Piece::Text(part[..origin.start].to_owned()));
                pieces.push(Piece::Origin(part[origin.clone()].to_owned()));
                part = &part[origin.end..];
            }
            pieces.push(Piece::Text(part.to_owned()));
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_that_has_a_place_is_one_that_microgal_gives() {
        for code in PLACES.iter().flat_map(|place| place[0].split(' ')) {
            assert!(Warning::codes().any(|known| known == code), "{code}");
        }
    }
}
