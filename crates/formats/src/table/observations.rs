//! Rows of readings and of ties.

use std::borrow::Cow;

use microgal_survey::{
    CampaignId, Clock, Label, Logged, Maybe, MeterId, Name, Reading, Stamp, Tie, Time, record,
};

use super::fields::Field;
use super::row::{Row, Table};
use super::{each_row, when};
use crate::Role;
use crate::intake::{Flaw, Intake};
use crate::meter::Setups;
use crate::meter::cg6::Applied;
use crate::text::Lines;
use crate::value::{is_any, is_missing, plain, quoted};

/// A row without a station goes on with the set-up above, if it comes this soon after it.
const SAME_SET_UP_H: f64 = 0.25;
/// A row with nothing but a reading does so if that is this close to the one above.
const SAME_SET_UP_MGAL: f64 = 0.2;
/// The fewest bytes of a row, for a guess of how many there can be.
const SHORTEST_ROW: usize = 8;
/// The station of chamber readings that name none.
const CHAMBER: &str = "chamber";
const CONTINUED: &str = "no station is named, so this is read as part of the set-up above";

/// The id of a name that most rows share with the row above.
struct Recent<I>(Option<I>, String);

impl<I> Default for Recent<I> {
    fn default() -> Self {
        Self(None, String::new())
    }
}

impl<I: Copy> Recent<I> {
    #[inline]
    fn get(
        &mut self,
        name: &str,
        look_up: impl FnOnce(&str) -> Result<I, Flaw>,
    ) -> Result<I, Flaw> {
        // On some processors `memcmp` is very slow for empty text, which absent columns give.
        let is_same = self.1.len() == name.len() && (name.is_empty() || self.1 == name);
        if let Some(id) = self.0.filter(|_| is_same) {
            return Ok(id);
        }
        let id = look_up(name)?;
        self.0 = Some(id);
        name.clone_into(&mut self.1);
        Ok(id)
    }
}

/// What reading a table of observations remembers from row to row.
#[derive(Default)]
pub(super) struct Observations {
    meter: Recent<MeterId>,
    campaign: Recent<Option<CampaignId>>,
    run: Recent<Option<Label>>,
    occupation: Recent<Option<Label>>,
    /// Whether the first row named its meter.
    names_meter: Option<bool>,
    /// Whether the first row had a date.
    is_dated: Option<bool>,
    /// The meter of the row above, and whether that row named its run.
    last_run: Option<(MeterId, bool)>,
    may_pass_midnight: bool,
    has_log: Option<bool>,
    /// The line of the latest reading.
    last_line: Option<u32>,
    /// For rows that have neither a date nor a run: the latest time, and the day's own run.
    last_time: Time,
    day: Option<Label>,
    /// The set-ups of a meter's pasted columns.
    setups: Setups,
}

impl Observations {
    /// Makes room for the rows of `text` at once. Failing that, the list grows as they come.
    pub(super) fn make_room(table: &Table, text: &str, intake: &mut Intake) {
        let rows = (Lines::count_ends(text.as_bytes()) + 1).min(text.len() / SHORTEST_ROW);
        let _ = match table.layout.role == Role::Ties {
            true => intake.survey.ties.try_reserve(rows),
            false => intake.survey.readings.try_reserve(rows),
        };
    }

