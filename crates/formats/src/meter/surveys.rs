//! The named surveys of a dump, and the user's choice among them.

use foldhash::HashMap;
use microgal_survey::{Time, listed_in_full};

use crate::intake::Intake;
use crate::repairs::Pick;

/// A survey's name, its first and last time, and the number of its readings.
type Entry<'a> = (&'a str, [Time; 2], usize);

/// The surveys that a dump has shown so far.
#[derive(Default)]
pub(super) struct Surveys<'a> {
    /// The name in the latest header; empty before the first.
    pub(super) current: &'a str,
    all: Vec<Entry<'a>>,
    places: HashMap<&'a str, usize>,
}

fn wanted<'a>(intake: &Intake<'a>) -> &'a [String] {
    let (own, all) = (&intake.input.source.surveys, &intake.input.settings.survey);
    if own.is_empty() { all } else { own }
}

fn is_wanted(name: &str, intake: &Intake) -> bool {
    let wanted = wanted(intake);
    wanted.is_empty() || name.is_empty() || wanted.iter().any(|it| Pick::means(it, name))
}

impl Surveys<'_> {
    /// Whether the rows of the current survey are to be read.
    pub(super) fn is_wanted(&self, intake: &Intake) -> bool {
        is_wanted(self.current, intake)
    }

    /// Counts a reading of the current survey.
    pub(super) fn count(&mut self, time: Time) {
        let place = *self.places.entry(self.current).or_insert(self.all.len());
        if place == self.all.len() {
            self.all.push((self.current, [time; 2], 0));
        }
        let (_, [first, last], count) = &mut self.all[place];
        (*first, *last, *count) = (time.min(*first), time.max(*last), *count + 1);
    }

    /// Lists the surveys if there are several, and refuses a choice that the file cannot meet.
    pub(super) fn finish(mut self, intake: &mut Intake) {
        self.all.retain(|(name, ..)| !name.is_empty());
        let names = self.all.iter().map(|(name, ..)| *name);
        names.clone().for_each(|name| intake.input.repairs.meet_part(Pick::Survey, name));
        if let Some(message) = Pick::Survey.unmet(&intake.input.source.surveys, names) {
            return intake.flaw_of_file(&message);
        }
        let describe = |(name, times, count): &Entry| {
            let [first, last] = times.map(|time| time.civil().date());
            let days = if first == last { first.to_string() } else { format!("{first} to {last}") };
            format!("{name:?} ({days}, {count} readings)")
        };
        let left_out = self.all.iter().filter(|(name, ..)| !is_wanted(name, intake));
        let message = match (listed_in_full(left_out.map(describe)), &self.all[..]) {
            (left_out, _) if !left_out.is_empty() => format!("`survey` leaves out {left_out}"),
            (_, [(first, ..), _, ..]) if wanted(intake).is_empty() => format!(
                "holds the surveys {}; to read only some, set survey = [{first:?}]",
                listed_in_full(self.all.iter().map(describe))
            ),
            _ => return,
        };
        intake.warn("several-surveys", &message);
    }
}
