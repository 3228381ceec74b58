//! The cells of a sheet, written out as text with a tab between them.

use std::fmt::{self, Write};

use calamine::DataRef;
use microgal_survey::{Clock, Time};

use super::unreadable;
use crate::limits;
use crate::text::{Text, decode};
use crate::value::{MS_PER_DAY, serial_ms};

/// The days between the two origins of a workbook's dates.
const DAYS_1900_TO_1904: i64 = 1462;

/// A row and a column, from 0.
type Position = (u32, u32);

/// A sheet that is being written out.
pub(super) struct Sheet {
    pub(super) text: Text<'static>,
    content: String,
    last: Option<Position>,
    /// The bytes that it may take.
    room: usize,
}

impl Sheet {
    pub(super) fn new(name: &str, from_1904: bool, room: usize) -> Self {
        let serial_shift_days = if from_1904 { DAYS_1900_TO_1904 } else { 0 };
        let text = Text { sheet: Some(name.to_owned()), serial_shift_days, ..Text::default() };
        Self { text, content: String::new(), last: None, room }
    }

    /// Adds a cell that lies after those before it.
    pub(super) fn push(&mut self, (row, column): Position, value: &DataRef) -> Result<(), String> {
        if matches!(value, DataRef::Empty) {
            return Ok(());
        } else if column as usize >= limits::COLUMNS {
            let name = self.text.sheet.as_deref().unwrap_or_default();
            return Err(format!("sheet {name:?}: {}", limits::too_many_columns()));
        } else if row as usize >= limits::LINES {
            return Err(limits::too_many_lines());
        } else if self.last >= Some((row, column)) {
            return Err(unreadable("its cells are out of order"));
        }
        let (last_row, last_column) = self.last.replace((row, column)).unwrap_or_default();
        let tabs = if row == last_row { column - last_column } else { column };
        self.content.extend((last_row..row).map(|_| '\n').chain((0..tabs).map(|_| '\t')));
        self.write(value).map_err(unreadable)?;
        if self.content.len() > self.room { Err(limits::workbook_too_large()) } else { Ok(()) }
    }

    /// Records how a cell's number is shown, if that may be a name.
    pub(super) fn show(&mut self, (row, column): Position, name: Option<String>) {
        if let Some(name) = name {
            self.room = self.room.saturating_sub(name.len());
            self.text.shown.insert((row + 1, column as usize), name);
        }
    }

    pub(super) fn finish(mut self) -> Result<Text<'static>, String> {
        self.content.extend(self.last.map(|_| '\n'));
        decode::check_size(self.content.as_bytes()).map_err(|flaw| flaw.message)?;
        Ok(Text { content: self.content.into(), ..self.text })
    }

    fn write(&mut self, value: &DataRef) -> fmt::Result {
        let out = &mut self.content;
        match value {
            DataRef::Int(number) => write!(out, "{number}"),
            DataRef::Float(number) => write!(out, "{number}"),
            DataRef::Bool(flag) => write!(out, "{flag}"),
            DataRef::DateTime(moment) => match moment.as_f64() {
                days @ 0.0..2.0 => write_clock((days * MS_PER_DAY as f64).round() as i64, out),
                days @ 2.0..1e6 => {
                    let ms = serial_ms(days + self.text.serial_shift_days as f64);
                    write!(out, "{}", Time::new(ms, Clock::Local))
                }
                days => write!(out, "{days}"),
            },
            DataRef::Error(error) => write!(out, "\"{error}\""),
            DataRef::SharedString(text) => write_text(text, out),
            DataRef::String(text) => write_text(text, out),
            // A time alone falls on the day from which a spreadsheet counts.
            DataRef::DateTimeIso(text) => write_text(text.trim_start_matches("1899-12-30T"), out),
            DataRef::DurationIso(text) => match text.parse::<jiff::SignedDuration>() {
                Ok(time) if !time.is_negative() => write_clock(time.as_millis() as i64, out),
                _ => write_text(text, out),
            },
            DataRef::Empty => Ok(()),
        }
    }
}

/// Writes a time of day whose hours may run past 24.
fn write_clock(ms: i64, out: &mut String) -> fmt::Result {
    let seconds = ms / 1000;
    write!(out, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    if ms % 1000 == 0 { Ok(()) } else { write!(out, ".{:03}", ms % 1000) }
}

fn write_text(text: &str, out: &mut String) -> fmt::Result {
    let text = text.replace(['\t', '\n', '\r'], " ");
    if text.trim_start().starts_with('"') {
        write!(out, "\"{}\"", text.replace('"', "\"\""))
    } else {
        out.write_str(&text)
    }
}