    /// Also returns the lines from the header of another table on, if one follows.
    pub(super) fn read<'a>(
        table: &Table<'a>,
        lines: Lines<'a>,
        intake: &mut Intake,
    ) -> (Self, Option<Lines<'a>>) {
        let mut state = Self::default();
        let rest = if table.layout.role == Role::Ties {
            each_row(table, lines, intake, |row, intake| state.tie(row, intake))
        } else if table.layout.columns.repeats.is_empty() {
            each_row(table, lines, intake, |row, intake| state.reading(row, intake))
        } else {
            each_row(table, lines, intake, |row, intake| state.side_by_side(row, intake))
        };
        (state, rest)
    }

    /// Whether its rows depend on those above in a way that pieces of it cannot follow.
    pub(super) fn is_sequential(&self, table: &Table) -> bool {
        let columns = &table.layout.columns;
        self.may_pass_midnight && !columns.has(Field::Run)
            || columns.dialect.is_some()
            || !columns.repeats.is_empty()
            || !table.text.shown.is_empty()
    }

    /// Whether two pieces of a table are alike in what all its rows must share.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let habits = |of: &Self| (of.names_meter, of.is_dated, of.may_pass_midnight);
        habits(self) == habits(other)
    }

    #[inline]
    fn meter(&mut self, row: &Row, intake: &mut Intake) -> Result<MeterId, Flaw> {
        let name = row.name(Field::Meter);
        if *self.names_meter.get_or_insert(!name.is_empty()) == name.is_empty()
            && !intake.has_own_meter()
        {
            // In a sheet, a merged cell has its text in its first row alone.
            let is_merged = row.table.text.sheet.is_some() && name.is_empty();
            if let Some(above) = self.meter.0.filter(|_| is_merged) {
                intake.note(row.line, "continued-set-up", "no meter is named, so it is that above");
                return Ok(above);
            }
            let message = "some rows name their meter and some do not; name it in every row, or \
                           for the whole file as the `meter` of its entry in `readings`";
            return Err(row.blame(Field::Meter, Flaw::last(message.to_owned())));
        }
        self.meter.get(name, |name| intake.meter(name))
    }

    /// Reads each of a row's readings as if it had the row to itself.
    fn side_by_side(&mut self, row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
        let repeats = &row.table.layout.columns.repeats;
        let cell = |index: usize| Cow::Borrowed(row.cells.get(index).map_or("", |cell| &**cell));
        let mut cells: Vec<_> = (0..row.table.layout.names.len()).map(cell).collect();
        let (first, mut read) = (intake.survey.readings.len(), Ok(()));
        for repeat in repeats.iter().filter(|repeat| !is_missing(&cell(repeat.reading))) {
            cells[repeats[0].reading] = cell(repeat.reading);
            if let Some((own, usual)) = repeat.time.zip(repeats[0].time) {
                cells[usual] = cell(own);
            }
            read = read.and_then(|()| self.reading(&Row { cells: &cells, ..*row }, intake));
            if read.is_err() {
                intake.survey.readings.truncate(first);
            } else if intake.survey.readings.len() > first + 1 {
                join_the_last_two(intake);
            }
        }
        let is_empty = read.is_ok() && intake.survey.readings.len() == first;
        if is_empty { row.needed(Field::Reading).map(drop) } else { read }
    }

    /// The reading of the line just above `row`.
    fn above<'i>(&self, row: &Row, intake: &'i Intake) -> Option<&'i Reading> {
        let is_next = self.last_line.is_some_and(|line| row.line.number - line <= 1);
        intake.survey.readings.last().filter(|_| is_next)
    }

    /// Takes a row with nothing but a reading, as under merged cells, for a repeat of the row above.
    #[cold]
    fn stacked(&mut self, row: &Row, reading: f64, intake: &mut Intake) -> Option<()> {
        let is_bare = row
            .table
            .layout
            .columns
            .all()
            .all(|(it, _)| it == Field::Reading || row.text(it).is_empty());
        let above = self
            .above(row, intake)
            .filter(|it| is_bare && (it.reading - reading).abs() <= SAME_SET_UP_MGAL)?;
        let next = record!(Reading { origin: intake.origin(row.line), reading, ..above.clone() });
        intake.survey.readings.push(next);
        join_the_last_two(intake);
        intake.note(row.line, "continued-set-up", CONTINUED);
        self.last_line = Some(row.line.number);
        Some(())
    }

    /// The run of a row that has neither a date nor a run. Its clock says nothing about that of
    /// another table, or of the rows before a gap after which it steps back: those are other days.
    fn day(&mut self, row: &Row, time: Time, intake: &mut Intake) -> Result<Option<Label>, Flaw> {
        let is_new = match self.last_line {
            Some(_) => {
                row.after_gap
                    && time < self.last_time
                    && self.last_run.is_some_and(|it| Some(it.0) == self.meter.0)
            }
            None => {
                intake.survey.readings.last().is_some_and(|it| it.origin.file == intake.input.file)
            }
        };
        self.last_time = time;
        if is_new {
            let (file, sheet) = (&intake.input.source.name, intake.input.sheet);
            let file = &file[file.ceil_char_boundary(file.len().saturating_sub(100))..];
            let sheet = sheet.map(|name| format!(" {name}")).unwrap_or_default();
            self.day = intake.label(&format!("{file}{sheet}:{}", row.line.number))?;
            let message = "these times have no date, and are taken to start another day's run; \
                           give dates or a `run` column if they do not";
            intake.note(row.line, "new-run", message);
        }
        Ok(self.day)
    }

    #[inline]
    fn reading(&mut self, row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
        let is_chamber = row.table.layout.role == Role::Chamber;
        let is_planned = row.table.layout.role == Role::Schedule;
        let reading = if is_planned { 0.0 } else { row.needed(Field::Reading)? };
        let name = row.name(Field::Station);
        if name.is_empty() && !is_planned && self.stacked(row, reading, intake).is_some() {
            return Ok(());
        }
        let time = row.time(intake)?;
        let is_dated = time.clock() != Clock::TimeOfDay;
        if *self.is_dated.get_or_insert(is_dated) != is_dated {
            return Err("some rows have a date and some only a time of day".into());
        }
        self.may_pass_midnight = !is_dated && !row.counts_days();
        let mut tide_ugal = row.number(Field::Tide)?;
        if !tide_ugal.is_some() {
            tide_ugal = row.number(Field::TideCorrection)?.get().map(|ugal| 0.0 - ugal).into();
        }
        let has_log =
            *self.has_log.get_or_insert_with(|| row.table.layout.columns.has_any(Field::LOGGED));
        let mut inherited = None;
        let mut reading = record!(Reading {
            origin: intake.origin(row.line),
            time,
            reading,
            sd_ugal: row.number(Field::Sd)?,
            tide_ugal,
            applied_tide_ugal: row.number(Field::AppliedTide)?,
            pressure_hpa: row.number(Field::Pressure)?,
            temperature_c: row.number(Field::Temperature)?,
            height_m: row.number(Field::Height)?,
            disabled: row.is_disabled()?,
            logged: if has_log { logged(row)? } else { None },
            station: match self.above(row, intake).filter(|_| name.is_empty()) {
                _ if name.is_empty() && is_chamber => intake.station(CHAMBER)?,
                Some(above)
                    if (0.0..=SAME_SET_UP_H).contains(&time.hours_since(above.time))
                        && (above.reading - reading).abs() <= SAME_SET_UP_MGAL =>
                {
                    let station = above.station;
                    inherited = Some((above.height_m, above.run, above.campaign));
                    intake.note(row.line, "continued-set-up", CONTINUED);
                    station
                }
                _ => row.station(Field::Station, intake)?,
            },
            meter: self.meter(row, intake)?,
            campaign: self
                .campaign
                .get(row.label(Field::Campaign), |name| intake.campaign_or(name))?,
            run: self.run.get(row.label(Field::Run), |name| intake.label(name))?,
            occupation: self
                .occupation
                .get(row.label(Field::Occupation), |name| intake.label(name))?,
        });
        if let Some((height_m, run, campaign)) = inherited {
            reading.height_m = reading.height_m.get().or(height_m.get()).into();
            (reading.run, reading.campaign) = (
                reading.run.or(run.filter(|_| row.has(Field::Run))),
                reading.campaign.or(campaign),
            );
        }
        let has_run = reading.run.is_some();
        if self.may_pass_midnight && !row.has(Field::Run) {
            reading.run = self.day(row, time, intake)?;
        }
        if self.last_run.replace((reading.meter, has_run)) == Some((reading.meter, true))
            && !has_run
        {
            intake.note(row.line, "no-run", "no run is named, so this is not in the run above");
        }
        self.last_line = Some(row.line.number);
        if let Some(dialect) = row.table.layout.columns.dialect {
            as_the_meter_means(row, dialect.stamp, &mut reading)?;
            if !row.has(Field::Occupation) {
                self.setups.add(reading, name, intake);
                return Ok(());
            }
        }
        intake.survey.readings.push(reading);
        Ok(())
    }

    fn tie(&mut self, row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
        let tie = record!(Tie {
            origin: intake.origin(row.line),
            dg_mgal: row.needed(Field::Difference)?,
            sd_ugal: row.number(Field::Sd)?,
            dt_h: row.number(Field::TimeStep)?,
            dp_hpa: row.number(Field::PressureStep)?,
            heights_m: [row.number(Field::FromHeight)?, row.number(Field::ToHeight)?],
            disabled: row.is_disabled()?,
            from: row.station(Field::From, intake).map_err(|flaw| row.blame(Field::From, flaw))?,
            to: row.station(Field::To, intake).map_err(|flaw| row.blame(Field::To, flaw))?,
            meter: self.meter(row, intake)?,
            campaign: self
                .campaign
                .get(row.label(Field::Campaign), |name| intake.campaign_or(name))?,
        });
        intake.survey.ties.push(tie);
        Ok(())
    }

    /// Ends a table whose readings start at `first`.
    pub(super) fn finish(self, table: &Table, first: usize, intake: &mut Intake) {
        let counts_from_zero = table.bare_times.as_ref().is_some_and(|it| it.start_at_zero());
        if counts_from_zero && self.is_dated == Some(true) && intake.clock_offset_ms() == 0 {
            let message = "the times start at zero, and are read as counting from midnight; if \
                           they count from the first reading, add its time of day in seconds as \
                           the file's `clock_offset_s`, or the tide will be wrong";
            intake.doubt("elapsed-time", message);
        }
        if self.may_pass_midnight && when::pass_midnights(&mut intake.survey.readings[first..]) {
            let message = "the times have no dates and step back by over 12 h, which is read as \
                           passing midnight; add dates if it is not";
            intake.warn("midnight", message);
        }
    }
}

