//! Tells which readings of a logging meter belong to one set-up.

use foldhash::HashMap;
use microgal_survey::{Label, Maybe, MeterId, Reading, Time};

use crate::intake::Intake;

/// After a longer pause, the meter is taken to have been set up again.
const PAUSE_H: f64 = 0.25;
/// A longer record is cut into occupations of this length, so that it can show the drift.
const LONGEST_H: f64 = 2.0;

/// What stays the same during a set-up: the heights, the dial and the survey line.
type Stance = [Maybe; 4];

struct Setup {
    /// As the file has it: `rename` may give the levels of a gradient one name.
    station: String,
    stance: Stance,
    label: Label,
    first: Time,
    last: Time,
}

/// The current set-up of each meter in a file.
#[derive(Default)]
pub(crate) struct Setups(HashMap<MeterId, Setup>);

impl Setups {
    /// Makes the next reading start a set-up.
    pub(super) fn end(&mut self) {
        self.0.clear();
    }

    /// Labels `reading` with its occupation, and adds it to the survey.
    pub(crate) fn add(&mut self, mut reading: Reading, station: &str, intake: &mut Intake) {
        let logged = reading.logged.as_deref();
        let [top, dial, survey_line, duration_s] = logged.map_or([Maybe::NONE; 4], |log| {
            [log.top_height_m, log.dial, log.survey_line, log.duration_s]
        });
        let (stance, time) = ([reading.height_m, top, dial, survey_line], reading.time);
        let goes_on = |setup: &&mut Setup| {
            setup.station == station
                && setup.stance == stance
                && time.hours_since(setup.last).abs() <= PAUSE_H + duration_s.or(0.0) / 3600.0
                && time.hours_since(setup.first).abs() <= LONGEST_H
        };
        let label = if let Some(setup) = self.0.get_mut(&reading.meter).filter(goes_on) {
            setup.last = time;
            setup.label
        } else {
            let label = intake.new_set_up();
            self.0.insert(
                reading.meter,
                Setup { station: station.to_owned(), stance, label, first: time, last: time },
            );
            label
        };
        reading.occupation = Some(label);
        reading.campaign = reading.campaign.or(intake.campaign);
        intake.survey.readings.push(reading);
    }
}
