//! The sheets of a workbook, in xlsx, xls or ods, each as text with a line per row.

mod ods;
mod sheet;
mod shown;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{
    Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx,
};
use zip::ZipArchive;

use super::Text;
use crate::limits;
use crate::repairs::Pick;
use sheet::Sheet;

type Bytes<'a> = Cursor<&'a [u8]>;

const ARCHIVE: &[u8] = b"PK\x03\x04";
const OFFICE_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// The format of the workbook that `bytes` would be, if they begin like one.
pub(crate) fn format(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(OFFICE_FILE) {
        return Some("xls");
    }
    let is_ods = || {
        ZipArchive::new(Cursor::new(bytes))
            .is_ok_and(|it| it.index_for_name(ods::CONTENT).is_some())
    };
    bytes.starts_with(ARCHIVE).then(|| if is_ods() { "ods" } else { "xlsx" })
}

/// Every worksheet. Only those that are `wanted`, or else all that are visible, have their content.
pub(super) fn sheets(bytes: &[u8], wanted: &[String]) -> Result<Vec<Text<'static>>, String> {
    if format(bytes) == Some("xls") {
        let mut options = XlsOptions::default();
        options.max_cells = limits::CELLS;
        let book = Xls::new_with_options(Cursor::new(bytes), options).map_err(|cause| {
            if matches!(cause, XlsError::CellLimitExceeded { .. }) {
                return limits::too_many_cells();
            }
            format!("this binary Office file is no whole xls workbook, or is locked ({cause}); save it as xlsx or CSV")
        })?;
        let from_1904 = book.has_1904_epoch();
        return each(book, wanted, from_1904, whole_sheet);
    }
    check_unpacked_size(bytes)?;
    if format(bytes) == Some("ods") {
        let mut shown = ods::survey(bytes)?;
        let book = Ods::new(Cursor::new(bytes)).map_err(unreadable)?;
        return each(book, wanted, false, |book, name, sheet| {
            sheet.text.shown = shown.remove(name).unwrap_or_default();
            whole_sheet(book, name, sheet)
        });
    }
    let book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let from_1904 = book.has_1904_epoch();
    each(book, wanted, from_1904, streamed_sheet)
}

fn each<'a, Book: Reader<Bytes<'a>>>(
    mut book: Book,
    wanted: &[String],
    from_1904: bool,
    mut fill: impl FnMut(&mut Book, &str, &mut Sheet) -> Result<(), String>,
) -> Result<Vec<Text<'static>>, String> {
    let mut all = book.sheets_metadata().to_vec();
    all.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let is_named = |name: &str| wanted.iter().any(|it| Pick::means(it, name));
    // A choice that names none of these sheets is meant for another workbook.
    let has_choice = all.iter().any(|sheet| is_named(&sheet.name));
    let (mut texts, mut room) = (Vec::new(), limits::FILE_BYTES);
    for calamine::Sheet { name, visible, .. } in all {
        let mut sheet = Sheet::new(&name, from_1904, room);
        if if has_choice { is_named(&name) } else { visible == SheetVisible::Visible } {
            fill(&mut book, &name, &mut sheet)?;
        }
        let text = sheet.finish()?;
        room = room.saturating_sub(text.content.len());
        texts.push(text);
    }
    let is_empty = texts.iter().all(|text| text.content.is_empty());
    if is_empty { Err("the workbook is empty".to_owned()) } else { Ok(texts) }
}

fn streamed_sheet(book: &mut Xlsx<Bytes>, name: &str, sheet: &mut Sheet) -> Result<(), String> {
    let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
    let code =
        |style: &calamine::Style| shown::Pattern::of(&style.number_format.as_ref()?.format_code);
    let patterns: Vec<_> = cells.styles().iter().map(code).collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
        sheet.push(cell.get_position(), cell.get_value())?;
        if let (Some(Some(pattern)), DataRef::Float(value)) =
            (patterns.get(style), cell.get_value())
        {
            sheet.show(cell.get_position(), pattern.show(*value));
        }
    }
    Ok(())
}

fn whole_sheet<'a, Book: Reader<Bytes<'a>, Error: Display>>(
    book: &mut Book,
    name: &str,
    sheet: &mut Sheet,
) -> Result<(), String> {
    let range = book.worksheet_range(name).map_err(unreadable)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        let value = match value {
            Data::Int(number) => DataRef::Int(*number),
            Data::Float(number) => DataRef::Float(*number),
            Data::Bool(flag) => DataRef::Bool(*flag),
            Data::DateTime(moment) => DataRef::DateTime(*moment),
            Data::Error(error) => DataRef::Error(error.clone()),
            Data::String(text) => DataRef::SharedString(text),
            Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
            Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
            Data::Empty => DataRef::Empty,
        };
        sheet.push((top + row as u32, left + column as u32), &value)?;
    }
    Ok(())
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
