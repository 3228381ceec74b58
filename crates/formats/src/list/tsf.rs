//! Time series in TSoft's TSF format.

use microgal_survey::{Clock, Maybe, TideSeries, Time, record};

use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::table::squash;
use crate::text::{Line, Text};
use crate::value::{CORRECTION, MS_PER_DAY, clean_name, day_number, plain, quoted};
use crate::{Role, limits};

pub(crate) const FORMAT: Fixed = Fixed { name: "tsf", roles: &[Role::TideSeries], detect, read };

/// The fields of a row's time, from the year to the second.
const TIME_FIELDS: usize = 6;

fn detect(head: &[&str], _: Role) -> bool {
    head.first().is_some_and(|line| line.starts_with("[TSF-file]"))
}

#[derive(Default)]
struct Reader<'a> {
    tag: &'a str,
    channels: Vec<TideSeries>,
    /// µGal per unit of each channel; none for one that is not gravity.
    units: Vec<Option<f64>>,
    missing: Option<f64>,
    /// Whether the time has milliseconds as a seventh field.
    has_fraction: bool,
    declared_rows: Option<f64>,
    rows: usize,
    last: Option<Time>,
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader::default();
    intake.each_line(text.lines().filled(), |intake, line| reader.line(line, intake));
    if reader.declared_rows.is_some_and(|declared| declared > reader.rows as f64) {
        intake.warn(
            "cut-off",
            "there are fewer rows than [COUNTINFO] says, so the file may be cut off",
        );
    }
    let of_gravity = reader.channels.into_iter().filter(|channel| !channel.samples.is_empty());
    intake.survey.tide_series.extend(of_gravity);
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: Line<'a>, intake: &mut Intake) -> Result<(), Flaw> {
        let mut value = line.text.trim();
        if let Some((tag, rest)) = value.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            (self.tag, value) = (tag, rest.trim());
        }
        match self.tag {
            _ if value.is_empty() => {}
            "UNDETVAL" => self.missing = plain(value),
            "COUNTINFO" => self.declared_rows = plain(value),
            "TIMEFORMAT" if matches!(value, "DATETIME" | "DATETIMEFRAC") => {
                self.has_fraction = value != "DATETIME"
            }
            "TIMEFORMAT" => {
                return Err(Flaw::last(format!(
                    "expected the time format DATETIME, found {}",
                    quoted(value)
                )));
            }
            "CHANNELS" if self.channels.len() >= limits::COLUMNS => {
                return Err(Flaw::last(limits::too_many_columns()));
            }
            "CHANNELS" => {
                let (location, channel) = value.split_once(':').unwrap_or((value, ""));
                self.channels.push(record!(TideSeries {
                    origin: intake.origin(line),
                    location: (&*clean_name(location.trim())?).into(),
                    channel: channel.into(),
                    samples: Vec::new(),
                }));
            }
            "UNITS" => self.units.push(CORRECTION.factor(&squash(value))),
            "DATA" => self.row(line, value)?,
            _ => {}
        }
        Ok(())
    }

    fn row(&mut self, line: Line, row: &str) -> Result<(), Flaw> {
        self.rows += 1;
        if self.units.len() != self.channels.len() || self.units.iter().all(Option::is_none) {
            let message =
                "[UNITS] must give each channel a unit, and one a unit of gravity such as nm/s^2";
            return Err(Flaw::last(message.to_owned()));
        }
        let fields: Vec<&str> = row.split_whitespace().collect();
        let time_fields = TIME_FIELDS + usize::from(self.has_fraction);
        let width = time_fields + self.channels.len();
        if fields.len() != width {
            return Err(Flaw::field_count(line, fields.len(), &width.to_string()));
        }
        let time = time(&fields[..time_fields]).ok_or("expected a time as yyyy mm dd hh mm ss")?;
        if self.last.replace(time) >= Some(time) {
            return Err("this time is not after the one before".into());
        }
        for ((channel, unit), field) in
            self.channels.iter_mut().zip(&self.units).zip(&fields[time_fields..])
        {
            let Some(unit) = *unit else { continue };
            let is_missing = plain(field)
                .zip(self.missing)
                .is_some_and(|(value, mark)| (value - mark).abs() <= 1e-6 * mark.abs());
            let ugal =
                if is_missing { Maybe::NONE } else { CORRECTION.read_times(field, unit)?.into() };
            channel.samples.push((time, ugal));
        }
        Ok(())
    }
}

fn time(fields: &[&str]) -> Option<Time> {
    let part = |at: usize, below: u32| {
        fields.get(at).map_or(Some(0), |field| field.parse().ok()).filter(|&part| part < below)
    };
    let day = day_number(part(0, 10_000)?, part(1, 13)?, part(2, 32)?)?;
    let ms = ((part(3, 24)? * 60 + part(4, 60)?) * 60 + part(5, 61)?) * 1000 + part(6, 1000)?;
    Some(Time::new(day * MS_PER_DAY + i64::from(ms), Clock::Utc))
}