/// Makes the last two readings one occupation. Under one time stamp the later gets a millisecond
/// more, or it would pass for a repeated row whenever their values are equal.
fn join_the_last_two(intake: &mut Intake) {
    let earlier = intake.survey.readings.iter().rev().nth(1).and_then(|it| it.occupation);
    let label = earlier.unwrap_or_else(|| intake.new_set_up());
    if let Some([earlier, later]) = intake.survey.readings.last_chunk_mut() {
        (earlier.occupation, later.occupation) = (Some(label), Some(label));
        if (0..1000).contains(&(earlier.time.ms() - later.time.ms())) {
            later.time = Time::new(earlier.time.ms() + 1, earlier.time.clock());
        }
    }
}

/// Gives the cells of a meter's pasted columns the meaning that they have in its own files.
fn as_the_meter_means(row: &Row, stamp: Stamp, reading: &mut Reading) -> Result<(), Flaw> {
    let logged = reading.logged.get_or_insert_default();
    let tide_ugal = reading.applied_tide_ugal;
    (logged.stamp, logged.meter_tide_correction_ugal) = (stamp, tide_ugal);
    if !logged.top_height_m.is_some() {
        logged.top_height_m = reading.height_m;
    }
    if let Some(loading_ugal) = logged.applied_loading_ugal.get() {
        reading.applied_tide_ugal = (tide_ugal.or(0.0) + loading_ugal).into();
    }
    if row.has(Field::Flags) {
        let applied = Applied::parse(row.text(Field::Flags), row.line);
        let applied = applied.map_err(|flaw| row.blame(Field::Flags, flaw))?;
        if !applied.tide {
            reading.applied_tide_ugal = Maybe::NONE;
        }
        if !applied.drift {
            logged.meter_drift_correction_ugal = 0.0.into();
        }
    }
    Ok(())
}

