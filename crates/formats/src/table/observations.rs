//! Rows of readings and of ties.

use microgal_survey::{CampaignId, Clock, Label, Logged, MeterId, Reading, Stamp, Tie, record};

use super::fields::Field;
use super::row::{Row, Table};
use super::{each_row, when};
use crate::Role;
use crate::intake::{Flaw, Intake};
use crate::text::Lines;
use crate::value::{is_any, quoted};

/// The fewest bytes of a row, for a guess of how many there can be.
const SHORTEST_ROW: usize = 8;
/// The station of chamber readings that name none.
const CHAMBER: &str = "chamber";

/// The id of a name that most rows share with the row above.
#[derive(Clone)]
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
#[derive(Clone, Default)]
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

    pub(super) fn read(table: &Table, lines: Lines, intake: &mut Intake) -> Self {
        let mut state = Self::default();
        match table.layout.role == Role::Ties {
            true => each_row(table, lines, intake, |row, intake| state.tie(row, intake)),
            false => each_row(table, lines, intake, |row, intake| state.reading(row, intake)),
        }
        state
    }

    /// Whether two pieces of a table are alike in what all its rows must share.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let habits = |of: &Self| (of.names_meter, of.is_dated, of.may_pass_midnight);
        habits(self) == habits(other)
    }

    #[inline]
    fn meter(&mut self, row: &Row, intake: &mut Intake) -> Result<MeterId, Flaw> {
        let name = row.text(Field::Meter);
        if *self.names_meter.get_or_insert(!name.is_empty()) == name.is_empty()
            && !intake.has_own_meter()
        {
            return Err(
                row.blame(Field::Meter, "some rows name their meter and some do not".into())
            );
        }
        self.meter.get(name, |name| intake.meter(name))
    }

    #[inline]
    fn reading(&mut self, row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
        let is_chamber = row.table.layout.role == Role::Chamber;
        let (reading, time) = (row.needed(Field::Reading)?, row.time(intake)?);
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
        let reading = record!(Reading {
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
            station: match row.text(Field::Station) {
                "" if is_chamber => intake.station(CHAMBER)?,
                name => intake.station(name)?,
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
        let above = self.last_run.replace((reading.meter, reading.run.is_some()));
        if above == Some((reading.meter, true)) && reading.run.is_none() {
            intake.note(row.line, "no-run", "no run is named, so this is not in the run above");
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
            disabled: row.is_disabled()?,
            from: intake
                .station(row.text(Field::From))
                .map_err(|flaw| row.blame(Field::From, flaw))?,
            to: intake.station(row.text(Field::To)).map_err(|flaw| row.blame(Field::To, flaw))?,
            meter: self.meter(row, intake)?,
            campaign: self
                .campaign
                .get(row.label(Field::Campaign), |name| intake.campaign_or(name))?,
        });
        intake.survey.ties.push(tie);
        Ok(())
    }

    /// Ends a table whose readings start at `first`.
    pub(super) fn finish(self, first: usize, intake: &mut Intake) {
        if self.may_pass_midnight && when::pass_midnights(&mut intake.survey.readings[first..]) {
            let message = "the times have no dates and step back by over 12 h, which is read as \
                           passing midnight; add dates if it is not";
            intake.warn("midnight", message);
        }
    }
}

fn logged(row: &Row) -> Result<Option<Box<Logged>>, Flaw> {
    let duration_s = row.number(Field::Duration)?;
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
        position: row.position(Field::Latitude, Field::Longitude)?,
        gps_position: row.position(Field::GpsLatitude, Field::GpsLongitude)?,
        elevation_m: row.number(Field::Elevation)?,
        top_height_m: row.number(Field::TopHeight)?,
        dial: row.number(Field::Dial)?,
    });
    Ok((logged != Logged::default()).then(|| Box::new(logged)))
}
