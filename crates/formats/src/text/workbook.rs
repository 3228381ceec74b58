//! The visible sheets of an xlsx workbook, each as text with a line per row.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use microgal_survey::{Clock, Time};
use zip::ZipArchive;

use super::{Text, decode};
use crate::limits;
use crate::value::serial_ms;

/// The days between the two origins of a workbook's dates.
const DAYS_1900_TO_1904: f64 = 1462.0;

pub(super) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Text<'static>>, String> {
    check_unpacked_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let shown = book.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let (mut texts, mut room) = (Vec::new(), limits::FILE_BYTES);
    for name in names {
        let content = sheet(&mut book, &name, room)?;
        decode::check_size(content.as_bytes()).map_err(|flaw| flaw.message)?;
        room = room.saturating_sub(content.len());
        if !content.is_empty() {
            texts.push(Text { content: content.into(), sheet: Some(name), guessed: None });
        }
    }
    if texts.is_empty() { Err("the workbook is empty".to_owned()) } else { Ok(texts) }
}

fn unreadable(cause: impl Display) -> String {
    format!("this archive is not a whole xlsx workbook ({cause}); unpack it, or save it as xlsx")
}

/// Adds up the sizes that the archive declares, then holds each part to its word.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(unreadable)?.size());
    }
    if total > limits::FILE_BYTES as u64 {
        return Err(limits::workbook_too_large());
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let declared = part.size();
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(unreadable)? > declared {
            return Err(unreadable("a part is larger than it declares"));
        }
    }
    Ok(())
}

fn sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, room: usize) -> Result<String, String> {
    let origin_days = if book.has_1904_epoch() { DAYS_1900_TO_1904 } else { 0.0 };
    let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
    let (mut text, mut last) = (String::new(), None);
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (row, column) = cell.get_position();
        if matches!(cell.get_value(), DataRef::Empty) {
            continue;
        } else if column as usize >= limits::COLUMNS {
            return Err(format!("sheet {name:?}: {}", limits::too_many_columns()));
        } else if row as usize >= limits::LINES {
            return Err(limits::too_many_lines());
        } else if last >= Some((row, column)) {
            return Err(unreadable("its cells are out of order"));
        }
        let (last_row, last_column) = last.replace((row, column)).unwrap_or_default();
        let tabs = if row == last_row { column - last_column } else { column };
        text.extend((last_row..row).map(|_| '\n').chain((0..tabs).map(|_| '\t')));
        push_cell(cell.get_value(), origin_days, &mut text).map_err(unreadable)?;
        if text.len() > room {
            return Err(limits::workbook_too_large());
        }
    }
    text.extend(last.map(|_| '\n'));
    Ok(text)
}

fn push_cell(value: &DataRef, origin_days: f64, out: &mut String) -> std::fmt::Result {
    match value {
        DataRef::Int(number) => write!(out, "{number}"),
        DataRef::Float(number) => write!(out, "{number}"),
        DataRef::Bool(flag) => write!(out, "{flag}"),
        DataRef::DateTime(moment) => push_moment(moment, origin_days, out),
        DataRef::Error(error) => write!(out, "\"{error}\""),
        DataRef::SharedString(text) => push_text(text, out),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            push_text(text, out)
        }
        DataRef::Empty => Ok(()),
    }
}

fn push_moment(moment: &ExcelDateTime, origin_days: f64, out: &mut String) -> std::fmt::Result {
    let days = moment.as_f64();
    if !(0.0..1e6).contains(&days) {
        write!(out, "{days}")
    } else if days < 2.0 {
        write!(out, "{}", Time::new(serial_ms(days), Clock::TimeOfDay))
    } else {
        write!(out, "{}", Time::new(serial_ms(days + origin_days), Clock::Local))
    }
}

fn push_text(text: &str, out: &mut String) -> std::fmt::Result {
    let text = text.replace(['\t', '\n', '\r'], " ");
    if text.trim_start().starts_with('"') {
        write!(out, "\"{}\"", text.replace('"', "\"\""))
    } else {
        out.write_str(&text)
    }
}