fn logged(row: &Row) -> Result<Option<Box<Logged>>, Flaw> {
    let duration_s = row.number(Field::Duration)?;
    // A meter may log half a position.
    let position = |latitude, longitude| match row.position(latitude, longitude) {
        Err(_)
            if row.table.layout.columns.dialect.is_some()
                && [latitude, longitude].iter().any(|it| is_missing(row.text(*it))) =>
        {
            Ok(None)
        }
        read => read,
    };
    let logged = record!(Logged {
        duration_s,
        stamp: match row.label(Field::Stamp) {
            text if is_any(text, &["start"]) => Stamp::Start,
            text if is_any(text, &["end"]) => Stamp::End,
            text if is_any(text, &["", "middle"]) || !duration_s.is_some() => Stamp::Middle,
            text => {
                let message = format!("expected start, middle or end, found {}", quoted(text));
                return Err(row.blame(Field::Stamp, message.into()));
            }
        },
        scatter_ugal: row.number(Field::Scatter)?,
        tilt_x_arcsec: row.number(Field::TiltX)?,
        tilt_y_arcsec: row.number(Field::TiltY)?,
        meter_tide_correction_ugal: row.number(Field::MeterTide)?,
        position: position(Field::Latitude, Field::Longitude)?,
        gps_position: position(Field::GpsLatitude, Field::GpsLongitude)?,
        elevation_m: row.number(Field::Elevation)?,
        top_height_m: row.number(Field::TopHeight)?,
        dial: row.number(Field::Dial)?,
        survey_line: plain(row.text(Field::SurveyLine)).into(),
        drift_setting: Some(row.label(Field::DriftSetting))
            .filter(|it| !it.is_empty())
            .map(Name::from),
        meter_drift_correction_ugal: row.number(Field::MeterDrift)?,
        applied_loading_ugal: row.number(Field::AppliedLoading)?,
    });
    Ok((logged != Logged::default()).then(|| Box::new(logged)))
}
